"""The measured changes in the cells' size: how much diffusion they could imitate, and how long they last.

Arrays hold the data in entry 0, then the resampled experiments. Times count frames.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .motion import Split
from .separation import Separator
from .step_covariance import StepCovariance

# From the shortest memory that is not jitter, to the longest lag of the test.
_MEMORIES = np.geomspace(0.5, 64, 29)


@dataclass(frozen=True, eq=False)
class Outline:
    changes: StepCovariance
    """Of a centroid that moves by half of each change in the cell's size along and across the axis."""
    times: list[float]
    """Those of the persistent motions that the test allows for."""

    @cached_property
    def _curves(self) -> tuple[np.ndarray, np.ndarray]:
        changes = self.changes
        return (changes.total + changes.difference) / 2, (changes.total - changes.difference) / 2

    @cached_property
    def _separator(self) -> Separator:
        return Separator(self.changes.total[0], self.times)

    @cached_property
    def imitated(self) -> Split:
        """The diffusion that the test would see in such a centroid."""
        return Split(*(self._separator.parts(curves, self.times).diffusion for curves in self._curves))

    @cached_property
    def memory(self) -> Split:
        """That of the Ornstein-Uhlenbeck process which, with jitter, fits the changes best."""
        return Split(*(self._separator.best_memory(curves, _MEMORIES) for curves in self._curves))
