"""A plate map gives each well's condition, and so that of the movies which were filmed in it."""

import re
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ...core.messages import InputError, blaming
from ...io.containers.hand_typed import from_typed
from ...io.containers.open import open_table
from ...io.containers.sources import file_at
from ...io.file_names import composed
from ...io.table.headings import key
from .movie import PassedOver
from .rows import Rows, SheetRow, entries_of, rows_of

# Up to a plate of 384 wells. In a file's name it may follow the word well, but no other letter or digit.
_WELL = re.compile(r"(?:(?<![A-Za-z0-9])|(?<=[Ww]ell))([A-Pa-p])-?0?([1-9]\d?)(?![0-9])")


def with_plate_map(rows: Rows, path: Path, problems: list[str]) -> Rows:
    """The rows with their well's entries wherever their own are empty. Wells that the map lacks are passed over."""
    with blaming("plate_map"):
        wells, of_the_map = _read(path)
    kept = []
    passed_over = list(rows.passed_over)
    for row in rows.rows:
        named = _wells_of(row)
        entries = next((on_map for candidates in named if (on_map := candidates & set(wells))), set())
        if len(entries) == 1:
            well = wells[entries.pop()]
            own = ({name: text for name, text in part.items() if text} for part in (row.cells, row.notes))
            kept.append(replace(row, cells=well.cells | next(own), notes=well.notes | next(own)))
        elif row.cells.get("condition"):
            kept.append(row)
        elif entries:
            problems.append(
                f"{row.cells['file']} could be the well {' or '.join(sorted(entries))}; give it a column well"
            )
        else:
            reason = (
                f"Its well is not on {path.name}." if any(named) else "Its name holds no well, such as B03."
            )
            passed_over.append(
                PassedOver(row.cells["file"] + f" [{row.entry('well')}]" * bool(row.where), reason)
            )
    return Rows(
        kept, of_the_map.headings | rows.headings, passed_over, [*rows.warnings, *of_the_map.warnings]
    )


def _wells_in(text: str) -> set[str]:
    return {f"{letter.upper()}{number}" for letter, number in _WELL.findall(text)}


def _wells_of(row: SheetRow) -> list[set[str]]:
    """The wells that its column well names; without one, those in its file's name and then in each folder's."""
    if well := row.entry("well"):
        return [_wells_in(well)]
    return [_wells_in(part) for part in reversed(PurePosixPath(row.cells["file"]).parts)]


def _is_header(cells: list[str]) -> int:
    return 2 * (
        {"well", "condition"} <= set(map(key, cells)) or [cell.strip() for cell in cells[1:3]] == ["1", "2"]
    )


def _read(path: Path) -> tuple[dict[str, SheetRow], Rows]:
    """Each well's entries, from a list of wells or from a grid with the plate's own rows and columns."""
    table = open_table(file_at(path), lambda cells: _is_header(list(cells)), parse=from_typed)
    if {"well", "condition"} <= set(table.keys):
        rows = rows_of(table)
    else:
        letters, *columns = entries_of(table).values()
        wells = [
            SheetRow(number, {"condition": composed(condition)}, {"well": f"{letter}{heading}"})
            for heading, conditions in zip(table.headings[1:], columns, strict=True)
            for number, (letter, condition) in enumerate(zip(letters, conditions, strict=True), 1)
        ]
        rows = Rows(wells, warnings=list(table.notices))
    filled = [row for row in rows.rows if row.cells["condition"]]
    names = [_wells_in(row.entry("well")) for row in filled]
    by_well = {min(name): row for name, row in zip(names, filled, strict=True) if len(name) == 1}
    if not filled or len(by_well) < len(filled):
        raise InputError(
            f"{path.name}: this is not a plate map that names each well once. Give it the columns well and condition, "
            "or lay it out as the plate: the numbers 1, 2, 3 in the first row, and the letters in the first column.",
            code="not_a_plate_map",
        )
    return by_well, rows
