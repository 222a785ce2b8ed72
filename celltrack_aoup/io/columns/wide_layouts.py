"""Tables without a column of track IDs: one pair of columns for each cell, or one block of rows."""

import csv
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.messages import InputError, Notice
from ...core.options import ReadOptions, parse_columns
from ..table.heading_keywords import Words, likely_frames, likely_times, point_families
from ..table.headings import key, known_keys, words
from ..table.parse_values import is_value
from ..table.table import Table, from_dataframe
from .roles import has_track_column


def one_row_per_spot(table: Table, options: ReadOptions) -> Table:
    """The table with a column of track IDs, if its layout gives them."""
    given = parse_columns(options.columns)
    if has_track_column(table, given) or table.why_no_positions:
        return table
    wide = None if {"x", "y"} & set(given) else _from_column_pairs(table, given)
    return wide or _from_blocks(table, given) or table


def _like(table: Table, tidy: pd.DataFrame, units: list[str], what: str) -> Table:
    made = from_dataframe(tidy, table.name)
    notice = Notice(
        "tracks_from_layout", f"{table.name}: it has no column of track IDs, so {what} was taken as one cell."
    )
    changes = {name: getattr(made, name) for name in ("headings", "load", "first_rows")}
    return replace(table, **changes, units=units, rows=None, notices=(*table.notices, notice))


def _cells_side_by_side(table: Table) -> dict[str, dict[str, int]]:
    """By each cell's name, its columns. They are numbered in their headings, or just repeat."""
    names = [words(heading) for heading in table.headings]
    repeated = [[index for index, own_key in enumerate(table.keys) if own_key == axis] for axis in "xyz"]
    if len(repeated[0]) == len(repeated[1]) > 1:
        axes = [name for name in repeated if len(name) == len(repeated[0])]
        titles = [table.above[index] if index < len(table.above) else "" for index in axes[0]]
        titles = (
            titles if len(set(titles) - {""}) == len(titles) else [str(n + 1) for n in range(len(titles))]
        )
        return {
            title: dict(zip("xyz", columns, strict=False))
            for title, *columns in zip(titles, *axes, strict=True)
        }
    families = point_families(names)
    labels = {shared: [word for word in shared if word.isdigit() or len(word) == 1] for shared in families}
    stems = {tuple(word for word in shared if word not in label) for shared, label in labels.items()}
    if len(families) < 2 or len(stems) > 1:
        return {}
    return {"_".join(label) or "0": families[shared] for shared, label in labels.items()}


def _clocks(table: Table, given: dict[str, str]) -> tuple[str, list[int]]:
    """The role of the columns that give the frame or the time, and those columns."""
    bare: list[Words] = [
        tuple(word for word in words(heading) if not word.isdigit()) for heading in table.headings
    ]
    for role in ("frame", "time"):
        if role in given:
            return role, [
                n
                for n, heading in enumerate(table.headings)
                if key(heading) == key(given[role]) or str(n + 1) == given[role]
            ]
    for role, likely in (("frame", likely_frames), ("time", likely_times)):
        if columns := [
            n for n, heading_words in enumerate(bare) if "".join(heading_words) in known_keys(role)
        ] or likely(bare):
            return role, columns
    return "", []


def _from_column_pairs(table: Table, given: dict[str, str]) -> Table | None:
    cells = _cells_side_by_side(table)
    role, clocks = _clocks(table, given)
    if not cells or len(clocks) not in (1, len(cells)):
        return None
    # A time beside the frames gives their interval.
    times = (
        [n for n, own_key in enumerate(table.keys) if own_key in known_keys("time")][:1]
        if role == "frame" and len(clocks) == 1
        else []
    )
    axes = [axis for axis in "xyz" if all(axis in axes for axes in cells.values())]
    loaded = table.load(
        sorted({*clocks, *times, *(of_cell[axis] for of_cell in cells.values() for axis in axes)})
    )
    if any(loaded[clock][loaded[clock].astype(str).map(is_value)].duplicated().any() for clock in clocks):
        return None  # Several rows in one frame are several cells, whose columns are then corners or ends.
    sources = [
        {
            given.get(role, role): clocks[n % len(clocks)],
            **dict(zip(["time"], times, strict=False)),
            **{axis: of_cell[axis] for axis in axes},
        }
        for n, of_cell in enumerate(cells.values())
    ]
    if len({tuple(table.units[index] for index in source.values()) for source in sources}) > 1:
        raise InputError(
            f"{table.name}: its cells' columns declare different units. Give them the same.",
            code="mixed_units",
        )
    tidy = pd.concat(
        [
            pd.DataFrame({"track": name, **{heading: loaded[index] for heading, index in source.items()}})
            for name, source in zip(cells, sources, strict=True)
        ],
        ignore_index=True,
    )
    return _like(
        table, tidy, ["", *(table.units[index] for index in sources[0].values())], "each pair of columns"
    )


def _is_a_spot(row: list[str], clock: int) -> bool:
    return sum(map(is_value, row)) >= 3 - (":" in row[clock]) and bool(re.search(r"\d", row[clock]))


def _from_blocks(table: Table, given: dict[str, str]) -> Table | None:
    """A title or a repeated header ends a block, and where there are none a blank row does. Within one, no frame may come twice."""
    _, clocks = _clocks(table, given)
    if table.rows is None or len(clocks) != 1:
        return None
    clock = clocks[0]
    width = len(table.headings)
    try:
        lines = list(table.rows())
    except csv.Error:
        return None
    is_data = [clock < len(row) and _is_a_spot(row, clock) for row in lines]
    inner = (
        [row for row, data in zip(lines, is_data, strict=True) if not data][is_data.index(True) :]
        if any(is_data)
        else []
    )
    titled = any(cell.strip() for row in inner for cell in row)
    rows = []
    blocks = []
    titles: list[str] = []
    title: str | None = ""
    for row, data in zip(lines, is_data, strict=True):
        if data:
            titles += [] if title is None else [title]
            title = None
            rows.append([*row, *[""] * width][:width])
            blocks.append(len(titles) - 1)
        elif "".join(row).strip() or not titled:
            number = re.search(r"\d+", " ".join(row))
            title = title or (number[0] if number else "")
    tidy = pd.DataFrame(rows, columns=table.headings, dtype=object)
    if (
        len(titles) < 2
        or len(rows) < 2 * len(titles)
        or pd.DataFrame({"block": blocks, "clock": tidy.iloc[:, clock]}).duplicated().any()
    ):
        return None
    names = titles if len(set(titles) - {""}) == len(titles) else [str(n + 1) for n in range(len(titles))]
    tidy.insert(width, "track", np.array(names, object)[blocks], allow_duplicates=True)
    return _like(table, tidy, [*table.units, ""], "each block of rows")
