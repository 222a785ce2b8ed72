# The public names, as type checkers and editors see them. __init__.py imports them on first use.

from . import plots, theory
from ._version import __version__
from .core.estimate import Estimate
from .core.messages import InputError
from .core.tracks import Tracks
from .curves import (
    mean_speed,
    mean_speed_per_track,
    msd,
    msd_per_track,
    polarized_msd,
    polarized_msd_per_track,
    velocity_autocorrelation,
    velocity_autocorrelation_per_track,
)
from .fitting.curve.furth_model import FurthModel
from .fitting.fit import fit
from .fitting.result import Fit
from .io.export import write_tracks
from .io.read import read_tracks
from .polarity.anisotropy import anisotropy
from .polarity.result import Anisotropy
from .quality.corrections import correct
from .results.inspection import Inspection
from .simulation import AOUP, ActiveBrownian, IsotropicOU, TwoTimeScales, simulate
from .workflows.analyze import Analysis, analyze
from .workflows.compare import Comparison, compare
from .workflows.inspect import inspect
from .workflows.load import load_results
from .workflows.plan import plan
from .workflows.plan_study import plan_study

__all__ = [
    "AOUP",
    "ActiveBrownian",
    "Analysis",
    "Anisotropy",
    "Comparison",
    "Estimate",
    "Fit",
    "FurthModel",
    "InputError",
    "Inspection",
    "IsotropicOU",
    "Tracks",
    "TwoTimeScales",
    "__version__",
    "analyze",
    "anisotropy",
    "compare",
    "correct",
    "fit",
    "inspect",
    "load_results",
    "mean_speed",
    "mean_speed_per_track",
    "msd",
    "msd_per_track",
    "plan",
    "plan_study",
    "plots",
    "polarized_msd",
    "polarized_msd_per_track",
    "read_tracks",
    "simulate",
    "theory",
    "velocity_autocorrelation",
    "velocity_autocorrelation_per_track",
    "write_tracks",
]
