"""A fixed set of MSD shapes, of which every model's curve is a sum.

The likelihood's score and information are worked out along each of these shapes, in one pass over the spots.
Any model can then be fitted to any resample of the cells, at no further cost per spot.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import exprel

from ... import theory
from ..model.terms import DRIFT_SPREAD, SHORTEST_P, Part, Term, longest_P

_SPACING = 0.5
# A velocity that lasts for ever is filtered as a persistent motion of so many frames: far longer than any run,
# yet short enough that 1 - exp(-1/time) keeps ten digits.
_FOR_EVER = 1e6


@dataclass(frozen=True, eq=False)
class Exponentials:
    """Curves of the form slope·t + offset + amplitude·(1 - exp(-t/time)), at lags of a frame or more."""

    slope: np.ndarray
    offset: np.ndarray
    amplitude: np.ndarray
    time: np.ndarray

    @classmethod
    def of(cls, parts: Sequence[Part], exposure: float) -> "Exponentials":
        """One curve for each part."""
        size = np.array([part.size for part in parts])
        time = np.array([_FOR_EVER if part.term.quadratic else part.time for part in parts])
        persistent = size * [part.term.persistent + 2 * _FOR_EVER * part.term.quadratic for part in parts]
        linear = size * [part.term.linear for part in parts]
        amplitude = -persistent * time * np.exp(exposure / time) * exprel(-exposure / time) ** 2
        first = persistent * theory.persistent_term(1.0, time, exposure) + linear * (1 - exposure / 3)
        offset = first - persistent - linear + amplitude * np.expm1(-1 / time)
        return cls(
            persistent + linear, offset + size * [part.term.constant for part in parts], amplitude, time
        )

    def at(self, lags: np.ndarray) -> np.ndarray:
        """Of shape (lags, curves)."""
        lags = lags[:, None]
        return self.slope * lags + self.offset - self.amplitude * np.expm1(-lags / self.time)


class Shapes:
    """A straight line, a constant, and Fürth curves whose times cover the whole range of P."""

    def __init__(self, longest_lag: int, exposure: float, with_drift_spread: bool = False) -> None:
        """The parabola of the drift's spread comes last, where it is wanted."""
        self.longest_lag = longest_lag
        self.with_drift_spread = with_drift_spread
        self.exposure = exposure
        self.log_range = (float(np.log(SHORTEST_P)), float(np.log(longest_P(longest_lag))))
        log_times = np.linspace(*self.log_range, 2 + int(np.ptp(self.log_range) / _SPACING))
        self._spline = CubicSpline(log_times, np.eye(len(log_times)))
        furth = Term("", "P", persistent=1)
        parts = [Part(Term("", linear=1), 1.0, 1.0), Part(Term("", constant=1), 1.0, 1.0)]
        parts += [Part(furth, 1 / float(self._size(time)), time) for time in np.exp(log_times)]
        parts += [Part(DRIFT_SPREAD, 1.0, 1.0)] if with_drift_spread else []
        self.curves = Exponentials.of(parts, exposure)

    def _size(self, time: np.ndarray) -> np.ndarray:
        """Dividing by this makes the Fürth curves alike in size, so that they can be interpolated."""
        return 1 / (1 + 2 * time)

    def of_term(self, term: Term, log_times: np.ndarray) -> np.ndarray:
        """How much of each shape makes up the term, with a row for each of its times."""
        weights = np.zeros((len(log_times), len(self.curves.time)))
        weights[:, :2] = term.linear, term.constant
        if term.persistent:
            amounts = term.persistent * self._spline(log_times) * self._size(np.exp(log_times))[:, None]
            weights[:, 2 : 2 + amounts.shape[1]] = amounts
        if term.quadratic:
            assert self.with_drift_spread
            weights[:, -1] = term.quadratic
        return weights

    def of_curve(self, parts: Sequence[Part]) -> np.ndarray:
        """How much of each shape makes up the curve."""
        return np.sum([part.size * self.of_term(part.term, np.log([part.time]))[0] for part in parts], axis=0)
