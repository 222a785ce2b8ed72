"""The shape that both fitting methods share, and its minimum for thousands of resampled experiments.

In frames, the MSD is a·persistent_term(t, P) + b·t + c, with a = 2D, b = 2·D_fast and c = 2·dimensions·σ².
At a given P, either method's objective is a quadratic in β = (a, b, c):

    constant - 2·linear·β + β·gram·β

So one bounded linear solve at each node of a grid in log P finds the global minimum, with no starting
values, even where a parameter sits at its bound or is not constrained at all.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import lmfit
import numpy as np

from ..core.compiled import kernel

A, B, C, LOG_P, OBJECTIVE = range(5)
SHORTEST_P = 0.05
_SUBSETS = np.array(list(product([False, True], repeat=3))[1:])


@dataclass(frozen=True)
class Terms:
    """Which terms of the MSD a model has. ``offset`` fixes c; None fits it."""

    persistent: bool = True
    fast: bool = True
    offset: float | None = None


@dataclass(frozen=True, eq=False)
class Surface:
    """Shapes: ``log_P`` (nodes), ``constant`` (rows, nodes), ``linear`` (rows, nodes, 3), ``gram`` (nodes, 3, 3)."""

    log_P: np.ndarray
    constant: np.ndarray
    linear: np.ndarray
    gram: np.ndarray

    def minimum(self, terms: Terms) -> np.ndarray:
        """Per row: a, b, c (each at least 0), log P and the objective."""
        nodes = slice(None) if terms.persistent else slice(1)
        constant, linear, gram = self.constant[:, nodes], self.linear[:, nodes], self.gram[nodes]
        if terms.offset:
            constant = constant - 2 * terms.offset * linear[..., C] + terms.offset**2 * gram[:, C, C]
            linear = linear - terms.offset * gram[:, C]
        free = np.array([terms.persistent, terms.fast, terms.offset is None])
        subsets = _SUBSETS[~(_SUBSETS & ~free).any(axis=1)]
        constant, linear, gram = (np.array(each, order="C") for each in (constant, linear, gram))
        best = _minimize(self.log_P[nodes], constant, linear, gram, subsets)
        best[:, C] += terms.offset or 0.0
        return best


def longest_P(longest_lag: float) -> float:
    return 50.0 * longest_lag


def grid_around(log_P: float, longest_lag: float, growth: float) -> np.ndarray:
    """Nodes over the whole range of log P, whose spacing is ``growth`` times their distance from ``log_P``."""
    low, high = np.log(SHORTEST_P), np.log(longest_P(longest_lag))
    nodes = log_P + 0.03 * np.sinh(growth * np.arange(-int(8 / growth), int(8 / growth) + 1))
    return np.concatenate([[low], nodes[(nodes > low + 1e-3) & (nodes < high - 1e-3)], [high]])


def polish(at: Callable[[float], np.ndarray], log_P: float, longest_lag: float, reach: float) -> np.ndarray:
    """Let lmfit minimize over log P, within ``reach`` of a grid's minimum. ``at`` solves for a, b and c."""
    low = max(log_P - reach, np.log(SHORTEST_P))
    high = min(log_P + reach, np.log(longest_P(longest_lag)))
    start = at(log_P)
    parameters = lmfit.Parameters()
    parameters.add("x", value=0.0)

    def place(x: float) -> float:
        return float(np.clip(log_P + x, low, high))

    result = lmfit.minimize(
        lambda p: at(place(p["x"].value))[OBJECTIVE] - start[OBJECTIVE],
        parameters,
        method="powell",
        calc_covar=False,
        options={"maxiter": 1, "xtol": 1e-6, "direc": [[reach / 20]]},
    )
    best = at(place(result.params["x"].value))
    return best if best[OBJECTIVE] <= start[OBJECTIVE] else start


@kernel
def _inverse(gram: np.ndarray, subset: np.ndarray, out: np.ndarray) -> None:
    """The inverse of the subset's block of ``gram``, padded with zeros; all zeros where it is singular."""
    m = np.zeros((3, 3))
    for i in range(3):
        for j in range(3):
            m[i, j] = gram[i, j] if subset[i] and subset[j] else 1.0 * (i == j)
    for i in range(3):
        for j in range(3):
            p, q, r, s = (j + 1) % 3, (j + 2) % 3, (i + 1) % 3, (i + 2) % 3
            out[i, j] = m[p, r] * m[q, s] - m[p, s] * m[q, r]
    determinant = m[0, 0] * out[0, 0] + m[0, 1] * out[1, 0] + m[0, 2] * out[2, 0]
    regular = determinant > 1e-10 * m[0, 0] * m[1, 1] * m[2, 2]
    for i in range(3):
        for j in range(3):
            out[i, j] = out[i, j] / determinant if regular and subset[i] and subset[j] else 0.0


@kernel
def _minimize(
    log_P: np.ndarray, constant: np.ndarray, linear: np.ndarray, gram: np.ndarray, subsets: np.ndarray
) -> np.ndarray:
    nodes = len(log_P)
    inverses = np.zeros((nodes, len(subsets), 3, 3))
    for node in range(nodes):
        for subset in range(len(subsets)):
            _inverse(gram[node], subsets[subset], inverses[node, subset])
    result, found = np.zeros((len(constant), 5)), np.zeros((nodes, 5))
    for row in range(len(constant)):
        best = 0
        for node in range(nodes):
            h0, h1, h2 = linear[row, node, 0], linear[row, node, 1], linear[row, node, 2]
            gain = a = b = c = 0.0
            for subset in range(len(subsets)):
                m = inverses[node, subset]
                x = m[0, 0] * h0 + m[0, 1] * h1 + m[0, 2] * h2
                y = m[1, 0] * h0 + m[1, 1] * h1 + m[1, 2] * h2
                z = m[2, 0] * h0 + m[2, 1] * h1 + m[2, 2] * h2
                if x >= 0 and y >= 0 and z >= 0 and x * h0 + y * h1 + z * h2 > gain:
                    gain, a, b, c = x * h0 + y * h1 + z * h2, x, y, z
            found[node, A], found[node, B], found[node, C] = a, b, c
            found[node, LOG_P], found[node, OBJECTIVE] = log_P[node], constant[row, node] - gain
            if found[node, OBJECTIVE] < found[best, OBJECTIVE]:
                best = node
        for column in range(5):
            result[row, column] = found[best, column]
        if 0 < best < nodes - 1:  # Move to the vertex of the parabola through the neighbours.
            left, right = log_P[best - 1] - log_P[best], log_P[best + 1] - log_P[best]
            rise_left = (found[best - 1, OBJECTIVE] - found[best, OBJECTIVE]) / left
            rise_right = (found[best + 1, OBJECTIVE] - found[best, OBJECTIVE]) / right
            if rise_right > rise_left:
                x = (rise_right * left - rise_left * right) / (2 * (rise_right - rise_left))
                to_left, to_right = (
                    x * (x - right) / (left * (left - right)),
                    x * (x - left) / (right * (right - left)),
                )
                for column in range(5):
                    centre = found[best, column]
                    value = centre + to_left * (found[best - 1, column] - centre)
                    value += to_right * (found[best + 1, column] - centre)
                    result[row, column] = value if column > C else max(value, 0.0) * (centre > 0)
    return result
