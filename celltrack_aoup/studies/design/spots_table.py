"""One table of spots as a study: each combination of its condition, replicate and other labels is a movie."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...core.messages import InputError, Notice
from ...core.options import ReadOptions
from ...io.columns.roles import find
from ...io.columns.where import remembered_tables, selected, values_in
from ...io.containers.sources import file_at
from ...io.table.headings import header_test, key, known_keys
from ...io.table.table import Table
from .rows import LABELS, Rows, SheetRow

# CellTracksColab writes Condition and Repeat.
_USUAL_KEYS = {
    "condition": ("condition",),
    "replicate": ("replicate", "repeat"),
    "lab": ("lab",),
    "well": ("well",),
}
_MOST_MOVIES = 5000


def are_of_spots(headings: Sequence[str]) -> bool:
    """Whether they name positions and their times, which a sheet of movies has no use for."""
    keys = set(map(key, headings))
    return bool(header_test({})(headings) and keys & {*known_keys("frame"), *known_keys("time")})


def holds_spots(path: Path, options: ReadOptions) -> bool:
    """Whether the file is a table with positions."""
    with suppress(InputError):
        return bool(header_test({})(remembered_tables(file_at(path), options)[0].headings))
    return False


def table_rows(
    path: Path, options: ReadOptions, named: Mapping[str, str], factors: Mapping[str, str], by_wells: bool
) -> Rows:
    """``named`` holds the headings that were given for the study's roles, and ``factors`` those given to options."""
    tables = selected(remembered_tables(file_at(path), options), options)
    if len(tables) > 1:
        raise InputError(
            f"{path.name}: several of its sheets hold spots. Put the whole study on one, or list them in a sheet of movies.",
            code="ambiguous_sheet",
        )
    table = tables[0]
    columns = _label_columns(table, named, by_wells)
    if "condition" not in columns and not by_wells and "dose" not in factors:
        raise InputError(
            f"{path.name}: this table of spots has no column called condition. Name the columns of the study, as in "
            "--columns condition=treatment,replicate=day.",
            code="not_a_sheet",
            option="columns",
        )
    for option, heading in factors.items():
        # With a plate map, the map may hold the factor.
        with suppress(*[InputError] * by_wells):
            index = columns[heading] if heading in columns else find(table, heading, option)
            columns.setdefault(heading if heading in LABELS else table.headings[index], index)
    return _one_row_per_movie(table, path.name, columns)


def _label_columns(table: Table, named: Mapping[str, str], by_wells: bool) -> dict[str, int]:
    columns = {role: find(table, heading, "columns") for role, heading in named.items()}
    for role, keys in _USUAL_KEYS.items():
        usual = next((table.keys.index(name) for name in keys if name in table.keys), None)
        if usual is not None and usual not in columns.values() and (role != "well" or by_wells):
            columns.setdefault(role, usual)
    return columns


def _one_row_per_movie(table: Table, file: str, columns: Mapping[str, int]) -> Rows:
    """In the order in which the movies first appear."""
    values = {name: values_in(table, index) for name, index in columns.items()}
    codes = np.column_stack([codes for codes, _ in values.values()])
    combinations, first, counts = _distinct_rows(codes)
    if len(first) > _MOST_MOVIES:
        raise InputError(
            f"{file}: its columns {', '.join(map(table.title, columns.values()))} divide it into {len(first):,} movies. "
            "Check that they label whole movies, and not cells or spots.",
            code="too_large",
            option="columns",
        )
    rows = []
    unlabelled = 0
    for number, index in enumerate(np.argsort(first), 1):
        entries = {
            name: [*values[name][1], ""][code]
            for name, code in zip(columns, combinations[index], strict=True)
        }
        if not all(entries.get(name, "present") for name in ("condition", "replicate")):
            unlabelled += int(counts[index])
            continue
        labels = {name: text for name, text in entries.items() if name in LABELS}
        notes = {name: text for name, text in entries.items() if name not in LABELS}
        where = {_typed_name(table, columns[name]): [text] for name, text in entries.items()}
        rows.append(SheetRow(number, {"file": file, **labels}, notes, where))
    message = f"{file}: {unlabelled:,} rows have no condition or no replicate, and were left out. Fill them in to use them."
    return Rows(rows, warnings=[Notice("unlabelled_rows", message)] if unlabelled else [])


def _distinct_rows(codes: np.ndarray) -> Sequence[np.ndarray]:
    """Each with its first place and its count. Runs of one label are merged first, since sorting all rows is slow."""
    starts = np.flatnonzero(np.append(True, np.diff(codes, axis=0).any(axis=1)))
    distinct, first, owner = np.unique(codes[starts], axis=0, return_index=True, return_inverse=True)
    return distinct, first, np.bincount(owner.ravel(), np.diff(starts, append=len(codes)))


def _typed_name(table: Table, index: int) -> str:
    """The heading, or the column's number where ``--where`` could not take that."""
    heading = table.headings[index]
    is_plain = heading == heading.strip() and heading[-1:] not in "<>!" and "=" not in heading
    return heading if is_plain and table.headings.count(heading) == 1 else str(index + 1)
