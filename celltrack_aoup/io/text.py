"""Text tables, as programs and spreadsheets save them."""

import codecs
import csv
import io
import re
import zlib
from collections.abc import Callable, Sequence
from typing import IO, Any

import pandas as pd

from ..core.messages import InputError
from .cells import is_value
from .headings import HeaderTest, split_unit
from .table import Table

_HEAD_BYTES = 1 << 18
_HEAD_LINES = 60
_MOST_ROWS = 50_000_000


def from_text(name: str, opened: Callable[[], IO[bytes]], is_header: HeaderTest) -> Table:
    """``opened`` gives the bytes anew on each call. The data start at the first row that holds a number."""
    with opened() as stream:
        head = stream.read(_HEAD_BYTES)
    encoding = marked_encoding(head)
    text = head.decode(encoding, "replace").lstrip("\ufeff")
    if not text.strip():
        raise InputError(f"{name}: the file is empty. Export the table again.", code="empty_file")
    if "\0" in text:
        raise InputError(
            f"{name}: this is not a text table. Export or save the spots as a CSV file.",
            code="unknown_format",
        )
    lines = [line[:100_000] for line in re.split(r"\r\n|\n|\r", text)[:_HEAD_LINES]]
    delimiter, header = layout(lines, is_header)
    rows = [_cells(line, delimiter) for line in lines]
    headings = [cell.strip() for cell in rows[header]]
    units, first = [split_unit(heading)[1] for heading in headings], header + 1
    # TrackMate follows its keys with up to three rows of names and units. They hold no number.
    while first < len(rows) and not any(map(is_value, rows[first])):
        for index, cell in enumerate(rows[first][: len(units)]):
            if re.fullmatch(r"\s*[(\[].*[)\]]\s*", cell) or _is_unit(cell):
                units[index] = cell.strip(" ()[]")
        first += 1
    if first == len(rows):
        raise InputError(
            f"{name}: no rows of data were found under a header. Export the table again as CSV.",
            code="empty_file",
        )
    # Trailing delimiters may pad the header, the rows or both.
    named, filled = (
        max((i + 1 for i, cell in enumerate(row) if cell), default=0) for row in (headings, rows[first])
    )
    width = len(rows[first]) if named <= len(rows[first]) and filled <= len(headings) else len(headings)

    def load(wanted: Sequence[int]) -> dict[int, pd.Series]:
        return _read(name, opened, encoding, delimiter, first, width, wanted)

    return Table(name, headings, units, load, delimiter != ",")


def _is_unit(cell: str) -> bool:
    return bool(cell.strip()) and split_unit(f"x_{cell.strip()}")[1] == cell.strip()


def marked_encoding(head: bytes) -> str:
    """UTF-16 or UTF-8 where the bytes show it, and otherwise Latin-1."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[1:40:2] == bytes(20) and head[:1] != b"\0":
        return "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader(io.StringIO(line), delimiter=delimiter), [])


def layout(lines: list[str], is_header: HeaderTest) -> tuple[str, int]:
    """The delimiter and the header's row: the first with x and y, or else the first with any delimiter."""
    options = [(delimiter, row) for row in range(len(lines)) for delimiter in ",;\t|"]
    for delimiter, row in [*options, *((" ", row) for row in range(len(lines)))]:
        if is_header(_cells(lines[row], delimiter)):
            return delimiter, row
    return next(((delimiter, row) for delimiter, row in options if delimiter in lines[row]), (",", 0))


def _read(
    name: str,
    opened: Callable[[], IO[bytes]],
    encoding: str,
    delimiter: str,
    skip: int,
    width: int,
    wanted: Sequence[int],
) -> dict[int, pd.Series]:
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    ragged: list[Any] = []
    mended: list[dict[str, str]] = []

    def on_ragged(row: Any) -> str:
        if not row.text.strip(f" \t{delimiter}\x1a"):
            return "skip"
        # TrackMate writes a comma in a label as ", which splits the field.
        if len(cells := row.text.replace('",', ";").split(delimiter)) == width and delimiter == ",":
            mended.append({name: cells[int(name)] for name in names})
            return "skip"
        ragged.append(row)
        return "error"

    names = [str(index) for index in wanted]

    def attempt(stream: IO[bytes], encoding: str) -> dict[int, pd.Series]:
        mended.clear()
        reader = arrow_csv.open_csv(
            stream,
            arrow_csv.ReadOptions(
                skip_rows=skip,
                column_names=[str(index) for index in range(width)],
                encoding=encoding,
                use_threads=False,
            ),
            arrow_csv.ParseOptions(delimiter=delimiter, invalid_row_handler=on_ragged),
            arrow_csv.ConvertOptions(include_columns=names, column_types=dict.fromkeys(names, pa.string())),
        )
        batches, rows = [], 0
        for batch in reader:
            batches.append(batch)
            if (rows := rows + len(batch)) > _MOST_ROWS:
                raise InputError(
                    f"{name}: it has more than {_MOST_ROWS:,} rows. Split it by movie, and use compare.",
                    code="too_large",
                )
        table = pa.Table.from_batches([*batches, pa.RecordBatch.from_pylist(mended, reader.schema)])
        return {int(name): pd.Series(pd.arrays.ArrowExtensionArray(table[name])) for name in names}

    for candidate in (encoding, "latin-1") if encoding == "utf-8" else (encoding,):
        try:
            with opened() as stream:
                return attempt(stream, candidate)
        except (pa.ArrowException, UnicodeError, OSError, EOFError, zlib.error):
            if ragged:
                raise InputError(
                    f"{name}: the row that starts with '{ragged[0].text[:40]}' has {ragged[0].actual_columns} "
                    f"fields, not {width}. The file may be cut off, or a label may hold a '{delimiter}'. "
                    "Correct that row, or export the table again.",
                    code="ragged_row",
                ) from None
    raise InputError(
        f"{name}: the file is damaged, or is not a text table. Export it again as CSV.", code="damaged_file"
    )
