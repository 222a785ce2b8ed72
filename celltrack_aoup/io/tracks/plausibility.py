"""A warning where the calibrated tracks are beyond what any cell does, which shows a wrong unit."""

import numpy as np

from ...core.estimate import number
from ...core.tracks import Units
from .false_links import step_lengths, usual_step
from .spots import Spots

# In µm and minutes. Each lies well beyond the extreme of cells, so that true data never reach it.
_FASTEST = 500 * 60  # Sperm swim at up to 200 µm/s.
_WIDEST_CELL = 1000  # A giant amoeba has half of that.
_NARROWEST_CELL = 0.1  # The smallest bacteria have twice that.
_LONGEST_STEP = 1000  # No tracker can tell which cell went so far between two frames.
_SHORTEST_STEP = 0.001  # No light microscope locates a cell to a nanometre.
_WIDEST_FIELD = 130_000  # The length of a well plate.
_LONGEST_TRACK = 100 * 1440  # A hundred days.
_LENGTH_UNITS = ((1e6, "m"), (1e4, "cm"), (1e3, "mm"), (1, "µm"), (1e-3, "nm"))


def warn_of_absurd_scale(spots: Spots, units: Units, frame_interval: float) -> None:
    """Name the first quantity that no cell has. Nothing is changed."""
    inside = spots.continues()
    if not inside.any():
        return
    step = usual_step((step_lengths(spots) / np.maximum(np.diff(spots.clock), 1))[inside])
    offsets = spots.offsets()
    duration = np.median(spots.clock[offsets[1:] - 1] - spots.clock[offsets[:-1]]) * frame_interval
    if units.length == "um" and (finding := _absurd_length(spots, step)):
        remedy, option = (
            "Check the pixel size, and set it with --pixel-size and --override-units.",
            "pixel_size",
        )
    elif units == Units() and step / frame_interval > _FASTEST:
        finding = f"the cells move at {_length(step / frame_interval / 60)} per second"
        remedy, option = (
            "Check the frame interval and the pixel size, and set them with --frame-interval or --pixel-size.",
            "frame_interval",
        )
    elif units.time == "min" and duration > _LONGEST_TRACK:
        finding = f"a typical track lasts {number(duration / 1440)} days"
        remedy, option = "Check the time between frames, and set it with --frame-interval.", "frame_interval"
    else:
        return
    spots.say("absurd_scale", f"as calibrated, {finding}, so a unit is probably wrong. {remedy}", option)


def _absurd_length(spots: Spots, step: float) -> str | None:
    widths = np.empty(0) if spots.lengths is None else spots.lengths[np.isfinite(spots.lengths[:, 0]), 0]
    if len(widths) and not _NARROWEST_CELL <= (width := float(np.median(widths))) <= _WIDEST_CELL:
        return f"a typical cell is {_length(width)} long"
    if step and not _SHORTEST_STEP <= step <= _LONGEST_STEP:
        return f"a typical cell moves {_length(step)} from one frame to the next"
    # The quartiles span half of a field, and pass over a mistyped position.
    quartiles = np.quantile(spots.position[:: 1 + len(spots.position) // 10_000, :2], [0.25, 0.75], axis=0)
    field = 2 * float(np.ptp(quartiles, axis=0).max())
    return f"the field of view is about {_length(field)} wide" if field > _WIDEST_FIELD else None


def _length(micrometres: float) -> str:
    factor, unit = next((entry for entry in _LENGTH_UNITS if micrometres >= entry[0]), _LENGTH_UNITS[-1])
    return f"{number(micrometres / factor)} {unit}"
