"""Open a file by what it holds, not by its name."""

import csv
import io
import pickle
import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import IO
from zipfile import BadZipFile

import pandas as pd

from ..core.messages import InputError
from ..core.options import ReadOptions
from .headings import HeaderTest
from .registry import FORMATS
from .sources import File
from .table import Table, from_dataframe
from .text import from_text

Parser = Callable[[str, Callable[[], IO[bytes]], HeaderTest], Table]

_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    KeyError,
    SyntaxError,
    BadZipFile,
    zlib.error,
    pickle.UnpicklingError,
)


def open_table(
    file: File, is_header: HeaderTest, options: ReadOptions | None = None, parse: Parser = from_text
) -> Table:
    """The table in a file. ``parse`` reads text, and the cells of a workbook as text."""
    try:
        return replace(_table(file, is_header, options or ReadOptions(), parse), path=file.path)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{file.name}: the file is damaged, cut off, or not a table of tracks. Export it again as CSV.",
            code="damaged_file",
        ) from None


def _table(file: File, is_header: HeaderTest, options: ReadOptions, parse: Parser) -> Table:
    sheet = options.sheet
    if file.magic.startswith(b"PK\3\4"):
        return _from_workbook(file, is_header, sheet, parse)
    if sheet:
        raise InputError(
            f"{file.name}: --sheet applies only to xlsx workbooks. Leave it out.",
            code="not_a_workbook",
            option="sheet",
        )
    if file.magic.startswith(b"PAR1"):
        with file.raw() as stream:
            return replace(from_dataframe(pd.read_parquet(stream), file.name), format="Parquet")
    for each in FORMATS:
        if each.opens and (table := each.opens(file, options)):
            return table
    if file.is_xml:
        raise InputError(
            f"{file.name}: this XML holds no TrackMate spots. Save the TrackMate project, or export its Spots table as CSV.",
            code="unknown_format",
        )
    return parse(file.name, file.open, is_header)


def _from_workbook(file: File, is_header: HeaderTest, sheet: str | None, parse: Parser) -> Table:
    """The chosen sheet, or the only one that holds positions, through the text loader."""
    import openpyxl

    with file.raw() as stream:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        names = [sheet] if sheet else [each.title for each in book.worksheets]
        if not sheet and len(names) > 1:
            heads = {name: book[name].iter_rows(max_row=60, values_only=True) for name in names}
            names = [
                name for name in names if any(is_header([str(cell) for cell in row]) for row in heads[name])
            ]
        if len(names) != 1 or names[0] not in book.sheetnames:
            raise InputError(
                f"{file.name}: choose the sheet with the spots, with --sheet. There are: {', '.join(book.sheetnames)}.",
                code="ambiguous_sheet",
                option="sheet",
            )
        rows = list(book[names[0]].iter_rows(values_only=True))
    text = io.StringIO()
    width = max(map(len, rows), default=0)
    csv.writer(text, delimiter="\t").writerows([*row, *[None] * (width - len(row))] for row in rows)
    data = text.getvalue().encode()
    return parse(file.name, lambda: io.BytesIO(data), is_header)
