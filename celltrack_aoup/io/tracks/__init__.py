"""Roles -> Tracks: identities, lineages, calibration, the frame grid and the axis."""
