"""The curve fit from start to end: the best curve, its repeats, and the choice of model."""

from dataclasses import replace

import numpy as np

from ..least_squares.objective import OBJECTIVE, Terms, named
from ..least_squares.weighted_msd import CurveFit
from ..model.scale import Scale
from ..problem import Problem
from ..result import ModelComparison
from ..uncertainty.intervals import Found, Outcome, across_the_bound, estimates
from ..uncertainty.resolvability import compared
from ..uncertainty.sources import spreads
from .best_fit import best_fit


def fit_the_curve(problem: Problem) -> Outcome:
    scale = problem.scale
    weights = problem.weights
    settings = problem.settings
    best = best_fit(weights, problem.msd, problem.terms)
    curve = scale.curve(named(best))
    sources = spreads(problem.tracks, problem.curves, curve, settings.exposure, settings.seed)
    repeats = [source.msd() / scale.squared_length for source in sources]
    models = compare_models(weights, problem.msd, repeats[0], problem.terms, scale)

    surfaces = [weights.surface(each, weights.grid(best)) for each in repeats]

    def with_intervals(solution: np.ndarray, terms: Terms) -> Found:
        return estimates(scale, named(solution), [named(each.minimum(terms)) for each in surfaces], sources)

    found = with_intervals(best, problem.terms)
    found = across_the_bound(found, lambda: with_intervals(best, replace(problem.terms, offset=0.0)))
    diffusion = None
    if models.preferred == "diffusion":
        plain = replace(problem.terms, persistent=False)
        diffusion = with_intervals(weights.scan(problem.msd, plain)[0], plain)
    return Outcome(
        curve,
        models,
        sources,
        found,
        diffusion,
        float(problem.msd[-1] / max(weights.curve(best)[-1], 1e-300)),
    )


def compare_models(
    fit: CurveFit, msd: np.ndarray, repeats: np.ndarray, full: Terms, scale: Scale
) -> ModelComparison:
    """``repeats`` holds the MSD of one repeat per row."""
    models = {
        "diffusion": replace(full, persistent=False),
        "furth": replace(full, fast=False),
        "modified_furth": full,
    }
    against = {}
    goodness = {}
    deviation = {}
    curves = {}
    for name, terms in models.items():
        best = fit.scan(msd, terms)[0]
        # A repeat that is merely faster would carry the data's persistence into the null hypothesis.
        level = (
            1.0
            if terms.persistent
            else np.maximum((repeats / np.maximum(msd, 1e-9)).mean(axis=1, keepdims=True), 1e-9)
        )
        noise = repeats / level - (repeats / level).mean(axis=0)
        # The data are row 0, so that they meet the same grid as the repeats.
        surface = fit.surface(np.vstack([msd, fit.curve(best) + noise]), fit.grid(fit.scan(msd, full)[0]))
        own = surface.minimum(terms)[:, OBJECTIVE]
        gain = own - surface.minimum(full)[:, OBJECTIVE]
        against[name] = float(np.mean(gain >= gain[0] - 1e-9 * abs(own[0])))
        goodness[name] = float(np.mean(own >= own[0]))
        deviation[name] = float(np.max(np.abs(fit.curve(best) - msd)[msd > 0] / msd[msd > 0]))
        curves[name] = scale.curve(named(best))
    return compared(against["diffusion"], against["furth"], goodness, deviation, curves)
