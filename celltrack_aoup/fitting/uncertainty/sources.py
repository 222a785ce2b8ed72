"""The two sources of resamples: the bootstrap over cells, and the parametric one for very few cells."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...core import progress
from ...core.seeds import seed_sequence
from ...core.significance import LEVEL
from ...core.tracks import Tracks
from ...curves.cell_curves import CellCurves, cell_curves
from ..model.imitation import imitate
from ..result import Curve
from ..thresholds import SIMULATED_TAIL, SIMULATIONS, SKEWNESS_PER_SPREAD
from .bootstrap import Resampling, resample

# A wider interval than this says nothing either, and stays a number.
_LARGEST_EXPONENT = 50


@dataclass(frozen=True, eq=False)
class CellBootstrap:
    """The bootstrap that resamples whole cells."""

    curves: CellCurves
    resampling: Resampling

    def msd(self) -> np.ndarray:
        return self.resampling.means(self.curves.sums, self.curves.pairs)

    def limits(self, value: float, draws: np.ndarray, positive: bool) -> tuple[float, float]:
        return self.resampling.limits(draws)

    def unseen_fast_cells(self) -> float:
        """The factor by which the upper limit of a diffusion constant must rise.

        A few fast cells make much of a population's D, and a small sample tends to lack them. Resampling
        cannot bring them back, so the skewness is taken as that of a log-normal spread of this width. The
        factor is then the second term of the Cornish-Fisher expansion of Student's t.
        """
        used = self.curves.pairs[:, 0] > 0
        cell = np.unique(self.curves.lineage[used], return_inverse=True)[1]
        sums, pairs = (
            np.bincount(cell, per_lag[used, 0]) for per_lag in (self.curves.sums, self.curves.pairs)
        )
        squared_error = np.sum((sums / max(sums.sum(), 1e-300) - pairs / pairs.sum()) ** 2)
        return float(np.exp(SKEWNESS_PER_SPREAD * (2 * 1.96**2 + 1) / 6 * squared_error))


class PatchBootstrap(CellBootstrap):
    """The bootstrap that resamples patches of the field."""

    def limits(self, value: float, draws: np.ndarray, positive: bool) -> tuple[float, float]:
        """No draw lies beyond the most extreme patch. With few patches, Student's t interval does."""
        patches = self.resampling.cells
        low, high = super().limits(value, draws, positive)
        factor = stdtrit(patches - 1, 1 - LEVEL / 2) * np.sqrt(patches / (patches - 1))
        if positive and value > 0 and draws.min() > 0:
            ratio = np.exp(min(factor * np.log(draws).std(), _LARGEST_EXPONENT))
            return min(low, value / ratio), max(high, value * ratio)
        # What may be zero also has an upper end, as S has. The widest draw stands for it.
        reach = factor * draws.std()
        return min(low, max(value - reach, min(draws.min(), 0))), max(high, min(value + reach, draws.max()))


@dataclass(frozen=True, eq=False)
class ParametricBootstrap:
    """The bootstrap that simulates experiments from the fitted curve, with the experiment's own track lengths and gaps."""

    tracks: Tracks
    lags: np.ndarray
    curve: Curve
    exposure: float
    seed: int

    def msd(self) -> np.ndarray:
        seeds = progress.steps(
            seed_sequence(self.seed, 1).spawn(SIMULATIONS), "Simulating repeats", SIMULATIONS
        )
        resamples = (imitate(self.tracks, self.curve, self.exposure, seed) for seed in seeds)
        return np.array([cell_curves(resample, self.lags).msd for resample in resamples])

    def limits(self, value: float, draws: np.ndarray, positive: bool) -> tuple[float, float]:
        """Percentiles. Few cells give biased fits, so a scale's limits also cover their mirror image in log."""
        low, high = np.quantile(draws, [SIMULATED_TAIL, 1 - SIMULATED_TAIL])
        if positive and low > 0 and value > 0:
            return min(low, value**2 / high), max(high, value**2 / low)
        return low, high


Bootstrap = CellBootstrap | ParametricBootstrap


def bootstraps(
    tracks: Tracks, curves: CellCurves, curve: Curve, exposure: float, seed: int
) -> list[Bootstrap]:
    """The sources of resamples, the leading one first. An interval must cover those of all of them.

    Simulation cannot know how cells differ, so from three cells on their own spread is still consulted. Nor
    can it know how neighbours move together, so patches stand alone.
    """
    resampled = cell_bootstrap(curves, seed)
    if tracks.patches:
        return [PatchBootstrap(curves, resampled.resampling)]
    if resampled.resampling.has_enough_cells:
        return [resampled]
    simulated = ParametricBootstrap(tracks, curves.lags, curve, exposure, seed)
    return [simulated, resampled] if resampled.resampling.cells >= 3 else [simulated]


def cell_bootstrap(curves: CellCurves, seed: int) -> CellBootstrap:
    return CellBootstrap(curves, resample(curves, np.random.default_rng(seed_sequence(seed, 0))))
