"""How much a fit would vary between repeats of the experiment."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core import progress
from ..core.seeds import seed_sequence
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves, cell_curves
from ..simulation.experiment import simulate_like
from ..simulation.models import AOUP, IsotropicOU, Model
from .likelihood import Likelihood, Node
from .resampling import FEWEST_CELLS, Resampling, resample
from .result import Curve

_SIMULATIONS = 400


def model_of(curve: Curve, dimensions: int, frame_interval: float) -> Model:
    """Cells with this MSD: the AOUP, or an isotropic process in 3D and where P is far below one frame."""
    D = max(curve.D, 1e-9 * (curve.D_fast + curve.localization_error**2 / frame_interval))
    S = curve.D_fast / (D + curve.D_fast)
    if dimensions == 3 or frame_interval / 2 > curve.P:
        return IsotropicOU(D, curve.P, S, dimensions)
    return AOUP.from_furth(D, curve.P, S)


@dataclass(frozen=True, eq=False)
class ByCells:
    """Repeats made by resampling the cells."""

    curves: CellCurves
    resampling: Resampling

    def msd(self) -> np.ndarray:
        return self.resampling.means(self.curves.sums, self.curves.pairs)

    def likelihood_totals(self, nodes: list[Node], steps: np.ndarray, scale: float) -> np.ndarray:
        totals = self.resampling.totals(np.stack([node.per_track[:, :4] for node in nodes], axis=1))
        return totals * (steps.sum() / self.resampling.totals(steps))[:, None, None]

    def limits(self, value: float, draws: np.ndarray, positive: bool) -> tuple[float, float]:
        return self.resampling.limits(draws)


@dataclass(frozen=True, eq=False)
class BySimulation:
    """Repeats simulated from the fitted curve, with the experiment's own track lengths and gaps."""

    tracks: Tracks
    lags: np.ndarray
    curve: Curve
    exposure: float
    seed: int

    def _repeats(self) -> Iterator[Tracks]:
        model = model_of(self.curve, self.tracks.dimensions, self.tracks.frame_interval)
        seeds = seed_sequence(self.seed, 1).spawn(_SIMULATIONS)
        for seed in progress.steps(seeds, "Simulating repeats", len(seeds)):
            yield simulate_like(model, self.tracks, seed, self.curve.localization_error, self.exposure)

    def msd(self) -> np.ndarray:
        return np.array([cell_curves(repeat, self.lags).msd for repeat in self._repeats()])

    def likelihood_totals(self, nodes: list[Node], steps: np.ndarray, scale: float) -> np.ndarray:
        likelihood = Likelihood(self.tracks, scale, self.exposure / self.tracks.frame_interval)
        filters, totals = [likelihood.at(node.log_P) for node in nodes], []
        for repeat in self._repeats():
            likelihood.position = repeat.position / np.sqrt(scale)
            totals.append([at(node.beta)[:, :4].sum(axis=0) for at, node in zip(filters, nodes, strict=True)])
        return np.array(totals)

    def limits(self, value: float, draws: np.ndarray, positive: bool) -> tuple[float, float]:
        """Percentiles. Few cells give biased fits, so a scale's limits also cover their mirror image in log."""
        low, high = np.quantile(draws, [0.02, 0.98])
        if positive and low > 0 and value > 0:
            return min(low, value**2 / high), max(high, value**2 / low)
        return low, high


def spreads(
    tracks: Tracks, curves: CellCurves, curve: Curve, exposure: float, seed: int
) -> list[ByCells | BySimulation]:
    """The sources of repeats, the leading one first. An interval must cover those of all of them.

    Simulation cannot know how cells differ, so from three cells on their own spread is still consulted.
    """
    by_cells = ByCells(curves, resample(curves, np.random.default_rng(seed_sequence(seed, 0))))
    if by_cells.resampling.cells >= FEWEST_CELLS and by_cells.resampling.effective_cells >= FEWEST_CELLS / 2:
        return [by_cells]
    simulated = BySimulation(tracks, curves.lags, curve, exposure, seed)
    return [simulated, by_cells] if by_cells.resampling.cells >= 3 else [simulated]
