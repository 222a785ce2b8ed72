"""Figures of the results of ``analyze``. Each function takes ``ax`` and returns it."""

from .curves import (
    plot_msd,
    plot_natural_units,
    plot_polarized_msd,
    plot_psi,
    plot_residuals,
    plot_speed,
    plot_tracks,
)

__all__ = [
    "plot_msd",
    "plot_natural_units",
    "plot_polarized_msd",
    "plot_psi",
    "plot_residuals",
    "plot_speed",
    "plot_tracks",
]
