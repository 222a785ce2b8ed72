"""Figures of the results of ``analyze`` and ``compare``. Each function takes ``ax`` and returns it."""

from .anisotropy import plot_anisotropy
from .assays import plot_speed_over_time
from .conditions import plot_overlay
from .curves import (
    plot_msd,
    plot_natural_units,
    plot_polarized_msd,
    plot_psi,
    plot_residuals,
    plot_speed,
    plot_tracks,
)
from .effects import plot_contrasts
from .natural import plot_master
from .sensitivity import plot_sensitivity
from .superplot import plot_superplot

__all__ = [
    "plot_anisotropy",
    "plot_contrasts",
    "plot_master",
    "plot_msd",
    "plot_natural_units",
    "plot_overlay",
    "plot_polarized_msd",
    "plot_psi",
    "plot_residuals",
    "plot_sensitivity",
    "plot_speed",
    "plot_speed_over_time",
    "plot_superplot",
    "plot_tracks",
]
