"""A small table that someone typed: any cell may be text, hold a line break, or be left off the end of its row."""

import csv
import io
from collections.abc import Callable
from typing import IO

import pandas as pd

from ...core.messages import InputError, Notice
from ..table.headings import HeaderTest, split_unit
from ..table.table import Table
from .csv_header import find_header
from .encodings import guess_notice, guessed_encoding, marked_encoding

_LARGEST = 20 * 10**6
_HEAD = 100_000


def from_typed(name: str, opened: Callable[[], IO[bytes]], is_header: HeaderTest) -> Table:
    with opened() as stream:
        data = stream.read(_LARGEST + 1)
    if len(data) > _LARGEST:
        raise InputError(
            f"{name}: this is too large to be a sheet of movies. Check the file's name.", code="too_large"
        )
    text, notices = _decoded(name, data)
    try:
        head = find_header(text[:_HEAD], is_header)
        lines = io.StringIO(text, newline="").readlines()[head.lines_before(max(head.header, 0)) :]
        delimiter = head.delimiter
        headings, *rows = [*csv.reader(lines, delimiter=delimiter)] or [[]]
    except csv.Error:
        raise InputError(
            f"{name}: this is not a text table. Save the sheet as CSV.", code="unknown_format"
        ) from None
    if long := [row for row in rows if any(row[len(headings) :])]:
        raise InputError(
            f"{name}: the row of {long[0][0]} has more cells than the header. Put quotes round a cell that holds '{delimiter}'.",
            code="ragged_row",
        )
    headings = [" ".join(heading.split()) for heading in headings]

    def column(index: int) -> pd.Series:
        return pd.Series([row[index] if index < len(row) else "" for row in rows], dtype=object)

    units = [split_unit(heading)[1] for heading in headings]
    return Table(
        name, headings, units, lambda wanted: {index: column(index) for index in wanted}, notices=notices
    )


def _decoded(name: str, data: bytes) -> tuple[str, tuple[Notice, ...]]:
    """The text, with a warning where its code page had to be guessed."""
    if encoding := marked_encoding(data):
        return data.decode(encoding, "replace").lstrip("\ufeff"), ()
    encoding = guessed_encoding(data)
    return data.decode(encoding, "replace"), (guess_notice(name, data, encoding),)
