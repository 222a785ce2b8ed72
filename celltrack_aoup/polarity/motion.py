"""One motion's short-time part, along and across the axis, and how much of that part is wobble.

Arrays hold the data in entry 0, then the resampled experiments. Times count frames, and results are per frame.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel

from ..fitting.uncertainty.resolvability import is_misfit
from .axis import Turning
from .self_checks import Checker
from .separation import Parts, Separator
from .step_covariance import StepCovariance
from .thresholds import (
    COUPLED_SHRINKING,
    LEAST_ALIGNMENT,
    SEPARATION_FROM_WOBBLE,
    SHORTEST_P,
    SMOOTH_TIMES,
    SPACING_OF_TIMES,
    USUAL_MEMORY,
)


@dataclass(frozen=True, eq=False)
class Split:
    """One quantity for each direction. A diffusion has a row for every view of the attenuation."""

    along: np.ndarray
    across: np.ndarray


@dataclass(frozen=True, eq=False)
class Motion:
    """The steps of one point, or what two points' steps have in common."""

    covariance: StepCovariance
    variance: np.ndarray
    """The covariance of a single point's steps, which sets the weights of every fit."""
    P: float
    turning: Turning
    delay: int
    """The frames between a step and the axis that it is projected on."""
    checker: Checker
    has_second_motion: bool
    """Whether the fit of D, P and S found motion that is smooth over a few frames. It sees that best."""

    @cached_property
    def persistent_side(self) -> int:
        """1 where the persistent motion about the drift clearly runs along the axis, -1 where across it, else 0."""
        separator = Separator(self.variance, [self.P])
        return self.checker.sign(self._persistent(separator, self.covariance.difference, self.P))

    @cached_property
    def _main_time(self) -> float:
        """The persistence that best fits the first lags. It is below P where cells differ or have a forward bias."""
        separator = Separator(self.variance, persistent_times(self.P))
        curve = (self.covariance.difference if self.persistent_side > 0 else self.covariance.total)[0]
        tried = np.geomspace(self.P, min(self.P, SHORTEST_P), 40)
        misses = [separator.whiten @ separator.parts(curve, [time]).residuals[0] for time in tried]
        return float(tried[np.argmin(np.linalg.norm(misses, axis=1))])

    @cached_property
    def _smooth_times(self) -> list[float]:
        """The time of a further, faster persistent motion, if the motion across the axis clearly has one."""
        fastest = persistent_times(self._main_time)[0]
        fits = {
            time: self._fit_across(time) for time in SMOOTH_TIMES if SEPARATION_FROM_WOBBLE * time <= fastest
        }
        whiten = self._across[1].whiten
        misses = {
            time: np.linalg.norm(whiten @ fit.residuals[0])
            for time, fit in fits.items()
            if self.checker.sign(fit.wobble) < 0
        }
        return sorted(misses, key=misses.__getitem__)[:1]

    @cached_property
    def times(self) -> list[float]:
        """Those of the persistent motions that are allowed for, in rising order.

        Motion that is smooth over a few frames is one more of them; what lasts less than a frame counts as diffusion.
        Where persistent motion favours neither direction, its exact shape does not matter and would only cost precision.
        """
        main = persistent_times(self._main_time) if self.persistent_side else [self._main_time]
        return [*self._smooth_times, *main]

    @cached_property
    def separator(self) -> Separator:
        return Separator(self.variance, persistent_times(self._main_time))

    @staticmethod
    def _persistent(separator: Separator, curves: np.ndarray, P: float) -> np.ndarray:
        return separator.parts(curves, [P], [USUAL_MEMORY] if P > 2 * USUAL_MEMORY else []).persistent

    @cached_property
    def _alignment(self) -> np.ndarray:
        """How fully the persistent motion runs along the measured axis, up to 1."""
        total, difference = (
            self._persistent(self.separator, curves, self._main_time)
            for curves in (self.covariance.total, self.covariance.difference)
        )
        return np.clip(difference / np.maximum(total, 1e-300), LEAST_ALIGNMENT, 1)

    @cached_property
    def _attenuation(self) -> Split:
        """The factors by which angle error and turning shrink the difference between the directions, in three views.

        The first two count the angle error that is new in each frame, with and without the AOUP's tie between a
        sideways step and a turn. The third takes the persistent motion to show the true axis, and so counts errors
        that last, too.
        """
        k = self.turning.k
        by_angle = self.turning.attenuation * exprel(-4 * k) * np.exp(-4 * k * self.delay)
        by_travel = self._alignment * np.exp(-k)
        coupled = np.exp(-COUPLED_SHRINKING * k)
        return Split(
            along=np.array([by_angle, by_angle, by_travel]),
            across=np.array([by_angle * coupled, by_angle, by_travel * coupled]),
        )

    def split(self, covariance: StepCovariance) -> Split:
        """The diffusion that a fit without wobble finds in these steps."""
        total, difference = (
            self.separator.parts(curves, self.times).diffusion
            for curves in (covariance.total, covariance.difference)
        )
        shrunk = self._attenuation
        excess = ((shrunk.along - shrunk.across) * total - 2 * difference) / (shrunk.along + shrunk.across)
        most = np.maximum(total, np.abs(excess[:2]).max(axis=0))
        excess = np.clip(excess, -most, most)
        return Split((total - excess) / 2, (total + excess) / 2)

    @cached_property
    def apparent(self) -> Split:
        """The short-time motion, whatever its cause."""
        return self.split(self.covariance)

    @property
    def about_the_measured_axis(self) -> Split:
        """The same without the view that takes the cells to travel along their true axis."""
        return Split(self.apparent.along[:2], self.apparent.across[:2])

    def wobble(self, memory: float) -> Split:
        """How much of the apparent diffusion could be wobble of this memory; infinite where that cannot be told.

        Little persistent motion hides the wobble across the axis, so it is measured in that direction alone. The
        difference between the directions is far noisier, but is blind to whatever is the same in both. It takes
        over where it clearly shows more wobble, as in Hausman's test. Smooth motion could mask any amount.
        """
        unknown = np.full_like(self.apparent.along, np.inf)
        if SEPARATION_FROM_WOBBLE * memory > self._main_time or self._smooth_times or self.has_second_motion:
            return Split(unknown, unknown)
        mistaken = self.separator.mistaken_for_diffusion(memory, self.times)
        shrunk = self._attenuation.along
        alignment = self._alignment[0]
        across = mistaken * self._fit_across(memory).wobble * (1 + alignment) / (shrunk + alignment)
        across = at_least_zero(across)
        if SEPARATION_FROM_WOBBLE * memory > self.times[0]:
            return Split(unknown, across)
        difference = self.separator.parts(self.covariance.difference, self.times, [memory]).wobble
        more_along = mistaken * difference / shrunk
        if self.checker.sign(across[0] + more_along[0]) < 0:
            across = np.maximum(-more_along, across)
        return Split(np.maximum(more_along + across, 0), across)

    @property
    def _times_across(self) -> list[float]:
        """What does not cancel across the axis comes from its turning, which is slower than the persistent motion."""
        return [1.5 * self._main_time, 4 * self._main_time]

    @cached_property
    def _across(self) -> tuple[np.ndarray, Separator]:
        """The mixture of the two curves in which the persistent motion cancels, and the weights that suit it."""
        alignment = self._alignment[0]
        curves = (alignment * self.covariance.total - self.covariance.difference) / (1 + alignment)
        return curves, Separator(curves[0], self._times_across)

    def _fit_across(self, memory: float) -> Parts:
        """Smooth motion makes its wobble negative."""
        curves, separator = self._across
        return separator.parts(curves, self._times_across, [memory])

    def misfit(self, memories: list[float]) -> tuple[float, bool]:
        """How often chance would leave residuals as large as those of the best fit, and whether any fit will do."""
        chances = []
        misses = []
        separable = [memory for memory in memories if memory < self.times[0]]
        for own in ([], *([memory] for memory in separable)):
            residuals = self.separator.parts(self.covariance.difference, self.times, own).residuals
            white = residuals @ self.separator.whiten.T
            as_large = ((white[1:] - white[0]) ** 2).sum(axis=1) >= white[0] @ white[0]
            chances.append(float(np.mean(np.append(as_large, True))))
            misses.append(np.max(np.abs(_msd(residuals[0])) / np.maximum(_msd(self.variance), 1e-300)))
        return max(chances), not is_misfit(max(chances), min(misses))


def at_least_zero(amounts: np.ndarray) -> np.ndarray:
    """Amounts of motion, by view and experiment, as they count against a verdict.

    No motion is negative. A negative estimate shows how far the fit can be off, so it counts by its size.
    """
    return np.asarray(np.maximum(amounts, 0) + np.maximum(-amounts[:, :1], 0))


def persistent_times(P: float) -> list[float]:
    """Three times, whose sum of any signs imitates cells that differ in P, a forward bias and what is left of a drift."""
    return [P / SPACING_OF_TIMES, P, SPACING_OF_TIMES * P]


def _msd(covariance: np.ndarray) -> np.ndarray:
    """The mean squared sum of 1, 2, 3 and more steps."""
    return np.cumsum(2 * np.cumsum(covariance) - covariance[0])
