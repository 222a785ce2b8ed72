"""The interval and the span at which the measures are taken."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.messages import bad_value
from ..core.options import MeasureOptions
from ..core.units import in_units
from ..io.tracks.pooling import same_interval

# A window of one step is always straight. A cap keeps the span the same for movies of different lengths.
_FEWEST_STEPS = 2
_MOST_STEPS = 10
# As for any MSD, longer lags than this share of a track rest on too few independent displacements.
_SHARE_OF_A_TRACK = 1 / 3


@dataclass(frozen=True)
class Scales:
    """In the tracks' unit of time."""

    interval: float
    """The duration of one step."""
    span: float
    """The lag of the MSD, and the window of straightness."""

    @property
    def steps(self) -> int:
        """The whole steps in a span."""
        nearest = round(self.span / self.interval)
        return (
            nearest
            if same_interval(self.span, max(nearest, 1) * self.interval)
            else int(self.span / self.interval)
        )


def typical_duration(durations: np.ndarray) -> float:
    """The duration of the track in which the median step lies. Many short fragments do not lower it."""
    ordered = np.sort(durations)
    return float(ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)])


def scales_for(
    options: MeasureOptions, frame_intervals: Sequence[float], duration: float, unit: str
) -> Scales:
    """The scales that were asked for, or those that suit movies whose typical track lasts ``duration``."""
    slowest = max(frame_intervals)
    interval = slowest
    if options.measure_interval is not None:
        interval = in_units(options.measure_interval, unit, "measure interval", "measure_interval")
        if interval < slowest and not same_interval(interval, slowest):
            raise bad_value(
                f"--measure-interval is {interval:g} {unit}, but some frames are {slowest:g} {unit} apart, and a "
                f"shorter step was not filmed. Give {slowest:g} {unit} or more.",
                "measure_interval",
            )
    if options.measure_span is None:
        steps = int(np.clip(_SHARE_OF_A_TRACK * duration / interval + 1e-9, _FEWEST_STEPS, _MOST_STEPS))
        return Scales(interval, steps * interval)
    scales = Scales(interval, in_units(options.measure_span, unit, "measure span", "measure_span"))
    if scales.steps < 1:
        raise bad_value(
            f"--measure-span is {scales.span:g} {unit}, which is less than one step of {interval:g} {unit}. "
            f"Give a span of several steps, such as {5 * interval:g} {unit}.",
            "measure_span",
        )
    return scales
