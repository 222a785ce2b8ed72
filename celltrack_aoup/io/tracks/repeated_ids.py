"""Why the spots that share an ID cannot be one cell, and what the user can do about it."""

from dataclasses import dataclass

import numpy as np

from ...core.options import parse_columns
from ..columns.roles import typable
from ..columns.values import Columns
from .spots import Spots

_MOST_CANDIDATES = 30
# A column names cells if hardly any of its IDs comes twice in a frame, and each has a few spots.
_MOST_REPEATS = 0.02
_FEWEST_SPOTS_PER_TRACK = 3
# Unrelated spots lie a whole field apart, and a cell's step is a small share of that.
_LONGEST_STEP = 0.3


@dataclass(frozen=True)
class Advice:
    text: str
    choices: tuple[str, ...] = ()
    """Values of ``--columns`` that would mend it."""


def better_track_column(columns: Columns, used: list[int], spots: Spots) -> Advice | None:
    """The column that follows the cells best, in place of the last of ``used`` or beside it; None if none does."""
    candidates = [index for index in columns.unused if index not in used][:_MOST_CANDIDATES]
    if min(used) < 0:
        return None
    columns.load(candidates)
    for kept in (used[:-1], used):
        steps = {
            index: _relative_step(columns.identities([*kept, index])[0][spots.row], spots)
            for index in candidates
        }
        best = min(steps, key=steps.__getitem__, default=None)
        if best is not None and steps[best] < _LONGEST_STEP:
            table = columns.table
            roles = {
                **parse_columns(columns.options.columns),
                "track": "+".join(typable(table, index) for index in (*kept, best)),
            }
            line = ",".join(f"{role}={heading}" for role, heading in roles.items())
            quoted = f'"{line}"' if " " in line else line
            return Advice(
                f"The column {table.title(best)} tells the cells apart. Use it with --columns {quoted}",
                (line,),
            )
    return None


def _relative_step(track: np.ndarray, spots: Spots) -> float:
    """The typical step of tracks with these IDs, as a share of the field; infinite if they are no tracks."""
    order = np.lexsort((spots.clock, track))
    order = order[track[order] >= 0]
    inside = np.diff(track[order]) == 0
    if 2 * len(order) < len(track) or inside.mean() < 1 - 1 / _FEWEST_SPOTS_PER_TRACK:
        return np.inf
    if (np.diff(spots.clock[order])[inside] == 0).mean() > _MOST_REPEATS:
        return np.inf
    position = spots.position[order, :2]
    field = 2 * position.var(axis=0).sum()
    return (
        float(np.sqrt((np.diff(position, axis=0)[inside] ** 2).sum(axis=1).mean() / field))
        if field
        else np.inf
    )


def why_ids_repeat(columns: Columns, used: list[int], spots: Spots) -> Advice:
    """For a table in which many IDs come twice in a frame. Movies that were put together start their frames anew."""
    if columns.table.why_repeats:
        return Advice(columns.table.why_repeats)
    if advice := better_track_column(columns, used, spots):
        return advice
    in_file_order = np.lexsort((spots.row, spots.track))
    same_id = np.diff(spots.track[in_file_order]) == 0
    if (np.diff(spots.clock[in_file_order])[same_id] < 0).any():
        return Advice(
            "If the file holds several movies, add the column that separates them, as in --columns track=MOVIE+CELL. "
            "If the spots are not tracked yet, link them first."
        )
    return Advice(
        f"So {columns.table.title(used[-1])} does not name single cells, and no other column does: the spots seem not "
        "to be linked into tracks yet. Link them with TrackMate or trackpy.link, and export them again."
    )
