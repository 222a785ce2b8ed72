"""The polarization axis, the anisotropy test and its self-checks."""
