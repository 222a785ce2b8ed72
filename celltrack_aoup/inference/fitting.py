"""D, P and S with their intervals, by either method."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ..estimators.cell_curves import CellCurves, cell_curves, design_of
from ..estimators.lags import ladder
from ..messages import InputError, Notice
from ..tracks import Tracks
from . import resolution
from .curve_fit import CurveFit, automatic_max_lag, weighted_fit
from .estimates import Estimate, Fit, ModelComparison
from .likelihood import Likelihood, surface
from .model_choice import compare_models
from .settings import FEWEST_LAGS, Settings, settings_for
from .solutions import Scale
from .spread import ByCells, BySimulation, spreads
from .surface import Surface, Terms

_SCALES = ("D", "P", "speed", "D_slow", "D_conventional", "length_scale")
_NAMES = (*_SCALES, "S", "D_fast", "localization_error")


def fit(
    tracks: Tracks,
    method: str = "curve",
    localization_error: float | str = "fit",
    *,
    exposure: float | str = 0.0,
    min_lag: int = 1,
    max_lag: int | None = None,
    seed: int = 0,
) -> Fit:
    """Fit the modified Fürth equation (Eq. 22), with 95% intervals from the spread between cells.

    Parameters
    ----------
    method : ``"curve"`` fits the MSD; ``"likelihood"`` fits the positions themselves.
    localization_error : ``"fit"``, or the measured error of one coordinate: a number in the tracks' units,
        or text such as ``"0.3um"``. 0 gives the paper's three-parameter fit.
    exposure : How long the shutter was open, to allow for motion blur.
    min_lag, max_lag : The range of the curve fit, in frames. By default it ends at a third of a typical track.
    seed : Of the resampling.
    """
    settings = settings_for(tracks, method, localization_error, exposure, min_lag, max_lag, seed)
    return fit_with(tracks, settings, curves_to_fit(tracks, settings))


@dataclass(frozen=True, eq=False)
class Problem:
    """One experiment's MSD in the solver's units, with its weights."""

    tracks: Tracks
    curves: CellCurves
    settings: Settings
    scale: Scale
    terms: Terms
    msd: np.ndarray
    weights: CurveFit

    @classmethod
    def of(cls, tracks: Tracks, curves: CellCurves, settings: Settings) -> "Problem":
        scale = Scale(float(curves.msd[curves.msd > 0][0]), tracks.frame_interval, tracks.dimensions)
        terms, msd = (
            Terms(offset=scale.offset(settings.localization_error)),
            curves.msd / scale.squared_length,
        )
        weights = weighted_fit(curves, msd, settings.exposure / tracks.frame_interval, terms)
        return cls(tracks, curves, settings, scale, terms, msd, weights)

    def likelihood(self) -> Likelihood:
        return Likelihood(self.tracks, self.scale.squared_length, self.weights.exposure)

    def rough(self) -> np.ndarray:
        """The best fit on a grid, without the polish and the intervals."""
        start = self.weights.scan(self.msd, self.terms)[0]
        if self.settings.method == "curve":
            return start
        return self.likelihood().scan(start, self.terms, self.curves.lags[-1])


def fit_curves(
    curves: CellCurves, localization_error: float | str = "fit", exposure: float | str = 0.0, seed: int = 0
) -> Fit:
    """The curve fit from each cell's MSD alone, as results folders store it."""
    design = design_of(curves)
    chosen = (curves.lags <= automatic_max_lag(curves.spans, curves.counts)) & (curves.pairs.sum(axis=0) > 0)
    return fit_with(
        design, settings_for(design, "curve", localization_error, exposure, seed=seed), curves.at(chosen)
    )


def fit_with(tracks: Tracks, settings: Settings, curves: CellCurves) -> Fit:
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
        return Fit(
            **known,
            **nothing,
            intervals="none",
            curve=None,
            models=None,
            warnings=(Notice("no_fit", reason),),
        )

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
    return Fit(
        **known,
        **cast(dict[str, Any], estimates),
        intervals="simulation" if simulated else "cells",
        curve=scale.curve(best),
        models=models,
        warnings=_warnings(models, simulated, known["cells"]),
    )


def curves_to_fit(tracks: Tracks, settings: Settings) -> CellCurves:
    span = int(tracks.spans.max(initial=0))
    if span == 0:
        raise InputError(
            f"{', '.join(tracks.movies)}: no track has more than one spot, so nothing moves. Link the spots into "
            "tracks before exporting, or name the track column with --columns track=NAME."
        )
    last = min(span, settings.max_lag or automatic_max_lag(tracks.spans, tracks.counts))
    lags = np.union1d(ladder(last), [settings.min_lag, *([last] if settings.max_lag else [])])
    if np.count_nonzero(lags >= settings.min_lag) < 6 and (settings.max_lag or settings.min_lag > 1):
        lags = np.unique(np.linspace(settings.min_lag, last, 8).round().astype(np.int64))
    curves = cell_curves(tracks, lags)
    return curves.at((lags >= settings.min_lag) & (lags <= last) & (curves.pairs.sum(axis=0) > 0))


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
