"""A study's rows as text, before they are checked: from a sheet, with its wildcards, and picked by ``--where``."""

import difflib
import glob
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...core.messages import InputError, Notice
from ...core.options import AxisOptions, Corrections, Fitting, MeasureOptions, ReadOptions, StudyOptions
from ...io.columns.where import matching_entries
from ...io.containers.hand_typed import from_typed
from ...io.containers.open import open_table
from ...io.containers.sources import file_at
from ...io.file_names import as_on_disk, composed, is_hidden
from ...io.table.headings import header_test, key, split_unit
from ...io.table.table import Table
from .folder import belonging_to_others
from .movie import PassedOver

ROW_OPTIONS = ReadOptions.declared() | Corrections.declared() | Fitting.declared() | AxisOptions.declared()
OPTIONS = (
    ROW_OPTIONS
    | MeasureOptions.declared()
    | {name: StudyOptions.declared()[name] for name in ("match", "paired")}
)
LABELS = ("condition", "replicate", "lab")
SHEET_COLUMNS = ("file", *LABELS, *OPTIONS)
NOTES_MARK = "(notes)"
"""A heading that ends like this never names an option."""
_COLUMNS = {key(name): name for name in SHEET_COLUMNS}
# These resemble match and angle_convention, but are usual columns of their own.
_NOT_MISSPELT = ("batch", "convention")


@dataclass(frozen=True)
class SheetRow:
    number: int
    """As the user would count it, below the header."""
    cells: dict[str, str]
    """By the names in ``SHEET_COLUMNS``."""
    notes: dict[str, str] = field(default_factory=dict)
    """The other columns, by their headings."""
    where: dict[str, list[str]] = field(default_factory=dict)
    """The rows of its file that it stands for, where one table holds several movies."""

    def heading_of(self, wanted: str) -> str | None:
        """That of the label or other column which the user means, if the row has it."""
        headings = [*self.notes, *(name for name in LABELS if name in self.cells)]
        alike = (heading for heading in headings if key(heading) and key(heading) == key(wanted))
        return wanted if wanted in headings else next(alike, None)

    def entry(self, wanted: str) -> str:
        """What stands in that column; empty if the row lacks it."""
        return (self.cells | self.notes).get(self.heading_of(wanted) or "", "")


@dataclass(frozen=True)
class Rows:
    rows: list[SheetRow]
    headings: dict[str, str] = field(default_factory=dict)
    """How the sheet writes each of the ``SHEET_COLUMNS`` that it has."""
    passed_over: list[PassedOver] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def unit_of(self, column: str) -> str:
        """What the column's heading has in brackets."""
        return split_unit(self.headings.get(column, ""))[1]


def typed_table(path: Path, first: str, second: str) -> Table:
    """A small table that someone typed, whose header has these two headings."""
    return open_table(file_at(path), header_test({"x": first, "y": second}), parse=from_typed)


def entries_of(table: Table) -> dict[int, list[str]]:
    """Each column's entries as text."""
    columns = table.load(range(len(table.headings)))
    return {
        index: [text.strip().removeprefix("'") for text in column.astype(str)]
        for index, column in columns.items()
    }


def sheet_rows(path: Path, needs_condition: bool = True) -> Rows:
    """Those that are not empty. Without ``needs_condition``, the conditions may come from elsewhere."""
    table = typed_table(path, "file", "condition" if needs_condition else "file")
    if not {"file", *(["condition"] * needs_condition)} <= set(table.keys):
        raise InputError(
            f"{path.name}: a comparison sheet needs the columns file and condition. Add them. If this is one table of "
            "all spots, name its columns as in --columns condition=treatment,replicate=day.",
            code="not_a_sheet",
        )
    return rows_of(table)


