"""The checks of the tracking, each with the option that mends its fault and a change that shows how much that matters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..assays import warnings as assays
from ..core.messages import Notice
from ..core.refilming import cut_before, every_nth_frame, only_tracks
from ..core.tracks import Tracks, keep_spots
from . import movie_checks, step_checks
from .bad_frames import bad_frames, bad_frames_in_words
from .corrections import correct
from .movie_checks import doubles
from .search_radius import floor_start, link_notices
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


@dataclass(frozen=True)
class _Check:
    message: Callable[[Steps], str | None]
    """That of the warning; None without the fault."""
    option: str | None = None
    remedy: Change | None = None


def _corrected(words: str, **options: Any) -> Change:
    return Change(words, lambda tracks: correct(tracks, **options))


_CHECKS = {
    "assay_direction": _Check(lambda steps: assays.converging(steps.tracks), "direction"),
    "doubtful_geometry": _Check(lambda steps: assays.doubtful_geometry(steps.tracks)),
    "sheets_met": _Check(
        lambda steps: assays.sheets_met(steps.tracks.cues, steps.tracks.units), "time_window"
    ),
    "collective_motion": _Check(lambda steps: assays.collective_motion(steps.tracks)),
    "drift": _Check(
        movie_checks.drift, "subtract_drift", _corrected("subtracting the mean motion", subtract_drift=True)
    ),
    "rotating_field": _Check(movie_checks.rotation),
    "long_gaps": _Check(step_checks.long_gaps, "time_window"),
    "linking_jumps": _Check(
        step_checks.jumps, "split_jumps", _corrected("cutting the jumps", split_jumps=True)
    ),
    "tracked_twice": _Check(
        movie_checks.tracked_twice, "exclude_tracks", Change("leaving out the doubles", _without_doubles)
    ),
    "immobile_objects": _Check(
        step_checks.immobile,
        "remove_immobile",
        _corrected("leaving out the immobile tracks", remove_immobile=True),
    ),
    # Longer steps suffer less from coarse positions, and reach across a short smoothing.
    "coarse_positions": _Check(step_checks.coarse, remedy=EVERY_THIRD_FRAME),
    "smoothed_tracks": _Check(step_checks.smoothed, remedy=EVERY_THIRD_FRAME),
    "speed_changes": _Check(
        movie_checks.speed_changes, "time_window", Change("using the movie's second half", _second_half)
    ),
    "lost_at_border": _Check(
        movie_checks.lost_at_border, remedy=Change("making the field a fifth narrower", _smaller_field)
    ),
}
REMEDIES = {
    "false_links": Change("cutting those links", _without_the_floor),
    **{code: check.remedy for code, check in _CHECKS.items() if check.remedy},
}


def check_quality(tracks: Tracks) -> tuple[Notice, ...]:
    """A warning for each fault, with its likely effect on D, P or S and a remedy."""
    steps = Steps(tracks)
    if not steps.single.any():
        return ()
    bad = bad_frames(steps)
    first = [Notice("bad_frame", bad_frames_in_words(bad), "skip_frames")] if bad.frames else []
    if first:  # Its jumps would pass for several other faults.
        steps = Steps(cut_before(tracks, bad.jumps))
    faults = (
        Notice(code, message, check.option)
        for code, check in _CHECKS.items()
        if (message := check.message(steps))
    )
    return (*first, *link_notices(steps), *faults)
