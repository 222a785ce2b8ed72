"""What is seen: which way the tracked point's short-time motion runs, whatever its cause."""

from ..core.estimate import Estimate
from .result import Reading, ShortTime
from .thresholds import LARGEST_ALIKE
from .verdict import SMOOTH, as_diffusion, direction_of, side

_FINDINGS = {
    "along": "more along the {axis} than across it",
    "across": "more across the {axis} than along it",
    "alike": "about as much along the {axis} as across it",
}
_NOT_THE_AOUP = "Whether that is the cells' own jiggling or a change of shape, the AOUP alone does not explain the S of these tracks."
_AS_THE_AOUP = "That is the direction which the AOUP predicts, but it need not be the cells' own jiggling."


def not_measured(reason: str) -> ShortTime:
    """The direction ``unclear``, without any estimate."""
    return ShortTime("unclear", reason, Estimate(reason=reason), Estimate(reason=reason))


def short_time_of(
    reading: Reading, axis: str | None, travels_along: bool | None, shown: Reading | None = None
) -> ShortTime:
    """The finding from a plain reading. ``axis`` is the outline's ``long`` or ``short`` one, or None for a vector.

    The sizes are those of ``shown``, where other intervals are to be printed than are judged.
    """
    shown = shown or reading
    direction = _direction(reading)
    if direction == "unclear":
        reason = _why_unclear(reading)
    else:
        finding = _FINDINGS[direction].format(axis=f"cells' {axis} axis" if axis else "cells' polarization")
        reason = f"Over the shortest times, the tracked point moves {finding}. {_meaning(direction, travels_along)}"
    along, across = (
        Estimate(reason=reason)
        if reason == SMOOTH
        else as_diffusion([getattr(shown, name)], side(getattr(reading, name)) > 0)
        for name in ("D_parallel", "D_perpendicular")
    )
    return ShortTime(direction, reason, along, across, shown, travels_along)


def _direction(reading: Reading) -> str:
    if stronger := direction_of(reading):
        return "across" if stronger > 0 else "along"
    total = (reading.D_parallel.value or 0) + (reading.D_perpendicular.value or 0)
    largest = max(abs(reading.excess.low or 0), abs(reading.excess.high or 0))
    return "alike" if largest < LARGEST_ALIKE * total else "unclear"


def _why_unclear(reading: Reading) -> str:
    sides = side(reading.D_parallel), side(reading.D_perpendicular)
    if min(sides) < 0:
        return SMOOTH
    if max(sides) > 0:
        return "The tracked point jiggles, but these data cannot tell in which direction it is stronger. Film more cells."
    return (
        "No jiggling stands out from the position error. Film more cells, or measure their position better."
    )


def _meaning(direction: str, travels_along: bool | None) -> str:
    if travels_along is None:
        return "The cells do not clearly travel along this axis, so that says nothing about the AOUP."
    if travels_along:
        return _AS_THE_AOUP if direction == "across" else _NOT_THE_AOUP
    sideways = "The cells travel across this axis, so they move to and fro sideways to their path."
    return (
        f"{sideways} {_AS_THE_AOUP}"
        if direction == "along"
        else f"The cells travel across this axis. {_NOT_THE_AOUP}"
    )
