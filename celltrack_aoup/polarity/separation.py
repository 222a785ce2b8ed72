"""Separate a covariance of steps into diffusion, jitter, wobble and persistent motion. Times count frames."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from .. import theory
from ..fitting.least_squares.weighted_msd import whitener
from .thresholds import NOISE_FLOOR

_FREQUENCIES = (np.arange(512) + 0.5) * np.pi / 512


@dataclass(frozen=True)
class Shape:
    """A covariance of steps that decays by a constant factor from lag 1 on."""

    at_zero: float
    at_one: float = 0.0
    decay: float = 0.0

    def at(self, longest_lag: int) -> np.ndarray:
        return np.append(self.at_zero, self.at_one * self.decay ** np.arange(longest_lag))

    def spectrum(self) -> np.ndarray:
        cos = np.cos(_FREQUENCIES)
        return self.at_zero + 2 * self.at_one * (cos - self.decay) / (
            1 - 2 * self.decay * cos + self.decay**2
        )


DIFFUSION = Shape(2.0)
JITTER = Shape(2.0, -1.0)


def wobble(memory: float) -> Shape:
    """Of an offset with variance 1 that is forgotten over ``memory``."""
    lost = -np.expm1(-1 / memory)
    return Shape(2 * lost, -(lost**2), 1 - lost)


def persistent(time: float) -> Shape:
    """Of a velocity with variance 1 that is forgotten over ``time``."""
    lost = -np.expm1(-1 / time)
    return Shape(2 * time * float(theory.persistent_term(1.0, time)), (time * lost) ** 2, 1 - lost)


@dataclass(frozen=True, eq=False)
class Parts:
    """Each experiment's amounts, which may have either sign."""

    diffusion: np.ndarray
    wobble: np.ndarray
    """That of the last memory; 0 without one."""
    persistent: np.ndarray
    """Summed over the times."""
    residuals: np.ndarray


class Separator:
    """Generalized least squares, with the weights that a Gaussian process with this covariance would have."""

    def __init__(self, covariance: np.ndarray, times: Sequence[float]) -> None:
        self.longest_lag = len(covariance) - 1
        shapes = [DIFFUSION, JITTER, wobble(1), wobble(2), *map(persistent, times)]
        changes = np.vstack([np.diff(np.eye(len(covariance)), axis=0), np.eye(1, len(covariance)) / 10])
        level = max(abs(covariance[0]), 1e-300)
        amounts = nnls(changes @ self._matrix(shapes), changes @ covariance / level, maxiter=1000)[0]
        spectrum = amounts @ np.array([shape.spectrum() for shape in shapes]) + NOISE_FLOOR
        waves = np.cos(np.outer(np.arange(len(covariance)), _FREQUENCIES))
        self.whiten = whitener((waves * spectrum**2) @ waves.T)

    def _matrix(self, shapes: Sequence[Shape]) -> np.ndarray:
        return np.column_stack([shape.at(self.longest_lag) for shape in shapes])

    def parts(self, covariances: np.ndarray, times: Sequence[float], memories: Sequence[float] = ()) -> Parts:
        """Fit each row with diffusion, jitter, persistent motions of these ``times``, and wobble of these ``memories``."""
        matrix = self._matrix([DIFFUSION, JITTER, *map(persistent, times), *map(wobble, memories)])
        amounts = np.atleast_2d(covariances) @ (np.linalg.pinv(self.whiten @ matrix) @ self.whiten).T
        return Parts(
            diffusion=amounts[:, 0],
            wobble=amounts[:, -1] * bool(memories),
            persistent=amounts[:, 2 : 2 + len(times)].sum(axis=1),
            residuals=covariances - amounts @ matrix.T,
        )

    def mistaken_for_diffusion(self, memory: float, times: Sequence[float]) -> float:
        """The diffusion that a fit without wobble finds in wobble of variance 1."""
        return float(self.parts(wobble(memory).at(self.longest_lag), times).diffusion[0])

    def best_memory(self, covariances: np.ndarray, memories: np.ndarray) -> np.ndarray:
        """For each row, the one of ``memories`` with which jitter and wobble alone miss it least."""
        white = covariances @ self.whiten.T
        bases = (np.linalg.qr(self.whiten @ self._matrix([JITTER, wobble(memory)]))[0] for memory in memories)
        return np.asarray(
            memories[np.argmax([np.sum((white @ basis) ** 2, axis=1) for basis in bases], axis=0)]
        )
