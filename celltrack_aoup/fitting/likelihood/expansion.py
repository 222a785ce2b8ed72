"""What one pass over the steps gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.terms import Part
from .kalman import Sums


@dataclass(frozen=True, eq=False)
class Expansion:
    """-2 log L to second order around one curve, as a function of how much it holds of each shape."""

    parts: Sequence[Part]
    velocity: np.ndarray
    """The drift of each movie that was taken off the steps."""
    centre: np.ndarray
    """The curve, as amounts of the shapes."""
    sums: Sequence[Sums]
    """One for each of the likelihood's ``coordinates``."""

    def total(self, name: str) -> np.ndarray:
        """One of the sums, over all coordinates."""
        first, *others = (getattr(sums, name) for sums in self.sums)
        return np.asarray(sum(others, first))

    @cached_property
    def value(self) -> float:
        return float(self.total("value").sum())

    @cached_property
    def scores(self) -> np.ndarray:
        """With a row for each track."""
        return self.total("prediction_score") + self.total("variance_score")

    @cached_property
    def score(self) -> np.ndarray:
        """Of the whole experiment, as a matrix of one row."""
        return self.scores.sum(axis=0, keepdims=True)

    @cached_property
    def information(self) -> np.ndarray:
        return self.total("prediction_information") + self.total("variance_information")

    @property
    def drift_score(self) -> np.ndarray:
        """Per track and axis of the likelihood. Over ``drift_information`` it is the velocity that is left."""
        return np.hstack([sums.drift_score for sums in self.sums])

    @property
    def drift_information(self) -> np.ndarray:
        return np.hstack(
            [np.broadcast_to(sums.drift_information[:, None], sums.drift_score.shape) for sums in self.sums]
        )
