"""The score in bootstrap resamples of the experiment, and the tests that follow from it.

References
----------
Hemerik, Goeman and Finos (2020), Robust testing in generalized linear models by sign flipping score contributions,
Journal of the Royal Statistical Society B 82, 841-864.
"""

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
from ..thresholds import SIMULATIONS
from ..uncertainty.sources import Bootstrap, CellBootstrap, ParametricBootstrap
from .fisher_scoring import Maximum
from .steps import Likelihood

FIXED_SEED = 0
"""The same cells always meet the same resamples and signs, so that no conclusion depends on the user's seed."""
# This bounds the memory of the simulated experiments.
_SPOTS_PER_BATCH = 500_000
# A test goes on to the next number of sign patterns while its p-value lies near a level that matters.
_PATTERNS = (400, 4000)


@dataclass(frozen=True, eq=False)
class Resamples:
    """With a row for each resample of the experiment."""

    scores: np.ndarray
    msd: np.ndarray
    """At the lags of the fit, in the solver's units."""


def resamples_of(problem: Problem, source: Bootstrap, maximum: Maximum, curves: CellCurves) -> Resamples:
    """Resamples of the cells, or experiments that are simulated from the maximum. ``curves`` are its completed ones."""
    if isinstance(source, ParametricBootstrap):
        return _simulated(problem, maximum)
    msd = source.resampling.means(curves.sums, curves.pairs) / problem.scale.squared_length
    return Resamples(resampled_scores(source, maximum), msd)


def resampled_scores(source: CellBootstrap, maximum: Maximum) -> np.ndarray:
    """The score in each resample of the cells, scaled to the experiment's number of steps."""
    steps = maximum.likelihood.steps_per_track
    drawn = np.maximum(source.resampling.totals(steps), 1)
    return np.asarray(source.resampling.totals(maximum.expansion.scores) * (steps.sum() / drawn)[:, None])


# A simpler model's resamples serve both its test and its goodness of fit.
_SIMULATED: WeakKeyDictionary[Maximum, Resamples] = WeakKeyDictionary()


def _simulated(problem: Problem, maximum: Maximum) -> Resamples:
    if maximum not in _SIMULATED:
        _SIMULATED[maximum] = _simulate(problem, maximum)
    return _SIMULATED[maximum]


def _simulate(problem: Problem, maximum: Maximum) -> Resamples:
    """The resamples are simulated in batches, each of which passes for one large experiment."""
    tracks = problem.tracks
    own = maximum.likelihood
    curve = problem.scale.curve(maximum.solution)
    batches = min(SIMULATIONS, 1 + SIMULATIONS * tracks.spots // _SPOTS_PER_BATCH)
    count = SIMULATIONS // batches
    template = repeated(tracks, count)
    scores = []
    msd = []

    def per_resample(per_track: np.ndarray) -> np.ndarray:
        return per_track.reshape(count, len(tracks), -1).sum(axis=1)

    for seed in progress.steps(seed_sequence(FIXED_SEED, 1).spawn(batches), "Simulating repeats", batches):
        cells = imitate(template, curve, problem.settings.exposure, seed, own.axes[:, 0])
        likelihood = Likelihood(
            cells, own.squared_length, own.shapes, np.tile(own.trusted, count), own.heading
        )
        scores.append(per_resample(likelihood.expand(maximum.expansion.parts, likelihood.no_drift).scores))
        curves = cell_curves(cells, problem.curves.lags)
        msd.append(per_resample(curves.sums) / per_resample(curves.pairs) / own.squared_length)
    return Resamples(np.vstack(scores), np.vstack(msd))


def p_against(
    problem: Problem, source: Bootstrap, simpler: Maximum, richer: Model, levels: tuple[float, ...]
) -> float:
    """How often chance alone would let the richer model gain as much over the simpler one as it does.

    If the simpler model is true, each cell's score has the mean 0, however the cell was lost. Giving the cells
    random signs so makes experiments under that model, with the data's own noise.
    """

    def gains(scores: np.ndarray) -> np.ndarray:
        return simpler.refit(scores).objective - simpler.refit(scores, richer).objective

    observed = gains(simpler.expansion.score)[0] - 1e-6
    if observed <= 0:
        return 1.0
    if isinstance(source, ParametricBootstrap):
        return _share(gains(_simulated(problem, simpler).scores) >= observed)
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
    """Each track's score, less what comes from its being faster or slower than the rest."""
    expansion = maximum.expansion
    faster = expansion.information @ expansion.centre
    return expansion.scores - np.outer(
        expansion.scores @ expansion.centre, faster / (faster @ expansion.centre)
    )
