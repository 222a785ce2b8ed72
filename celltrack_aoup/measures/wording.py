"""What the measures of one analysis tell their reader, in whole sentences."""

import math
from collections.abc import Sequence

from ..core.estimate import Estimate, duration, number
from ..core.quantities import DRIFT
from ..core.units import towards, way_of
from .pooled import MOST_MOVING, Measures


def shown(measures: Measures) -> list[str]:
    """The names of the measures that stand beside D, P and S."""
    directional = [DRIFT] if measures.direction is None else ["forward_migration_index", "directed_velocity"]
    persistence = ["slope_ratio"] * measures.slope_ratio.resolved
    still = ["moving_share"] * (
        measures.moving_share.resolved and (measures.moving_share.value or 0) <= MOST_MOVING
    )
    return [
        "mean_speed",
        "msd",
        "straightness",
        "direction_autocorrelation",
        *persistence,
        *still,
        *directional,
    ]


def scales_sentence(interval: float, span: float, unit: str) -> str:
    return (
        f"Speed and turning are measured over steps of {duration(interval, unit)}, and the MSD, straightness and slope ratio over "
        f"{duration(span, unit)}. Another lab's values compare with these only at the same two times."
    )


def speed_sentence(measures: Measures, model_speed: Estimate) -> str:
    """Why the mean speed is not the model's speed; empty unless both are known."""
    if not (measures.mean_speed.resolved and model_speed.resolved):
        return ""
    unit = measures.units.label(1, -1)
    return (
        f"The mean speed, {number(measures.mean_speed.value)} {unit}, is distance over time. Jiggling and position "
        "error raise it, and turns between frames lower it, so it changes with the frame rate. The model's speed, "
        f"{number(model_speed.value)} {unit}, is that of the crawling alone, without any drift, and fast moments count more in it."
    )


def direction_sentence(measures: Measures) -> str:
    """Whether the cells are directed; empty where that has no interval."""
    index = measures.forward_migration_index
    if index and index.low is not None and index.high is not None and measures.direction is not None:
        if index.low > 0 or index.high < 0:
            way = way_of(measures.direction, forwards=index.low > 0)
            if not isinstance(measures.direction, str):
                way += f", which points {towards(measures.direction)}"
            return f"The cells are directed: they move {way}."
        if isinstance(measures.direction, str):
            return f"The cells are not shown to be drawn {way_of(measures.direction)}, or {way_of(measures.direction, False)}."
        return "No motion along or against the given direction is established."
    if measures.drift_velocity.low is None or measures.direction is not None:
        return ""
    if not measures.drift_velocity.low:
        return "No common direction of the cells is established."
    angle = math.degrees(math.atan2(measures.velocity_y.value or 0, measures.velocity_x.value or 0))
    in_plane = math.hypot(measures.velocity_x.value or 0, measures.velocity_y.value or 0)
    way = towards(angle) if in_plane**2 > (measures.drift_velocity.value or 0) ** 2 / 2 else "mostly along z"
    return (
        f"The cells drift {way}. A moving stage would look the same. If there is a gradient or field, say where it "
        "points with --direction."
    )


def persistence_definitions(span: float, unit: str) -> str:
    """What a Methods paragraph says of the slope ratio and of the cells that move."""
    return (
        f"The slope ratio is the slope of the MSD at {duration(span, unit)} over that between one step and two, which "
        "position error does not change. It was taken over the cells that move, with each cell scaled by its mean "
        "squared step, without any common drift, and at right angles to any cue. A cell counted as standing still "
        "if its whole track spanned little more than a single step."
    )


def gradient_sentence(directions: Sequence[float | str | None]) -> str:
    """Where a gradient pointed; empty unless all movies have the same one."""
    direction, *others = directions or (None,)
    if others or direction is None or isinstance(direction, str):
        return ""
    return f"The gradient or field pointed {towards(direction)}, where the top is towards smaller y."


def definitions(interval: float, span: float, unit: str, has_direction: bool) -> str:
    """The measures' part of a Methods paragraph."""
    step = duration(interval, unit)
    window = duration(span, unit)
    directional = (
        f"The forward migration index is each track's displacement along the cue over its path length in steps of {step}, "
        "straight across any gaps, and averaged over tracks."
        if has_direction
        else "The drift is the mean velocity over all steps, as a vector."
    )
    return (
        f"Mean speed is the mean length of all steps of {step} over that time, and direction autocorrelation is the mean "
        f"cosine of the angle between two successive such steps. The mean squared displacement (MSD) was taken at a lag "
        f"of {window}, and straightness (net displacement over path length) in all windows of {window}. {directional}"
    )
