"""The Gaussian likelihood of the positions, by a Kalman filter: linear in the spots and exact across gaps.

The state is the position and velocity at the end of an exposure. What is observed is the position averaged
over that exposure, plus error. Times count frames.
"""

import math

import numpy as np

from .. import theory
from ..core.compiled import kernel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def transitions(gaps: np.ndarray, P: float, exposure: float) -> tuple[np.ndarray, np.ndarray]:
    """How each gap acts on (position, velocity, observation).

    Returns the response to the velocity before the gap, of shape (gaps, 3), and the covariance that each
    of a, b and c adds, summed over the dimensions, of shape (gaps, 3, 3, 3). The first gap must equal the
    exposure: it starts a track, and includes the velocity's stationary spread.
    """

    def response(age: np.ndarray) -> np.ndarray:
        moved = -P * np.expm1(-age / P)
        if not exposure:
            return np.stack([moved, np.exp(-age / P), moved], axis=-1)
        seen = theory.persistent_term(age, P) - theory.persistent_term(np.maximum(age - exposure, 0), P)
        return np.stack([moved, np.exp(-age / P), P * seen / exposure], axis=-1)

    def kicks(start: float, length: np.ndarray) -> np.ndarray:
        """Quadrature over the kicks of ages start to start + length, densest where the response bends."""
        stretch = np.log1p(length / P)[:, None]
        age = P * np.expm1(stretch * (_NODES + 1) / 2)
        effect = response(start + age)
        weight = _WEIGHTS * stretch * (age + P) / (2 * P * P)
        return (effect * weight[..., None]).transpose(0, 2, 1) @ effect

    carried, added = response(gaps), np.zeros((len(gaps), 3, 3, 3))
    added[:, 0] = kicks(exposure, gaps - exposure) + (kicks(0.0, gaps[:1]) if exposure else 0.0)
    added[0, 0] += np.outer(carried[0], carried[0]) / (2 * P)
    added[:, 1, 0, 0], added[:, 1, 2, 2] = gaps, gaps - 2 * exposure / 3
    added[:, 1, 0, 2] = added[:, 1, 2, 0] = gaps - exposure / 2
    added[:, 2, 2, 2] = 0.5
    return carried, added


@kernel
def filter_tracks(
    offsets: np.ndarray,
    gap: np.ndarray,
    position: np.ndarray,
    carried: np.ndarray,
    added: np.ndarray,
    out: np.ndarray,
) -> None:
    """Per track: -2 log L, its three first differences, and the 3 × 3 Fisher information of those.

    ``gap`` indexes the transitions per spot. ``added`` holds the noise per dimension of four filters that
    run side by side: one at (a, b, c), and one with a small step in each.
    """
    dimensions = position.shape[1]
    x, v, error = np.zeros((4, 3)), np.zeros((4, 3)), np.zeros((4, 3))
    pxx, pxv, pvv = np.zeros(4), np.zeros(4), np.zeros(4)
    gain_x, gain_v, variance, change = np.zeros(4), np.zeros(4), np.ones(4), np.zeros(3)
    for track in range(len(offsets) - 1):
        first = offsets[track]
        for f in range(4):
            q = added[0, f]
            pxx[f], pxv[f], pvv[f] = q[0, 0] - 2 * q[0, 2] + q[2, 2], q[0, 1] - q[1, 2], q[1, 1]
            for d in range(dimensions):
                x[f, d], v[f, d] = position[first, d], 0.0
        settled, log_variance, precision = 0, 0.0, 0.0
        for spot in range(first + 1, offsets[track + 1]):
            g = gap[spot]
            moved, kept, seen = carried[g, 0], carried[g, 1], carried[g, 2]
            if g != gap[spot - 1]:
                settled = 0
            if settled < 3:  # The variances stop changing along a run of equal gaps.
                before = variance[0]
                for f in range(4):
                    q = added[g, f]
                    xx = pxx[f] + moved * (2 * pxv[f] + moved * pvv[f]) + q[0, 0]
                    xv = kept * (pxv[f] + moved * pvv[f]) + q[0, 1]
                    xy = pxx[f] + (moved + seen) * pxv[f] + moved * seen * pvv[f] + q[0, 2]
                    vy = kept * (pxv[f] + seen * pvv[f]) + q[1, 2]
                    variance[f] = pxx[f] + seen * (2 * pxv[f] + seen * pvv[f]) + q[2, 2]
                    gain_x[f], gain_v[f] = xy / variance[f], vy / variance[f]
                    pxx[f], pxv[f] = xx - gain_x[f] * xy, xv - gain_x[f] * vy
                    pvv[f] = kept * kept * pvv[f] + q[1, 1] - gain_v[f] * vy
                settled = settled + 1 if abs(variance[0] - before) < 1e-13 * before else 0
                log_variance, precision = math.log(variance[0]), 1 / variance[0]
                for i in range(3):
                    change[i] = (variance[i + 1] - variance[0]) * precision
            for f in range(4):
                for d in range(dimensions):
                    error[f, d] = position[spot, d] - x[f, d] - seen * v[f, d]
                    x[f, d] += moved * v[f, d] + gain_x[f] * error[f, d]
                    v[f, d] = kept * v[f, d] + gain_v[f] * error[f, d]
            for d in range(dimensions):
                surprise = error[0, d] * error[0, d] * precision
                out[track, 0] += log_variance + surprise
                for i in range(3):
                    shift = (error[i + 1, d] - error[0, d]) * precision
                    out[track, 1 + i] += change[i] * (1 - surprise) + 2 * error[0, d] * shift
                    for j in range(3):
                        out[track, 4 + 3 * i + j] += change[i] * change[j] / 2 + shift * (
                            error[j + 1, d] - error[0, d]
                        )
