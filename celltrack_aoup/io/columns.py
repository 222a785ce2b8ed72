"""A table's columns as numbers and identities, and its usable rows as spots."""

from collections.abc import Sequence

import numpy as np

from ..core.messages import InputError
from ..core.options import ReadOptions, parse_columns
from .cells import combined, identities, numbers
from .polarization import angle_unit, angles, axis_lengths, check_angle_unit, polarization_columns
from .roles import assign_roles
from .spots import Spots
from .table import Table

_MOVIE_HEADINGS = ("position", "movie", "sourceimage", "image", "file", "filename", "well", "fov")


class Columns:
    """The columns that have a role, read in one pass over the table."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        given = parse_columns(options.columns)
        self.table = table
        self.roles = assign_roles(table, given)
        self.axes = [axis for axis in ("xy" if options.xy else "xyz") if axis in self.roles]
        self.polar = polarization_columns(table, options)
        self.movies = [] if "track" in given else self._present([*_MOVIE_HEADINGS, *table.movie_columns])
        self._unit = self._present([table.unit_column])

        extras = table.extras
        numeric = {role: self.roles[role][0] for role in ("frame", "time", *self.axes) if role in self.roles}
        numeric |= self.polar | extras
        used = {*numeric.values(), *self.roles["track"]}
        self.unused = [index for index, key in enumerate(table.keys) if key and index not in used]
        self._loaded = table.load(sorted({*used, *self.movies, *self._unit}))
        self.values = {role: self._numbers(index, role in extras) for role, index in numeric.items()}

        self.angle_unit = angle_unit(table, self.polar, options)
        check_angle_unit(table, self.values, self.angle_unit, options)
        self.angle = angles(table, self.values, self.angle_unit, options)
        self.links = table.links(self.values) if table.links else None

    def _present(self, keys: Sequence[str]) -> list[int]:
        return [self.table.keys.index(key) for key in keys if key and key in self.table.keys]

    def _numbers(self, index: int, flags: bool) -> np.ndarray:
        where = f"{self.table.name}: the column {self.table.headings[index]}"
        return numbers(self._loaded[index], where, self.table.decimal_comma, flags)

    def identities(self, columns: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """A code per row and the names, for the identity that these columns make together."""
        if absent := [index for index in columns if index not in self._loaded]:
            self._loaded.update(self.table.load(absent))
        return combined([identities(self._loaded[index]) for index in columns])

    def length_units(self, dimensions: int) -> list[str]:
        """The unit that the table declares for each axis; empty where it declares none."""
        in_rows = self.identities(self._unit)[1] if self._unit else np.empty(0)
        shared = str(in_rows[0]) if len(in_rows) == 1 else ""
        return [self.table.units[self.roles[axis][0]] or shared for axis in self.axes[:dimensions]]

    def time_unit(self) -> str | None:
        """The unit that the time column declares; None without such a column."""
        return self.table.units[self.roles["time"][0]] if "time" in self.roles else None

    def spots(self, track: np.ndarray) -> Spots:
        """The sorted spots. Each row that is left out is counted under the first reason that applies."""
        values = self.values
        flat = "z" in self.axes and np.isnan(values["z"]).all()
        position = np.column_stack(
            [np.zeros(len(track)) if flat and axis == "z" else values[axis] for axis in self.axes]
        )
        clock = values["frame"] if "frame" in values else values["time"]
        identity = self.links.spot_ids if self.links else None
        spots = Spots(self.table.name, track, clock, values.get("time"), position, self.angle, identity)
        spots.lengths = axis_lengths(self.table, self.polar, values)
        hidden = [values[flag] == bad for flag, bad in self.table.hidden_when.items() if flag in values]
        reasons = {
            "untracked": track < 0,
            "hidden_by_tracker": np.any(hidden, axis=0),
            "missing_position": np.isnan(sum(position.T)),
            "missing_time": np.isnan(clock),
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
