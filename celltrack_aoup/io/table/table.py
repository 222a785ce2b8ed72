"""The common table: what every container and every tracker's format yields."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.messages import Notice
from .headings import key, split_unit

Values = Mapping[str, np.ndarray]
"""A table's numbers: by role, such as ``frame``, and by the keys of its ``extras``."""
PART = -1
"""The index of a column that ``load`` may add, which numbers the files that were joined in one."""
LINKED = -2
"""The index that stands for tracks which only the links define."""
_FIRST_ROWS = 50


@dataclass(frozen=True, eq=False)
class Links:
    """Which spot follows which."""

    spot_ids: np.ndarray | None
    """One for each row of the table; None if it has no column for them."""
    pairs: np.ndarray
    """The spot IDs at the two ends of each link."""
    complete: bool = True
    """Whether links join nearly every spot of a track, so that a lack of them shows a mix-up."""


@dataclass(frozen=True)
class Table:
    """Headings and their declared units. ``load`` reads just the columns that are asked for.

    The fields after ``path`` hold what is special about a tracker, and its format fills them in. They name
    columns by their ``keys``, and a key that the table lacks is passed over.
    """

    name: str
    headings: list[str]
    units: list[str]
    load: Callable[[Sequence[int]], dict[int, pd.Series]]
    decimal_comma: bool = False
    """Whether the file may use one, so that a point could mark thousands."""
    is_text: bool = False
    """Whether all its numbers stand as they were written, so that the mark in one column is that of the others."""
    first_rows: Sequence[Sequence[str]] = ()
    above: Sequence[str] = ()
    """The row above the header."""
    has_header: bool = True
    """Without one, the headings number the columns."""
    rows: Callable[[], Iterator[list[str]]] | None = None
    """Every row of a text table, for layouts in which titles and blank rows have a meaning."""
    hint: str = ""
    """What to add when a heading is not found."""
    path: Path | None = None

    format: str = ""
    notices: tuple[Notice, ...] = ()
    companions: Mapping[str, Path] = field(default_factory=dict)
    """Further files that were read, by their role."""
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """Headings that only seem to have a role, each with the one that has it; empty if none does."""
    ignored: frozenset[int] = frozenset()
    """Columns that have a role only if the user names them."""
    why_repeats: str = ""
    """What to say if tracks have several spots in one frame."""
    why_no_positions: str = ""
    """What to say if the table has no x and y."""
    unit_column: str = ""
    """A column that gives the positions' unit in every row."""
    movie_columns: tuple[str, ...] = ()
    """Columns beyond the usual ones that may tell movies apart."""
    hidden_when: Mapping[str, float] = field(default_factory=dict)
    """Columns that mark a spot which the tracker itself rejects, with the value that does."""
    may_branch: bool = False
    """Whether one track ID covers a whole family, and so can have several spots in a frame."""
    parent_tracks: tuple[str, ...] = ()
    """Columns with the ID of the mother's track."""
    family_column: str = ""
    """A column whose value relatives share."""
    links: Callable[[Values], Links | None] | None = None
    link_columns: tuple[str, ...] = ()
    """The columns that ``links`` needs."""
    axis_column: str = ""
    """An angle that is used without being asked for."""
    axis_point: tuple[str, ...] = ()
    """The x and y of a point that the polarization points to, used without being asked for."""
    second_point: tuple[str, ...] = ()
    """The x and y of a second point beside ``axis_column``, used in the same way. It marks the axis's head."""
    shape_columns: Mapping[str, str] = field(default_factory=dict)
    """Columns that hold the ``aspect``, ``eccentricity``, ``major`` or ``minor`` of the outline."""
    semi_axes: tuple[str, ...] = ()
    """Those of them that hold half of the axis."""
    ambiguous_angles: Mapping[str, str] = field(default_factory=dict)
    """Angle columns that need a convention, each with what to say if none is given."""
    rows_not_selected: int = 0
    """Those that ``--where`` has taken out of ``load``."""
    search_radius: float | None = None
    """The longest link between successive frames that the tracker allowed, in the unit of the positions."""

    @cached_property
    def keys(self) -> list[str]:
        """The headings without case, punctuation and unit."""
        return [key(heading) for heading in self.headings]

    def is_unique(self, index: int) -> bool:
        """Whether every row has a value of its own in this column, as in one of spot IDs."""
        first = [row[index] for row in self.first_rows if index < len(row)]
        return len(set(first)) == len(first) and bool(self.load([index])[index].is_unique)

    def title(self, index: int) -> str:
        """What to call a column in a message."""
        return (
            {PART: "part of the file", LINKED: "links"}.get(index)
            or self.headings[index]
            or f"number {index + 1}"
        )

    @property
    def extras(self) -> dict[str, int]:
        """The columns of flags and IDs that the format asks for, by key."""
        wanted = (*self.hidden_when, *self.link_columns, *self.parent_tracks)
        return {name: self.column(name) for name in wanted if name in self.keys}

    def column(self, key: str) -> int:
        """The first column with this key that is not ignored, if there is one."""
        return min(
            (index in self.ignored, index) for index, own_key in enumerate(self.keys) if own_key == key
        )[1]

    def with_parent_tracks(self, column: str) -> "Table":
        """Note a column of mothers' tracks. Where one ID covers a whole family, no track has a mother."""
        return self if self.may_branch else replace(self, parent_tracks=(*self.parent_tracks, column))


def from_dataframe(frame: pd.DataFrame, name: str) -> Table:
    """trackpy keeps ``frame`` and ``particle`` in the index as well; a level counts only if no column has its name."""
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    flat = frame.reset_index(level=levels) if levels else frame
    headings = [str(heading) for heading in flat.columns]
    units = [split_unit(heading)[1] for heading in headings]
    first_rows = [[str(cell) for cell in row] for row in flat.head(_FIRST_ROWS).to_numpy(object)]
    return Table(
        name,
        headings,
        units,
        lambda wanted: {index: flat.iloc[:, index] for index in wanted},
        first_rows=first_rows,
    )
