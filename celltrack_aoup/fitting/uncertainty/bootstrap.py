"""The bootstrap over cells, with BCa limits that are expanded for a small sample.

References
----------
Efron (1987), Better bootstrap confidence intervals, Journal of the American Statistical Association 82, 171-185.

Hesterberg (2015), What teachers should know about the bootstrap, The American Statistician 69, 371-386.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from ...curves.cell_curves import CellCurves
from ..thresholds import FEWEST_CELLS, RESAMPLES

# More cells than this are dealt at random into this many groups, which are then resampled whole.
_MOST_GROUPS = 400


def enough_cells(cells: float, effective_cells: float) -> bool:
    """Whether their spread alone can give intervals."""
    return bool(cells >= FEWEST_CELLS and effective_cells >= FEWEST_CELLS / 2)


@dataclass(frozen=True, eq=False)
class Resampling:
    """Experiments made by drawing whole cells with replacement. A lineage is drawn as one cell."""

    group: np.ndarray
    """Per track; -1 for a track that holds no displacement."""
    weights: np.ndarray
    """How often each experiment drew each group."""
    cells: int
    effective_cells: float
    """Fewer than ``cells`` where a few long tracks hold most of the data."""

    @property
    def has_enough_cells(self) -> bool:
        return enough_cells(self.cells, self.effective_cells)

    @cached_property
    def _extra_draws(self) -> np.ndarray:
        return self.weights - 1

    def grouped(self, per_track: np.ndarray) -> np.ndarray:
        """For each group, the sum of its tracks' rows, flattened."""
        sums = np.zeros((self.weights.shape[1] + 1, per_track[0].size))
        np.add.at(sums, self.group, per_track.reshape(len(per_track), -1))
        return sums[:-1]

    def totals(self, per_track: np.ndarray) -> np.ndarray:
        """For each resampled experiment, the sum of the rows of ``per_track`` over the tracks it drew."""
        return (self.weights @ self.grouped(per_track)).reshape(len(self.weights), *per_track.shape[1:])

    def means(self, sums: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Resampled means over pairs. An experiment that drew no pair at a lag takes the pooled mean there."""
        drawn = self.totals(pairs)
        return np.where(
            drawn > 0,
            self.totals(sums) / np.maximum(drawn, 1),
            sums.sum(axis=0) / np.maximum(pairs.sum(axis=0), 1),
        )

    def limits(self, draws: np.ndarray, level: float = 0.95) -> tuple[float, float]:
        """Percentile limits, widened for the number of cells and corrected for skew.

        Each cell's influence is read off the ranks of the draws. Its kurtosis sets the degrees of freedom,
        and its skewness is the acceleration of Efron's BCa interval, which here also stands in for the
        bias term: the usual one breaks down at a bound.
        """
        groups = self.weights.shape[1]
        order = np.argsort(draws)
        ordered = draws[order]
        ranks = np.empty_like(order)
        ranks[order] = np.searchsorted(ordered, ordered, "left") + np.searchsorted(ordered, ordered, "right")
        scores = ndtri(ranks / (2 * len(draws)))
        influence = (scores - scores.mean()) @ self._extra_draws
        size = np.sum(influence**2)
        freedom = groups - 1.0
        skew = 0.0
        if size > 0:
            kurtosis = groups * np.sum(influence**4) / size**2
            freedom = float(np.clip(2 * groups / max(kurtosis - 1, 1e-9), groups / 5, freedom))
            skew = np.sum(influence**3) / (6 * size**1.5)
        z = (
            np.sqrt(groups / (groups - 1)) * stdtrit(max(freedom, 1), (1 + level) / 2) * np.array([-1, 1])
            + skew
        )
        levels = ndtr(skew + z / np.maximum(1 - skew * z, 0.1))
        low, high = ordered[np.rint(levels * (len(draws) - 1)).astype(int)]
        return float(low), float(high)


def canonical_order(curves: CellCurves) -> np.ndarray:
    """The tracks in an order that names, row order, rotation and units cannot change."""
    totals = curves.sums @ (1 / np.sqrt(curves.lags))
    return np.lexsort((totals, curves.counts, curves.spans))


def numbered_in_order(lineage: np.ndarray) -> np.ndarray:
    """Per track, the number of its cell, counted from 0 in the order in which the cells first appear."""
    _, first, cell = np.unique(lineage, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[cell]


def resample(curves: CellCurves, rng: np.random.Generator, pairs: np.ndarray | None = None) -> Resampling:
    """Resample the cells that have ``pairs``: by default, those with any displacement."""
    pairs = curves.pairs.max(axis=1, initial=0) if pairs is None else pairs
    order = canonical_order(curves)
    order = order[pairs[order] > 0]
    cell = numbered_in_order(curves.lineage[order])
    sizes = np.bincount(cell, pairs[order])
    groups = min(len(sizes), _MOST_GROUPS)
    group = np.full(len(pairs), -1)
    group[order] = rng.permutation(len(sizes))[cell] % max(groups, 1)
    drawn = rng.integers(groups, size=(RESAMPLES, groups)) + groups * np.arange(RESAMPLES)[:, None]
    weights = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)
    return Resampling(group, weights, len(sizes), float(sizes.sum() ** 2 / max(np.sum(sizes**2), 1)))
