"""The options of a fit, checked once."""

from dataclasses import dataclass, replace

from ..core.messages import InputError, bad_value
from ..core.options import FitOptions
from ..core.seeds import seed_sequence
from ..core.tracks import Tracks, require_tracks
from ..core.units import in_units
from ..curves.lags import whole_frames
from .model.terms import TransientShape
from .thresholds import FEWEST_LAGS


@dataclass(frozen=True)
class Settings:
    """The options of a fit, checked and in the tracks' units."""

    method: str
    localization_error: float | None
    exposure: float
    min_lag: int
    max_lag: int | None
    seed: int
    terms: str
    shape: TransientShape | None = None
    """The transient, where a study imposes its own."""

    def slower(self, n: int) -> "Settings":
        """The same settings for frames that are ``n`` times as far apart."""
        first = max(self.min_lag // n, 1)
        return replace(
            self, min_lag=first, max_lag=self.max_lag and max(self.max_lag // n, first + FEWEST_LAGS - 1)
        )

    def by_curve(self) -> "Settings":
        return replace(self, method="curve", terms="none")


def settings_for(tracks: Tracks, options: FitOptions) -> Settings:
    """The options in the tracks' units, or a refusal where they do not suit these tracks."""
    require_tracks(tracks)
    error = None
    if options.localization_error != "fit":
        error = in_units(
            options.localization_error, tracks.units.length, "position error", "localization_error"
        )
    open_time = in_units(options.exposure, tracks.units.time, "exposure", "exposure")
    if open_time > tracks.frame_interval * (1 + 1e-9):
        raise bad_value(
            f"The exposure, {open_time:g} {tracks.units.time}, is longer than the frame interval, "
            f"{tracks.frame_interval:g} {tracks.units.time}. Give it with its unit, such as --exposure 200ms.",
            "exposure",
        )
    shortest_range = whole_frames("min_lag", options.min_lag) + FEWEST_LAGS - 1
    if options.max_lag is not None and whole_frames("max_lag", options.max_lag) < shortest_range:
        raise bad_value(
            f"The fit needs {FEWEST_LAGS} lags. Set --max-lag to {shortest_range} or more.", "max_lag"
        )
    seed_sequence(options.seed)
    exposure = min(open_time, tracks.frame_interval)
    has_lag_range = options.min_lag != 1 or options.max_lag is not None
    method = options.method or ("curve" if has_lag_range else "likelihood")
    if method == "curve" and options.terms not in (None, "auto", "none"):
        raise InputError(
            f"The curve fit has no {options.terms} term. Add --method likelihood, or leave out --terms.",
            code="conflicting_options",
            option="method",
        )
    terms = "none" if method == "curve" else options.terms or ("none" if error == 0 else "auto")
    return Settings(method, error, exposure, options.min_lag, options.max_lag, options.seed, terms)
