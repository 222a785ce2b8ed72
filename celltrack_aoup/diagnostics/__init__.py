"""Checks of a finished fit: simulated controls, refits, and the fits of single cells and of published work."""
