"""The test of the AOUP's prediction, that fast diffusion runs across the polarization axis.

Comparing MSD∥ with MSD⊥ would say yes for any polarized mover. Instead the steps along and across the axis are
separated into persistent motion, diffusion, and the jitter and wobble of the centroid.

References
----------
de Almeida, Giardini, Vainstein, Glazier and Thomas (2020), Exact solution for the Anisotropic Ornstein-Uhlenbeck
Process, arXiv:2002.00051.
"""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..core.declaring import explains
from ..core.estimate import Estimate
from ..core.messages import Notice
from ..core.options import AxisOptions, FitOptions
from ..core.tracks import Tracks, in_plane
from ..curves.tables import polarization_of
from ..fitting.fit import Fitted, fit_with
from ..fitting.problem import curves_to_fit
from ..fitting.settings import Settings, settings_for
from . import conditions
from .conditions import Condition
from .drawn_curve import drawn_curve
from .evidence import Evidence
from .jumps import cut_at_jumps
from .model_parameters import with_model_parameters
from .readings import plain_reading, readings_of, with_shape_changes
from .result import Anisotropy, Check
from .short_time import not_measured, short_time_of
from .verdict import verdict_of
from .wording import assumptions

_CHECKS = ("gamma_positive", "coupling", "mean_parallel_velocity")
_ESTIMATES = [field.name for field in fields(Anisotropy) if field.type is Estimate]


@explains(FitOptions, AxisOptions)
def anisotropy(
    tracks: Tracks,
    *,
    localization_error: float | str = FitOptions.localization_error,
    exposure: float | str = FitOptions.exposure,
    seed: int = FitOptions.seed,
    wobble: float = AxisOptions.wobble,
) -> Anisotropy:
    """Estimate fast diffusion along and across the polarization axis, in x and y, and give a verdict.

    Parameters
    ----------
    tracks : Tracks
        They must have a polarization.

    Returns
    -------
    Anisotropy
        What is seen (``short_time``), the ``verdict`` with its ``reason``, and estimates whose intervals come from
        the spread between cells.

    Examples
    --------
    >>> ct.anisotropy(tracks).verdict
    'perpendicular'
    """
    return anisotropy_with(tracks, settings_for(tracks, FitOptions.pick(locals())), AxisOptions(wobble))


def anisotropy_with(
    tracks: Tracks, settings: Settings, options: AxisOptions, fitted: Fitted | None = None
) -> Anisotropy:
    """The test. It needs a fit in x and y that no jumps have spoiled, and uses ``fitted`` if that is one."""
    polarization = polarization_of(tracks)
    cut = cut_at_jumps(in_plane(tracks))
    if fitted is None or tracks.dimensions == 3 or cut.spoils_the_fit:
        to_fit = cut.tracks if cut.spoils_the_fit else in_plane(tracks)
        fitted = fit_with(to_fit, settings, curves_to_fit(to_fit, settings))
    evidence = Evidence(cut.tracks, polarization, fitted, float(options.wobble), cut.notices)

    result = _untested(evidence)
    for group, add_what_follows in (
        (conditions.OF_THE_AXIS, _with_the_axis),
        (conditions.OF_THE_FRAMES, _with_the_short_time_motion),
        (conditions.OF_THE_MODEL, _concluded),
    ):
        if failed := next((condition for condition in group if not condition.holds(evidence)), None):
            return _inconclusive(result, failed, evidence)
        result = add_what_follows(result, evidence)
    return result


def _untested(evidence: Evidence) -> Anisotropy:
    polarization = evidence.polarization
    squares = evidence.squared_distance
    untested = Check(None, "These tracks do not allow this test.")
    unknown: dict[str, Any] = dict.fromkeys(_ESTIMATES, Estimate())
    return Anisotropy(
        units=evidence.tracks.units,
        verdict="inconclusive",
        reason="",
        strong_form=untested,
        checks=dict.fromkeys(_CHECKS, untested),
        goodness_of_fit=None,
        polarization=polarization.origin,
        polarization_kind=polarization.kind,
        polarization_axis=polarization.axis if polarization.kind == "axis" else None,
        spots_with_axis=int(np.isfinite(polarization.angle).sum()),
        round_spots=polarization.round_spots,
        wobble=evidence.wobble,
        lags=(),
        curve=None,
        points=2 if evidence.has_two_points else 1,
        second_point_distance=None if squares is None else float(np.sqrt(squares.along + squares.across)),
        **unknown,
    )


def _with_the_axis(result: Anisotropy, evidence: Evidence) -> Anisotropy:
    assert evidence.turning is not None
    checker = evidence.checker
    forward, check = checker.forward_speed()
    return replace(
        result,
        k=checker.positive(*(rate / evidence.tracks.frame_interval for rate in evidence.turning.rates)),
        angle_error=checker.positive(np.sqrt(-np.log(evidence.turning.attenuation) / 2)),
        mean_parallel_velocity=forward,
        checks={**result.checks, "mean_parallel_velocity": check},
        travel_axis=evidence.travel_axis,
    )


def _with_the_short_time_motion(result: Anisotropy, evidence: Evidence) -> Anisotropy:
    seen = plain_reading(evidence.own.about_the_measured_axis, evidence.checker)
    travels_along = evidence.travel > 0 if evidence.travel else None
    result = replace(
        result,
        short_time=short_time_of(seen, result.polarization_axis, travels_along),
        warnings=evidence.notices,
        goodness_of_fit=evidence.misfit[0],
        lags=tuple(range(1, evidence.tested.covariance.longest_lag + 1)),
    )
    return with_shape_changes(result, evidence)


def _concluded(result: Anisotropy, evidence: Evidence) -> Anisotropy:
    result = replace(result, readings=readings_of(evidence), curve=drawn_curve(evidence))
    verdict = verdict_of(result.readings, assumptions(result), result.points)
    return with_model_parameters(replace(result, **vars(verdict)), evidence)


def _inconclusive(result: Anisotropy, failed: Condition, evidence: Evidence) -> Anisotropy:
    """The result so far. The estimates that it still lacks get the reason too."""
    reason = failed.reason.format(evidence=evidence)
    lacking = [name for name in _ESTIMATES if getattr(result, name) == Estimate()]
    unknown: dict[str, Any] = dict.fromkeys(lacking, Estimate(reason=reason))
    warnings = [evidence.mirror] if failed is conditions.MIRRORED and evidence.mirror else []
    if failed is conditions.ACROSS_THE_AXIS:
        warnings.append(
            Notice(failed.code, reason, "polarization_axis" if result.travel_axis else "angle_convention")
        )
    return replace(
        result,
        reason=reason,
        reason_code=failed.code,
        warnings=(*result.warnings, *warnings),
        short_time=result.short_time or not_measured(reason),
        **unknown,
    )
