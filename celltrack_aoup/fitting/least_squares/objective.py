"""The objective of the curve fit, and its minimum for thousands of resampled experiments.

In frames, the MSD is a·persistent_term(t, P) + b·t + c, with a = 2D, b = 2·D_fast and c = 2·dimensions·σ².
At a given P, the objective is a quadratic in β = (a, b, c):

    constant - 2·linear·β + β·gram·β
"""

from dataclasses import dataclass

import numpy as np

from ..model.terms import FAST_DIFFUSION, PERSISTENT, POSITION_ERROR, SHORTEST_P, Solutions, longest_P
from .grid_scan import scan

A, B, C, LOG_P, OBJECTIVE = range(5)


@dataclass(frozen=True)
class Terms:
    """Which terms of the MSD a model has. ``offset`` fixes c; None fits it."""

    persistent: bool = True
    fast: bool = True
    offset: float | None = None


@dataclass(frozen=True, eq=False)
class Surface:
    """Shapes: ``log_P`` (nodes), ``constant`` (rows), ``linear`` (rows, nodes, 3), ``gram`` (nodes, 3, 3)."""

    log_P: np.ndarray
    constant: np.ndarray
    linear: np.ndarray
    gram: np.ndarray

    def minimum(self, terms: Terms) -> np.ndarray:
        """Per row: a, b, c (each at least 0), log P and the objective."""
        nodes = slice(None) if terms.persistent else slice(1)
        constant = self.constant
        linear = self.linear[:, nodes]
        gram = self.gram[nodes]
        if terms.offset:
            constant = constant - 2 * terms.offset * linear[:, 0, C] + terms.offset**2 * gram[0, C, C]
            linear = linear - terms.offset * gram[:, C]
        free = np.array([terms.persistent, terms.fast, terms.offset is None])
        by_node = np.ascontiguousarray((linear * free).transpose(1, 0, 2))
        best = scan(self.log_P[nodes], constant, by_node, gram * np.outer(free, free))
        best[:, C] += terms.offset or 0.0
        return best


def named(found: np.ndarray) -> Solutions:
    """What ``minimum`` returns, or one row of it, by the names of its terms."""
    rows = np.atleast_2d(found)
    sizes = {PERSISTENT: rows[:, A], FAST_DIFFUSION: rows[:, B], POSITION_ERROR: rows[:, C]}
    return Solutions(sizes, {"P": np.exp(rows[:, LOG_P])}, rows[:, OBJECTIVE])


def grid_around(log_P: float, longest_lag: float, growth: float) -> np.ndarray:
    """Nodes over the whole range of log P, whose spacing is ``growth`` times their distance from ``log_P``."""
    low = np.log(SHORTEST_P)
    high = np.log(longest_P(longest_lag))
    nodes = log_P + 0.03 * np.sinh(growth * np.arange(-int(8 / growth), int(8 / growth) + 1))
    return np.concatenate([[low], nodes[(nodes > low + 1e-3) & (nodes < high - 1e-3)], [high]])
