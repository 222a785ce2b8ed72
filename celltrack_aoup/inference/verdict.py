"""From the fitted difference to the verdict and the model's own parameters."""

from dataclasses import replace
from typing import Any

import numpy as np

from . import axis
from .axis_difference import Difference
from .estimates import Check, Estimate, Fit
from .self_checks import Checker

CHECKS = ("gamma_positive", "coupling", "mean_parallel_velocity")


def conclusions(
    checker: Checker,
    turning: axis.Turning,
    difference: Difference,
    variants: list[dict[str, np.ndarray]],
    fit: Fit,
) -> dict[str, Any]:
    k, main = np.maximum(turning.k, 1e-12) / checker.tracks.frame_interval, variants[0]
    along = [(each["D_fast"] - difference.excess) / 2 for each in variants]
    across = [(each["D_fast"] + difference.excess) / 2 for each in variants]
    excess, parallel = checker.estimate(difference.excess), checker.positive(*along)
    gamma = 1 / main["P"] - 2 * k
    relaxation = np.maximum(gamma + k, 1e-12)
    velocity, velocity_check = checker.mean_velocity()
    coupled_q, coupling_check = checker.coupling(turning, across[0] / k)
    perpendicular = checker.positive(*across)
    if doubt := _doubt(excess, checker.estimate(difference.flexible_excess), fit):
        verdict, reason = "inconclusive", doubt
        excess = parallel = perpendicular = Estimate(reason=doubt)
    else:
        verdict, reason = _verdict(excess, parallel, fit)
    if verdict == "inconclusive":
        strong = Check(None, "These data cannot tell whether there is fast diffusion along the axis.")
    elif parallel.resolved or verdict == "parallel":
        strong = Check(
            False, "There is fast diffusion along the axis, so the strong form of the prediction fails."
        )
    else:
        strong = Check(
            True,
            "No fast diffusion along the axis is detected, so the strong form of the prediction survives.",
        )
    gamma_check = checker.gamma(gamma)
    unphysical = Estimate(reason="γ is not clearly above -k, so the velocity would not relax.")
    relaxes = checker.sign(gamma + k) > 0
    return {
        "verdict": verdict,
        "reason": reason,
        "strong_form": strong,
        "excess_perpendicular_diffusion": excess,
        "D_parallel": parallel,
        "D_perpendicular": perpendicular,
        "gamma": checker.estimate(gamma)
        if gamma_check.passed
        else replace(
            checker.positive(gamma),
            value=float(gamma[0]),
            low=None,
            resolved=False,
            reason=gamma_check.message,
        ),
        "g": checker.estimate(2 * main["D"] * relaxation / main["P"]) if relaxes else unphysical,
        "R": checker.estimate(1 / relaxation) if relaxes else unphysical,
        "q": checker.positive(*(each / k for each in across)),
        "q_from_coupling": coupled_q,
        "mean_parallel_velocity": velocity,
        "checks": dict(zip(CHECKS, (gamma_check, coupling_check, velocity_check), strict=True)),
    }


def _side(estimate: Estimate) -> int:
    return ((estimate.low or 0) > 0) - ((estimate.high or 0) < 0)


def _doubt(excess: Estimate, flexible: Estimate, fit: Fit) -> str | None:
    """Why a difference that seems significant should not be believed."""
    if _side(excess) and _side(flexible) != _side(excess):
        return (
            "Fast diffusion seems to differ between the directions, but that depends on the shape assumed for "
            "the persistent motion. More cells or faster frames would settle it."
        )
    if _side(excess) and min(abs(excess.low or 0), abs(excess.high or 0)) > (fit.D_fast.high or 0):
        return (
            "The fit is poor: the difference between the directions exceeds all the fast diffusion that the MSD "
            "shows. Check the position error and the exposure."
        )
    return None


def _verdict(excess: Estimate, parallel: Estimate, fit: Fit) -> tuple[str, str]:
    if _side(excess) > 0:
        return (
            "perpendicular",
            "Fast diffusion is stronger across the polarization axis than along it, as the AOUP predicts.",
        )
    if _side(excess) < 0:
        return (
            "parallel",
            "Fast diffusion is stronger along the polarization axis than across it, the opposite of the AOUP's prediction.",
        )
    if fit.D_fast.resolved and parallel.resolved:
        return (
            "isotropic",
            "Fast diffusion is alike along and across the axis: a difference as large as the AOUP predicts is excluded.",
        )
    if not fit.D_fast.resolved:
        return (
            "inconclusive",
            "No fast diffusion is detected, so its direction cannot be told. Faster frames or a smaller position error could reveal some.",
        )
    return (
        "inconclusive",
        "The data fit both the AOUP and isotropic diffusion. More cells would tell them apart; the plan command says how many.",
    )
