"""Which lags a curve is measured at. All count frames."""

from numbers import Integral

import numpy as np

from ..core.messages import bad_value, option_named
from ..core.tracks import Tracks, require_tracks

_EVERY_LAG_UP_TO = 100


def whole_frames(name: str, value: object) -> int:
    """``value`` as a count of frames, or a refusal."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= 10**9:
        message = f"{name} counts frames, so it must be a whole number from 1 to a billion, not {value!r}."
        raise bad_value(message, option_named(name))
    return int(value)


def longest_lag(tracks: Tracks, max_lag: int | None) -> int:
    require_tracks(tracks)
    span = int(tracks.spans.max(initial=0))
    return span if max_lag is None else min(span, whole_frames("max_lag", max_lag))


def every_lag(tracks: Tracks, max_lag: int | None) -> np.ndarray:
    return np.arange(1, longest_lag(tracks, max_lag) + 1)


def thinned_lags(tracks: Tracks, max_lag: int | None, dense: int = _EVERY_LAG_UP_TO) -> np.ndarray:
    """Every lag up to ``max_lag``. Without one, every lag up to ``dense`` and then steps of 5%."""
    longest = longest_lag(tracks, max_lag)
    if max_lag is not None or longest <= dense:
        return np.arange(1, longest + 1)
    steps = np.arange(np.log(longest / dense) // np.log(1.05) + 1)
    return np.union1d(np.arange(1, dense), (dense * 1.05**steps).astype(np.int64))


def ladder(longest: int) -> np.ndarray:
    """1, 2, 3, 4, 6, 8, 11, 16, 23, ...: the same rungs for every movie, so that movies can be pooled."""
    rungs = np.unique(np.rint(2 ** (np.arange(64) / 2)).astype(np.int64))
    return rungs[rungs <= longest]


def drawn_lags(longest: float) -> np.ndarray:
    """As many lags up to ``longest`` as a figure can tell apart."""
    return np.unique(np.geomspace(1, max(longest, 1), 50).round().astype(np.int64))
