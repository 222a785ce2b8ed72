"""Excel and OpenDocument workbooks, through calamine. Each sheet then goes the way of a text table."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from ...core.messages import InputError, Notice
from ..table.headings import HeaderTest
from ..table.table import Table
from .sources import File

Parser = Callable[[str, Callable[[], IO[bytes]], HeaderTest], Table]

OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_HEAD_ROWS = 60
# The library holds the whole rectangle around a sheet's values. A large one must be mostly filled.
_MOST_EMPTY_CELLS = 20 * 10**6
# The library leaves an OpenDocument time of 24 h or more as it is stored.
_LONG_DURATION = re.compile(r"PT(\d+)H(\d\d)M(\d\d(?:\.\d+)?)S")
_CELL_WITH_A_VALUE = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>(?!</)')


def is_workbook(members: Sequence[str]) -> bool:
    """Whether a zip archive with these members is one."""
    return any(member.startswith("xl/") or member == "content.xml" for member in members)


def from_workbook(file: File, is_header: HeaderTest, wanted: str | None, parse: Parser) -> list[Table]:
    """The sheet that is ``wanted``. Otherwise the first that holds positions, and all that have its headings."""
    from python_calamine import CalamineError, CalamineWorkbook

    _refuse_stray_cells(file)
    try:
        with file.raw() as stream:
            book = CalamineWorkbook.from_filelike(stream)
        names = book.sheet_names
        if wanted and wanted not in names:
            raise _which_sheet(file, names)
        chosen, notices = ([wanted], []) if wanted else _sheets_of_spots(file.name, book, is_header)
        if not chosen:
            raise _which_sheet(file, names)
        texts = {name: _as_text(book.get_sheet_by_name(name)) for name in chosen}
    except CalamineError as error:
        raise ValueError(error) from None
    # A number in a cell is one, whatever mark the spreadsheet shows in it.
    tables = {
        name: replace(
            parse(file.name, partial(io.BytesIO, text), is_header), decimal_comma=False, is_text=False
        )
        for name, text in texts.items()
    }
    return _alike(file.name, tables, texts, notices)


def sheet_names(file: File) -> list[str]:
    """Those of a workbook; none for any other file."""
    from python_calamine import CalamineError, CalamineWorkbook

    with suppress(CalamineError, InputError, BadZipFile), file.raw() as stream:
        if file.magic.startswith((OLD_WORKBOOK, b"PK")):
            _refuse_stray_cells(file)
            return list(CalamineWorkbook.from_filelike(stream).sheet_names)
    return []


def _which_sheet(file: File, names: Sequence[str]) -> InputError:
    return InputError(
        f"{file.name}: choose the sheet with the spots, with --sheet. There are: {', '.join(names)}.",
        code="ambiguous_sheet",
        option="sheet",
        choices=tuple(names),
    )


def _sheets_of_spots(name: str, book: Any, is_header: HeaderTest) -> tuple[list[str], list[Notice]]:
    """The visible sheets with the clearest header. Without any, those that are not empty, if they are equally wide.

    A hidden sheet is usually an old version, so it is read only where no visible one holds positions.
    """
    from python_calamine import SheetVisibleEnum

    strengths = {}
    widths = {}
    for sheet in book.sheet_names:
        if head := book.get_sheet_by_name(sheet).to_python(nrows=_HEAD_ROWS):
            strengths[sheet] = max(is_header([_text(entry) for entry in row]) for row in head)
            widths[sheet] = len(head[0])
    hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    visible = [sheet for sheet in strengths if sheet not in hidden]
    only_hidden = any(strengths.values()) and not any(strengths[sheet] for sheet in visible)
    candidates = list(strengths) if only_hidden else visible
    best = max((strengths[sheet] for sheet in candidates), default=0)
    is_clear = best or len({widths[sheet] for sheet in candidates}) == 1
    chosen = [sheet for sheet in candidates if strengths[sheet] == best and is_clear]
    concerned = ", ".join(sheet for sheet in strengths if sheet in hidden and (strengths[sheet] or not best))
    outcome = "read, since no visible sheet holds positions" if only_hidden else "left out"
    message = (
        f"{name}: what is on the hidden sheet {concerned} was {outcome}. To choose a sheet, give --sheet."
    )
    return chosen, [Notice("hidden_sheets", message, "sheet")] if concerned else []


def _alike(
    name: str, tables: dict[str, Table], texts: dict[str, bytes], notices: list[Notice]
) -> list[Table]:
    first = next(iter(tables.values()))
    distinct = {text: sheet for sheet, text in reversed(texts.items())}.values()
    used = [sheet for sheet, table in tables.items() if sheet in distinct and table.keys == first.keys]
    if others := [sheet for sheet in tables if sheet not in used]:
        message = f"{name}: the sheet {used[0]} was read. Other sheets ({', '.join(others)}) may hold positions too, but under other headings or as a copy, and were left out. Choose one with --sheet."
        notices.append(Notice("sheets_passed_over", message, "sheet"))
    if len(used) == 1:
        return [replace(first, notices=(*first.notices, *notices))]
    message = (
        f"{name}: the sheets {', '.join(used)} were pooled as movies of one condition. If they are different "
        "conditions, choose one with --sheet, or list each in a sheet for compare."
    )
    notices.append(Notice("sheets_pooled", message, "sheet"))
    first, *rest = (replace(tables[sheet], name=f"{name} [{sheet}]") for sheet in used)
    return [replace(first, notices=(*first.notices, *notices)), *rest]


def _as_text(sheet: Any) -> bytes:
    text = io.StringIO()
    rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    csv.writer(text, delimiter="\t").writerows(map(_text, row) for row in rows)
    return text.getvalue().encode("utf-8", "replace")


def _text(cell: Any) -> str:
    if isinstance(cell, str) and (parts := _LONG_DURATION.fullmatch(cell)):
        return ":".join(parts.groups())
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).replace("\0", "")


def _refuse_stray_cells(file: File) -> None:
    if file.magic.startswith(OLD_WORKBOOK):
        return
    with file.raw() as stream, ZipFile(stream) as archive:
        for name in archive.namelist():
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                with archive.open(name) as sheet:
                    rows, columns, filled = (_open_extent if name == "content.xml" else _excel_extent)(sheet)
                if rows * columns > _MOST_EMPTY_CELLS + 20 * filled:
                    raise InputError(
                        f"{file.name}: a sheet has a value far outside its table, as far as row {rows:,} and column "
                        f"{columns:,}. Press Ctrl+End to find it and clear it, or save the table as CSV.",
                        code="too_large",
                    )


def _excel_extent(sheet: IO[bytes]) -> tuple[int, int, int]:
    """The last row and the last column that hold a value, and the number of values."""
    rows = filled = 0
    letters = b""
    tail = b""
    while block := sheet.read(1 << 22):
        if cells := _CELL_WITH_A_VALUE.findall(tail + block):
            rows = max(rows, int(cells[-1][1]))
            letters = max({letters, *(column for column, _ in cells)}, key=lambda sheet: (len(sheet), sheet))
            filled += len(cells)
        tail = block[-200:]
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))), filled


def _open_extent(content: IO[bytes]) -> tuple[int, int, int]:
    """The same for all sheets of an OpenDocument workbook, in which one element can stand for many rows or cells."""
    from defusedxml.ElementTree import iterparse

    rows = columns = filled = row = column = 0
    in_use = False
    for _, element in iterparse(content):
        kind = element.tag.rpartition("}")[2]
        repeats = next((int(value) for key, value in element.items() if key.endswith("-repeated")), 1)
        if kind in ("table-cell", "covered-table-cell"):
            column += repeats
            if len(element) or any(key.endswith("value-type") for key in element.keys()):  # noqa: SIM118
                columns = max(columns, column)
                filled += 1
                in_use = True
        elif kind == "table-row":
            row += repeats
            rows = max(rows, row * in_use)
            column = 0
            in_use = False
            element.clear()
        elif kind == "table":
            row = 0
    return rows, columns, filled
