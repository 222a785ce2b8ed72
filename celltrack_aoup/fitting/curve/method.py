"""The curve fit from start to end: the best curve, its repeats, and the choice of model."""

from dataclasses import replace

import numpy as np

from ..intervals import Found, Outcome, across_the_bound, estimates
from ..problem import Problem
from ..spread import spreads
from .least_squares import best_fit
from .model_choice import compare_models
from .surface import Terms, named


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
