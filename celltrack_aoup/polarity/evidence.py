"""What the anisotropy test measures. Each part is worked out when a condition first asks for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.messages import Notice
from ..core.tracks import Polarization, Tracks
from ..curves.cell_curves import cell_curves
from ..curves.sums import ahead
from ..fitting.fit import Fitted
from ..fitting.problem import Problem
from ..fitting.thresholds import FEWEST_CELLS
from ..fitting.uncertainty.bootstrap import resample
from . import axis
from .motion import Motion, Split
from .outline import Outline
from .self_checks import Checker
from .step_covariance import (
    StepCovariance,
    about_an_outer_axis,
    about_the_axis,
    about_the_drift,
    of_changes,
)
from .thresholds import (
    FEWEST_LAGS_OF_THE_TEST,
    MOST_LAGS,
    SHORTEST_MEMORY,
    SMOOTH_TIMES,
    TELLING_ALIGNMENT,
    USUAL_LAGS,
)

_OTHER_AXIS = {"long": "short", "short": "long"}


@dataclass(frozen=True, eq=False)
class Evidence:
    """Tracks in the plane, with their axis and their fit. Times count frames."""

    tracks: Tracks
    polarization: Polarization
    fitted: Fitted
    wobble: float
    notices: tuple[Notice, ...] = ()
    """What was left out of the tracks."""

    @property
    def problem(self) -> Problem:
        assert self.fitted.problem is not None
        return self.fitted.problem

    @cached_property
    def cells_with_axis(self) -> int:
        return self._cells_with(np.isfinite(self.polarization.angle))

    def _cells_with(self, spots: np.ndarray) -> int:
        counts = np.add.reduceat(1.0 * spots, self.tracks.offsets[:-1])
        return len(np.unique(self.tracks.independent[counts > 1]))

    @cached_property
    def _to_second_point(self) -> np.ndarray:
        """Per spot, as a complex number; NaN where there is none."""
        way = self.polarization.to_second_point
        return np.full(self.tracks.spots, np.nan + 0j) if way is None else way @ [1, 1j]

    @cached_property
    def has_two_points(self) -> bool:
        """Whether the test can use the motion that two points share."""
        if not self.polarization.has_own_axis:
            return False
        known = np.isfinite(self._to_second_point * self.polarization.angle)
        return self._cells_with(known) >= FEWEST_CELLS

    @property
    def memories(self) -> list[float]:
        """Those of the wobble that is allowed for, in rising order. Two points share none."""
        if self.has_two_points or not self.wobble:
            return []
        halved = [self.wobble / 2**n for n in range(10, 0, -1)]
        return [*(memory for memory in halved if memory >= SHORTEST_MEMORY), self.wobble]

    @cached_property
    def squared_distance(self) -> Split | None:
        """The mean square of the way to the second point, along and across the axis; None without one.

        Beside a measured axis it is the product of two successive frames, in which the position errors cancel.
        """
        way = self._to_second_point
        again = ahead(self.tracks, way, 1) if self.has_two_points else way
        first, second = np.array([way, again]) * np.exp(-1j * self.polarization.angle)
        known = np.isfinite(first * second)
        if not known.any():
            return None
        products = (first.real * second.real, first.imag * second.imag)
        return Split(*(np.maximum(product[known].mean(), 0) for product in products))

    @cached_property
    def checker(self) -> Checker:
        """Its resamples are the same for every seed, so that no verdict hangs on one."""
        return Checker(
            self.tracks, self.polarization, resample(cell_curves(self.tracks), np.random.default_rng(0))
        )

    @cached_property
    def mirror(self) -> Notice | None:
        return axis.mirror_notice(self.tracks, self.polarization.angle, self.checker.resampling)

    @cached_property
    def turning(self) -> axis.Turning | None:
        return axis.turning(self.tracks, 2 * self.polarization.angle, self.checker.resampling)

    @cached_property
    def P(self) -> float:
        """The best-fitting P, resolved or not. Far beyond the lags that are used, its value does not matter."""
        curve = self.fitted.fit.curve
        assert curve is not None
        return min(curve.P / self.tracks.frame_interval, 4.0 * MOST_LAGS)

    def _changes(self, values: np.ndarray) -> np.ndarray:
        """Per spot, the change of a complex value by the next frame."""
        return np.asarray(ahead(self.tracks, values, 1) - values)

    @cached_property
    def _steps(self) -> np.ndarray:
        return about_the_drift(self.tracks, self._changes(self.tracks.position @ [1, 1j]))

    @property
    def _delay(self) -> int:
        return int(self.polarization.shares_error and not self.polarization.has_own_axis)

    def _covariance(self, steps: np.ndarray) -> StepCovariance:
        assert self.turning is not None
        longest = int(min(max(3 * self.P, USUAL_LAGS), MOST_LAGS))
        about = about_an_outer_axis if self._delay else about_the_axis
        return about(
            self.tracks, steps, self.polarization.angle, self.turning.k, longest, self.checker.resampling
        )

    def _motion(self, covariance: StepCovariance, variance: np.ndarray) -> Motion:
        assert self.turning is not None
        fit = self.fitted.fit
        time = fit.transient_time if fit.transient_kind == "second_time_scale" else None
        longest = SMOOTH_TIMES[-1] * self.tracks.frame_interval
        has_second_motion = bool(time and time.resolved and time.value and time.value <= longest)
        return Motion(
            covariance, variance, self.P, self.turning, self._delay, self.checker, has_second_motion
        )

    @cached_property
    def own(self) -> Motion:
        """The motion of the tracked point."""
        covariance = self._covariance(self._steps)
        return self._motion(covariance, covariance.total[0])

    @cached_property
    def between_the_points(self) -> StepCovariance:
        return self._covariance(self._changes(self._to_second_point))

    @cached_property
    def tested(self) -> Motion:
        """The motion that the verdict is about: the one that two points share, or else the tracked point's.

        The covariance of two points' steps is that of their midpoint, less a quarter of that between them.
        """
        if not self.has_two_points:
            return self.own
        midpoint = self._covariance(self._steps + self._changes(self._to_second_point) / 2)
        between = self.between_the_points
        shared = StepCovariance(
            midpoint.total - between.total / 4, midpoint.difference - between.difference / 4
        )
        return self._motion(shared, midpoint.total[0] + between.total[0] / 4)

    @property
    def has_enough_lags(self) -> bool:
        return self.tested.covariance.longest_lag >= FEWEST_LAGS_OF_THE_TEST

    @cached_property
    def misfit(self) -> tuple[float, bool]:
        """The p value of the best fit to the tested motion, and whether that fit will do."""
        return self.tested.misfit(self.memories)

    @cached_property
    def outline(self) -> Outline | None:
        """None where the lengths are seldom known, or never change."""
        lengths = self.polarization.lengths
        if lengths is None:
            return None
        lags = self.tested.covariance.longest_lag
        changes = of_changes(self.tracks, self._changes(lengths @ [1, 1j]) / 2, lags, self.checker.resampling)
        is_usable = changes.total[0, 0] and changes.longest_lag >= FEWEST_LAGS_OF_THE_TEST
        return Outline(changes, self.tested.times) if is_usable else None

    @cached_property
    def travel(self) -> int:
        """The same for all their travel: cells that follow a cue move as their drift does.

        Wobble along the axis can imitate travel across it, so that needs displacements which keep their direction.
        """
        if self.has_enough_lags and self.tested.persistent_side > 0:
            return 1
        agreement = axis.kept_direction(self.tracks, self.polarization.angle, self.checker.resampling)
        if agreement is None:
            return 0
        kept, along = agreement
        telling = self.checker.sign(kept) > 0 and abs(along[0]) > TELLING_ALIGNMENT * kept[0]
        return self.checker.sign(along) if telling else 0

    @property
    def travel_axis(self) -> str | None:
        """The axis of the outline that the cells travel along, if that is clear."""
        if self.polarization.kind == "vector" or not self.travel:
            return None
        return self.polarization.axis if self.travel > 0 else _OTHER_AXIS[self.polarization.axis]

    @property
    def if_turned(self) -> str:
        """What to say where the cells travel across the axis."""
        if self.polarization.kind == "vector":
            return "The cells travel across their polarization, which may be turned by 90°. Check its convention."
        return (
            f"The cells travel along their {self.travel_axis} axis, but the test was given the {self.polarization.axis} one. "
            f"Nothing was switched. If they do migrate so, run again with --polarization-axis {self.travel_axis}. "
            "If not, the angles are turned by 90°, and --angle-convention mends that."
        )
