"""D, P and S with their intervals, by either method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..assays.neighbours import TOO_FEW_PATCHES, has_too_few_patches, in_patches
from ..core.declaring import explains
from ..core.estimate import Estimate
from ..core.messages import Notice, explained_by
from ..core.options import FitOptions
from ..core.tracks import Tracks, with_long_gaps_shortened
from ..curves.cell_curves import CellCurves, design_of
from .absurd_steps import without_absurd_steps
from .curve.method import fit_the_curve
from .least_squares.weighted_msd import automatic_max_lag
from .likelihood.fisher_scoring import Maximum
from .likelihood.method import LikelihoodFit
from .pieces import in_pieces
from .problem import Problem, curves_to_fit
from .result import Fit
from .settings import Settings, settings_for
from .thresholds import FEWEST_LAGS, MANY_CELLS_FOR_THE_CURVE
from .uncertainty import resolvability
from .uncertainty.intervals import Estimates, Outcome, with_unseen_fast_cells
from .uncertainty.sources import ParametricBootstrap
from .wording import warnings_of

_NAMES = ("D", "P", "S", "speed", "localization_error", "D_fast", "D_slow", "D_conventional", "length_scale")
# Stored curves do not show their gaps. A track whose span is more than this many times its spots has a long one.
_SPARSEST = 5


@explains(FitOptions)
def fit(
    tracks: Tracks,
    method: str | None = None,
    localization_error: float | str = FitOptions.localization_error,
    *,
    exposure: float | str = FitOptions.exposure,
    min_lag: int = FitOptions.min_lag,
    max_lag: int | None = None,
    seed: int = FitOptions.seed,
    terms: str | None = None,
) -> Fit:
    """Fit the modified Fürth equation (Eq. 22), with 95% intervals from the spread between cells.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.

    Returns
    -------
    Fit
        The estimates ``D``, ``P``, ``S`` and those that follow from them. Check ``resolved`` before you use
        a ``value``.

    Examples
    --------
    >>> result = ct.fit(tracks)
    >>> result.P.resolved and result.P.low < 20 < result.P.high
    True
    """
    settings = settings_for(tracks, FitOptions.pick(locals()))
    tracks = in_patches(tracks)
    with explained_by(tracks.warnings):
        return fit_with(tracks, settings, curves_to_fit(tracks, settings)).fit


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit, with what the stages that depend on it need."""

    fit: Fit
    problem: Problem | None = None
    """None where there is nothing to fit."""
    maximum: Maximum | None = None
    """The likelihood's, where that is the method."""


def fit_curves(curves: CellCurves, options: FitOptions) -> Fitted:
    """The curve fit from each cell's MSD alone, as every results folder stores it."""
    curves = curves.spanning(
        np.where(curves.spans > _SPARSEST * curves.counts, curves.counts - 1, curves.spans)
    )
    design = design_of(curves)
    settings = settings_for(design, replace(options, method="curve", terms=None))
    last = min(settings.max_lag or automatic_max_lag(curves.spans, curves.counts), curves.spans.max())
    chosen = (curves.lags >= settings.min_lag) & (curves.lags <= last) & (curves.pairs.sum(axis=0) > 0)
    return fit_with(design, settings, curves.at(chosen))


@dataclass(frozen=True, eq=False)
class Prepared:
    blank: Fit
    """What is known before the fit. Without a ``problem``, it says why there is none."""
    problem: Problem | None = None
    is_in_pieces: bool = False


def prepare(tracks: Tracks, settings: Settings, curves: CellCurves) -> Prepared:
    """The tracks as the solvers take them: without bad frames, absurd steps and long gaps, and very long ones in pieces."""
    whole = len(tracks)
    if too_few_patches := has_too_few_patches(tracks):
        tracks = replace(tracks, patches=None)
    tracks, absurd_steps = without_absurd_steps(tracks)
    if too_few_patches or len(tracks) > whole:
        curves = curves_to_fit(tracks, settings)
    reason = _obstacle(curves)
    blank = replace(no_fit(tracks, settings, reason or ""), lags=tuple(curves.lags.tolist()))
    if reason:
        return Prepared(blank)
    tracks = with_long_gaps_shortened(tracks)
    pieces = in_pieces(tracks, curves, settings) if tracks.position.any() else None
    problem = pieces or Problem.of(tracks, curves, settings)
    blank = replace(blank, lags=tuple(problem.curves.lags.tolist()), absurd_steps=absurd_steps)
    return Prepared(blank, problem, pieces is not None)


