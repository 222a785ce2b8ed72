"""The options of a fit, checked once."""

from dataclasses import dataclass

from ..estimators.lags import whole_frames
from ..messages import InputError
from ..simulation.experiment import seed_sequence
from ..tracks import Tracks
from ..units import in_units

FEWEST_LAGS = 4


@dataclass(frozen=True)
class Settings:
    """The options of a fit, checked and in the tracks' units."""

    method: str
    localization_error: float | None
    exposure: float
    min_lag: int
    max_lag: int | None
    seed: int


def settings_for(
    tracks: Tracks,
    method: str = "curve",
    localization_error: float | str = "fit",
    exposure: float | str = 0.0,
    min_lag: int = 1,
    max_lag: int | None = None,
    seed: int = 0,
) -> Settings:
    if not isinstance(tracks, Tracks):
        raise InputError("This needs tracks: pass the file or DataFrame through read_tracks first.")
    if method not in ("curve", "likelihood"):
        raise InputError(f"There is no method '{method}'. Use curve or likelihood.")
    error = (
        None
        if localization_error == "fit"
        else in_units(localization_error, tracks.units.length, "position error")
    )
    open_time = in_units(exposure, tracks.units.time, "exposure")
    if open_time > tracks.frame_interval * (1 + 1e-9):
        raise InputError(
            f"The exposure, {open_time:g} {tracks.units.time}, is longer than the frame interval, "
            f"{tracks.frame_interval:g} {tracks.units.time}. Give it with its unit, such as --exposure 200ms."
        )
    whole_frames("min_lag", min_lag)
    if max_lag is not None and whole_frames("max_lag", max_lag) < min_lag + FEWEST_LAGS - 1:
        raise InputError(
            f"The fit needs {FEWEST_LAGS} lags. Set --max-lag to {min_lag + FEWEST_LAGS - 1} or more."
        )
    seed_sequence(seed)
    return Settings(method, error, min(open_time, tracks.frame_interval), min_lag, max_lag, seed)
