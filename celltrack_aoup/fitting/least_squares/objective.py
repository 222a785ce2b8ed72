"""The least-squares objective of the MSD, and its minimum for thousands of resampled experiments.

At a given P, the objective is a quadratic in the sizes β of the three terms:

    constant - 2·linear·β + β·gram·β
"""

from dataclasses import dataclass

import numpy as np

from ..model.terms import FAST_DIFFUSION, PERSISTENT, POSITION_ERROR, SHORTEST_P, Model, Solutions, longest_P
from .grid_scan import scan

TERMS = (PERSISTENT, FAST_DIFFUSION, POSITION_ERROR)
"""Those that least squares can fit. Their sizes are 2D, 2·D_fast and 2·dimensions·σ²."""
_ERROR = TERMS.index(POSITION_ERROR)


def design_matrices(lags: np.ndarray, log_P: np.ndarray, exposure: float) -> np.ndarray:
    """The terms' shapes, as an array of (nodes, lags, terms)."""
    shapes = (term.shape(lags, np.exp(log_P)[:, None], exposure) for term in TERMS)
    return np.stack(np.broadcast_arrays(*shapes), axis=-1)


@dataclass(frozen=True, eq=False)
class Objective:
    """Shapes: ``log_P`` (nodes), ``constant`` (rows), ``linear`` (rows, nodes, 3), ``gram`` (nodes, 3, 3)."""

    log_P: np.ndarray
    constant: np.ndarray
    linear: np.ndarray
    gram: np.ndarray

    def minimum(self, model: Model) -> Solutions:
        """The model's best fit to each row."""
        nodes = slice(None) if PERSISTENT in model.terms else slice(1)
        constant = self.constant
        linear = self.linear[:, nodes]
        gram = self.gram[nodes]
        if error := model.known_error:
            constant = constant - 2 * error * linear[:, 0, _ERROR] + error**2 * gram[0, _ERROR, _ERROR]
            linear = linear - error * gram[:, _ERROR]
        is_free = np.array([term in model.terms for term in TERMS])
        by_node = np.zeros((len(gram), len(constant), len(TERMS)))
        for term in np.flatnonzero(is_free):  # Term by term, numpy copies five times as fast.
            by_node[:, :, term] = linear[:, :, term].T
        *sizes, log_P, lowest = scan(
            self.log_P[nodes], constant, by_node, gram * np.outer(is_free, is_free)
        ).T
        sizes[_ERROR] += model.known_error
        return Solutions(dict(zip(TERMS, sizes, strict=True)), {"P": np.exp(log_P)}, lowest)


def grid_around(log_P: float, longest_lag: float, growth: float) -> np.ndarray:
    """Nodes over the whole range of log P, whose spacing is ``growth`` times their distance from ``log_P``."""
    low = np.log(SHORTEST_P)
    high = np.log(longest_P(longest_lag))
    nodes = log_P + 0.03 * np.sinh(growth * np.arange(-int(8 / growth), int(8 / growth) + 1))
    return np.concatenate([[low], nodes[(nodes > low + 1e-3) & (nodes < high - 1e-3)], [high]])
