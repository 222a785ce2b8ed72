"""The test of the AOUP's prediction, that fast diffusion runs across the polarization axis.

Comparing MSD∥ with MSD⊥ would say yes for any polarized mover. Instead their difference is fitted with
three terms: persistent motion, D⊥ - D∥, and direction-dependent jitter of the centroid.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .. import theory
from ..estimators import sums
from ..estimators.curves import angles
from ..simulation.experiment import seed_sequence
from ..tracks import Tracks, in_plane
from . import axis
from .curve_fit import whitener
from .estimates import Anisotropy, AxisCurve, Check, Estimate, Fit
from .fitting import Problem, Settings, curves_to_fit, fit_with, settings_for
from .resampling import FEWEST_CELLS, resample
from .self_checks import Checker
from .surface import LOG_P

_FEWEST_LAGS = 5
_MISFIT_LEVEL, _MISFIT_SIZE = 0.01, 0.02
_ESTIMATES = [field.name for field in fields(Anisotropy) if field.type is Estimate]
_CHECKS = ("gamma_positive", "coupling", "mean_parallel_velocity")


def anisotropy(
    tracks: Tracks, *, localization_error: float | str = "fit", exposure: float | str = 0.0, seed: int = 0
) -> Anisotropy:
    """Estimate fast diffusion along and across the polarization axis, in x and y, and give a verdict.

    The options are those of ``fit``. Intervals come from the spread between cells.
    """
    return anisotropy_with(tracks, settings_for(tracks, "curve", localization_error, exposure, seed=seed))


def anisotropy_with(tracks: Tracks, settings: Settings) -> Anisotropy:
    angle, polarization = angles(tracks), tracks.polarization
    assert polarization is not None
    tracks, settings = in_plane(tracks), replace(settings, method="curve", min_lag=1)
    curves = curves_to_fit(tracks, settings)
    fit = fit_with(tracks, settings, curves)
    known: dict[str, Any] = {
        "units": tracks.units,
        "polarization": polarization.origin,
        "polarization_kind": polarization.kind,
        "spots_with_axis": int(np.isfinite(angle).sum()),
        "round_spots": polarization.round_spots,
        "goodness_of_fit": None,
        "lags": (),
        "curve": None,
    }

    def inconclusive(reason: str) -> Anisotropy:
        untested = Check(None, "Not tested: the data cannot carry the test.")
        blank: dict[str, Any] = dict.fromkeys(_ESTIMATES, Estimate(reason=reason))
        blank |= {"checks": dict.fromkeys(_CHECKS, untested), "strong_form": untested}
        return Anisotropy(verdict="inconclusive", reason=reason, **(blank | known))

    if polarization.from_motion or axis.copies_the_motion(tracks, angle):
        return inconclusive(
            "The axis was derived from the displacements, so testing them against it is circular. Measure it from the cells' shape or a marker."
        )
    with_axis = np.add.reduceat(1.0 * np.isfinite(angle), tracks.offsets[:-1]) * (tracks.counts > 1)
    if fit.intervals != "cells" or len(np.unique(tracks.lineage[with_axis > 1])) < FEWEST_CELLS:
        return inconclusive(
            f"The test needs at least {FEWEST_CELLS} cells with an axis and tracks of useful length. Track more cells, for longer."
        )
    checker = Checker(
        tracks,
        angle,
        polarization.kind,
        resample(curves, np.random.default_rng(seed_sequence(settings.seed, 0))),
    )
    if mirror := axis.mirror_notice(tracks, angle, checker.resampling):
        known["warnings"] = (mirror,)
        return inconclusive(
            "The angles seem to be mirrored against the positions. Correct their convention, and run the test again."
        )
    turning = axis.turning(tracks, angle, curves.lags, checker.resampling)
    if turning is None or turning.attenuation[0] < 0.3 or turning.k[0] > 0.25:
        return inconclusive(
            "The axis is uninformative: it is lost within a frame or two, or never turns. Use faster frames, or a clearer marker of polarity."
        )
    dt = tracks.frame_interval
    known |= {
        "k": checker.positive(turning.k / dt),
        "angle_error": checker.positive(np.sqrt(np.maximum(-np.log(turning.attenuation) / 2, 0))),
    }
    if not fit.P.resolved:
        return inconclusive(f"The test needs P, which is not resolved. {fit.P.reason}")
    if (fit.P.low or 0) < 1.5 * dt:
        return inconclusive(
            "The frames are too slow to show fast diffusion. Take frames at most a tenth of P apart."
        )

    problem = Problem.of(tracks, curves, settings)
    solutions = _solutions(problem, checker, fit)
    difference = _fit_difference(problem, checker, turning, np.exp(solutions[0][:, LOG_P]))
    if difference is None:
        return inconclusive("The tracks are too short for the test. Follow the cells for at least 20 frames.")
    known |= {"goodness_of_fit": difference.goodness, "lags": difference.lags, "curve": difference.curve}
    if checker.sign(difference.persistent) <= 0:
        return inconclusive(
            "The axis is uninformative: the cells do not travel along it. Check that it is the front-to-rear axis, and not turned by 90°."
        )
    if not difference.adequate or (fit.models and not fit.models.adequate):
        return inconclusive(
            "The fit is poor: the model's curves miss the measured ones by more than chance, so the estimate cannot be trusted. Look at the warnings for a cause."
        )
    return Anisotropy(
        **known,
        **_conclusions(
            checker, turning, difference, [problem.scale.quantities(each) for each in solutions], fit
        ),
    )


def _solutions(problem: Problem, checker: Checker, fit: Fit) -> list[np.ndarray]:
    """The MSD's fit to the data and to each resample; also without position error where that may be 0."""
    curves, weights = problem.curves, problem.weights
    msd = axis.with_repeats(checker.resampling, curves.sums, curves.pairs) / problem.scale.squared_length
    surface = weights.surface(msd, weights.grid(weights.scan(problem.msd, problem.terms)[0]))
    variants = [problem.terms] + (
        [] if fit.localization_error.resolved else [replace(problem.terms, offset=0.0)]
    )
    return [surface.minimum(terms) for terms in variants]


