"""The curve of MSD∥ - MSD⊥ that the results hold for users' own figures. The verdict does not rest on it."""

import numpy as np

from .. import theory
from ..curves import sums
from ..fitting.least_squares.weighted_msd import whitener
from .evidence import Evidence
from .result import AxisCurve


def drawn_curve(evidence: Evidence) -> AxisCurve | None:
    """The best fit without wobble, for one P and one turning rate. None with fewer lags than terms."""
    assert evidence.turning is not None
    problem = evidence.problem
    lags = problem.curves.lags
    projected = sums.projections(evidence.tracks, evidence.polarization.angle, lags)
    measured = projected.mean(0) - projected.mean(1)
    used = np.isfinite(measured) & (lags <= max(11, 2 * evidence.P))
    k = float(evidence.turning.k[0])
    shapes = np.column_stack(theory.anisotropy_terms(lags[used], evidence.P, k))
    if used.sum() < shapes.shape[1]:
        return None
    whiten = whitener(problem.weights.covariance[np.ix_(used, used)])
    persistent, fast, jitter = (np.linalg.pinv(whiten @ shapes) @ whiten @ measured[used]).tolist()
    interval = evidence.tracks.frame_interval
    return AxisCurve(
        P=evidence.P * interval,
        k=k / interval,
        persistent=persistent / interval**2,
        fast=fast / interval,
        jitter=jitter,
        attenuation=float(evidence.turning.attenuation[0]),
    )
