"""The fit of MSD∥ - MSD⊥."""

from dataclasses import dataclass

import numpy as np

from .. import theory
from ..estimators import sums
from . import axis
from .curve_fit import whitener
from .estimates import AxisCurve
from .fitting import Problem
from .self_checks import Checker

_FEWEST_LAGS = 5
_MISFIT_LEVEL, _MISFIT_SIZE = 0.01, 0.02


@dataclass(frozen=True, eq=False)
class Difference:
    persistent: np.ndarray
    excess: np.ndarray
    flexible_excess: np.ndarray
    """From a fit whose persistent term may take another shape than the AOUP's."""
    goodness: float
    adequate: bool
    lags: tuple[int, ...]
    curve: AxisCurve


def fit_difference(
    problem: Problem, checker: Checker, turning: axis.Turning, P: np.ndarray
) -> Difference | None:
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
    return Difference(
        factors[:, 0],
        factors[:, 1] / c / dt,
        flexible[:, 1] / c / dt,
        goodness,
        goodness >= _MISFIT_LEVEL or bool(deviation.max() < _MISFIT_SIZE),
        tuple(t.tolist()),
        AxisCurve(float(P[0] * dt), float(k[0, 0] / dt), per_time[0], per_time[1], per_time[2], float(c[0])),
    )
