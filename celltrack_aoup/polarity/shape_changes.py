"""The changes in the cells' size as they are reported, beside the short-time motion that they could imitate."""

from dataclasses import replace

from ..core.estimate import Estimate
from ..core.messages import Notice
from .evidence import Evidence
from .result import Anisotropy
from .thresholds import SHAPE_MARGIN

_NO_CHANGE = Estimate(reason="The size does not measurably change in this direction.")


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
        if seen.resolved and change.resolved and change.value >= seen.value / SHAPE_MARGIN:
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
