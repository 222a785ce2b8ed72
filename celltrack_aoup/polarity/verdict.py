"""From the readings to a verdict. It holds only if it holds in every reading."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..core.estimate import Estimate
from .result import Check, Reading
from .thresholds import MARGIN

SMOOTH = (
    "The cells speed up and slow down smoothly over a few frames, which hides any jiggling. Faster frames "
    "could reveal some."
)
_AT_ZERO = "It cannot be told from zero. More cells could reveal a small value."
_DIRECTIONS = {
    1: "across their axis than along it",
    -1: "along their axis than across it",
}
_TWO_POINTS = "Tracking the nucleus beside the outline would settle it (--nuclei or --second-point)."


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The fields have the meanings of those of ``Anisotropy``."""

    verdict: str
    reason_code: str
    reason: str
    strong_form: Check
    excess_perpendicular_diffusion: Estimate
    D_parallel: Estimate
    D_perpendicular: Estimate


def no_verdict(code: str, reason: str) -> Verdict:
    """The verdict ``inconclusive``, without any estimate."""
    unknown = Estimate(reason=reason)
    return Verdict(
        verdict="inconclusive",
        reason_code=code,
        reason=reason,
        strong_form=Check(None, "These tracks do not allow this test."),
        excess_perpendicular_diffusion=unknown,
        D_parallel=unknown,
        D_perpendicular=unknown,
    )


def side(estimate: Estimate | None) -> int:
    """1 or -1 where the estimate is clearly above or below zero, and otherwise 0."""
    if estimate is None or estimate.value is None or estimate.low is None or estimate.high is None:
        return 0
    value = estimate.value
    return (value > MARGIN * (value - estimate.low)) - (value < MARGIN * (value - estimate.high))


def direction_of(reading: Reading) -> int:
    """1 where more is clearly left across the axis than is seen along it, -1 for the reverse, and otherwise 0."""
    return (side(reading.least_excess) > 0) - (side(reading.most_excess) < 0)


def as_diffusion(readings: Sequence[Estimate], is_established: bool) -> Estimate:
    """One direction's diffusion, with an interval that covers all its readings. The plain one comes first.

    A negative estimate shows how far the fit can be off, so its size is added to the upper limit.
    """
    value = readings[0].value or 0.0
    low = min(reading.low or 0.0 for reading in readings)
    high = max(readings[0].high or 0.0, 0.0) + max(-value, 0.0)
    if is_established and low > 0:
        return Estimate(value, low, high, True)
    return Estimate(max(value, 0.0), 0.0, high or None, False, _AT_ZERO)


def verdict_of(
    readings: Sequence[Reading], assumptions: str, points: int, shown: Sequence[Reading] = ()
) -> Verdict:
    """``readings`` start with the plain one. ``assumptions`` are the sentences that follow any conclusion.

    The estimates are those of ``shown``, where other intervals are to be printed than are judged.
    """
    shown = shown or readings
    plain = readings[0]
    directions = {direction_of(reading) for reading in readings}
    direction = directions.pop() if len(directions) == 1 else 0
    # Two points on either side of the pivot swing against each other, which is a negative D⊥ too.
    is_smooth = side(plain.D_parallel) < 0 or (points == 1 and side(plain.D_perpendicular) < 0)
    if is_smooth and not direction:
        return no_verdict("no_fast_diffusion", SMOOTH)
    along = direction < 0 or all(side(reading.D_parallel) > 0 for reading in readings)
    across = direction > 0 or all(side(reading.D_perpendicular) > 0 for reading in readings)

    if direction:
        name, code = ("perpendicular", "stronger_across") if direction > 0 else ("parallel", "stronger_along")
        relation = "as the AOUP predicts" if direction > 0 else "the opposite of the AOUP's prediction"
        reason = f"The cells jiggle more {_DIRECTIONS[direction]}, {relation}. {assumptions}"
    elif along and across and not direction_of(plain):
        name, code = "isotropic", "alike"
        finding = "a difference as large as the AOUP predicts is excluded"
        reason = f"The cells jiggle alike along and across their axis: {finding}. {assumptions}"
    else:
        name = "inconclusive"
        code, reason = _why_inconclusive(readings, points)
    return Verdict(
        verdict=name,
        reason_code=code,
        reason=reason,
        strong_form=_strong_form(plain, direction, along),
        excess_perpendicular_diffusion=_excess(shown),
        D_parallel=as_diffusion([reading.D_parallel for reading in shown], along),
        D_perpendicular=_of_either_point(
            as_diffusion([reading.D_perpendicular for reading in shown], across),
            max(reading.swing for reading in shown),
        ),
    )


