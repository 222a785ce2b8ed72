"""For each warning about the tracking, a change to the tracks that shows how much it matters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.refilming import cut_before, every_nth_frame, only_tracks
from ..core.tracks import Tracks, keep_spots
from .corrections import correct
from .movie_checks import doubles
from .search_radius import floor_start
from .steps import Steps

# As a share of the width and the height. Two thirds of the area remain.
_RIM = 0.1


@dataclass(frozen=True)
class Change:
    words: str
    """It must be able to start a sentence, as "cutting the jumps" can."""
    apply: Callable[[Tracks], Tracks]


def _second_half(tracks: Tracks) -> Tracks:
    return keep_spots(tracks, Steps(tracks).phase() >= 0.5)


def _without_doubles(tracks: Tracks) -> Tracks:
    second = [other for _, other in doubles(Steps(tracks))]
    return only_tracks(tracks, np.setdiff1d(np.arange(len(tracks)), second))


def _without_the_floor(tracks: Tracks) -> Tracks:
    steps = Steps(tracks)
    return cut_before(tracks, steps.length > (floor_start(steps) or np.inf) * np.maximum(steps.gap, 1))


def _smaller_field(tracks: Tracks) -> Tracks:
    inside = np.ones(tracks.spots, bool)
    for _, _, spots in Steps(tracks).movies():
        for values in tracks.position[spots].T[:2]:
            rim = _RIM * np.ptp(values)
            inside[spots] &= (values >= values.min() + rim) & (values <= values.max() - rim)
    return keep_spots(cut_before(tracks, ~inside), inside)


EVERY_THIRD_FRAME = Change("using every third frame", lambda tracks: every_nth_frame(tracks, 3))
REMEDIES = {
    "drift": Change("subtracting the mean motion", lambda tracks: correct(tracks, subtract_drift=True)),
    "linking_jumps": Change("cutting the jumps", lambda tracks: correct(tracks, split_jumps=True)),
    "false_links": Change("cutting those links", _without_the_floor),
    "immobile_objects": Change(
        "leaving out the immobile tracks", lambda tracks: correct(tracks, remove_immobile=True)
    ),
    "tracked_twice": Change("leaving out the doubles", _without_doubles),
    "speed_changes": Change("using the movie's second half", _second_half),
    "lost_at_border": Change("making the field a fifth narrower", _smaller_field),
    # Longer steps suffer less from coarse positions, and reach across a short smoothing.
    "coarse_positions": EVERY_THIRD_FRAME,
    "smoothed_tracks": EVERY_THIRD_FRAME,
}
