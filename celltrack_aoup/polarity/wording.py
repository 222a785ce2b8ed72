"""What the anisotropy test has to tell its reader beside the verdict, in whole sentences."""

from ..core.estimate import duration, number
from ..core.tracks import Units
from .result import Anisotropy, ShortTime
from .thresholds import NEGLIGIBLE_SHARE
from .verdict import wobble_of

_VERDICTS = {
    "perpendicular": "more across their polarization axis than along it, as the AOUP predicts",
    "parallel": "more along their polarization axis than across it, against the AOUP's prediction",
    "isotropic": "alike along and across their polarization axis, against the AOUP's prediction",
}


def assumptions(test: Anisotropy) -> str:
    """What a conclusion from these tracks takes for granted."""
    if test.points == 2:
        return (
            "This is the motion that the two points share. It assumes that their errors and wobble are independent, "
            "and that the cell pivots at or between them."
        )
    pivot = (
        "at the tracked point"
        if test.second_point_distance is None
        else "no farther away than the second point"
    )
    if test.length_change_parallel:
        allowed = f", and for other {wobble_of(test.wobble)}" if test.wobble else ""
        return f"This allows for the measured changes in the cells' size{allowed}. It assumes that the cell pivots {pivot}."
    if test.wobble:
        return (
            f"This allows for {wobble_of(test.wobble)}. It assumes that the cell pivots {pivot}, and that no change "
            "of shape lasts longer; the axis lengths would check that."
        )
    return f"This assumes that the tracked point does not wobble, and that the cell pivots {pivot}."


def what_is_seen(seen: ShortTime, units: Units) -> str:
    """The finding about the short-time motion, with its sizes."""
    if not (seen.along.resolved or seen.across.resolved):
        return seen.reason
    unit = units.label(2, -1)
    along, across = (
        size.describe(unit) if size.resolved else f"at most {number(size.high)} {unit}"
        for size in (seen.along, seen.across)
    )
    return f"{seen.reason} Before any allowance for wobble or shape, the jiggling is {along} along the axis, and {across} across it."


def _is_rigid(test: Anisotropy) -> bool:
    """Whether the changes in size were measured, and are too small to matter in either direction."""
    if not (test.short_time and test.length_change_parallel and test.length_change_perpendicular):
        return False
    change = max(test.length_change_parallel.high or 0, test.length_change_perpendicular.high or 0)
    return change < NEGLIGIBLE_SHARE * max(
        test.short_time.along.value or 0, test.short_time.across.value or 0
    )


def findings(test: Anisotropy) -> list[str]:
    """The estimate, the strong form, what else could explain them, how the cells travel, and the checks that failed."""
    sentences = []
    if test.excess_perpendicular_diffusion.resolved:
        excess = test.describe("excess_perpendicular_diffusion")
        sentences += [
            f"The jiggling across the axis exceeds that along it by {excess}; a negative number means less.",
            test.strong_form.message,
        ]
    if test.verdict in ("parallel", "isotropic"):
        sentences.append(
            "Since the AOUP does not hold, its γ, k, g and q describe nothing here, and do not give the fitted S."
        )
    elif test.strong_form.passed is False:
        sentences.append(
            "The AOUP's γ, k, g and q leave out the jiggling along the axis, so they give less than the fitted S."
        )
    if test.pivot_offset and test.pivot_offset.resolved:
        sentences.append(
            "A tracked point swings with every turn if it sits off the cell's pivot. An offset of "
            f"{test.describe('pivot_offset')} would explain all the jiggling across the axis."
        )
    for direction, memory in (
        ("along", test.length_memory_parallel),
        ("across", test.length_memory_perpendicular),
    ):
        if memory and memory.resolved and memory.value and test.points == 1:
            sentences.append(
                f"Changes in size {direction} the axis last about {duration(memory.value, test.units.time)}."
            )
    if test.reason_code == "wobble_could_explain" and _is_rigid(test):
        sentences.append(
            "Their size hardly changes, however. If they are rigid objects, such as bacteria, --wobble 0 is fair."
        )
    if test.travel_axis and test.travel_axis == test.polarization_axis:
        sentences.append(
            f"The cells travel along their {test.travel_axis} axis, which is the one that was tested."
        )
    if test.mean_parallel_velocity.resolved:
        sentences.append(
            f"The forward speed, towards the head, is {test.describe('mean_parallel_velocity')}."
        )
    return sentences + [check.message for check in test.checks.values() if check.passed is False]


def for_a_paper(verdict: str, seen: ShortTime | None) -> str:
    """The outcome of the test as a clause, which claims no more than the verdict does."""
    if verdict in _VERDICTS:
        return f"the cells jiggled {_VERDICTS[verdict]}"
    if seen and seen.direction in ("along", "across"):
        return (
            f"the tracked point jiggled more {seen.direction} the polarization axis, but the test of the AOUP could not "
            "tell whether the cells themselves did"
        )
    return "the test of the AOUP's sideways jiggling was inconclusive"
