"""A design that two conditions have in common, for when the way of filming would change their numbers."""

from dataclasses import dataclass

import numpy as np

from ..core.refilming import cut_into, every_nth_frame
from ..core.tracks import Tracks
from ..fitting.least_squares.weighted_msd import typical_span
from ..results.analysis import Results
from .thresholds import ALIKE_DURATIONS, ALIKE_INTERVALS, FEWEST_FRAMES, MOST_THINNING_OF_THE_SLOWEST


@dataclass(frozen=True)
class Design:
    """In the study's unit of time."""

    frame_interval: float
    duration: float

    def applied(self, tracks: Tracks) -> Tracks:
        """Thin the frames and cut the tracks. No track is dropped, since the short ones may be the fast cells."""
        thinned = every_nth_frame(tracks, max(round(self.frame_interval / tracks.frame_interval), 1))
        pieces = np.maximum(np.rint(thinned.spans * thinned.frame_interval / self.duration), 1)
        return cut_into(thinned, np.minimum(pieces.astype(np.int64), thinned.counts))


def design_of_movie(results: Results) -> Design:
    """Where cells leave the field, their speed sets the track length, so the longest track stands for the design."""
    leave = results.warns("lost_at_border")
    frames = (
        results.data.longest_track if leave else typical_span(results.curves.spans, results.curves.counts)
    )
    return Design(results.frame_interval, max(frames, 1) * results.frame_interval)


def differ(one: list[Design], other: list[Design]) -> bool:
    """Whether two conditions were filmed differently, on average over their movies."""
    means = [
        np.log([(design.frame_interval, design.duration) for design in side]).mean(axis=0)
        for side in (one, other)
    ]
    return bool((np.abs(means[0] - means[1]) > np.log([ALIKE_INTERVALS, ALIKE_DURATIONS])).any())


def common_design(one: list[Design], other: list[Design]) -> Design | None:
    """The richest design that thinning and cutting alone can bring all movies to; None if there is none."""
    intervals = np.array([design.frame_interval for design in (*one, *other)])
    duration = float(min(np.median([design.duration for design in side]) for side in (one, other)))
    for times in range(1, MOST_THINNING_OF_THE_SLOWEST + 1):
        interval = float(times * intervals.max())
        reached = np.rint(interval / intervals) * intervals
        if reached.max() <= ALIKE_INTERVALS * reached.min():
            return Design(interval, duration) if duration >= FEWEST_FRAMES * interval else None
    return None
