"""What the anisotropy test measures. Each part is worked out when a condition first asks for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.messages import Notice
from ..core.tracks import Polarization, Tracks
from ..fitting.fit import Fitted
from ..fitting.problem import Problem
from ..fitting.resampling import resample
from . import axis
from .readings import Readings, persistent_times
from .self_checks import Checker
from .separation import Separator
from .step_covariance import StepCovariance, about_an_outer_axis, about_the_axis

_MOST_LAGS = 64
_SHORTEST_P = 1.5
_LEAST_ALIGNMENT = 0.25
_USUAL_LAGS = 18
_USUAL_MEMORY = 2.0
_OTHER_AXIS = {"long": "short", "short": "long"}


@dataclass(frozen=True, eq=False)
class Evidence:
    """Tracks in the plane, with their axis and their fit. Times count frames."""

    tracks: Tracks
    polarization: Polarization
    fitted: Fitted
    wobble: float

    @property
    def problem(self) -> Problem:
        assert self.fitted.problem is not None
        return self.fitted.problem

    @cached_property
    def cells_with_axis(self) -> int:
        known = np.add.reduceat(1.0 * np.isfinite(self.polarization.angle), self.tracks.offsets[:-1])
        return len(np.unique(self.tracks.lineage[known > 1]))

    @cached_property
    def checker(self) -> Checker:
        """Its resamples are the same for every seed, so that no verdict hangs on one."""
        return Checker(
            self.tracks, self.polarization, resample(self.problem.curves, np.random.default_rng(0))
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
        return min(curve.P / self.tracks.frame_interval, 4.0 * _MOST_LAGS)

    @cached_property
    def times(self) -> list[float]:
        """Those of the persistent motions that the test allows for.

        They centre on the time that best fits the first lags, which is below P where cells differ or have a forward bias.
        """
        separator = Separator(self.covariance.total[0], persistent_times(self.P))
        curve = (self.covariance.difference if self._persistent_side > 0 else self.covariance.total)[0]
        tried = np.geomspace(self.P, min(self.P, _SHORTEST_P), 40)
        misses = [separator.whiten @ separator.parts(curve, [each]).residuals[0] for each in tried]
        return persistent_times(float(tried[np.argmin(np.linalg.norm(misses, axis=1))]))

    @property
    def fewest_lags(self) -> int:
        return int(max(7, 3 * self.wobble))

    @cached_property
    def covariance(self) -> StepCovariance:
        longest = int(min(max(3 * self.P, _USUAL_LAGS), _MOST_LAGS))
        longest = max(longest, min(2 * self.fewest_lags, int(self.tracks.spans.max())))
        angle = self.polarization.angle
        if self.polarization.shares_error and self.turning:
            return about_an_outer_axis(self.tracks, angle, self.turning.k, longest, self.checker.resampling)
        return about_the_axis(self.tracks, angle, longest, self.checker.resampling)

    @cached_property
    def _persistent_side(self) -> int:
        """1 where the persistent motion about the drift clearly runs along the axis, -1 where across it, else 0."""
        if self.covariance.longest_lag < self.fewest_lags:
            return 0
        separator = Separator(self.covariance.total[0], [self.P])
        memories = [_USUAL_MEMORY] if self.P > 2 * _USUAL_MEMORY else []
        return self.checker.sign(separator.parts(self.covariance.difference, [self.P], memories).persistent)

    @cached_property
    def travel(self) -> int:
        """The same for all their travel: cells that follow a cue move as their drift does.

        Wobble along the axis can imitate travel across it, so that needs displacements which keep their direction.
        """
        if self._persistent_side > 0:
            return 1
        found = axis.kept_direction(self.tracks, self.polarization.angle, self.checker.resampling)
        if found is None:
            return 0
        kept, along = found
        telling = self.checker.sign(kept) > 0 and abs(along[0]) > _LEAST_ALIGNMENT * kept[0]
        return self.checker.sign(along) if telling else 0

    @cached_property
    def readings(self) -> Readings:
        assert self.turning is not None
        return Readings(self.covariance, self.times, self.wobble, self.turning, self.checker)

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
