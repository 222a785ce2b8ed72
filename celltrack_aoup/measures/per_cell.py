"""The measures of each track, with the counts by which tracks are pooled."""

import numpy as np
import pandas as pd

from ..core.tracks import Tracks
from ..core.turning import headings, in_the_cues_frame
from ..curves.sums import ratio
from .displacements import Displacements, TrackMeans, dot
from .persistence import first_slope, moving_tracks, step_products
from .scales import Scales

VELOCITY = ("velocity_x", "velocity_y", "velocity_z")
DIRECTED = ("directed_velocity", "directed_velocity_across")
FREE_SPREADING = "free_spreading"
# Cells that have circled the centre keep less of their first direction than this cosine. Dividing by it would add noise.
_LEAST_AGREEMENT = 0.5
_INDEX = ("net_over_path_x", "net_over_path_y")
AT_THE_INTERVAL = (
    *_INDEX,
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
    **dict.fromkeys((*VELOCITY, *DIRECTED), "steps"),
    **dict.fromkeys(("step_product", "step_square"), "step_pairs"),
    # By the field's definition, this is a plain mean over cells.
    **dict.fromkeys(("forward_migration_index", "forward_migration_index_across"), None),
}
"""For each measure, the column that says how much a track counts."""


def moving_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Without the tracks that are shown to stand still."""
    return cells[cells["moves"] != 0] if "moves" in cells else cells


def patch_columns(tracks: Tracks) -> dict[str, np.ndarray]:
    """Where neighbours move together, each track's ``patch`` and its movie's ``design_effect``."""
    if tracks.patches is None:
        return {}
    effects = {movie.movie: movie.design_effect for movie in tracks.patches.movies}
    per_movie = np.array([effects.get(name, 1.0) for name in tracks.movies])
    return {"patch": tracks.independent, "design_effect": per_movie[tracks.movie]}


def independent_of(cells: pd.DataFrame) -> np.ndarray:
    """As ``Tracks.independent``."""
    return np.asarray(cells["patch" if "patch" in cells else "lineage"], np.int64)


def column_of(measure: str) -> str:
    """Its column in the table of cells, where ``straightness`` is that of the whole track."""
    return "window_straightness" if measure == "straightness" else measure


def cell_measures(tracks: Tracks, scales: Scales, direction: float | str | None = None) -> pd.DataFrame:
    """A row for each track. A measure is NaN where the track is too short for it."""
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
            **dict(zip(_INDEX, moves.at_time(scales.interval, moves.net_over_path).means.T, strict=False)),
            **(_along_the_cue(moves, scales.interval) if tracks.cues else {}),
        }
    )


def _along_the_cue(moves: Displacements, interval: float) -> dict[str, np.ndarray]:
    """The ``DIRECTED`` columns, and ``free_spreading``: what a walk without any cue adds to the first.

    A cell that keeps its course gets ever farther from any centre. Along the cue as it pointed where the track began,
    it has no such gain, so that direction serves as an instrumental variable.
    """
    tracks = moves.tracks
    first = in_the_cues_frame(tracks, np.repeat(headings(tracks)[tracks.offsets[:-1]], tracks.counts, axis=0))

    def at_lag(lag: int) -> TrackMeans:
        step = moves.turned(lag)
        return moves.per_track(step[:, 0], step[:, 1], -dot(step[:, 1:], first[:, 1:]))

    along, across, spreading = moves.at_time(interval, at_lag).means.T / interval
    agreement = max(float(first[:, 0].mean()), _LEAST_AGREEMENT)
    return {DIRECTED[0]: along, DIRECTED[1]: across, FREE_SPREADING: spreading / agreement}


def along(cells: pd.DataFrame, direction: float | str | None) -> pd.DataFrame:
    """The table with the measures along a direction, and across it: a quarter turn on, from x towards y."""
    if direction is None or (DIRECTED if isinstance(direction, str) else VELOCITY)[0] not in cells:
        return cells
    turn = 1.0 if isinstance(direction, str) else np.exp(-1j * np.radians(direction))

    def turned(x: str, y: str) -> np.ndarray:
        return np.asarray((cells[x].to_numpy(float) + 1j * cells[y].to_numpy(float)) * turn)

    velocity = turned(*(DIRECTED if isinstance(direction, str) else VELOCITY[:2]))
    # Tables that were saved without the path have only the steps that span no gap.
    speed = cells["mean_speed"].to_numpy()
    index = turned(*_INDEX) if _INDEX[0] in cells else velocity * ratio(np.ones(len(cells)), speed)
    return cells.assign(
        forward_migration_index=index.real,
        directed_velocity=velocity.real,
        forward_migration_index_across=index.imag,
        directed_velocity_across=velocity.imag,
    )
