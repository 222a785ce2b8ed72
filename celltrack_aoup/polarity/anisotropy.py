"""The test of the AOUP's prediction, that fast diffusion runs across the polarization axis.

Comparing MSD∥ with MSD⊥ would say yes for any polarized mover. Instead their difference is fitted with
three terms: persistent motion, D⊥ - D∥, and direction-dependent jitter of the centroid.
"""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..core.declaring import explains
from ..core.estimate import Estimate
from ..core.options import FitOptions
from ..core.tracks import Polarization, Tracks, in_plane
from ..curves.tables import polarization_of
from ..fitting.fit import Fitted, fit_with
from ..fitting.problem import curves_to_fit
from ..fitting.settings import Settings, settings_for
from . import conditions
from .conditions import Condition
from .evidence import Evidence
from .result import Anisotropy, Check
from .verdict import CHECKS, concluded

_ESTIMATES = [field.name for field in fields(Anisotropy) if field.type is Estimate]


@explains(FitOptions)
def anisotropy(
    tracks: Tracks,
    *,
    localization_error: float | str = FitOptions.localization_error,
    exposure: float | str = FitOptions.exposure,
    seed: int = FitOptions.seed,
) -> Anisotropy:
    """Estimate fast diffusion along and across the polarization axis, in x and y, and give a verdict.

    Parameters
    ----------
    tracks : Tracks
        They must have a polarization.

    Returns
    -------
    Anisotropy
        The ``verdict`` with its ``reason``, and estimates whose intervals come from the spread between cells.

    Examples
    --------
    >>> ct.anisotropy(tracks).verdict
    'perpendicular'
    """
    return anisotropy_with(tracks, settings_for(tracks, FitOptions.pick(locals())))


def anisotropy_with(tracks: Tracks, settings: Settings, fitted: Fitted | None = None) -> Anisotropy:
    """The test. It needs a curve fit in x and y from the first lag on, and uses ``fitted`` if that is one."""
    polarization = polarization_of(tracks)
    needed = replace(settings.by_curve(), min_lag=1)
    flat = in_plane(tracks)
    if fitted is None or flat is not tracks or needed != settings:
        fitted = fit_with(flat, needed, curves_to_fit(flat, needed))
    found = Evidence(flat, polarization, fitted)

    result = _untested(tracks, polarization)
    for group, add_what_follows in (
        (conditions.OF_THE_AXIS, _with_turning),
        (conditions.OF_THE_MOVIE, _with_difference),
        (conditions.OF_THE_FIT, concluded),
    ):
        if failed := next((each for each in group if not each.holds(found)), None):
            return _inconclusive(result, failed, found)
        result = add_what_follows(result, found)
    return result


def _untested(tracks: Tracks, polarization: Polarization) -> Anisotropy:
    untested = Check(None, "Not tested: the data cannot carry the test.")
    unknown: dict[str, Any] = dict.fromkeys(_ESTIMATES, Estimate())
    return Anisotropy(
        units=tracks.units,
        verdict="inconclusive",
        reason="",
        strong_form=untested,
        checks=dict.fromkeys(CHECKS, untested),
        goodness_of_fit=None,
        polarization=polarization.origin,
        polarization_kind=polarization.kind,
        spots_with_axis=int(np.isfinite(polarization.angle).sum()),
        round_spots=polarization.round_spots,
        lags=(),
        curve=None,
        **unknown,
    )


def _with_turning(result: Anisotropy, found: Evidence) -> Anisotropy:
    assert found.turning is not None
    angle_variance = np.maximum(-np.log(found.turning.attenuation) / 2, 0)
    return replace(
        result,
        k=found.checker.positive(found.turning.k / found.tracks.frame_interval),
        angle_error=found.checker.positive(np.sqrt(angle_variance)),
    )


def _with_difference(result: Anisotropy, found: Evidence) -> Anisotropy:
    difference = found.difference
    assert difference is not None
    return replace(result, goodness_of_fit=difference.goodness, lags=difference.lags, curve=difference.curve)


def _inconclusive(result: Anisotropy, failed: Condition, found: Evidence) -> Anisotropy:
    """The result so far. The estimates that it still lacks get the reason too."""
    reason = failed.reason.format(fit=found.fitted.fit)
    lacking = [name for name in _ESTIMATES if getattr(result, name) == Estimate()]
    unknown: dict[str, Any] = dict.fromkeys(lacking, Estimate(reason=reason))
    warnings = (found.mirror,) if failed is conditions.MIRRORED and found.mirror else ()
    return replace(result, reason=reason, reason_code=failed.code, warnings=warnings, **unknown)
