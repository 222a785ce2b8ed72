"""A table's columns as numbers and identities, and its usable rows as spots."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.messages import InputError, Notice
from ...core.options import ReadOptions, parse_columns
from ...core.units import length_factor
from ..table.decimal_marks import decimal_marks
from ..table.heading_keywords import names_a_movie
from ..table.headings import words
from ..table.parse_times import clock_minutes
from ..table.parse_values import combined, identities, numbers
from ..table.table import LINKED, PART, Table
from ..tracks.calibration import CLOCK
from ..tracks.lineages import linked_tracks
from ..tracks.polarization import angle_unit, angles, axis_lengths, check_angle_unit, polarization_columns
from ..tracks.second_point import second_point_columns
from ..tracks.spots import Spots
from .roles import assign_roles

_NOT_TRACKED = "-1"


class Columns:
    """The columns that have a role, read in one pass over the table."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        assignment = assign_roles(table, parse_columns(options.columns))
        self.table = table
        self.options = options
        self.roles = assignment.roles
        self.notices = assignment.notices
        self.axes = [axis for axis in ("xy" if options.xy else "xyz") if axis in self.roles]
        self.polar = polarization_columns(table, options)
        self.second = second_point_columns(table, self.polar, options)
        self._unit = self._present([table.unit_column])
        self.family = self._present([table.family_column])

        extras = table.extras
        numeric = {role: self.roles[role][0] for role in ("frame", *self.axes) if role in self.roles}
        numeric |= self.polar | self.second | extras
        used = {*numeric.values(), *(index for columns in self.roles.values() for index in columns)}
        own = {index for columns in self.roles.values() for index in columns}
        self.unused = [
            index for index, heading in enumerate(table.headings) if heading.strip() and index not in used
        ]
        self.movies = [
            n for n, heading in enumerate(table.headings) if n not in own and names_a_movie(words(heading))
        ]
        self.groups = self._present(table.movie_columns)
        self._loaded = table.load(
            sorted({*used, *self.movies, *self.groups, *self._unit, *self.family} - {LINKED})
        )
        self.groups += [PART] if PART in self._loaded else []

        self._marks = self._decimal_marks(numeric)
        self.values = {role: self._numbers(role, index, role in extras) for role, index in numeric.items()}
        self.time_unit = self._read_time()
        """The unit that the time column declares; None without such a column."""
        self.angle_unit = angle_unit(table, self.polar, options)
        check_angle_unit(table, self.values, self.angle_unit, options)
        self.angle = angles(table, self.values, self.angle_unit, options)
        self.links = table.links(self.values) if table.links else None
        if self.roles["track"] == [LINKED]:
            self._loaded[LINKED] = pd.Series(linked_tracks(table.name, self.links))

    def _present(self, keys: Sequence[str]) -> list[int]:
        return [self.table.keys.index(key) for key in keys if key and key in self.table.keys]

    def _where(self, index: int) -> str:
        return f"{self.table.name}: the column {self.table.title(index)}"

    def _numbers(self, role: str, index: int, flags: bool = False) -> np.ndarray:
        mark = self.options.decimal_mark or self._marks.get(role)
        return numbers(self._loaded[index], self._where(index), mark, flags)

    def _decimal_marks(self, numeric: dict[str, int]) -> dict[str, str]:
        if self.options.decimal_mark:
            return {}
        time = {"time": self.roles["time"][0]} if "time" in self.roles else {}
        return decimal_marks(
            self.table, {role: self._loaded[index] for role, index in (numeric | time).items()}
        )

    def _read_time(self) -> str | None:
        if "time" not in self.roles:
            return None
        index = self.roles["time"][0]
        declared = self.table.units[index]
        try:
            minutes = clock_minutes(
                self._loaded[index], self._where(index), self.options.time_unit or declared
            )
        except InputError as error:
            if not ("frame" in self.roles and self.options.frame_interval):
                raise
            self.notices.append(Notice("times_unused", f"{error} The frames and --frame-interval were used."))
            del self.roles["time"]
            return None
        self.values["time"] = self._numbers("time", index) if minutes is None else minutes
        return declared if minutes is None else CLOCK

    def load(self, columns: Sequence[int]) -> None:
        """Read these further columns, all in one pass."""
        if absent := [index for index in columns if index not in self._loaded]:
            self._loaded.update(self.table.load(absent))

    def identities(self, columns: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """A code per row and the names, for the identity that these columns make together."""
        self.load(columns)
        track = self.roles["track"][-1]
        return combined(
            [identities(self._loaded[column], _NOT_TRACKED * (column == track)) for column in columns]
        )

    def length_units(self, dimensions: int) -> list[str]:
        """The unit that the table declares for each axis; empty where it declares none."""
        in_rows = self.identities(self._unit)[1] if self._unit else np.empty(0)
        own = [self.table.units[self.roles[axis][0]] for axis in self.axes[:dimensions]]
        if len({length_factor(str(row)) for row in in_rows}) > 1 and not all(own):
            raise InputError(
                f"{self.table.name}: its rows are in different units, {in_rows[0]} and {in_rows[1]}. Give each movie as a file of its own.",
                code="mixed_units",
            )
        return [unit or (str(in_rows[0]) if len(in_rows) else "") for unit in own]

    def spots(self, track: np.ndarray) -> Spots:
        """The sorted spots. Each row that is left out is counted under the first reason that applies."""
        values = self.values
        flat = "z" in self.axes and np.isnan(values["z"]).all()
        position = np.column_stack(
            [np.zeros(len(track)) if flat and axis == "z" else values[axis] for axis in self.axes]
        )
        spots = Spots(
            name=self.table.name,
            row=np.arange(len(track)),
            track=track,
            clock=values["frame"] if "frame" in values else values["time"],
            time=values.get("time"),
            position=position,
            angle=self.angle,
            identity=self.links.spot_ids if self.links else None,
            lengths=axis_lengths(self.table, self.polar, values),
            second_point=np.column_stack([values[role] for role in self.second]) if self.second else None,
        )
        hidden = [values[flag] == bad for flag, bad in self.table.hidden_when.items() if flag in values]
        reasons = {
            "untracked": track < 0,
            "hidden_by_tracker": np.any(hidden, axis=0),
            "missing_position": np.isnan(sum(position.T)),
            "missing_time": np.isnan(spots.clock),
        }
        left = np.ones(len(track), bool)
        for reason, rows in reasons.items():
            if count := np.count_nonzero(left & rows):
                spots.dropped[reason] = int(count)
                left &= ~rows
        if not left.any():
            raise InputError(
                f"{self.table.name}: no row has a track ID, a time and a position. Link the spots and export them again.",
                code="no_usable_rows",
            )
        if not left.all():
            spots.take(np.flatnonzero(left))
        spots.sort()
        return spots
