"""From the fitted difference to the verdict and the model's own parameters."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.estimate import Estimate
from ..fitting.curve.surface import named
from ..fitting.result import Fit
from .evidence import Evidence
from .result import Anisotropy, Check
from .self_checks import Checker

CHECKS = ("gamma_positive", "coupling", "mean_parallel_velocity")


@dataclass(frozen=True)
class Verdict:
    name: str
    code: str
    reason: str


def concluded(result: Anisotropy, found: Evidence) -> Anisotropy:
    """The result with its verdict, the two diffusion constants, and the AOUP's own parameters."""
    checker = found.checker
    difference = found.difference
    assert difference is not None
    variants = [found.problem.scale.quantities(named(each)) for each in found.solutions]
    along = [(each["D_fast"] - difference.excess) / 2 for each in variants]
    across = [(each["D_fast"] + difference.excess) / 2 for each in variants]
    excess = checker.estimate(difference.excess)
    parallel = checker.positive(*along)
    perpendicular = checker.positive(*across)
    if verdict := _doubt(excess, checker.estimate(difference.flexible_excess), found.fitted.fit):
        excess = parallel = perpendicular = Estimate(reason=verdict.reason)
    else:
        verdict = _verdict(excess, parallel, found.fitted.fit)
    return replace(
        _with_model(result, found, variants[0], across),
        verdict=verdict.name,
        reason=verdict.reason,
        reason_code=verdict.code,
        strong_form=_strong_form(verdict, parallel),
        excess_perpendicular_diffusion=excess,
        D_parallel=parallel,
        D_perpendicular=perpendicular,
    )


def _with_model(
    result: Anisotropy, found: Evidence, furth: dict[str, np.ndarray], across: list[np.ndarray]
) -> Anisotropy:
    """Add γ, g, q and R, and the checks of the AOUP against itself."""
    checker = found.checker
    assert found.turning is not None
    k = np.maximum(found.turning.k, 1e-12) / found.tracks.frame_interval
    gamma = 1 / furth["P"] - 2 * k
    gamma_estimate, gamma_check = _gamma(checker, gamma)
    velocity, velocity_check = checker.mean_velocity()
    coupled_q, coupling_check = checker.coupling(found.turning, across[0] / k)
    g = R = Estimate(reason="γ is not clearly above -k, so the velocity would not relax.")
    if checker.sign(gamma + k) > 0:
        relaxation = np.maximum(gamma + k, 1e-12)
        g = checker.estimate(2 * furth["D"] * relaxation / furth["P"])
        R = checker.estimate(1 / relaxation)
    return replace(
        result,
        gamma=gamma_estimate,
        g=g,
        R=R,
        q=checker.positive(*(each / k for each in across)),
        q_from_coupling=coupled_q,
        mean_parallel_velocity=velocity,
        checks=dict(zip(CHECKS, (gamma_check, coupling_check, velocity_check), strict=True)),
    )


def _gamma(checker: Checker, gamma: np.ndarray) -> tuple[Estimate, Check]:
    check = checker.gamma(gamma)
    if check.passed:
        return checker.estimate(gamma), check
    return Estimate(float(gamma[0]), None, checker.positive(gamma).high, False, check.message), check


def _strong_form(verdict: Verdict, parallel: Estimate) -> Check:
    if verdict.name == "inconclusive":
        return Check(None, "These data cannot tell whether there is fast diffusion along the axis.")
    if parallel.resolved or verdict.name == "parallel":
        return Check(
            False, "There is fast diffusion along the axis, so the strong form of the prediction fails."
        )
    return Check(
        True, "No fast diffusion along the axis is detected, so the strong form of the prediction survives."
    )


def _side(estimate: Estimate) -> int:
    return ((estimate.low or 0) > 0) - ((estimate.high or 0) < 0)


def _doubt(excess: Estimate, flexible: Estimate, fit: Fit) -> Verdict | None:
    """Why a difference that seems significant should not be believed."""
    if _side(excess) and _side(flexible) != _side(excess):
        return Verdict(
            "inconclusive",
            "depends_on_shape",
            "Fast diffusion seems to differ between the directions, but that depends on the shape assumed for "
            "the persistent motion. More cells or faster frames would settle it.",
        )
    if _side(excess) and min(abs(excess.low or 0), abs(excess.high or 0)) > (fit.D_fast.high or 0):
        return Verdict(
            "inconclusive",
            "exceeds_fast_diffusion",
            "The fit is poor: the difference between the directions exceeds all the fast diffusion that the MSD "
            "shows. Check the position error and the exposure.",
        )
    return None


def _verdict(excess: Estimate, parallel: Estimate, fit: Fit) -> Verdict:
    if _side(excess) > 0:
        return Verdict(
            "perpendicular",
            "stronger_across",
            "Fast diffusion is stronger across the polarization axis than along it, as the AOUP predicts.",
        )
    if _side(excess) < 0:
        return Verdict(
            "parallel",
            "stronger_along",
            "Fast diffusion is stronger along the polarization axis than across it, the opposite of the AOUP's prediction.",
        )
    if fit.D_fast.resolved and parallel.resolved:
        return Verdict(
            "isotropic",
            "alike",
            "Fast diffusion is alike along and across the axis: a difference as large as the AOUP predicts is excluded.",
        )
    if not fit.D_fast.resolved:
        return Verdict(
            "inconclusive",
            "no_fast_diffusion",
            "No fast diffusion is detected, so its direction cannot be told. Faster frames or a smaller position error could reveal some.",
        )
    return Verdict(
        "inconclusive",
        "too_imprecise",
        "The data fit both the AOUP and isotropic diffusion. More cells would tell them apart; the plan command says how many.",
    )
