"""D, P and S with their intervals, by either method."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ..core.declaring import explains
from ..core.estimate import Estimate
from ..core.messages import Notice
from ..core.options import FitOptions
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves, design_of
from . import resolution
from .curve_fit import automatic_max_lag
from .likelihood import surface
from .model_choice import compare_models
from .problem import Problem, curves_to_fit
from .result import Fit, ModelComparison
from .settings import FEWEST_LAGS, Settings, settings_for
from .solutions import Scale
from .spread import ByCells, BySimulation, spreads
from .surface import Surface, Terms

_SCALES = ("D", "P", "speed", "D_slow", "D_conventional", "length_scale")
_NAMES = (*_SCALES, "S", "D_fast", "localization_error")


@explains(FitOptions)
def fit(
    tracks: Tracks,
    method: str = FitOptions.method,
    localization_error: float | str = FitOptions.localization_error,
    *,
    exposure: float | str = FitOptions.exposure,
    min_lag: int = FitOptions.min_lag,
    max_lag: int | None = None,
    seed: int = FitOptions.seed,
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
    return fit_with(tracks, settings, curves_to_fit(tracks, settings)).fit


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit, with what the stages that depend on it need."""

    fit: Fit
    problem: Problem | None
    """None where there is nothing to fit."""


def fit_curves(
    curves: CellCurves, localization_error: float | str = "fit", exposure: float | str = 0.0, seed: int = 0
) -> Fit:
    """The curve fit from each cell's MSD alone, as results folders store it."""
    design = design_of(curves)
    chosen = (curves.lags <= automatic_max_lag(curves.spans, curves.counts)) & (curves.pairs.sum(axis=0) > 0)
    options = FitOptions(method="curve", localization_error=localization_error, exposure=exposure, seed=seed)
    return fit_with(design, settings_for(design, options), curves.at(chosen)).fit


def fit_with(tracks: Tracks, settings: Settings, curves: CellCurves) -> Fitted:
    known: dict[str, Any] = {
        "units": tracks.units,
        "method": settings.method,
        "localization_error_fixed": settings.localization_error is not None,
        "exposure": settings.exposure,
        "dimensions": tracks.dimensions,
        "lags": tuple(curves.lags.tolist()),
        "cells": len(np.unique(tracks.lineage[tracks.counts > 1])),
    }
    if reason := _obstacle(curves):
        nothing: dict[str, Any] = dict.fromkeys(_NAMES, Estimate(reason=reason))
        blank = Fit(
            **known,
            **nothing,
            intervals="none",
            curve=None,
            models=None,
            warnings=(Notice("no_fit", reason),),
        )
        return Fitted(blank, None)

    problem = Problem.of(tracks, curves, settings)
    scale, terms, weights = problem.scale, problem.terms, problem.weights
    best = weights.best(problem.msd, terms)
    sources = spreads(tracks, curves, scale.curve(best), settings.exposure, settings.seed)
    repeats = [source.msd() / scale.squared_length for source in sources]
    models = compare_models(weights, problem.msd, repeats[0], terms, scale)
    if settings.method == "curve":
        surfaces = [weights.surface(each, weights.grid(best)) for each in repeats]
    else:
        likelihood = problem.likelihood()
        best = likelihood.best(best, terms, curves.lags[-1])
        nodes = likelihood.around(best, terms, curves.lags[-1])
        sources = [replace(s, curve=scale.curve(best)) if isinstance(s, BySimulation) else s for s in sources]
        surfaces = [
            surface(nodes, s.likelihood_totals(nodes, likelihood.steps, scale.squared_length))
            for s in sources
        ]

    found = _across_bounds(scale, best, terms, sources, surfaces)
    if models.preferred == "diffusion":
        plain = replace(terms, persistent=False)
        on_msd = [weights.surface(each, np.zeros(1)) for each in repeats]
        diffusion = _estimates(scale, weights.scan(problem.msd, plain)[0], plain, sources, on_msd)
        estimates = resolution.without_persistence(diffusion, found)
    else:
        fast = settings.method == "likelihood" or models.preferred == "modified_furth"
        estimates = resolution.judged(
            found, tracks.frame_interval, tracks.spans.max() * tracks.frame_interval, fast
        )
    if (fixed := settings.localization_error) is not None:
        estimates["localization_error"] = Estimate(fixed, fixed, fixed, True)
    simulated = isinstance(sources[0], BySimulation)
    result = Fit(
        **known,
        **cast(dict[str, Any], estimates),
        intervals="simulation" if simulated else "cells",
        curve=scale.curve(best),
        models=models,
        warnings=_warnings(models, simulated, known["cells"]),
    )
    return Fitted(result, problem)


def _obstacle(curves: CellCurves) -> str | None:
    if len(curves.lags) < FEWEST_LAGS:
        return (
            f"The tracks are too short to fit: they give {len(curves.lags)} of the {FEWEST_LAGS} lags that are "
            "needed. Follow the cells for more frames, or widen the lag range."
        )
    if not curves.msd.any():
        return "No position ever changes. Check that the x and y columns are the right ones."
    return None


def _estimates(
    scale: Scale,
    best: np.ndarray,
    terms: Terms,
    sources: list[ByCells | BySimulation],
    surfaces: list[Surface],
) -> dict[str, Estimate]:
    draws = [scale.quantities(each.minimum(terms)) for each in surfaces]
    estimates = {}
    for name, value in scale.quantities(best).items():
        limits = [
            s.limits(float(value), d[name], name in _SCALES) for s, d in zip(sources, draws, strict=True)
        ]
        ends = np.append(limits, value)
        estimates[name] = Estimate(float(value), float(ends.min()), float(ends.max()), True)
    return estimates


def _across_bounds(
    scale: Scale,
    best: np.ndarray,
    terms: Terms,
    sources: list[ByCells | BySimulation],
    surfaces: list[Surface],
) -> dict[str, Estimate]:
    """Where the position error may be 0, the intervals also cover those of the fit without it.

    Resampling alone makes them too narrow on one side when the true error sits at its bound.
    """
    found = _estimates(scale, best, terms, sources, surfaces)
    if terms.offset is not None or found["localization_error"].low:
        return found
    bound = _estimates(scale, best, replace(terms, offset=0.0), sources, surfaces)
    return {
        name: replace(
            each,
            low=min(each.low or 0, bound[name].low or 0),
            high=max(each.high or 0, bound[name].high or 0),
        )
        for name, each in found.items()
    }


def _warnings(models: ModelComparison, simulated: bool, cells: int) -> tuple[Notice, ...]:
    notices = []
    if not models.adequate:
        message = (
            "None of the three models describes these data: the modified Fürth curve misses the measured MSD by "
            f"up to {models.largest_deviation['modified_furth']:.0%}, which is more than chance explains. The "
            "estimates then depend on the method and the lag range, which their intervals do not allow for. "
            "Look at the residuals; drift, confinement, motion blur and tracking errors are common causes."
        )
        notices.append(Notice("poor_fit", message))
    if simulated:
        message = (
            f"There are too few independent cells of comparable track length ({cells} in all) to judge their "
            "spread, so the intervals come from simulations of the fitted model. They describe these cells, "
            "not their population. Track at least 10 cells, and 30 or more if you can."
        )
        notices.append(Notice("few_cells", message))
    return tuple(notices)
