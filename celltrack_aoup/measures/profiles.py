"""What a paper on a wound shows: the speed against time, and the directed velocity against the distance."""

import numpy as np
import pandas as pd

from ..core.significance import weighted_mean
from ..core.tracks import Tracks, gaps, times_in_the_movie
from ..core.turning import distances_from_the_cue
from ..curves.sums import ratio
from .displacements import Displacements
from .scales import Scales

PROFILES = {"speed_over_time": "time", "velocity_by_distance": "distance"}
"""Each table's name, and the column that it runs along."""
# About so many bins can be told apart in a small figure.
_TIME_BINS = 24
_DISTANCE_BINS = 10
# A mean of fewer cells has no useful error, so its bin is left out.
_FEWEST_CELLS = 3


def bin_widths(longest_time: float, farthest: float, interval: float) -> dict[str, float]:
    """For each of the ``PROFILES``: whole steps in time, and a round number in distance."""
    distance = max(farthest, 1e-12) / _DISTANCE_BINS
    decade = 10.0 ** np.floor(np.log10(distance))
    return {
        "speed_over_time": interval * max(round(longest_time / interval / _TIME_BINS), 1),
        "velocity_by_distance": float(
            decade * next(step for step in (1, 2, 2.5, 5, 10) if step * decade >= distance)
        ),
    }


def profiles(
    tracks: Tracks, scales: Scales, widths: dict[str, float] | None = None, by_field: bool = False
) -> dict[str, pd.DataFrame]:
    """The ``PROFILES`` that these tracks allow, with a ``value``, its ``sem`` and the ``count`` of steps in each bin.

    A step lasts the whole number of frames that is nearest to the interval, and counts at the time when it starts. Its
    distance is that of its cell one span earlier. The cells that are nearest now are those that have just been heading
    there, so by the present distance even a cue that is the same everywhere would seem to fade.
    """
    lag = max(round(scales.interval / tracks.frame_interval), 1)
    moves = Displacements(tracks)
    time = times_in_the_movie(tracks)
    distance = distances_from_the_cue(tracks)
    widths = widths or bin_widths(np.ptp(time), np.nan_to_num(distance).max(), lag * tracks.frame_interval)
    measured = {"speed_over_time": (time, moves.steps(lag)[1])}
    if tracks.cues:
        measured["velocity_by_distance"] = (
            distance[_earlier_spot(tracks, scales.span)],
            moves.turned(lag)[:, 0],
        )
    tables = {}
    for name, (place, step) in measured.items():
        table = _binned(tracks, place / widths[name], step / (lag * tracks.frame_interval), by_field)
        table.insert(0, PROFILES[name], (table.pop("bin") + 0.5) * widths[name])
        tables[name] = table
    return tables


def _earlier_spot(tracks: Tracks, time: float) -> np.ndarray:
    """For each spot, the first of its track that is at most this much older."""
    clock = np.cumsum(gaps(tracks))
    earlier = np.searchsorted(clock, clock - round(time / tracks.frame_interval))
    return np.asarray(np.maximum(earlier, np.repeat(tracks.offsets[:-1], tracks.counts)))


def _binned(tracks: Tracks, place: np.ndarray, value: np.ndarray, by_field: bool) -> pd.DataFrame:
    """The mean in each bin of width 1, with its standard error between cells."""
    known = np.isfinite(place) & np.isfinite(value)
    index, bins = pd.factorize(np.floor(place[known] + 1e-9), sort=True)
    slot = tracks.track_of_spot[known] * len(bins) + index
    counts, sums = (
        np.bincount(slot, weights, len(tracks) * len(bins)).reshape(len(tracks), len(bins))
        for weights in (None, value[known])
    )
    field = tracks.movie * by_field
    rows = []
    for own in np.unique(field):
        for column, start in enumerate(bins):
            steps = counts[:, column] * (field == own)
            means = ratio(sums[:, [column]], steps[:, None])
            if np.count_nonzero(steps) >= _FEWEST_CELLS and (
                mean := weighted_mean(means, steps, tracks.independent)
            ):
                rows.append(
                    (start, own, mean.value[0], mean.variance**0.5 if mean.freedom else np.nan, steps.sum())
                )
    table = pd.DataFrame(rows, columns=["bin", "field", "value", "sem", "count"], dtype=float)
    table = table.astype({"field": int, "count": int})
    return table if by_field else table.drop(columns="field")
