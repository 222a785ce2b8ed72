"""Tracks -> curves, kept per cell so that resampling is cheap."""

from .tables import (
    mean_speed,
    mean_speed_per_track,
    msd,
    msd_per_track,
    polarized_msd,
    polarized_msd_per_track,
    velocity_autocorrelation,
    velocity_autocorrelation_per_track,
)

__all__ = [
    "mean_speed",
    "mean_speed_per_track",
    "msd",
    "msd_per_track",
    "polarized_msd",
    "polarized_msd_per_track",
    "velocity_autocorrelation",
    "velocity_autocorrelation_per_track",
]
