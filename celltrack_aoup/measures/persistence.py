"""Which cells move, and how long those keep their course, by measures that position error cannot touch.

Position error adds a constant to the MSD, so it cancels in every slope. With c(k) as the mean product of two steps that
start k steps apart, the slope at the span n over that at the start is 1 + 2 [c(2) + ... + c(n)] / [c(0) + 2 c(1)].

References
----------
de Almeida et al., arXiv:2002.00051, on the velocity autocorrelation of steps that share no position.
"""

import numpy as np

from ..core.significance import Z_95, Mean, hotelling_p, weighted_mean
from ..core.tracks import FEWEST_SPOTS_TO_JUDGE, Tracks, variance_of_positions
from ..curves.sums import products, ratio
from .displacements import Displacements, TrackMeans
from .scales import Scales

# A track that gets less than a thirtieth as far as those around it stands still beside them, whatever its shape.
_LEAST_SPREADING = 0.001
# Looking across a drift halves the data, so it takes strong evidence of one.
_CUE_BELOW = 0.01


def moving_tracks(tracks: Tracks, interval: float, step_square: np.ndarray) -> np.ndarray:
    """Per track: 1 if it leaves its place, 0 if not, and NaN if it is too short to tell.

    The variance of N positions is half of a squared step where they only jitter, and N/6 steps on a random walk. The
    line lies a third of the way between the two, in logarithms, since cells that stand still also wobble.
    """
    positions = tracks.spans * tracks.frame_interval / interval + 1
    can_tell = (positions >= FEWEST_SPOTS_TO_JUDGE) & np.isfinite(step_square)
    if not can_tell.any():
        return np.full(len(tracks), np.nan)
    variance = variance_of_positions(tracks)
    only_jitters = variance <= step_square / 2 * np.cbrt(positions / 3)
    spreading = variance / positions
    hardly_moves = spreading < _LEAST_SPREADING * np.mean(spreading[can_tell])
    return np.where(can_tell, ~(only_jitters | hardly_moves), np.nan)


def step_products(moves: Displacements, scales: Scales, direction: float | str | None) -> TrackMeans:
    """Each track's c(0) to c(n), over its mean squared step so that a few fast cells do not decide.

    A cue makes a cell's steps alike for good, which would pass for persistence. So only the motion across it counts.
    """
    tracks = moves.tracks
    cue = _cue(moves, direction)

    def at_lag(lag: int) -> TrackMeans:
        step = moves.turned(lag)
        if cue is not None:
            step = step - np.outer(step @ cue, cue)
        sums = products(tracks, step, lag * np.arange(scales.steps + 1))
        pairs = sums.dense(sums.pairs)
        means = ratio(sums.dense(sums.sums[0]), pairs)
        common = _common_motion(tracks, moves.per_track(*step.T))
        return TrackMeans(np.column_stack([means[:, 0], means - common[:, None]]), pairs[:, -1].astype(int))

    found = moves.at_time(scales.interval, at_lag)
    return TrackMeans(ratio(found.means[:, 1:], found.means[:, :1]), found.counts)


def _cue(moves: Displacements, direction: float | str | None) -> np.ndarray | None:
    """Among the turned steps, the unit vector of the given direction, or else of a clear drift. None without either."""
    tracks = moves.tracks
    if direction is not None:
        angle = 0.0 if isinstance(direction, str) else np.radians(direction)
        return np.array([np.cos(angle), np.sin(angle), 0.0])[: tracks.dimensions]
    steps = moves.per_track(*moves.steps(1)[0].T)
    drift = weighted_mean(steps.means, steps.counts, tracks.independent)
    if drift is None or drift.freedom <= tracks.dimensions or not hotelling_p(drift) < _CUE_BELOW:
        return None
    return drift.value / drift.length


def _common_motion(tracks: Tracks, steps: TrackMeans) -> np.ndarray:
    """What its field's drift adds to each of a track's products: its mean step times that of the field's other cells.

    A mean that held the cell itself would take away some of its own persistence.
    """
    own = np.nan_to_num(steps.means)
    sums = np.column_stack([own * steps.counts[:, None], steps.counts])

    def summed_over(group: np.ndarray) -> np.ndarray:
        return np.column_stack([np.bincount(group, column)[group] for column in sums.T])

    cell = np.unique(tracks.movie * (tracks.lineage.max() + 1) + tracks.lineage, return_inverse=True)[1]
    others = summed_over(tracks.movie) - summed_over(cell)
    return np.asarray(np.nan_to_num(ratio(np.sum(own * others[:, :-1], axis=1), others[:, -1])))


def first_slope(products_by_lag: np.ndarray) -> np.ndarray:
    """c(0) + 2 c(1), which is the MSD's rise from one step to two."""
    return np.asarray(products_by_lag[:, 0] + 2 * products_by_lag[:, 1])


def over_the_first_slope(
    above: np.ndarray, slope: np.ndarray, weights: np.ndarray, lineage: np.ndarray
) -> Mean | None:
    """The ratio of the two means over the tracks, with its error to first order. None where the MSD does not rise."""
    both = weighted_mean(np.column_stack([above, slope]), weights, lineage)
    if both is None or both.value[1] <= Z_95 * np.sqrt(both.covariance[1, 1]):
        return None
    value = both.value[0] / both.value[1]
    gradient = np.array([1, -value]) / both.value[1]
    return Mean(np.array([value]), np.full((1, 1), gradient @ both.covariance @ gradient), both.freedom)
