"""The likelihood's slope in repeats of the experiment, and the tests that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...core import progress
from ...core.refilming import repeated
from ...core.seeds import seed_sequence
from ...curves.cell_curves import CellCurves, cell_curves
from ..model.imitation import imitate
from ..model.terms import Model
from ..problem import Problem
from ..uncertainty.sources import ByCells, BySimulation, Spread
from .fisher_scoring import Maximum
from .steps import Likelihood

FIXED_SEED = 0
"""The same cells always meet the same resamples and signs, so that no conclusion depends on the user's seed."""
_SIMULATIONS = 400
_SPOTS_PER_BATCH = 500_000
# A test goes on to the next number of sign patterns while its p-value lies near a level that matters.
_PATTERNS = (400, 4000)


@dataclass(frozen=True, eq=False)
class Repeats:
    """With a row for each repeat of the experiment."""

    slopes: np.ndarray
    msd: np.ndarray
    """At the lags of the fit, in the solver's units."""


def repeats_of(problem: Problem, source: Spread, maximum: Maximum, curves: CellCurves) -> Repeats:
    """Resamples of the cells, or experiments that are simulated from the maximum. ``curves`` are its completed ones."""
    if isinstance(source, BySimulation):
        return _simulated(problem, maximum)
    msd = source.resampling.means(curves.sums, curves.pairs) / problem.scale.squared_length
    return Repeats(resampled_slopes(source, maximum), msd)


def resampled_slopes(source: ByCells, maximum: Maximum) -> np.ndarray:
    """The slope in each resample of the cells, scaled to the experiment's number of steps."""
    steps = maximum.likelihood.steps_per_track
    drawn = np.maximum(source.resampling.totals(steps), 1)
    return np.asarray(source.resampling.totals(maximum.expansion.slopes) * (steps.sum() / drawn)[:, None])


# A simpler model's repeats serve both its test and its goodness of fit.
_SIMULATED: WeakKeyDictionary[Maximum, Repeats] = WeakKeyDictionary()


def _simulated(problem: Problem, maximum: Maximum) -> Repeats:
    if maximum not in _SIMULATED:
        _SIMULATED[maximum] = _simulate(problem, maximum)
    return _SIMULATED[maximum]


def _simulate(problem: Problem, maximum: Maximum) -> Repeats:
    """The repeats are simulated in batches, each of which passes for one large experiment."""
    tracks = problem.tracks
    own = maximum.likelihood
    curve = problem.scale.curve(maximum.solution)
    batches = min(_SIMULATIONS, 1 + _SIMULATIONS * tracks.spots // _SPOTS_PER_BATCH)
    count = _SIMULATIONS // batches
    template = repeated(tracks, count)
    slopes = []
    msd = []

    def per_repeat(per_track: np.ndarray) -> np.ndarray:
        return per_track.reshape(count, len(tracks), -1).sum(axis=1)

    for seed in progress.steps(seed_sequence(FIXED_SEED, 1).spawn(batches), "Simulating repeats", batches):
        cells = imitate(template, curve, problem.settings.exposure, seed, own.axes[:, 0])
        likelihood = Likelihood(
            cells, own.squared_length, own.shapes, np.tile(own.trusted, count), own.heading
        )
        slopes.append(per_repeat(likelihood.expand(maximum.expansion.parts, likelihood.no_drift).slopes))
        curves = cell_curves(cells, problem.curves.lags)
        msd.append(per_repeat(curves.sums) / per_repeat(curves.pairs) / own.squared_length)
    return Repeats(np.vstack(slopes), np.vstack(msd))


def p_against(
    problem: Problem, source: Spread, simpler: Maximum, richer: Model, levels: tuple[float, ...]
) -> float:
    """How often chance alone would let the richer model gain as much over the simpler one as it does.

    If the simpler model is true, each cell's slope has the mean 0, however the cell was lost. Giving the cells
    random signs so makes experiments under that model, with the data's own noise.
    """

    def gains(slopes: np.ndarray) -> np.ndarray:
        return simpler.refit(slopes).objective - simpler.refit(slopes, richer).objective

    observed = gains(simpler.expansion.slope)[0] - 1e-6
    if observed <= 0:
        return 1.0
    if isinstance(source, BySimulation):
        return _share(gains(_simulated(problem, simpler).slopes) >= observed)
    return p_by_signs(source.resampling.grouped(_without_own_speed(simpler)), gains, observed, levels)


def p_by_signs(
    per_cell: np.ndarray,
    statistic: Callable[[np.ndarray], np.ndarray],
    observed: float,
    levels: tuple[float, ...],
) -> float:
    """The sign-flipping test: how often the cells' rows, summed with random signs, give so large a statistic."""
    patterns = np.random.default_rng(seed_sequence(FIXED_SEED, 5))
    for count in _PATTERNS:
        p = _share(statistic(patterns.choice([-1.0, 1.0], (count, len(per_cell))) @ per_cell) >= observed)
        if p < 1 / count or all(abs(p - level) > 3 * np.sqrt(max(p, level) / count) for level in levels):
            break
    return p


def _share(as_large: np.ndarray) -> float:
    return float((1 + as_large.sum()) / (1 + len(as_large)))


def _without_own_speed(maximum: Maximum) -> np.ndarray:
    """Each track's slope, less what comes from its being faster or slower than the rest."""
    expansion = maximum.expansion
    faster = expansion.curvature @ expansion.centre
    return expansion.slopes - np.outer(
        expansion.slopes @ expansion.centre, faster / (faster @ expansion.centre)
    )
