"""D, P and S of each group of cells within one fit, such as the dishes of a condition.

The few cells of one dish seldom carry a position error and the time of a transient of their own. Here all groups
share those of the pooled fit, and each fits the rest. What a shared value gets wrong is the same in every group,
so their spread does not show it. It is measured as what the pooled fit's variance loses when they are held fixed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.estimate import Estimate
from ..core.significance import Z_95
from ..curves.cell_curves import CellCurves
from .fit import Fitted
from .likelihood.drift import drifts
from .likelihood.fisher_scoring import Maximum, maximize
from .likelihood.score_tests import FIXED_SEED, resampled_scores
from .model.terms import (
    DRIFT_SPREAD,
    PERSISTENT,
    POSITION_ERROR,
    SECOND_MOTION,
    Model,
    Solutions,
    modified_furth,
    with_known_error,
)
from .problem import Problem
from .result import Fit
from .thresholds import ABOVE_THE_TRANSIENT, FARTHEST_P, FEWEST_CELLS_OF_A_GROUP
from .uncertainty.intervals import Estimates, estimate, estimates, with_unseen_fast_cells
from .uncertainty.resolvability import resolved_by_width
from .uncertainty.sources import CellBootstrap, cell_bootstrap

SHARED_FIT_NAMES = ("D", "P", "S", "speed", "D_slow", "length_scale")
_TOO_FEW = "It has too few cells for an interval of its own."
_ANOTHER_MOTION = (
    "Its P is ten times that of its condition, or a tenth, so it describes another kind of motion."
)

_FitGroup = Callable[[np.ndarray], Estimates]


@dataclass(frozen=True)
class GroupFits:
    groups: tuple[dict[str, Estimate], ...]
    """Each group's estimates. Their intervals take the shared shape as known, and they count only where the pooled
    fit resolves the same quantity."""
    shared_errors: dict[str, float]
    """The standard error that the shared shape adds to them all: of S itself, and of the others' logarithms."""