@dataclass(frozen=True, eq=False)
class _Difference:
    persistent: np.ndarray
    excess: np.ndarray
    flexible_excess: np.ndarray
    """From a fit whose persistent term may take another shape than the AOUP's."""
    goodness: float
    adequate: bool
    lags: tuple[int, ...]
    curve: AxisCurve


def _fit_difference(
    problem: Problem, checker: Checker, turning: axis.Turning, P: np.ndarray
) -> _Difference | None:
    """Generalized least squares on MSD∥ - MSD⊥, with each resample's own P and k. Times count frames."""
    lags, dt = problem.curves.lags, problem.tracks.frame_interval
    found = sums.projections(problem.tracks, checker.angle, lags)
    pairs = found.dense(found.pairs)
    used = (pairs.sum(axis=0) > 0) & (lags <= max(11, 2 * P[0]))
    if used.sum() < _FEWEST_LAGS:
        return None
    measured = axis.with_repeats(
        checker.resampling, found.dense(found.sums[0] - found.sums[1])[:, used], pairs[:, used]
    )
    whiten = whitener(problem.weights.covariance[np.ix_(used, used)])
    t, k = lags[used], turning.k[:, None]
    other_shape = theory.anisotropy_terms(t, P[:, None], k + 0.25 / P[:, None])[0]
    terms = np.stack([*theory.anisotropy_terms(t, P[:, None], k), other_shape], axis=-1)
    design, data = whiten @ terms, measured @ whiten.T
    factors, flexible = (
        (np.linalg.pinv(each) @ data[..., None])[..., 0] for each in (design[..., :3], design)
    )
    residuals = data - (design[..., :3] @ factors[..., None])[..., 0]
    goodness = float(
        np.mean(
            np.append(((residuals[1:] - residuals[0]) ** 2).sum(axis=1) >= residuals[0] @ residuals[0], True)
        )
    )
    deviation = np.abs(terms[0, :, :3] @ factors[0] - measured[0]) / problem.curves.msd[used]
    c, per_time = turning.attenuation, (factors[0] / [dt**2, dt, 1]).tolist()
    return _Difference(
        factors[:, 0],
        factors[:, 1] / c / dt,
        flexible[:, 1] / c / dt,
        goodness,
        goodness >= _MISFIT_LEVEL or bool(deviation.max() < _MISFIT_SIZE),
        tuple(t.tolist()),
        AxisCurve(float(P[0] * dt), float(k[0, 0] / dt), per_time[0], per_time[1], per_time[2], float(c[0])),
    )


def _conclusions(
    checker: Checker,
    turning: axis.Turning,
    difference: _Difference,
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
        "checks": dict(zip(_CHECKS, (gamma_check, coupling_check, velocity_check), strict=True)),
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
