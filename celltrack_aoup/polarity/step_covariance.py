"""How alike two steps are, in all and along the axis less across it. docs/derivations.md derives it.

Each step is projected on the axis at its own two ends. A cell's turning then hardly enters, and a centroid that
stays near the cell's path adds nothing to the sum over all lags, however its errors go with those of the axis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.compiled import kernel
from ..core.tracks import Tracks
from ..curves.kernels import later_spot
from ..curves.sums import ahead
from ..fitting.resampling import Resampling
from .axis import step_directions

# A lag is used while it has this share of the pairs that the first has.
_FEWEST_PAIRS = 0.25


@dataclass(frozen=True, eq=False)
class StepCovariance:
    """By lag from 0 on. Row 0 holds the data, and the resampled experiments follow."""

    total: np.ndarray
    difference: np.ndarray
    """Along the axis, less across it. Angle error and turning shrink it."""

    @property
    def longest_lag(self) -> int:
        return int(self.total.shape[1]) - 1


class _Steps(NamedTuple):
    """Per one-frame step. A projector is exp(-2iθ), or 0 without an axis; a weight is the share that has one."""

    step: np.ndarray
    early_projector: np.ndarray
    """For the earlier step of a pair."""
    early_weight: np.ndarray
    late_projector: np.ndarray
    late_weight: np.ndarray


def about_the_axis(tracks: Tracks, angle: np.ndarray, longest: int, resampling: Resampling) -> StepCovariance:
    """The covariance of the one-frame steps, after each movie's mean step is taken off."""
    ends = np.exp(-2j * np.array([angle, ahead(tracks, angle, 1)]))
    projector = np.nan_to_num(ends).mean(axis=0)
    weight = np.isfinite(ends).mean(axis=0)
    steps = _Steps(_about_the_drift(tracks), projector, weight, projector, weight)
    return _covariance(tracks, steps, longest, resampling)


def about_an_outer_axis(
    tracks: Tracks, angle: np.ndarray, k: np.ndarray, longest: int, resampling: Resampling
) -> StepCovariance:
    """The same with the axis of the frames just before and after a pair of steps, which share no error with them.

    A step lies nearer to those frames when it is paired with itself, which the turning rate ``k`` corrects for.
    """
    later = later_spot(tracks.offsets, tracks.frame, 1)
    earlier = np.full(tracks.spots, np.nan)
    earlier[later[later >= 0]] = angle[later >= 0]
    before, after = np.exp(-2j * np.array([earlier, ahead(tracks, angle, 2)]))
    steps = _Steps(
        step=_about_the_drift(tracks),
        early_projector=np.nan_to_num(before),
        early_weight=1.0 * np.isfinite(before),
        late_projector=np.nan_to_num(after),
        late_weight=1.0 * np.isfinite(after),
    )
    found = _covariance(tracks, steps, longest, resampling)
    if found.longest_lag >= 2:
        found.difference[:, 0] -= 2 * k / 3 * found.difference[:, 2]
    return found


def of_the_outline(
    tracks: Tracks, lengths: np.ndarray, longest: int, resampling: Resampling
) -> StepCovariance:
    """The covariance for a centroid that moves by half of each change in the cell's length and width."""
    along, across = (ahead(tracks, lengths, 1) - lengths).T / 2
    ones = np.ones(tracks.spots)
    return _covariance(
        tracks, _Steps(along + 1j * across, ones + 0j, ones, ones + 0j, ones), longest, resampling
    )


def _about_the_drift(tracks: Tracks) -> np.ndarray:
    step = step_directions(tracks, 1)
    seen = np.isfinite(step)
    movie = tracks.movie[tracks.track_of_spot]
    counts = np.maximum(np.bincount(movie[seen], minlength=len(tracks.movies)), 1)
    drift = np.zeros(len(counts), complex)
    np.add.at(drift, movie[seen], step[seen])
    return step - (drift / counts)[movie]


def _covariance(tracks: Tracks, steps: _Steps, longest: int, resampling: Resampling) -> StepCovariance:
    """Later lags are found from the differences of two steps, which tracks' ends and gaps disturb least."""
    group = resampling.group[tracks.track_of_spot]
    used = np.isfinite(steps.step) & (group >= 0)
    sums = np.zeros((3, resampling.weights.shape[1], longest + 1))
    chosen = _Steps(*(each[used] for each in steps))
    _add_pairs(tracks.track_of_spot[used], tracks.frame[used], group[used], chosen, sums)
    pooled = sums.sum(axis=1, keepdims=True)
    pairs = pooled[0, 0]
    lags = max(int(np.cumprod(pairs > _FEWEST_PAIRS * pairs[1]).sum()), 1)
    drawn = resampling.weights @ sums
    counts, *totals = np.concatenate([pooled, np.where(drawn[0] > 0, drawn, pooled)], axis=1)[..., :lags]
    total, difference = (each / np.maximum(counts, 1e-300) for each in totals)
    for each in (total, difference):
        each[:, 1:] = each[:, :1] - each[:, 1:]
    return StepCovariance(total, difference)


@kernel
def _add_pairs(
    track: np.ndarray, frame: np.ndarray, group: np.ndarray, steps: _Steps, sums: np.ndarray
) -> None:
    """Per group: the weights, and the plain and the projected squares of a step (lag 0) or of two steps' difference."""
    counts = sums[0]
    plain = sums[1]
    projected = sums[2]
    step = steps.step
    for one in range(len(step)):
        row = group[one]
        weighted = steps.early_weight[one] * step[one]
        turned = steps.early_projector[one] * step[one]
        counts[row, 0] += steps.early_weight[one] + steps.late_weight[one]
        plain[row, 0] += ((weighted + steps.late_weight[one] * step[one]) * step[one].conjugate()).real
        projected[row, 0] += ((turned + steps.late_projector[one] * step[one]) * step[one]).real
        for other in range(one + 1, len(step)):
            lag = frame[other] - frame[one]
            if track[other] != track[one] or lag >= sums.shape[2]:
                break
            change = step[other] - step[one]
            counts[row, lag] += steps.early_weight[one] + steps.late_weight[other]
            plain[row, lag] += ((steps.late_weight[other] * step[other] - weighted) * change.conjugate()).real
            projected[row, lag] += ((steps.late_projector[other] * step[other] - turned) * change).real
