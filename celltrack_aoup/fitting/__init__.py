"""Tracks and their curves -> D, P and S, with intervals, the choice of model and controls."""
