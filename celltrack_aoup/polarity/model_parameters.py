"""The AOUP's own parameters, from the fit of D and P and the turning of the axis."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ..core.estimate import Estimate
from ..core.significance import Z_95
from .evidence import Evidence
from .result import Anisotropy, Check
from .self_checks import Checker


def with_model_parameters(result: Anisotropy, evidence: Evidence) -> Anisotropy:
    """Add γ, g, q and R, the offset that q amounts to, and the checks of the AOUP against itself that rest on them."""
    checker = evidence.checker
    assert evidence.turning is not None
    rates = [np.maximum(rate, 1e-12) / evidence.tracks.frame_interval for rate in evidence.turning.rates]
    across = evidence.tested.apparent.across[0] / evidence.tracks.frame_interval
    coupled_q, coupling = checker.coupling(evidence.turning, across / rates[0])
    if coupling.passed is not None and not result.D_perpendicular.resolved:
        coupling = Check(
            None,
            "Whether sideways steps go with turns (the AOUP's Eq. 9) cannot be tested, since any jiggling across the axis may be wobble or a change of shape.",
        )
    q = _over(result.D_perpendicular, result.k)
    result = replace(
        result,
        q=q,
        pivot_offset=None if evidence.has_two_points else _square_root(q),
        q_from_coupling=coupled_q,
        checks={**result.checks, "coupling": coupling},
    )
    fit = evidence.fitted.fit
    if not (fit.P.resolved and fit.speed.resolved):
        unknown = Estimate(reason="It needs P, which is not resolved.")
        return replace(result, gamma=unknown, g=unknown, R=unknown)

    rng = np.random.default_rng(0)
    P, speed = (_draws(estimate, len(rates[0]), rng) for estimate in (fit.P, fit.speed))
    gamma, check = _gamma(checker, [1 / P - 2 * k for k in rates])
    g = R = Estimate(reason="The cells are not shown to forget their speed along the axis.")
    if all(checker.sign(1 / P - k) > 0 for k in rates):
        relaxations = [np.maximum(1 / P - k, 1e-12) for k in rates]
        g = checker.estimate(*(2 * speed**2 * relaxation for relaxation in relaxations))
        R = checker.estimate(*(1 / relaxation for relaxation in relaxations))
    return replace(result, gamma=gamma, g=g, R=R, checks={**result.checks, "gamma_positive": check})


def _draws(estimate: Estimate, count: int, rng: np.random.Generator) -> np.ndarray:
    """The value, and then values that scatter as its interval says, independently of all else."""
    value, low, high = np.log(np.array([estimate.value, estimate.low, estimate.high], float))
    scores = np.append(0, rng.permutation(ndtri(np.arange(1, count) / count))) / Z_95
    return np.exp(value + scores * np.where(scores < 0, value - low, high - value))


def _over(diffusion: Estimate, k: Estimate) -> Estimate:
    if diffusion.high is None or not (k.value and k.low and k.high):
        return Estimate(reason=diffusion.reason or k.reason)
    value = (diffusion.value or 0) / k.value
    return replace(diffusion, value=value, low=(diffusion.low or 0) / k.high, high=diffusion.high / k.low)


def _square_root(estimate: Estimate) -> Estimate:
    value, low, high = (end and end**0.5 for end in (estimate.value, estimate.low, estimate.high))
    return replace(estimate, value=value, low=low, high=high)


def _gamma(checker: Checker, variants: list[np.ndarray]) -> tuple[Estimate, Check]:
    signs = {checker.sign(variant) for variant in variants}
    if signs == {1}:
        return checker.estimate(*variants), Check(True, "γ is positive.")
    check = Check(None, "γ cannot be told from zero.")
    if signs == {-1}:
        check = Check(False, "γ is negative: the axis turns faster than the cells' persistence allows.")
    return Estimate(
        float(variants[0][0]), None, checker.positive(*variants).high, False, check.message
    ), check
