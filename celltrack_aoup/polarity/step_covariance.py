"""How alike two steps are, in all and along the axis less across it. docs/derivations.md derives it.

Each step is projected on the axis at its own two ends. A cell's turning then hardly enters, and a centroid that
stays near the cell's path adds nothing to the sum over all lags, however its errors go with those of the axis.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.compiled import kernel
from ..core.tracks import Tracks
from ..core.turning import headings
from ..curves.kernels import later_spot
from ..curves.sums import ahead
from ..fitting.uncertainty.bootstrap import Resampling
from .thresholds import FEWEST_PAIRS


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


def about_the_axis(
    tracks: Tracks, step: np.ndarray, angle: np.ndarray, k: np.ndarray, longest: int, resampling: Resampling
) -> StepCovariance:
    """The covariance of these one-frame steps, which are complex numbers, or NaN where there is none.

    The axis turns within a step. That shrinks its product with itself a little more than that with other steps,
    which the turning rate ``k`` corrects for.
    """
    ends = np.exp(-2j * np.array([angle, ahead(tracks, angle, 1)]))
    projector = np.nan_to_num(ends).mean(axis=0)
    weight = np.isfinite(ends).mean(axis=0)
    steps = _Steps(step, projector, weight, projector, weight)
    return _corrected_at_zero(_covariance(tracks, steps, longest, resampling), k / 3)


def about_an_outer_axis(
    tracks: Tracks, step: np.ndarray, angle: np.ndarray, k: np.ndarray, longest: int, resampling: Resampling
) -> StepCovariance:
    """The same with the axis of the frames just before and after a pair of steps, which share no error with them.

    Here a step lies nearer to those frames when it is paired with itself, so the correction has the other sign.
    """
    later = later_spot(tracks.offsets, tracks.frame, 1)
    earlier = np.full(tracks.spots, np.nan)
    earlier[later[later >= 0]] = angle[later >= 0]
    before, after = np.exp(-2j * np.array([earlier, ahead(tracks, angle, 2)]))
    steps = _Steps(
        step=step,
        early_projector=np.nan_to_num(before),
        early_weight=1.0 * np.isfinite(before),
        late_projector=np.nan_to_num(after),
        late_weight=1.0 * np.isfinite(after),
    )
    return _corrected_at_zero(_covariance(tracks, steps, longest, resampling), -2 * k / 3)


def of_changes(tracks: Tracks, change: np.ndarray, longest: int, resampling: Resampling) -> StepCovariance:
    """The covariance of one-frame changes that are given along the axis (real) and across it (imaginary)."""
    ones = np.ones(tracks.spots)
    return _covariance(tracks, _Steps(change, ones + 0j, ones, ones + 0j, ones), longest, resampling)


def about_the_drift(tracks: Tracks, step: np.ndarray) -> np.ndarray:
    """The steps, less the mean step of their movie. Near a wound or centre, that is taken in the cue's frame."""
    if tracks.cues:
        heading = headings(tracks) @ [1, 1j]
        return np.asarray(about_the_drift(replace(tracks, cues=()), step / heading) * heading)
    seen = np.isfinite(step)
    movie = tracks.movie[tracks.track_of_spot]
    counts = np.maximum(np.bincount(movie[seen], minlength=len(tracks.movies)), 1)
    drift = np.zeros(len(counts), complex)
    np.add.at(drift, movie[seen], step[seen])
    return np.asarray(step - (drift / counts)[movie])


def _corrected_at_zero(covariance: StepCovariance, share: np.ndarray) -> StepCovariance:
    """With this share of the persistent motion added at lag 0. Lag 2 is the first that holds no jitter."""
    if covariance.longest_lag >= 2:
        covariance.difference[:, 0] += share * covariance.difference[:, 2]
    return covariance


def _covariance(tracks: Tracks, steps: _Steps, longest: int, resampling: Resampling) -> StepCovariance:
    """Later lags are found from the differences of two steps, which tracks' ends and gaps disturb least."""
    group = resampling.group[tracks.track_of_spot]
    used = np.isfinite(steps.step) & (group >= 0)
    sums = np.zeros((3, resampling.weights.shape[1], longest + 1))
    chosen = _Steps(*(step[used] for step in steps))
    _add_pairs(tracks.track_of_spot[used], tracks.frame[used], group[used], chosen, sums)
    pooled = sums.sum(axis=1, keepdims=True)
    pairs = pooled[0, 0]
    lags = max(int(np.cumprod(pairs > FEWEST_PAIRS * pairs[1]).sum()), 1)
    drawn = resampling.weights @ sums
    counts, *totals = np.concatenate([pooled, np.where(drawn[0] > 0, drawn, pooled)], axis=1)[..., :lags]
    total, difference = (total / np.maximum(counts, 1e-300) for total in totals)
    for per_lag in (total, difference):
        per_lag[:, 1:] = per_lag[:, :1] - per_lag[:, 1:]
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
