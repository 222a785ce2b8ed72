"""A small table that someone typed: any cell may be text, hold a line break, or be left off the end of its row."""

import csv
import io
import re
from collections.abc import Callable
from typing import IO

import pandas as pd

from ..core.messages import InputError, Notice
from .headings import HeaderTest, split_unit
from .table import Table
from .text import layout, marked_encoding

_LARGEST = 20 * 10**6
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def from_typed(name: str, opened: Callable[[], IO[bytes]], is_header: HeaderTest) -> Table:
    with opened() as stream:
        data = stream.read(_LARGEST + 1)
    if len(data) > _LARGEST:
        raise InputError(
            f"{name}: this is too large to be a sheet of movies. Check the file's name.", code="too_large"
        )
    text, notices = _decoded(name, data)
    lines = io.StringIO(text, newline="").readlines() or [""]
    try:
        delimiter, header = layout([line.rstrip("\r\n") for line in lines[:60]], is_header)
        headings, *rows = [*csv.reader(lines[header:], delimiter=delimiter)] or [[]]
    except csv.Error:
        raise InputError(
            f"{name}: this is not a text table. Save the sheet as CSV.", code="unknown_format"
        ) from None
    if long := [row for row in rows if any(row[len(headings) :])]:
        raise InputError(
            f"{name}: the row of {long[0][0]} has more cells than the header. Put quotes round a cell that holds '{delimiter}'.",
            code="ragged_row",
        )
    headings = [" ".join(each.split()) for each in headings]

    def column(index: int) -> pd.Series:
        return pd.Series([row[index] if index < len(row) else "" for row in rows], dtype=object)

    units = [split_unit(each)[1] for each in headings]
    return Table(
        name, headings, units, lambda wanted: {index: column(index) for index in wanted}, notices=notices
    )


def _decoded(name: str, data: bytes) -> tuple[str, tuple[Notice, ...]]:
    """The text, with a warning where its code page had to be guessed."""
    encoding = marked_encoding(data)
    if encoding != "latin-1":
        return data.decode(encoding, "replace").lstrip("\ufeff"), ()
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data)
    encoding = "cp1252"
    # Western languages have a few special letters in a word, and other scripts have little else.
    if any(len(word) > 3 and 2 * sum(byte > 127 for byte in word) > len(word) for word in words):
        from charset_normalizer import from_bytes

        guess = from_bytes(b" ".join(words * 8), cp_isolation=_OTHER_CODE_PAGES).best()
        encoding = guess.encoding if guess else encoding
    message = (
        f"{name}: the sheet does not say its encoding, and was read as {encoding}, which gives "
        f"'{words[0].decode(encoding, 'replace')}'. If names look garbled, save it as CSV UTF-8."
    )
    return data.decode(encoding, "replace"), (Notice("encoding_guessed", message),)