def standard_error(estimate: Estimate, logarithmic: bool) -> float | None:
    """The error that a 95% interval stands for. One that is cut off at zero is judged by its longer side."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return None
    if logarithmic:
        return float(np.log(estimate.high / estimate.low)) / (2 * Z_95) if estimate.low > 0 else None
    if estimate.low == 0:
        return max(estimate.high - estimate.value, estimate.value) / Z_95
    return (estimate.high - estimate.low) / (2 * Z_95)


def fit_groups(fitted: Fitted, groups: Sequence[np.ndarray]) -> GroupFits:
    """Each group is a mask over the tracks of ``fitted.problem``. One without any step gets no estimates."""
    problem = fitted.problem
    assert problem is not None and fitted.fit.models is not None
    persistent = fitted.fit.models.preferred != "diffusion"
    if fitted.maximum:
        fit_group = _by_likelihood(problem, fitted.maximum, persistent)
    else:
        fit_group = _by_curve(problem, fitted.fit, persistent)
    held_fixed = fit_group(np.ones(len(problem.tracks), bool))
    shared_errors = {}
    for name in SHARED_FIT_NAMES:
        whole = standard_error(getattr(fitted.fit, name), name != "S") or 0.0
        rest = standard_error(held_fixed.get(name, Estimate()), name != "S") or 0.0
        shared_errors[name] = float(np.sqrt(max(whole**2 - rest**2, 0)))
    return GroupFits(tuple(map(fit_group, groups)), shared_errors)


def _by_likelihood(problem: Problem, pooled: Maximum, persistent: bool) -> _FitGroup:
    if not persistent:
        plain = pooled.model - PERSISTENT - SECOND_MOTION
        pooled = maximize(pooled.likelihood, plain, pooled.expansion, pooled.drifting)
    model = _with_known_shape(pooled)
    P = float(pooled.solution.time("P")[0])

    def fit_group(chosen: np.ndarray) -> Estimates:
        curves = _curves_of(problem.curves, chosen)
        if not (pooled.likelihood.steps_per_track[chosen].any() and curves.pairs.any()):
            return {}
        likelihood = (
            pooled.likelihood if chosen.all() else pooled.likelihood.of_tracks(np.flatnonzero(chosen))
        )
        start = likelihood.expand(pooled.expansion.parts, pooled.expansion.velocity)
        own = maximize(likelihood, model, start, pooled.drifting)
        source = cell_bootstrap(curves, FIXED_SEED)
        resamples = own.refit(resampled_scores(source, own))
        fitted = _with_intervals(problem, own.solution, resamples, source)
        if persistent and abs(np.log(own.solution.times["P"][0] / P)) > np.log(FARTHEST_P) - 1e-6:
            fitted |= dict.fromkeys(
                ("D", "P", "S", "speed", "length_scale"), Estimate(reason=_ANOTHER_MOTION)
            )
        if DRIFT_SPREAD in model.terms:
            fitted["drift_spread"] = _drift_spread(problem, own.solution, resamples, source)
        return fitted | ({"drift_speed": drifts(own, problem.scale)[1]} if own.drifting else {})

    return fit_group


def _drift_spread(problem: Problem, best: Solutions, resamples: Solutions, source: CellBootstrap) -> Estimate:
    value = problem.scale.drift_spread(best).item()
    if source.resampling.cells < FEWEST_CELLS_OF_A_GROUP:
        return Estimate(value, reason=_TOO_FEW)
    return resolved_by_width(
        "drift_spread", estimate(value, [problem.scale.drift_spread(resamples)], [source], False)
    )


def _with_known_shape(pooled: Maximum) -> Model:
    """The pooled fit's model, with its position error and its transient's time held fixed."""
    solution = pooled.solution
    P = float(solution.time("P")[0])
    transient = float(solution.time("transient")[0]) if "transient" in solution.times else None
    return replace(
        with_known_error(pooled.model, float(solution.size(POSITION_ERROR)[0])),
        known_transient=transient,
        P_range=(max(P / FARTHEST_P, ABOVE_THE_TRANSIENT * (transient or 0)), P * FARTHEST_P),
    )


def _by_curve(problem: Problem, pooled: Fit, persistent: bool) -> _FitGroup:
    assert pooled.models is not None
    error = pooled.models.curves["modified_furth" if persistent else "diffusion"].localization_error
    model = modified_furth(problem.scale.offset(error))
    model = model if persistent else model - PERSISTENT

    def fit_group(chosen: np.ndarray) -> Estimates:
        curves = _curves_of(problem.curves, chosen)
        reached = curves.pairs.sum(axis=0) > 0
        if reached.sum() < 3:
            return {}
        curves = curves.at(reached)
        weights = replace(
            problem.weights, lags=curves.lags, covariance=problem.weights.covariance[np.ix_(reached, reached)]
        )
        source = cell_bootstrap(curves, FIXED_SEED)
        best, resamples = (
            weights.scan(msd / problem.scale.squared_length, model) for msd in (curves.msd, source.msd())
        )
        return _with_intervals(problem, best, resamples, source)

    return fit_group


def _curves_of(curves: CellCurves, chosen: np.ndarray) -> CellCurves:
    per_track = ("pairs", "sums", "spans", "counts", "lineage")
    return replace(curves, **{name: getattr(curves, name)[chosen] for name in per_track})


def _with_intervals(
    problem: Problem, best: Solutions, resamples: Solutions, source: CellBootstrap
) -> Estimates:
    if source.resampling.cells < FEWEST_CELLS_OF_A_GROUP:
        values = problem.scale.quantities(best)
        return {name: Estimate(values[name].item(), reason=_TOO_FEW) for name in SHARED_FIT_NAMES}
    resampled = with_unseen_fast_cells(estimates(problem.scale, best, [resamples], [source]), [source])
    return {name: resolved_by_width(name, resampled[name]) for name in SHARED_FIT_NAMES}
