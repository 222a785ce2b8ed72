"""D, P and S of the modified Fürth equation, from cell tracks.

The names in ``__all__`` are the public interface. Each is imported on first use, so that the command
starts at once.
"""

from importlib import import_module
from typing import Any

from ._version import __version__

_MODULES = {
    "api": "Analysis analyze load_results",
    "comparing": "Comparison compare",
    "corrections": "correct",
    "estimators": "mean_speed mean_speed_per_track msd msd_per_track polarized_msd polarized_msd_per_track "
    "velocity_autocorrelation velocity_autocorrelation_per_track",
    "inference.anisotropy": "anisotropy",
    "inference.estimates": "Anisotropy Estimate Fit",
    "planning": "plan",
    "inference.fitting": "fit",
    "messages": "InputError",
    "readers": "read_tracks",
    "simulation": "AOUP ActiveBrownian IsotropicOU TwoTimeScales simulate",
    "simulation.export": "write_tracks",
    "tracks": "Tracks",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}
_SUBMODULES = ("plots", "theory")

__all__ = ["__version__"]
__all__ += [*_HOME, *_SUBMODULES]


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f".{name}", __name__)
    if name in _HOME:
        return getattr(import_module(f".{_HOME[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
