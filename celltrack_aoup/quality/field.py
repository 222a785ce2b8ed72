"""The field of view, taken as the rectangle that a movie's spots cover, and the cells that leave it."""

from dataclasses import dataclass

import numpy as np

from .steps import Steps
from .thresholds import ERRORS_OF_LOST, EXCESS_OF_LOST, FEWEST_LOST, MARGIN_IN_STEPS, WIDEST_MARGIN


@dataclass(frozen=True, eq=False)
class Field:
    size: np.ndarray
    """Per movie, the width and the height."""
    near: np.ndarray
    """Per spot, whether one more step could take it out of the field."""
    left: np.ndarray
    """Per track, whether it ends near the border before its movie does."""
    entered: np.ndarray
    """Per track, whether it starts near the border after its movie has."""


def field_that_loses_cells(steps: Steps) -> Field | None:
    """The field, if clearly more tracks end at its border than chance would have."""
    tracks = steps.tracks
    usual_step = steps.length.sum() / max(np.count_nonzero(steps.gap), 1)
    size = np.ones((len(tracks.movies), 2))
    near = np.zeros(tracks.spots, bool)
    early = np.zeros(tracks.spots, bool)
    late = np.zeros(tracks.spots, bool)
    chance = 0.0
    for movie, cells, spots in steps.movies():
        for axis, values in enumerate(tracks.position[spots].T[:2]):
            size[movie, axis] = max(np.ptp(values), usual_step)
            margin = min(MARGIN_IN_STEPS * usual_step, WIDEST_MARGIN * size[movie, axis])
            near[spots] |= (values < values.min() + margin) | (values > values.max() - margin)
        frame = tracks.frame[spots]
        early[spots] = frame < frame.max() - 2
        late[spots] = frame > frame.min() + 2
        chance += near[spots].mean() * np.count_nonzero(early[tracks.offsets[1:][cells] - 1])
    left = (near & early)[tracks.offsets[1:] - 1]
    if left.sum() < max(FEWEST_LOST, EXCESS_OF_LOST * chance, chance + ERRORS_OF_LOST * np.sqrt(chance)):
        return None
    return Field(size, near, left, (near & late)[tracks.offsets[:-1]])