def rows_of(table: Table) -> Rows:
    """The rows of any typed table, with the columns of a sheet told from the others."""
    cells: dict[str, list[str]] = {}
    notes: dict[str, list[str]] = {}
    headings = {}
    warnings = list(table.notices)
    for index, entries in entries_of(table).items():
        heading = table.headings[index]
        name = None if heading.endswith(NOTES_MARK) else _COLUMNS.get(table.keys[index])
        if name in cells:
            message = f"{table.name}: several columns give the {name}, and only the last was used. Keep one."
            warnings.append(Notice("repeated_column", message))
        if name:
            cells[name] = [composed(text) for text in entries] if name in LABELS else entries
            headings[name] = heading
        elif heading:
            notes[heading] = [composed(text) for text in entries]
            warnings += _misspelt(heading, table.name)
    count = max(map(len, [*cells.values(), *notes.values()]), default=0)
    rows = [
        SheetRow(place + 1, _entries_at(place, cells), _entries_at(place, notes)) for place in range(count)
    ]
    return Rows([row for row in rows if any(row.cells.values())], headings, [], warnings)


def _entries_at(place: int, columns: Mapping[str, list[str]]) -> dict[str, str]:
    return {name: entries[place] for name, entries in columns.items()}


def _misspelt(heading: str, sheet: str) -> list[Notice]:
    close = difflib.get_close_matches(key(heading), _COLUMNS, 1, 0.75)
    if not close or key(heading) in (*_COLUMNS, *_NOT_MISSPELT):
        return []
    name = _COLUMNS[close[0]]
    message = f"{sheet}: the column '{heading}' sets nothing. If it means {name}, give it that heading."
    return [Notice("misspelt_column", message, name if name in OPTIONS else None)]


def picked(rows: Rows, where: Mapping[str, list[str]]) -> tuple[Rows, dict[str, list[str]]]:
    """The rows that ``where`` asks for, and the part of it that names none of their columns."""
    own = {
        column: values for column, values in where.items() if any(row.heading_of(column) for row in rows.rows)
    }
    kept = []
    passed_over = list(rows.passed_over)
    matches = [
        matching_entries([row.entry(column) for row in rows.rows], values) for column, values in own.items()
    ]
    for place, row in enumerate(rows.rows):
        if all(match[place] for match in matches):
            kept.append(row)
        else:
            passed_over.append(PassedOver(row.cells["file"], "It is not among the rows that --where picks."))
    if own and not kept:
        held = "; ".join(
            f"{column} holds {', '.join(dict.fromkeys(row.entry(column) for row in rows.rows))}"
            for column in own
        )
        raise InputError(f"--where picks no movie: {held}. Correct it.", code="nothing_left", option="where")
    others = {column: values for column, values in where.items() if column not in own}
    return replace(rows, rows=kept, passed_over=passed_over), others


def file_named(text: str, base: Path) -> Path:
    """The file that a sheet's entry means, whichever system the sheet was written on."""
    return as_on_disk(base / text.replace("\\", "/"))


def without_wildcards(rows: Rows, source: Path, problems: list[str]) -> Rows:
    """A row for each file that a name with * or ? matches, less those that belong to another's movie."""
    expanded = []
    passed_over = list(rows.passed_over)
    base = source if source.is_dir() else source.parent
    for row in rows.rows:
        name = row.cells["file"].replace("\\", "/")
        if not re.search(r"[*?]", name) or file_named(name, base).exists():
            expanded.append(row)
            continue
        matches = glob.glob(name.replace("[", "[[]"), root_dir=base, recursive=True)  # noqa: PTH207 - it may be absolute
        files = {
            base / match: Path(match).as_posix()
            for match in sorted(matches)
            if not is_hidden(Path(match).name)
        }
        parts_of_others = belonging_to_others(list(files))
        movies = [file for path, file in files.items() if path not in parts_of_others and path != source]
        expanded += [replace(row, cells=row.cells | {"file": file}) for file in movies]
        passed_over += [
            PassedOver(files[path], reason) for path, reason in parts_of_others.items() if path in files
        ]
        problems += (
            [] if movies else [f"row {row.number}: no file matches {name}; paths are relative to the sheet"]
        )
    return replace(rows, rows=expanded, passed_over=passed_over)
