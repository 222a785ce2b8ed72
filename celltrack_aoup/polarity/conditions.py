"""What must hold before the anisotropy test may give a verdict, in the order that it is checked."""

from collections.abc import Callable
from dataclasses import dataclass

from ..fitting.thresholds import FEWEST_CELLS
from . import axis
from .evidence import Evidence
from .thresholds import FASTEST_TURNING, SHORTEST_P, WEAKEST_ATTENUATION


@dataclass(frozen=True)
class Condition:
    """``code`` and ``reason`` explain the verdict ``inconclusive`` where the condition does not hold."""

    code: str
    holds: Callable[[Evidence], bool]
    reason: str
    """``{evidence}`` stands for the evidence."""


def _measured_apart_from_the_motion(evidence: Evidence) -> bool:
    polarization = evidence.polarization
    return not (polarization.from_motion or axis.copies_the_motion(evidence.tracks, polarization.angle))


def _enough_cells(evidence: Evidence) -> bool:
    return evidence.fitted.fit.intervals in ("cells", "patches") and evidence.cells_with_axis >= FEWEST_CELLS


def _axis_is_remembered(evidence: Evidence) -> bool:
    turning = evidence.turning
    return turning is not None and not (
        turning.attenuation[0] < WEAKEST_ATTENUATION or turning.k[0] > FASTEST_TURNING
    )


def _fast_frames(evidence: Evidence) -> bool:
    return (evidence.fitted.fit.P.low or 0) >= evidence.tracks.frame_interval and evidence.P >= SHORTEST_P


MIRRORED = Condition(
    "mirrored_axis",
    lambda evidence: evidence.mirror is None,
    "The angles seem to be mirrored against the positions. Correct their convention, and run the test again.",
)
# Once these hold, the axis's own turning can be reported.
OF_THE_AXIS = (
    Condition(
        "axis_from_motion",
        _measured_apart_from_the_motion,
        "The axis was taken from the cells' own steps, so it cannot test them. Measure it from "
        "the cells' shape or a marker.",
    ),
    Condition(
        "few_cells",
        _enough_cells,
        f"The test needs at least {FEWEST_CELLS} cells with an axis and tracks of useful length. Track more "
        "cells, for longer. Neighbours that move together count as one.",
    ),
    MIRRORED,
    Condition(
        "axis_lost",
        _axis_is_remembered,
        "The axis is uninformative: it is lost within a frame or two, or never turns. Use faster frames, or a "
        "clearer marker of polarity.",
    ),
)
# Once these hold too, the short-time motion can be measured along and across the axis.
OF_THE_FRAMES = (
    Condition(
        "short_tracks",
        lambda evidence: evidence.has_enough_lags,
        "The tracks are too short for the test. Follow the cells without gaps for 20 frames or more.",
    ),
    Condition(
        "slow_frames",
        _fast_frames,
        "The frames may be too slow to tell jiggling from crawling, since the cells are not shown to keep "
        "their course for more than a frame. Take frames at most a tenth of P apart, and follow the cells for longer.",
    ),
)
ACROSS_THE_AXIS = Condition(
    "travels_across_axis", lambda evidence: evidence.travel >= 0, "{evidence.if_turned}"
)
# And once these hold, that motion speaks about the AOUP.
OF_THE_MODEL = (
    ACROSS_THE_AXIS,
    Condition(
        "travel_not_along_axis",
        lambda evidence: evidence.travel > 0,
        "The axis is uninformative: the cells do not clearly travel along it. Film more cells, or measure a "
        "marker of front and rear.",
    ),
    Condition(
        "poor_fit",
        lambda evidence: evidence.misfit[1],
        "The cells move in a way that this test does not describe, so its answer cannot be trusted. Mend the tracking errors that the warnings name, or try a longer --wobble.",
    ),
)
