"""The curve fit from start to end: the best curve, its resamples, and the choice of model."""

import numpy as np

from ..least_squares.objective import TERMS
from ..least_squares.weighted_msd import CurveFit, whitener
from ..model.scale import Scale
from ..model.terms import (
    FAST_DIFFUSION,
    PERSISTENT,
    POSITION_ERROR,
    SHORTEST_P,
    Model,
    Solutions,
    longest_P,
    with_known_error,
)
from ..problem import Problem
from ..result import ModelComparison
from ..uncertainty.intervals import Estimates, Outcome, across_the_bound, estimates
from ..uncertainty.resolvability import preferred_model
from ..uncertainty.sources import bootstraps

# Results must not depend on units or on the order of the tracks, so the fit goes on until only rounding is left.
_PRECISELY = {"jac": "3-point", "x_scale": "jac", "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}


def fit_the_curve(problem: Problem) -> Outcome:
    scale = problem.scale
    weights = problem.weights
    settings = problem.settings
    best = best_fit(weights, problem.msd, problem.model)
    curve = scale.curve(best)
    sources = bootstraps(problem.tracks, problem.curves, curve, settings.exposure, settings.seed)
    resamples = [source.msd() / scale.squared_length for source in sources]
    models = compare_models(weights, problem.msd, resamples[0], problem.model, scale)

    objectives = [weights.objective(msd, weights.grid(best)) for msd in resamples]

    def with_intervals(solution: Solutions, model: Model) -> Estimates:
        return estimates(scale, solution, [objective.minimum(model) for objective in objectives], sources)

    quantities = with_intervals(best, problem.model)
    quantities = across_the_bound(
        quantities, lambda: with_intervals(best, with_known_error(problem.model, 0.0))
    )
    diffusion = None
    if models.preferred == "diffusion":
        plain = problem.model - PERSISTENT
        diffusion = with_intervals(weights.scan(problem.msd, plain), plain)
    return Outcome(
        curve,
        models,
        sources,
        quantities,
        diffusion,
        float(problem.msd[-1] / max(weights.curve(best)[-1], 1e-300)),
    )


def compare_models(
    fit: CurveFit, msd: np.ndarray, resamples: np.ndarray, full: Model, scale: Scale
) -> ModelComparison:
    """Diffusion, plain Fürth or modified Fürth? ``resamples`` holds the MSD of one resample per row.

    Each test moves the resamples onto the simpler model's curve and fits them again. Their noise keeps its true
    correlation between lags, so the tests need no assumption about it, and they remain valid although P means
    nothing under diffusion and S = 0 is a bound.
    """
    models = {
        "diffusion": full - PERSISTENT,
        "furth": full - FAST_DIFFUSION,
        "modified_furth": full,
    }
    grid = fit.grid(fit.scan(msd, full))
    against = {}
    goodness = {}
    deviation = {}
    curves = {}
    for name, model in models.items():
        best = fit.scan(msd, model)
        # A resample that is merely faster would carry the data's persistence into the null hypothesis.
        level = (
            1.0
            if PERSISTENT in model.terms
            else np.maximum((resamples / np.maximum(msd, 1e-9)).mean(axis=1, keepdims=True), 1e-9)
        )
        noise = resamples / level - (resamples / level).mean(axis=0)
        # The data are row 0, so that they meet the same grid as the resamples.
        objective = fit.objective(np.vstack([msd, fit.curve(best) + noise]), grid)
        own = objective.minimum(model).objective
        gain = own - objective.minimum(full).objective
        against[name] = float(np.mean(gain >= gain[0] - 1e-9 * abs(own[0])))
        goodness[name] = float(np.mean(own >= own[0]))
        deviation[name] = float(np.max(np.abs(fit.curve(best) - msd)[msd > 0] / msd[msd > 0]))
        curves[name] = scale.curve(best)
    return preferred_model(against["diffusion"], against["furth"], goodness, deviation, curves)


def best_fit(weights: CurveFit, msd: np.ndarray, model: Model) -> Solutions:
    """Generalized least squares, from the scan's minimum.

    A term that the scan leaves at zero stays there. Without persistent motion the model is linear, and the scan exact.
    """
    import lmfit  # Slow to load. Here, that can go on while another thread fits the likelihood.

    from .furth_model import LARGEST_S, FurthModel

    start = weights.scan(msd, model)
    persistent, fast, offset = (start.size(term).item() for term in TERMS)
    S = fast / max(persistent + fast, 1e-300)
    if not persistent or S >= LARGEST_S:
        return start
    whiten = whitener(weights.covariance)

    def position_error(t: np.ndarray, offset: float) -> float:
        return offset

    def whitening(t: np.ndarray) -> np.ndarray:
        return whiten

    curve = FurthModel(exposure=weights.exposure) + lmfit.Model(position_error)
    whitened = lmfit.CompositeModel(lmfit.Model(whitening), curve, np.matmul)
    parameters = whitened.make_params(
        D=persistent / 2,
        P={"value": start.times["P"].item(), "min": SHORTEST_P, "max": longest_P(weights.lags[-1])},
        S={"value": S, "vary": bool(fast)},
        offset={"value": offset, "min": 0, "vary": bool(offset) and POSITION_ERROR in model.terms},
    )
    # lmfit's own errors, which are not used, may not exist.
    with np.errstate(invalid="ignore", divide="ignore"):
        result = whitened.fit(
            whiten @ msd,
            parameters,
            t=weights.lags,
            method="least_squares",
            calc_covar=False,
            fit_kws=_PRECISELY,
        )
    D, P, S, offset = (result.params[name].value for name in ("D", "P", "S", "offset"))
    sizes = np.array([[2 * D], [2 * D * S / (1 - S)], [offset]])
    return Solutions(dict(zip(TERMS, sizes, strict=True)), {"P": np.array([P])}, np.array([result.chisqr]))