def fit_with(tracks: Tracks, settings: Settings, curves: CellCurves) -> Fitted:
    prepared = prepare(tracks, settings, curves)
    blank, problem, pieces = prepared.blank, prepared.problem, prepared.is_in_pieces
    if problem is None:
        return Fitted(blank)
    likelihood = LikelihoodFit(problem) if settings.method == "likelihood" else None
    outcome = likelihood.outcome() if likelihood else fit_the_curve(problem)
    estimates: dict[str, Any] = _marked_estimates(outcome, problem, blank.cells)
    if likelihood and likelihood.choice.chosen.has_P_on_a_bound:
        estimates = resolvability.with_P_on_a_bound(estimates)
    intervals = (
        "simulation"
        if isinstance(outcome.sources[0], ParametricBootstrap)
        else "pieces"
        if pieces
        else "patches"
        if tracks.patches
        else "cells"
    )
    result = replace(blank, intervals=intervals, curve=outcome.curve, models=outcome.models, **estimates)
    if likelihood:
        result = likelihood.with_terms(result)
    if pieces:  # Pieces that differ show a change in time, not a spread between cells.
        result = replace(result, P_spread=None)
    if has_too_few_patches(tracks):
        result = _without_intervals(result)
    result = replace(result, warnings=warnings_of(result))
    return Fitted(result, problem, likelihood.choice.chosen if likelihood else None)


def _without_intervals(fit: Fit) -> Fit:
    """Those from single cells would be far too narrow."""
    bare: dict[str, Any] = {
        name: Estimate(estimate.value, reason=TOO_FEW_PATCHES)
        for name, estimate in vars(fit).items()
        if isinstance(estimate, Estimate)
        and not (name == "localization_error" and fit.localization_error_fixed)
    }
    bare |= {"confinement": None, "P_spread": None}
    return replace(fit, intervals="none", drifts=(), **bare)


def no_fit(tracks: Tracks, settings: Settings, reason: str) -> Fit:
    """The result where nothing can be fitted."""
    unknown: dict[str, Any] = dict.fromkeys(_NAMES, Estimate(reason=reason))
    return Fit(
        units=tracks.units,
        method=settings.method,
        localization_error_fixed=settings.localization_error is not None,
        exposure=settings.exposure,
        dimensions=tracks.dimensions,
        warnings=(Notice("no_fit", reason),),
        lags=(),
        cells=len(np.unique(tracks.lineage[tracks.counts > 1])),
        intervals="none",
        curve=None,
        models=None,
        **unknown,
    )


def _obstacle(curves: CellCurves) -> str | None:
    if len(curves.lags) < FEWEST_LAGS:
        return (
            f"The tracks are too short to fit: they give {len(curves.lags)} of the {FEWEST_LAGS} lags that are "
            "needed. Follow the cells for more frames, or set --max-lag higher."
        )
    if not curves.msd.any():
        return "No position ever changes. Check that the x and y columns are the right ones."
    return None


def _marked_estimates(outcome: Outcome, problem: Problem, cells: int) -> Estimates:
    """The estimates, each marked as a measurement or given the reason why it is none."""
    quantities = outcome.diffusion or outcome.estimates
    if problem.settings.method == "likelihood" or cells < MANY_CELLS_FOR_THE_CURVE:
        quantities = with_unseen_fast_cells(quantities, outcome.sources)
    if outcome.diffusion:
        quantities = resolvability.without_persistence(quantities, outcome.estimates, outcome.models)
    else:
        has_S = outcome.models.preferred == "modified_furth"
        quantities = resolvability.mark_resolved(quantities, outcome.curve, problem.tracks, has_S)
        quantities = resolvability.unless_contradicted(
            quantities, outcome.models, outcome.measured_over_fitted
        )
    if (fixed := problem.settings.localization_error) is not None:
        quantities["localization_error"] = Estimate(fixed, fixed, fixed, True)
    return quantities
