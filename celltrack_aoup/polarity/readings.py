"""Fast diffusion along and across the axis, once without wobble and once for each memory that wobble may have.

Arrays hold the data in entry 0, then the resampled experiments. Times count frames.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import exprel

from ..core.estimate import Estimate
from .axis import Turning
from .result import Reading
from .self_checks import Checker
from .separation import Separator
from .step_covariance import StepCovariance

_SHORTEST_MEMORY = 0.5
# Wobble can be told from a persistent motion only if that lasts this many times longer.
_SEPARATION = 1.1
_MISFIT_LEVEL = 0.01
_MISFIT_SIZE = 0.02


def memories_up_to(longest: float) -> list[float]:
    """The memories that are tried, in rising order."""
    halved = [longest / 2**n for n in range(10, 0, -1) if longest / 2**n >= _SHORTEST_MEMORY]
    return [*halved, longest] if longest else []


class Readings:
    """The fits to one experiment's covariance of steps.

    ``times`` are those of the persistent motions that are allowed for, from ``persistent_times``.
    """

    def __init__(
        self,
        covariance: StepCovariance,
        times: Sequence[float],
        wobble: float,
        turning: Turning,
        checker: Checker,
    ) -> None:
        self.covariance = covariance
        self.times = times
        self.memories = memories_up_to(wobble)
        self.turning = turning
        self.checker = checker
        self.separator = Separator(covariance.total[0], times)
        self._separable = [each for each in self.memories if _SEPARATION * each < times[0]]
        self._P = times[1]

    @cached_property
    def persistent_motion(self) -> tuple[np.ndarray, np.ndarray]:
        """Its mean square in all, and along the axis less across it."""
        memories = [each for each in self.memories if 2 * each < self._P][-1:]
        total, difference = (
            self.separator.parts(each, [self._P], memories).persistent
            for each in (self.covariance.total, self.covariance.difference)
        )
        return total, difference

    @cached_property
    def _alignment(self) -> np.ndarray:
        """How fully the persistent motion runs along the measured axis, from 0 to 1."""
        total, difference = self.persistent_motion
        return np.clip(difference / np.maximum(total, 1e-300), 0.05, 1)

    @cached_property
    def attenuations(self) -> list[np.ndarray]:
        """Two views of how much the difference between the directions is shrunk. Intervals cover both.

        The first counts the turning within a step, and the angle error that is new in each frame. The second takes
        the persistent motion to show the true axis, and so counts errors that last, too.
        """
        k = self.turning.k
        delay = np.exp(-4 * k * self.checker.polarization.shares_error)
        return [self.turning.attenuation * exprel(-4 * k) * delay, self._alignment * np.exp(-2.5 * k)]

    def diffusions(self, memories: Sequence[float] = ()) -> tuple[np.ndarray, list[np.ndarray]]:
        """D∥ + D⊥, and D⊥ - D∥ for each attenuation, per unit of time."""
        total, difference = (
            self.separator.parts(each, self.times, memories).diffusion / self.checker.tracks.frame_interval
            for each in (self.covariance.total, self.covariance.difference)
        )
        usual, other = (-difference / each for each in self.attenuations)
        most = np.maximum(total, np.abs(usual))
        return total, [usual, np.clip(other, -most, most)]

    def all(self) -> tuple[Reading, ...]:
        """The reading without wobble, and then one for each memory."""
        least = self._least_excess()
        return tuple(self._reading(memory, least.get(memory)) for memory in (0.0, *self.memories))

    def _reading(self, memory: float, least_excess: Estimate | None) -> Reading:
        if memory and memory not in self._separable:
            unknown = Estimate(reason="Wobble with this memory cannot be told from the persistent motion.")
            return Reading(memory, unknown, unknown, unknown, least_excess, rejected=False)
        own = [memory] if memory else []
        total, excesses = self.diffusions(own)
        longer = [each for each in self._separable[-1:] if each > memory]
        missed = self.separator.parts(self.covariance.difference, self.times, [*own, *longer]).wobble
        return Reading(
            memory=memory,
            excess=self.checker.estimate(*excesses),
            D_parallel=self.checker.estimate(*((total - each) / 2 for each in excesses)),
            D_perpendicular=self.checker.estimate(*((total + each) / 2 for each in excesses)),
            least_excess=least_excess,
            rejected=bool(longer and self.checker.sign(missed)),
        )

    def _least_excess(self) -> dict[float, Estimate]:
        """Per memory, D⊥ - D∥ if all the wobble that shows across the axis runs only there.

        Little persistent motion runs across the axis, so wobble is measured far better there than along it. The
        motion across the axis may be smoother than diffusion, which could hide wobble. That counts against the
        bound as wobble does, and voids it where it is clear.
        """
        times = self.times[1:]
        if not self.memories or 1.5 * self.memories[-1] > times[0]:
            return {}
        alignment = self._alignment[0]
        across = (alignment * self.covariance.total - self.covariance.difference) / (1 + alignment)
        separator = Separator(across[0], times)
        plain = self.separator.parts(self.covariance.difference, self.times).diffusion
        found = {}
        for memory in self.memories:
            sideways = separator.parts(across, times, [memory]).wobble
            if self.checker.sign(sideways) < 0 or self._exceeds(sideways, memory):
                return {}
            least = -plain - np.abs(sideways) * self.separator.mistaken_for_diffusion(memory, self.times)
            per_time = least / self.checker.tracks.frame_interval
            found[memory] = self.checker.estimate(*(per_time / each for each in self.attenuations))
        return found

    def _exceeds(self, sideways: np.ndarray, memory: float) -> bool:
        """Whether the two directions differ by clearly more wobble than shows across the axis."""
        if memory not in self._separable:
            return False
        difference = self.separator.parts(self.covariance.difference, self.times, [memory]).wobble
        return self.checker.sign(difference + np.maximum(sideways, 0)) < 0

    @cached_property
    def _misfits(self) -> list[tuple[float, float]]:
        """Per fit of the difference: its p value, and its largest miss as a share of the MSD."""
        found = []
        for memories in ([], *([each] for each in self._separable)):
            residuals = self.separator.parts(self.covariance.difference, self.times, memories).residuals
            white = residuals @ self.separator.whiten.T
            as_large = ((white[1:] - white[0]) ** 2).sum(axis=1) >= white[0] @ white[0]
            miss = np.abs(_msd(residuals[0])) / np.maximum(_msd(self.covariance.total[0]), 1e-300)
            found.append((float(np.mean(np.append(as_large, True))), float(miss.max())))
        return found

    @property
    def goodness(self) -> float:
        """How often chance alone would leave residuals as large as those of the best fit."""
        return max(p for p, _ in self._misfits)

    @property
    def adequate(self) -> bool:
        return any(p >= _MISFIT_LEVEL or miss < _MISFIT_SIZE for p, miss in self._misfits)


def persistent_times(P: float) -> list[float]:
    """Three times, whose sum of any signs imitates cells that differ in P, a forward bias and what is left of a drift."""
    return [P / 2.5, P, 2.5 * P]


def _msd(covariance: np.ndarray) -> np.ndarray:
    """The mean squared sum of 1, 2, 3 and more steps."""
    return np.cumsum(2 * np.cumsum(covariance) - covariance[0])
