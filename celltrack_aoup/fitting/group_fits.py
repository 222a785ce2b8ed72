"""D, P and S of each group of cells within one fit, such as the dishes of a condition.

Each group is fitted with the pooled fit's model, and so with the study's shape if it has one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.estimate import Estimate
from ..core.significance import Z_95
from .fit import Fitted
from .likelihood.completion import completed_curves
from .likelihood.drift import drifts
from .likelihood.fisher_scoring import Maximum, maximize
from .likelihood.goodness_of_fit import goodness_of_fit
from .likelihood.score_tests import FIXED_SEED, resamples_of
from .model.terms import DRIFT_SPREAD, PERSISTENT, SECOND_MOTION, Solutions
from .problem import Problem
from .result import Fit
from .shared_shape import SHAPED, of_a_group
from .thresholds import FARTHEST_P, FEWEST_CELLS_OF_A_GROUP
from .uncertainty.intervals import Estimates, estimate, estimates, with_unseen_fast_cells
from .uncertainty.resolvability import is_misfit, resolved_by_width, with_P_on_a_bound
from .uncertainty.sources import CellBootstrap, cell_bootstrap

_TOO_FEW = "It has too few cells for an interval of its own."


@dataclass(frozen=True)
class GroupFit:
    estimates: dict[str, Estimate] = field(default_factory=dict)
    """Their intervals take a shared shape as known. They count only where the pooled fit resolves the same quantity."""
    misfit: float | None = None
    """The largest share by which the fit misses the group's MSD, where that is beyond chance."""


_FitGroup = Callable[[np.ndarray], GroupFit]


def standard_error(estimate: Estimate, logarithmic: bool) -> float | None:
    """The error that a 95% interval stands for. One that is cut off at zero is judged by its longer side."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return None
    if logarithmic:
        return float(np.log(estimate.high / estimate.low)) / (2 * Z_95) if estimate.low > 0 else None
    if estimate.low == 0:
        return max(estimate.high - estimate.value, estimate.value) / Z_95
    return (estimate.high - estimate.low) / (2 * Z_95)


def misfit_of(fit: Fit) -> float | None:
    """As a group's, for a whole fit."""
    return fit.models.largest_deviation["modified_furth"] if fit.models and not fit.models.adequate else None


def fit_groups(fitted: Fitted, groups: Sequence[np.ndarray]) -> list[GroupFit]:
    """Each group is a mask over the tracks of ``fitted.problem``. One without any step gets no estimates."""
    problem = fitted.problem
    assert problem is not None and fitted.fit.models is not None
    persistent = fitted.fit.models.preferred != "diffusion"
    if fitted.maximum:
        return list(map(_by_likelihood(problem, fitted.maximum, persistent), groups))
    return list(map(_by_curve(problem, fitted.fit, persistent), groups))


def _by_likelihood(problem: Problem, pooled: Maximum, persistent: bool) -> _FitGroup:
    if not persistent:
        plain = pooled.model - PERSISTENT - SECOND_MOTION
        pooled = maximize(pooled.likelihood, plain, pooled.expansion, pooled.drifting)
    P = float(pooled.solution.time("P")[0])
    model = replace(pooled.model, P_range=(P / FARTHEST_P, P * FARTHEST_P))
    steps = pooled.likelihood.steps_per_track

    def fit_group(chosen: np.ndarray) -> GroupFit:
        curves = problem.curves.of_tracks(chosen)
        if not (steps[chosen].any() and curves.pairs.any()):
            return GroupFit()
        own = of_a_group(pooled, chosen, model)
        source = cell_bootstrap(curves, FIXED_SEED)
        reached = curves.pairs.sum(axis=0) > 0
        completed = completed_curves(own, curves.lags[reached])
        resampled = resamples_of(problem, source, own, completed.curves)
        resamples = own.refit(resampled.scores)
        fitted = _with_intervals(problem, own.solution, resamples, source)
        if own.has_P_on_a_bound:
            fitted = with_P_on_a_bound(fitted)
        if DRIFT_SPREAD in model.terms:
            fitted["drift_spread"] = _drift_spread(problem, own.solution, resamples, source)
        if own.drifting:
            fitted["drift_speed"] = drifts(own, problem.scale)[1]
        errors = problem.model_errors[reached] * np.sqrt(steps.sum() / steps[chosen].sum())
        goodness = goodness_of_fit(own, completed, resampled.msd, resamples, errors)
        return GroupFit(fitted, goodness.deviation if is_misfit(goodness.p, goodness.deviation) else None)

    return fit_group


def _drift_spread(problem: Problem, best: Solutions, resamples: Solutions, source: CellBootstrap) -> Estimate:
    value = problem.scale.drift_spread(best).item()
    if source.resampling.cells < FEWEST_CELLS_OF_A_GROUP:
        return Estimate(value, reason=_TOO_FEW)
    return resolved_by_width(
        "drift_spread", estimate(value, [problem.scale.drift_spread(resamples)], [source], False)
    )


def _by_curve(problem: Problem, pooled: Fit, persistent: bool) -> _FitGroup:
    """Only the pooled curve is judged, so its misfit stands for each group's."""
    model = problem.model if persistent else problem.model - PERSISTENT

    def fit_group(chosen: np.ndarray) -> GroupFit:
        curves = problem.curves.of_tracks(chosen)
        reached = curves.pairs.sum(axis=0) > 0
        if reached.sum() < len(model.terms) + persistent:
            return GroupFit()
        curves = curves.at(reached)
        weights = replace(
            problem.weights, lags=curves.lags, covariance=problem.weights.covariance[np.ix_(reached, reached)]
        )
        source = cell_bootstrap(curves, FIXED_SEED)
        best, resamples = (
            weights.scan(msd / problem.scale.squared_length, model) for msd in (curves.msd, source.msd())
        )
        fitted = _with_intervals(problem, best, resamples, source)
        if persistent and weights.is_on_a_bound(best):
            fitted = with_P_on_a_bound(fitted)
        return GroupFit(fitted, misfit_of(pooled))

    return fit_group


def _with_intervals(
    problem: Problem, best: Solutions, resamples: Solutions, source: CellBootstrap
) -> Estimates:
    if source.resampling.cells < FEWEST_CELLS_OF_A_GROUP:
        values = problem.scale.quantities(best)
        return {name: Estimate(values[name].item(), reason=_TOO_FEW) for name in SHAPED}
    resampled = with_unseen_fast_cells(estimates(problem.scale, best, [resamples], [source]), [source])
    return {name: resolved_by_width(name, resampled[name]) for name in SHAPED}
