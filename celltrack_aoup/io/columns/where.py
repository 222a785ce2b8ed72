"""``--where``: some rows of a table. A table that is read for one part after another is parsed only once."""

import re
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions, parse_columns, parse_where
from ..containers.open import open_tables
from ..containers.sources import File
from ..file_names import composed
from ..formats.registry import companions_of, recognized
from ..table.headings import header_test
from ..table.table import PART, Table
from .roles import find
from .wide_layouts import one_row_per_spot

T = TypeVar("T")
_MOST_LISTED = 12
# A condition may well be called "none" or "NA", so only what a program writes for a blank counts as one.
_EMPTY = frozenset(["", "nan", "<na>"])
_last: dict[str, tuple[Hashable, Any]] = {}
"""For each kind of work, the state of the file that it was last done on, and its result."""


def tables_in(file: File, options: ReadOptions) -> list[Table]:
    """The file's table, or one for each sheet."""
    return open_tables(file, header_test(parse_columns(options.columns)), options)


def spots_of(table: Table, options: ReadOptions) -> Table:
    """The table with what its tracker's format knows of it, and with one row per spot."""
    return one_row_per_spot(recognized(table, options), options)


def selected(tables: list[Table], options: ReadOptions) -> list[Table]:
    """Each table with only the rows that ``where`` asks for. One without any is left out, unless all are."""
    wanted = parse_where(options.where)
    if not wanted:
        return tables
    masks = [
        {column: _rows_with(table, column, values) for column, values in wanted.items()} for table in tables
    ]
    chosen = [np.all(list(mask.values()), axis=0) for mask in masks]
    title = ", ".join(f"{column}={' or '.join(values)}" for column, values in wanted.items())
    if not any(rows.any() for rows in chosen):
        column = next((column for column, rows in masks[0].items() if not rows.any()), next(iter(wanted)))
        names = values_in(tables[0], find(tables[0], column, "where"))[1]
        raise InputError(
            f"{tables[0].name}: no row has {title}. The column {column} holds {', '.join(names[:_MOST_LISTED])}"
            f"{' and more' * (len(names) > _MOST_LISTED)}. Correct --where.",
            code="nothing_left",
            option="where",
        )
    kept = [_only(table, rows, title) for table, rows in zip(tables, chosen, strict=True) if rows.any()]
    elsewhere = sum(len(rows) for rows in chosen if not rows.any())
    return [replace(kept[0], rows_not_selected=kept[0].rows_not_selected + elsewhere), *kept[1:]]


def values_in(table: Table, column: int) -> tuple[np.ndarray, list[str]]:
    """A code per row, and the distinct entries of the column that they stand for. An empty entry has the code -1."""
    codes, distinct = pd.factorize(table.load([column])[column])
    # A column with an empty entry turns the whole numbers of some programs into 1.0 and 2.0.
    texts = [re.sub(r"^(-?\d+)\.0$", r"\1", composed(str(entry).strip())) for entry in distinct.tolist()]
    places = {
        text: place for place, text in enumerate(dict.fromkeys(t for t in texts if t.lower() not in _EMPTY))
    }
    return np.array([*(places.get(text, -1) for text in texts), -1])[codes], list(places)


def _is_same_entry(one: str, other: str) -> bool:
    """Whether they are the same text, or the same number. A comma marks decimals, unless it could mark thousands."""
    first, second = (re.sub(r"^(-?0),|,(?!\d{3}$)", r"\1.", text) for text in (one, other))
    with suppress(ValueError):
        return one == other or float(first) == float(second)
    return composed(one) == composed(other)


def matching_entries(entries: Sequence[str], values: Sequence[str]) -> np.ndarray:
    """For each entry, whether it is one of the values. The same text goes before the same number, as in 1.10 and 1.1."""
    matches = np.zeros(len(entries), bool)
    for value in values:
        is_written = value in entries
        matches |= np.array(
            [entry == value if is_written else _is_same_entry(entry, value) for entry in entries], bool
        )
    return matches


def _rows_with(table: Table, column: str, values: Sequence[str]) -> np.ndarray:
    codes, names = values_in(table, find(table, column, "where"))
    return np.asarray(matching_entries([*names, ""], values)[codes])


def _only(table: Table, chosen: np.ndarray, title: str) -> Table:
    rows = np.flatnonzero(chosen)

    def load(wanted: Sequence[int]) -> dict[int, pd.Series]:
        return {
            index: column.iloc[rows].reset_index(drop=True) for index, column in table.load(wanted).items()
        }

    return replace(
        table, name=f"{table.name} [{title}]", load=load, rows_not_selected=len(chosen) - len(rows)
    )


def remembered_tables(file: File, options: ReadOptions) -> list[Table]:
    """The file's tables of spots, which keep the columns that they have loaded."""
    options = replace(options, where=None)

    def opened() -> list[Table]:
        return [_keeping_columns(spots_of(table, options)) for table in tables_in(file, options)]

    return opened() if options.edges or options.nuclei else _remembered("tables", file, repr(options), opened)


def remembered_checksum(file: File) -> str:
    return _remembered("checksum", file, None, file.sha256)


def forget_tables() -> None:
    """Free the memory that the last table takes."""
    _last.clear()


def _remembered(kind: str, file: File, settings: Hashable, work: Callable[[], T]) -> T:
    if file.path is None or file.folder:
        return work()
    paths = (file.path.resolve(), *companions_of(file.path))
    state = (settings, *((path, path.stat().st_size, path.stat().st_mtime_ns) for path in paths))
    last = _last.get(kind)
    if last is None or last[0] != state:
        last = _last[kind] = state, work()
    result: T = last[1]
    return result


def _keeping_columns(table: Table) -> Table:
    kept: dict[int, pd.Series] = {}

    def load(wanted: Sequence[int]) -> dict[int, pd.Series]:
        if absent := [index for index in wanted if index not in kept]:
            kept.update(table.load(absent))
        return {index: kept[index] for index in (*wanted, PART) if index in kept}

    return replace(table, load=load)
