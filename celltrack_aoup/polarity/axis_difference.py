"""The fit of MSD∥ - MSD⊥."""

from dataclasses import dataclass

import numpy as np

from .. import theory
from ..curves import sums
from ..fitting.curve.weights import whitener
from ..fitting.problem import Problem
from . import axis
from .result import AxisCurve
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


def _terms(t: np.ndarray, P: np.ndarray, k: np.ndarray) -> dict[str, np.ndarray]:
    """The shapes that MSD∥ - MSD⊥ is a sum of, each with a row per experiment."""
    persistent, fast, jitter = theory.anisotropy_terms(t, P, k)
    return {"persistent": persistent, "fast": fast, "jitter": jitter}


def _flexible_terms(t: np.ndarray, P: np.ndarray, k: np.ndarray) -> dict[str, np.ndarray]:
    return {**_terms(t, P, k), "other_persistent": _terms(t, P, k + 0.25 / P)["persistent"]}


def _solve(
    terms: dict[str, np.ndarray], measured: np.ndarray, whiten: np.ndarray
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Per experiment: each term's factor, and the residuals."""
    shapes = np.stack(list(terms.values()), axis=-1)
    factors = np.linalg.pinv(whiten @ shapes) @ (measured @ whiten.T)[..., None]
    return dict(zip(terms, factors[..., 0].T, strict=True)), measured - (shapes @ factors)[..., 0]


def fit_difference(
    problem: Problem, checker: Checker, turning: axis.Turning, P: np.ndarray
) -> Difference | None:
    """Generalized least squares on MSD∥ - MSD⊥, with each resample's own P and k. Times count frames."""
    lags = problem.curves.lags
    found = sums.projections(problem.tracks, checker.angle, lags)
    pairs = found.dense(found.pairs)
    used = (pairs.sum(axis=0) > 0) & (lags <= max(11, 2 * P[0]))
    if used.sum() < _FEWEST_LAGS:
        return None
    along, across, *_ = found.sums
    measured = axis.with_repeats(checker.resampling, found.dense(along - across)[:, used], pairs[:, used])
    whiten = whitener(problem.weights.covariance[np.ix_(used, used)])
    arguments = (lags[used], P[:, None], turning.k[:, None])
    factors, residuals = _solve(_terms(*arguments), measured, whiten)
    flexible, _ = _solve(_flexible_terms(*arguments), measured, whiten)

    white = residuals @ whiten.T
    as_large = ((white[1:] - white[0]) ** 2).sum(axis=1) >= white[0] @ white[0]
    goodness = float(np.mean(np.append(as_large, True)))
    deviation = np.abs(residuals[0]) / problem.curves.msd[used]
    dt = problem.tracks.frame_interval
    return Difference(
        persistent=factors["persistent"],
        excess=factors["fast"] / turning.attenuation / dt,
        flexible_excess=flexible["fast"] / turning.attenuation / dt,
        goodness=goodness,
        adequate=goodness >= _MISFIT_LEVEL or bool(deviation.max() < _MISFIT_SIZE),
        lags=tuple(lags[used].tolist()),
        curve=AxisCurve(
            P=float(P[0] * dt),
            k=float(turning.k[0] / dt),
            persistent=float(factors["persistent"][0] / dt**2),
            fast=float(factors["fast"][0] / dt),
            jitter=float(factors["jitter"][0]),
            attenuation=float(turning.attenuation[0]),
        ),
    )
