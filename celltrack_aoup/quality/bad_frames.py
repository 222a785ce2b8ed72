"""Frames in which most cells jump, as when the stage is knocked or one image is out of focus."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import bdtrc

from ..core.prose import MOST_NAMED, listed
from ..core.significance import ALARM_LEVEL
from .steps import Steps
from .thresholds import (
    FEWEST_TRACKS,
    FRAMES_AROUND,
    FRAMES_TO_STAND_OUT,
    JUMP_IN_A_BAD_FRAME,
    SHARE_THAT_JUMPS_ANYWAY,
)


@dataclass(frozen=True)
class BadFrames:
    jumps: np.ndarray
    """Per spot, whether its step is one of those that most cells of its movie made too far."""
    frames: dict[str, list[int]]
    """For each movie that has any, the frames that must go to be rid of those steps."""


def bad_frames(steps: Steps) -> BadFrames:
    """Each step is set against the same cell's steps around it, so a change of speed or a few fast cells do not count."""
    tracks = steps.tracks
    jumps = np.zeros(tracks.spots, bool)
    frames = {}
    for movie, _, spots in steps.movies():
        rows = spots.start + np.flatnonzero(steps.single[spots])
        if not len(rows):
            continue
        index, present = pd.factorize(tracks.frame[rows], sort=True)
        mean = np.bincount(index, steps.length[rows]) / np.bincount(index)
        suspects = np.flatnonzero(mean > JUMP_IN_A_BAD_FRAME * _among_the_worse(mean))
        ends = [
            int(present[place]) for place in suspects if _most_jump(steps, rows[index == place], len(present))
        ]
        if ends:
            frame = tracks.frame[spots]
            jumps[spots] = np.isin(frame, ends) & (steps.gap[spots] > 0)
            frames[tracks.movies[movie]] = _to_skip(ends, int(frame.min()))
    return BadFrames(jumps, frames)


def _among_the_worse(mean: np.ndarray) -> np.ndarray:
    """For each frame, the mean step that an eighth of the frames around it exceed, and two at least.

    A stage that shakes all the time has its worse frames too. A bad frame, with its two steps, stands out from those.
    """
    window = min(2 * FRAMES_TO_STAND_OUT + 1, len(mean))
    ordered = np.sort(sliding_window_view(mean, window))
    worse = ordered[:, max(window - 1 - max(window // 8, 2), 0)]
    return np.asarray(worse[np.clip(np.arange(len(mean)) - window // 2, 0, len(worse) - 1)])


def _most_jump(steps: Steps, rows: np.ndarray, tests: int) -> bool:
    """The sign test of the steps that lead to these spots."""
    track = steps.tracks.track_of_spot
    around = np.clip(rows[:, None] + np.arange(-FRAMES_AROUND, FRAMES_AROUND + 1), 0, len(track) - 1)
    is_own = (track[around] == track[rows, None]) & steps.single[around] & (steps.length[around] > 0)
    # A bad frame spoils two steps, so the median needs five.
    judged = is_own.sum(axis=1) >= 5
    if judged.sum() < FEWEST_TRACKS:
        return False
    usual = np.nanmedian(np.where(is_own, steps.length[around], np.nan)[judged], axis=1)
    jumping = np.count_nonzero(steps.length[rows[judged]] > JUMP_IN_A_BAD_FRAME * usual)
    chance = bdtrc(jumping - 1, len(usual), SHARE_THAT_JUMPS_ANYWAY)
    return bool(2 * jumping > len(usual) and chance < ALARM_LEVEL / tests)


def _to_skip(ends: list[int], first: int) -> list[int]:
    """A jump into a frame and one out of it blame that frame. A lone jump out of the first frame blames the first."""
    skipped: list[int] = []
    for end in ends:
        if end - 1 not in skipped:
            skipped.append(first if end == first + 1 and end + 1 not in ends else end)
    return skipped


def bad_frames_in_words(found: BadFrames) -> str:
    """The warning."""
    places = [
        f"frame{'s' * (len(frames) > 1)} {listed(list(map(str, frames)))} of {movie}"
        for movie, frames in list(found.frames.items())[:MOST_NAMED]
    ]
    numbers = sorted({frame for frames in found.frames.values() for frame in frames})
    return (
        f"Most cells jump at {listed(places)}, as when the stage is knocked or an image is out of focus. D, P and S "
        "leave those steps out, but the mean speed and the MSD include them. Look at the images, and leave the "
        f"frame out with --skip-frames {','.join(map(str, numbers))}."
    )
