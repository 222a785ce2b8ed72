"""The measures of each track, with the counts by which tracks are pooled."""

import numpy as np
import pandas as pd

from ..core.tracks import Tracks
from ..curves.sums import ratio
from .displacements import Displacements
from .persistence import first_slope, moving_tracks, step_products
from .scales import Scales

VELOCITY = ("velocity_x", "velocity_y", "velocity_z")
AT_THE_INTERVAL = (
    *("mean_speed", "steps", "direction_autocorrelation", "turns"),
    *(*VELOCITY, "step_product", "step_square", "step_pairs", "moves"),
)
"""The columns that depend on the interval alone."""
AT_THE_SPAN = (
    "msd",
    "msd_pairs",
    "window_straightness",
    "windows",
    "first_slope",
    "last_slope",
    "slope_pairs",
)
WEIGHTS: dict[str, str | None] = {
    "mean_speed": "steps",
    "msd": "msd_pairs",
    "straightness": "windows",
    "direction_autocorrelation": "turns",
    **dict.fromkeys((*VELOCITY, "directed_velocity", "directed_velocity_across"), "steps"),
    **dict.fromkeys(("step_product", "step_square"), "step_pairs"),
    # By the field's definition, this is a plain mean over cells.
    **dict.fromkeys(("forward_migration_index", "forward_migration_index_across"), None),
}
"""For each measure, the column that says how much a track counts."""


def moving_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Without the tracks that are shown to stand still."""
    return cells[cells["moves"] != 0] if "moves" in cells else cells


def column_of(measure: str) -> str:
    """Its column in the table of cells, where ``straightness`` is that of the whole track."""
    return "window_straightness" if measure == "straightness" else measure


def cell_measures(tracks: Tracks, scales: Scales, direction: float | None = None) -> pd.DataFrame:
    """A row for each track. A measure is NaN where the track is too short for it. ``direction`` is in degrees."""
    moves = Displacements(tracks)
    steps = moves.at_time(scales.interval, moves.distance_and_step)
    distance = np.maximum(steps.means[:, 0], 0)
    mean_step = steps.means[:, 1:]
    squares = moves.at_time(scales.span, moves.square)
    turns = moves.at_time(scales.interval, moves.cosine)
    pairs = moves.at_time(scales.interval, moves.product_and_square)
    # A third node would ask for much longer tracks than the window itself does.
    windows = moves.at_time(
        scales.span / scales.steps, lambda lag: moves.straightness(lag, scales.steps), nodes=2
    )
    has_a_bend = scales.steps > 1
    alike = step_products(moves, scales, direction)
    slope = first_slope(alike.means)
    return pd.DataFrame(
        {
            "mean_speed": distance / scales.interval,
            "steps": steps.counts,
            "msd": np.maximum(squares.means[:, 0], 0),
            "msd_pairs": squares.counts,
            "window_straightness": windows.means[:, 0] if has_a_bend else np.nan,
            "windows": windows.counts * has_a_bend,
            "direction_autocorrelation": turns.means[:, 0],
            "turns": turns.counts,
            **dict(zip(VELOCITY, mean_step.T / scales.interval, strict=False)),
            "step_product": pairs.means[:, 0],
            "step_square": pairs.means[:, 1],
            "step_pairs": pairs.counts,
            "moves": moving_tracks(tracks, scales.interval, pairs.means[:, 1]),
            "first_slope": slope,
            "last_slope": slope + 2 * alike.means[:, 2:].sum(axis=1) if has_a_bend else np.nan,
            "slope_pairs": alike.counts * has_a_bend,
        }
    )


def along(cells: pd.DataFrame, direction: float | None) -> pd.DataFrame:
    """The table with the measures along a direction in degrees, and across it: a quarter turn on, from x towards y."""
    if direction is None:
        return cells
    cosine, sine = np.cos(np.radians(direction)), np.sin(np.radians(direction))
    forward = (cosine * cells["velocity_x"] + sine * cells["velocity_y"]).to_numpy()
    sideways = (cosine * cells["velocity_y"] - sine * cells["velocity_x"]).to_numpy()
    speed = cells["mean_speed"].to_numpy()
    return cells.assign(
        forward_migration_index=ratio(forward, speed),
        directed_velocity=forward,
        forward_migration_index_across=ratio(sideways, speed),
        directed_velocity_across=sideways,
    )
