"""The MSD as a sum of terms. Times count frames, and lengths are in units of a typical step.

Each term is a fixed shape times a size that is at least 0. A shape may have a time, which is fitted too.
"""

from dataclasses import dataclass, replace

import numpy as np

from ... import theory

# In frames. A shorter P is diffusion at every lag, to within 5%.
SHORTEST_P = 0.05


def longest_P(longest_lag: float) -> float:
    """A longer P is straight motion at every lag, to within 1%."""
    return 50.0 * longest_lag


@dataclass(frozen=True)
class Term:
    """A shape of the MSD: persistent·(t - T(1 - exp(-t/T))) + linear·t + constant + quadratic·t².

    T is the time that ``time`` names.
    """

    name: str
    time: str | None = None
    persistent: float = 0.0
    linear: float = 0.0
    constant: float = 0.0
    quadratic: float = 0.0

    def shape(self, lags: np.ndarray, time: np.ndarray | float, exposure: float) -> np.ndarray:
        """The shape at these lags, blurred over the exposure."""
        curved = self.persistent * theory.persistent_term(lags, time, exposure) if self.time else 0.0
        return curved + self.linear * (lags - exposure / 3) + self.constant + self.quadratic * np.square(lags)


PERSISTENT = Term("persistent", "P", persistent=1)
FAST_DIFFUSION = Term("fast_diffusion", linear=1)
POSITION_ERROR = Term("position_error", constant=1)
SECOND_MOTION = Term("second_motion", "transient", persistent=1)
WOBBLE = Term("wobble", "transient", persistent=-1, linear=1)
DRIFT_SPREAD = Term("drift_spread", quadratic=1)
"""Each cell's own lasting velocity. Unlike the others, this term acts only along its movie's heading."""


@dataclass(frozen=True)
class TransientShape:
    """A transient that is known, since all replicates of a study share it."""

    time: float
    second_motion: float | None
    """Its squared speed over that of the persistent motion. None for wobble, whose size is fitted like position error."""

    def in_frames(self, frame_interval: float) -> "TransientShape":
        return replace(self, time=max(self.time / frame_interval, SHORTEST_P))

    def tied_size(self, P: np.ndarray) -> np.ndarray:
        """The second motion's size, where that of the persistent motion is 1."""
        return (self.second_motion or 0.0) * self.time / P


@dataclass(frozen=True)
class Model:
    """Terms that add up. ``known_error`` is the size of a position error that is not fitted."""

    terms: tuple[Term, ...] = ()
    known_error: float = 0.0
    shape: TransientShape | None = None
    P_range: tuple[float, float] | None = None

    def __add__(self, term: Term) -> "Model":
        return replace(self, terms=(*self.terms, term))

    def __sub__(self, term: Term) -> "Model":
        return replace(self, terms=tuple(own for own in self.terms if own != term))

    @property
    def times(self) -> list[str]:
        return list(dict.fromkeys(term.time for term in self.terms if term.time))


def modified_furth(known_error: float | None) -> Model:
    """Eq. 22 plus position error, which is fitted where its size is None."""
    model = Model(known_error=known_error or 0.0) + PERSISTENT + FAST_DIFFUSION
    return model + POSITION_ERROR if known_error is None else model


def with_known_error(model: Model, size: float) -> Model:
    """The model with its position error held at this size."""
    return replace(model - POSITION_ERROR, known_error=size)


def with_transient(model: Model, shape: TransientShape | None = None) -> Model:
    """Add c(1 - exp(-t/τ)): wobble where c is positive, and a second persistent motion where it is negative."""
    if shape is None:
        return model + SECOND_MOTION + WOBBLE
    return replace(model, shape=shape) + (WOBBLE if shape.second_motion is None else SECOND_MOTION)


@dataclass(frozen=True)
class Part:
    """A term with its numbers."""

    term: Term
    size: float
    time: float


@dataclass(frozen=True, eq=False)
class Solutions:
    """A model's best fit to each of several experiments. All arrays have one entry per experiment."""

    sizes: dict[Term, np.ndarray]
    times: dict[str, np.ndarray]
    objective: np.ndarray

    def size(self, term: Term) -> np.ndarray:
        return self.sizes.get(term, np.zeros(len(self.objective)))

    def time(self, name: str | None) -> np.ndarray:
        return self.times.get(name or "", np.ones(len(self.objective)))

    def parts(self) -> list[Part]:
        """The first experiment's curve."""
        return [
            Part(term, float(size[0]), float(self.time(term.time)[0])) for term, size in self.sizes.items()
        ]

    def msd(self, lags: np.ndarray, exposure: float) -> np.ndarray:
        """Each experiment's curve at these lags."""
        curves = [
            size[:, None] * term.shape(lags, self.time(term.time)[:, None], exposure)
            for term, size in self.sizes.items()
        ]
        return np.sum(curves, axis=0)
