"""Generalized least squares on the MSD. Times count frames, and the MSD is in units of its first value.

References
----------
Aitken (1936), On least squares and linear combination of observations, Proceedings of the Royal Society of Edinburgh
55, 42-48.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...curves.cell_curves import CellCurves
from ..model.terms import SHORTEST_P, Model, Solutions, longest_P, modified_furth
from .msd_covariance import msd_covariance
from .objective import Objective, design_matrices, grid_around

# Shares of each lag's variance that are treated as independent of the other lags. The first is used unless
# it lets the curve leave the data, which strong correlations can do where the model is not exactly right.
# The last resort is to weight all relative residuals alike.
_INDEPENDENT_SHARES = (0.003, 0.03, 0.3, 1.0)
# The curve has left the data where it misses them by so many standard errors, and also by this share.
_ERRORS_OF_A_MISS = 3.5
_SMALLEST_MISS = 0.03
# In log P. A parabola through three nodes this close finds the minimum between them.
_SPACING = 0.15
_GROWTH_OF_THE_SPACING = 0.22
# Twice the lags that the four parameters need.
_USUAL_LAGS = 8


@dataclass(frozen=True, eq=False)
class CurveFit:
    """Lags and weights, ready to fit any number of MSD curves."""

    lags: np.ndarray
    exposure: float
    covariance: np.ndarray

    def objective(self, msd: np.ndarray, log_P: np.ndarray) -> Objective:
        """The objective for each row of ``msd``."""
        whiten = whitener(self.covariance)
        terms = whiten @ design_matrices(self.lags, log_P, self.exposure)
        data = np.atleast_2d(msd) @ whiten.T
        linear = (data @ terms.transpose(1, 0, 2).reshape(len(self.lags), -1)).reshape(len(data), -1, 3)
        return Objective(log_P, (data**2).sum(axis=1), linear, terms.transpose(0, 2, 1) @ terms)

    def scan(self, msd: np.ndarray, model: Model) -> Solutions:
        """The best fit to each row of ``msd``, from an even grid over all P."""
        return self.objective(msd, self._even_grid).minimum(model)

    @property
    def _even_grid(self) -> np.ndarray:
        return np.arange(np.log(SHORTEST_P), np.log(longest_P(self.lags[-1])), _SPACING)

    def is_on_a_bound(self, scanned: Solutions) -> bool:
        """Whether the search for P ended at an edge of that grid."""
        return bool(np.isclose(np.log(scanned.times["P"][0]), self._even_grid[[0, -1]]).any())

    def grid(self, solution: Solutions) -> np.ndarray:
        """Nodes of log P that lie closest around the solution's."""
        return grid_around(np.log(solution.times["P"][0]), self.lags[-1], _GROWTH_OF_THE_SPACING)

    def curve(self, solution: Solutions) -> np.ndarray:
        """The MSD of a single solution, at the lags."""
        return solution.msd(self.lags, self.exposure)[0]


def whitener(covariance: np.ndarray) -> np.ndarray:
    """The matrix that makes residuals with this covariance independent, each of variance 1."""
    spread = np.sqrt(np.diag(covariance))
    return np.linalg.inv(np.linalg.cholesky(covariance / np.outer(spread, spread))) / spread


def loosened(covariance: np.ndarray, share: float) -> np.ndarray:
    return (1 - share) * covariance + share * np.diag(np.diag(covariance))


def weighted_fit(curves: CellCurves, msd: np.ndarray, exposure: float, model: Model) -> CurveFit:
    """Weights from the covariance that the best-fitting model implies for these tracks."""
    lags = curves.lags
    fit = CurveFit(lags, exposure, np.diag(np.maximum(msd, 1e-6 * msd.max()) ** 2 * lags))
    for _ in range(2):
        covariance = msd_covariance(
            lags, fit.scan(msd, modified_furth(None)), exposure, curves.spans, curves.counts
        )
        if not (np.diag(covariance) > 0).all():  # No curve but 0 fits an MSD that is 0 at some lag.
            covariance = fit.covariance
        fit = replace(fit, covariance=loosened(covariance, _INDEPENDENT_SHARES[0]))
    errors = np.sqrt(np.diag(covariance) * 2 / curves.dimensions)
    allowed = np.maximum(_ERRORS_OF_A_MISS * errors, _SMALLEST_MISS * msd)
    relative = np.diag(np.maximum(msd, 1e-6 * msd.max()) ** 2)
    for candidate in (*(loosened(covariance, share) for share in _INDEPENDENT_SHARES), relative):
        fit = replace(fit, covariance=candidate)
        if (np.abs(fit.curve(fit.scan(msd, model)) - msd) <= allowed).all():
            break
    return fit


def typical_span(spans: np.ndarray, counts: np.ndarray) -> int:
    """The span of the track that the median step belongs to."""
    order = np.argsort(spans)
    steps = np.cumsum(counts[order] - 1)
    return int(spans[order][np.searchsorted(steps, steps[-1] / 2)])


def automatic_max_lag(spans: np.ndarray, counts: np.ndarray) -> int:
    """A third of the typical track; more where tracks are short."""
    typical = typical_span(spans, counts)
    return max(typical // 3, min(typical, _USUAL_LAGS))
