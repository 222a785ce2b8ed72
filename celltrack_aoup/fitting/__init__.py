"""Tracks and their curves -> D, P and S, with intervals and the choice of model."""