def _why_inconclusive(readings: Sequence[Reading], points: int) -> tuple[str, str]:
    """The code and the reason."""
    plain = readings[0]
    motion = "Both points of the cells" if points == 2 else "The cells' tracked points"
    if seen := direction_of(plain):
        obstacle = next(reading for reading in readings if direction_of(reading) != seen)
        finding = f"{motion} clearly jiggle more {_DIRECTIONS[seen]}"
        return _explained_by(obstacle, finding, readings[-1].memory, points)
    sides = side(plain.D_parallel), side(plain.D_perpendicular)
    if min(sides) > 0:
        obstacle = next(
            reading
            for reading in readings
            if min(side(reading.D_parallel), side(reading.D_perpendicular)) <= 0
        )
        finding = f"{motion} jiggle both along and across their axis"
        return _explained_by(obstacle, finding, readings[-1].memory, points)
    if max(sides) > 0:
        finding = "The data cannot tell the AOUP from cells that jiggle alike in all directions."
        return "too_imprecise", f"{finding} More cells would; the plan command says how many."
    finding = "The two points share no measurable jiggling" if points == 2 else "No jiggling is established"
    return (
        "no_fast_diffusion",
        f"{finding} along the axis or across it, so its direction cannot be told. More cells, faster frames or a "
        "smaller position error could reveal some.",
    )


def _explained_by(obstacle: Reading, finding: str, longest_memory: float, points: int) -> tuple[str, str]:
    """The code and the reason, where the ``obstacle``'s cause could explain the ``finding``."""
    if obstacle.cause == "offset":
        remedy = (
            "More cells would settle it, if the difference is real."
            if points == 2
            else "Giving the outline's axis and both points would settle it (--second-point)."
        )
        cause = "a point that sits off the cell's pivot swings with every turn, and the second point is far enough away"
        return "offset_could_explain", f"{finding}, but {cause} for that to explain it. {remedy}"
    if obstacle.cause == "shape":
        remedy = (
            "The two points seem to follow them together. Use a point that does not."
            if points == 2
            else _TWO_POINTS
        )
        return (
            "wobble_could_explain",
            f"{finding}, but the measured changes in the cells' size could explain that. {remedy}",
        )
    remedy = f"{_TWO_POINTS} If there is little wobble, so would more cells; the plan command says how many."
    return "wobble_could_explain", f"{finding}, but {wobble_of(longest_memory)} could explain that. {remedy}"


def wobble_of(memory: float) -> str:
    """Wobble up to this memory, in words."""
    return f"wobble that lasts up to {memory:g} frame{'s' * (memory != 1)}"


def _strong_form(plain: Reading, direction: int, along: bool) -> Check:
    if along:
        return Check(False, "The cells also jiggle along their axis, where the strict AOUP predicts none.")
    if side(plain.D_parallel) > 0:
        finding = "There is jiggling along the axis, but wobble could explain it"
        return Check(
            None, f"{finding}, so the strict AOUP, which predicts none, is neither shown nor refuted."
        )
    if direction > 0:
        return Check(
            True,
            "No jiggling along the axis is detected, as the strict AOUP predicts.",
        )
    return Check(None, "These data cannot tell whether the cells jiggle along their axis.")


def _of_either_point(shared: Estimate, swing: float) -> Estimate:
    """With an interval that holds for both points, of which the one that is farther from the pivot swings more."""
    if not swing:
        return shared
    low = (((shared.low or 0.0) + swing**2) ** 0.5 - swing) ** 2
    high = (((shared.high or 0.0) + swing**2) ** 0.5 + swing) ** 2
    return replace(shared, low=low, high=high)


def _excess(readings: Sequence[Reading]) -> Estimate:
    """D⊥ - D∥, with an interval that holds for every cause that is allowed for."""
    value = readings[0].excess.value or 0.0
    lows = [(reading.least_excess or reading.excess).low for reading in readings]
    highs = [(reading.most_excess or reading.excess).high for reading in readings]
    return Estimate(
        value, min(value, *(low or 0.0 for low in lows)), max(value, *(high or 0.0 for high in highs)), True
    )
