"""The test of the AOUP's prediction, that fast diffusion runs across the polarization axis.

Comparing MSD∥ with MSD⊥ would say yes for any polarized mover. Instead their difference is fitted with
three terms: persistent motion, D⊥ - D∥, and direction-dependent jitter of the centroid.
"""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..estimators.curves import angles
from ..simulation.experiment import seed_sequence
from ..tracks import Tracks, in_plane
from . import axis
from .axis_difference import fit_difference
from .estimates import Anisotropy, Check, Estimate, Fit
from .fitting import Problem, curves_to_fit, fit_with
from .resampling import FEWEST_CELLS, resample
from .self_checks import Checker
from .settings import Settings, settings_for
from .surface import LOG_P
from .verdict import CHECKS, conclusions

_ESTIMATES = [field.name for field in fields(Anisotropy) if field.type is Estimate]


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
        blank |= {"checks": dict.fromkeys(CHECKS, untested), "strong_form": untested}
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
    difference = fit_difference(problem, checker, turning, np.exp(solutions[0][:, LOG_P]))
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
        **conclusions(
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
