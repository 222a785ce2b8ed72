"""The fast diffusion that is left once each other cause of short-time motion has been given all that it could explain.

Such a cause only ever adds motion. So D⊥ - D∥ is at least what is left across the axis less all that is seen along
it, and at most the reverse. Arrays hold the data in entry 0, then the resampled experiments, and count frames.
The changes in the cells' size are one such cause, and are reported beside the motion that they could imitate.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..core.estimate import Estimate
from ..core.messages import Notice
from .evidence import Evidence
from .motion import Split, at_least_zero
from .result import Anisotropy, Reading
from .self_checks import Checker
from .thresholds import NEGLIGIBLE_SHARE, SHAPE_MARGIN

_NO_CHANGE = Estimate(reason="The size does not measurably change in this direction.")


@dataclass(frozen=True, eq=False)
class _Allowance:
    """What one cause could add to the diffusion in each direction."""

    cause: str | None = None
    memory: float = 0.0
    along: np.ndarray | float = 0.0
    across: np.ndarray | float = 0.0
    towards_across: float = 0.0
    """What else it could add to D⊥ - D∥."""
    towards_along: float = 0.0
    """And take from it."""
    swing: float = 0.0


def readings_of(evidence: Evidence) -> tuple[Reading, ...]:
    """The plain reading, and then one for each cause. The offset is allowed for in all that follow it."""
    offset = _offset(evidence)
    others = [*_shape(evidence), *_wobbles(evidence)]
    apparent = evidence.tested.apparent
    readings = [plain_reading(apparent, evidence.checker)]
    if offset:
        readings.append(_reading(apparent, [offset], evidence.checker))
    readings += [_reading(apparent, [offset or _Allowance(), other], evidence.checker) for other in others]
    return tuple(readings)


def plain_reading(apparent: Split, checker: Checker) -> Reading:
    """The short-time motion as it is seen."""
    return _reading(apparent, [_Allowance()], checker)


def _reading(apparent: Split, allowances: list[_Allowance], checker: Checker) -> Reading:
    """With all these causes taken off. The last one names the reading."""

    def estimate(views: np.ndarray) -> Estimate:
        return checker.estimate(*views / checker.tracks.frame_interval)

    along = apparent.along - np.minimum(
        sum(allowance.along for allowance in allowances), np.maximum(apparent.along, 0)
    )
    across = apparent.across - np.minimum(
        sum(allowance.across for allowance in allowances), np.maximum(apparent.across, 0)
    )
    return Reading(
        memory=allowances[-1].memory,
        cause=allowances[-1].cause,
        excess=estimate(across - along),
        D_parallel=estimate(along),
        D_perpendicular=estimate(across),
        least_excess=estimate(across - at_least_zero(apparent.along) - allowances[0].towards_across),
        most_excess=estimate(at_least_zero(apparent.across) - along + allowances[0].towards_along),
        rejected=False,
        swing=allowances[0].swing / checker.tracks.frame_interval**0.5,
    )


def _wobbles(evidence: Evidence) -> list[_Allowance]:
    wobbles = {memory: evidence.tested.wobble(memory) for memory in evidence.memories}
    return [_Allowance("wobble", memory, size.along, size.across) for memory, size in wobbles.items()]


def _shape(evidence: Evidence) -> list[_Allowance]:
    """What the measured changes in size could imitate, or wobble that lasts as long as they do, if that is more.

    Two points share only what does not show as a motion between them.
    """
    outline = evidence.outline
    if outline is None:
        return []
    imitated = outline.imitated
    if evidence.has_two_points:
        apart = evidence.tested.split(evidence.between_the_points)
        along = np.maximum(imitated.along - np.maximum(apart.along, 0), 0)
        across = np.maximum(imitated.across - np.maximum(apart.across, 0), 0)
        return [_Allowance("shape", 0.0, along, across)]
    amounts = {}
    memories = [0.0]
    for direction in ("along", "across"):
        own = getattr(imitated, direction)
        amounts[direction] = SHAPE_MARGIN * np.maximum(own, 0)
        seen = getattr(evidence.tested.apparent, direction)[0, 0]
        if evidence.checker.sign(own) > 0 and own[0] > NEGLIGIBLE_SHARE * seen:
            memories.append(float(getattr(outline.memory, direction)[0]))
            wobble = getattr(evidence.tested.wobble(memories[-1]), direction)
            amounts[direction] = np.maximum(amounts[direction], wobble)
    return [_Allowance("shape", max(memories), amounts["along"], amounts["across"])]


def _offset(evidence: Evidence) -> _Allowance | None:
    """What a swing about a pivot could do, given the distance to the second point. See docs/derivations.md."""
    squares = evidence.squared_distance
    if squares is None:
        return None
    assert evidence.turning is not None
    k = np.max(evidence.turning.rates, axis=0)
    if not evidence.has_two_points:
        return _Allowance("offset", along=k * squares.across, across=k * squares.along)
    apparent = evidence.tested.apparent
    isotropic_part = max(min(apparent.along[0, 0], apparent.across[0, 0]), 0)
    coupled = float(np.sqrt(k[0] * squares.along * isotropic_part))
    return _Allowance(
        "offset",
        towards_across=coupled + float(k[0] * squares.across) / 4,
        towards_along=coupled + float(k[0] * squares.along) / 4,
        swing=float(np.sqrt(k[0] * squares.along)) / 2,
    )


def with_shape_changes(result: Anisotropy, evidence: Evidence) -> Anisotropy:
    """Add how much diffusion the changes could imitate and how long they last, with a warning where that matters."""
    outline = evidence.outline
    if outline is None or result.short_time is None:
        return result
    interval = evidence.tracks.frame_interval
    explained = []
    for direction, name in (("along", "parallel"), ("across", "perpendicular")):
        change = evidence.checker.positive(getattr(outline.imitated, direction) / interval)
        memory = evidence.checker.estimate(getattr(outline.memory, direction) * interval)
        fields = {
            f"length_change_{name}": change,
            f"length_memory_{name}": memory if change.resolved else _NO_CHANGE,
        }
        seen = getattr(result.short_time, direction)
        if seen.resolved and change.resolved and SHAPE_MARGIN * (change.value or 0) >= (seen.value or 0):
            explained.append(direction)
        result = replace(result, **fields)  # type: ignore[arg-type]
    if not explained or evidence.has_two_points:
        return result
    directions = " and ".join(explained)
    notice = Notice(
        "shape_changes",
        f"The cells change their size {directions} the axis by enough to explain the jiggling of their centre {directions} it. To tell the two apart, track the nucleus beside the outline.",
    )
    return replace(result, warnings=(*result.warnings, notice))
