"""Text tables, as programs and spreadsheets save them."""

import csv
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ..table.headings import HeaderTest
from ..table.parse_values import is_value
from ..table.table import PART, Table
from .csv_header import HEAD_ROWS, Head, Layout, find_header, layout_of, without_alignment
from .encodings import WESTERN, guess_notice, guessed_encoding, marked_encoding

_HEAD_BYTES = 1 << 16
_MOST_HEAD_BYTES = 1 << 23
_MOST_ROWS = 50_000_000


def from_text(name: str, opened: Callable[[], IO[bytes]], is_header: HeaderTest) -> Table:
    """``opened`` gives the bytes anew on each call."""
    start = _first_bytes(opened)
    marked = marked_encoding(start)
    encoding = marked or guessed_encoding(start)
    text = start.decode("latin-1" if encoding == WESTERN else encoding, "replace").lstrip("\ufeff")
    if not text.strip():
        raise InputError(f"{name}: the file is empty. Export the table again.", code="empty_file")
    if "\0" in text:
        raise InputError(
            f"{name}: this is not a text table. Export or save the spots as a CSV file.",
            code="unknown_format",
        )
    layout = layout_of(name, _with_its_own_delimiter(find_header(text, is_header)))
    head = layout.head
    body = _Body(name, opened, "latin-1" if encoding == WESTERN else encoding, layout)
    return Table(
        name=name,
        headings=layout.headings,
        units=layout.units,
        load=body.load,
        decimal_comma=head.delimiter != ",",
        is_text=True,
        first_rows=head.data,
        above=head.rows[head.header - 1] if head.header > 0 else [],
        has_header=head.header >= 0,
        rows=body.rows,
        notices=() if marked or encoding == WESTERN else (guess_notice(name, start, encoding),),
        hint=""
        if marked
        else "The file is not in UTF-8. If its headings look garbled, save it as CSV UTF-8.",
    )


def _first_bytes(opened: Callable[[], IO[bytes]]) -> bytes:
    """Enough for the first rows, or at least for a very wide header and some data."""
    with opened() as stream:
        start = stream.read(_HEAD_BYTES)
        while max(map(start.count, (b"\n", b"\r"))) < HEAD_ROWS // 4 and len(start) < _MOST_HEAD_BYTES:
            if not (more := stream.read(len(start))):
                break
            start += more
    return start


def _with_its_own_delimiter(head: Head) -> Head:
    """NumPy lets a header with commas stand above numbers with spaces."""
    if head.header < 0 or head.delimiter == " " or not head.rows[head.header][0].startswith("#"):
        return head
    if any(len(row) > 1 for row in head.rows[head.header + 1 :]):
        return head
    lines = io.StringIO(head.text, newline=None).readlines()
    lines[head.lines_before(head.header)] = " ".join(head.rows[head.header]) + "\n"
    return replace(head, text="".join(lines), delimiter=" ", aligned=True)


@dataclass(frozen=True)
class _Body:
    """The rows under the head."""

    name: str
    opened: Callable[[], IO[bytes]]
    encoding: str
    layout: Layout

    def rows(self) -> Iterator[list[str]]:
        """Every row of the file from the one above the header on, blank ones and titles too."""
        head = self.layout.head
        with self.opened() as stream:
            text = stream.read().decode(self.encoding, "replace")
        lines = io.StringIO(without_alignment(text) if head.aligned else text, newline=None).readlines()
        yield from csv.reader(lines[head.lines_before(max(head.header - 1, 0)) :], delimiter=head.delimiter)

    def load(self, wanted: Sequence[int]) -> dict[int, pd.Series]:
        """The columns as text. Where files were joined end to end, ``PART`` numbers them."""
        headings = self.layout.headings
        head = self.layout.head
        numeric = (
            n
            for n, (cell, heading) in enumerate(zip(head.data[0], headings, strict=False))
            if is_value(cell) and heading
        )
        probe = next(numeric, None) if head.header >= 0 else None
        columns = self._read(sorted({*wanted} if probe is None else {*wanted, probe}))
        headers = np.empty(0, int) if probe is None else _rows_with(columns[probe], headings[probe])
        if not len(headers):
            return {index: columns[index] for index in wanted}
        kept = self._between(headers, columns)
        part = pd.Series(np.searchsorted(headers, np.arange(len(kept))) + 1)
        columns = {**{index: columns[index] for index in wanted}, PART: part}
        return {index: column[kept].reset_index(drop=True) for index, column in columns.items()}

    def _between(self, headers: np.ndarray, columns: dict[int, pd.Series]) -> np.ndarray:
        """The rows that are no part of a repeated head: its header, the rows of units below, or the titles above."""
        head = self.layout.head
        kept = np.ones(len(next(iter(columns.values()))), bool)
        titles = [row for row in head.rows[: head.header] if len(row) == self.layout.width]
        below = [row for row in head.rows[head.header + 1 : head.first] if row]
        for offset, row in enumerate([*titles, self.layout.headings, *below], -len(titles)):
            places = (headers + offset).clip(0, len(kept) - 1)
            expected = {index: _letters(row[index] if index < len(row) else "") for index in columns}
            same = np.all(
                [
                    [_letters(cell) == expected[n] for cell in column.iloc[places]]
                    for n, column in columns.items()
                ],
                axis=0,
            )
            if offset >= 0 and not same.all():
                raise InputError(
                    f"{self.name}: several tables are joined in it, and their headings or units differ. Give them as separate files.",
                    code="unlike_movies",
                )
            if offset >= 0 or any(expected.values()):
                kept[places[same]] = False
        return kept

    def _read(self, wanted: Sequence[int]) -> dict[int, pd.Series]:
        import pyarrow as pa

        ragged: list[Any] = []
        for encoding in dict.fromkeys((self.encoding, self.encoding if "16" in self.encoding else "latin-1")):
            for line_breaks in dict.fromkeys(('"' in self.layout.head.text, True)):
                try:
                    return self._attempt([str(index) for index in wanted], encoding, line_breaks, ragged)
                except (pa.ArrowException, UnicodeError, OSError, EOFError, zlib.error, lzma.LZMAError):
                    continue
            if ragged:
                row = ragged[-1]
                raise InputError(
                    f"{self.name}: the row that starts with '{row.text[:40]}' has {row.actual_columns} fields, not "
                    f"{self.layout.width}. The file may be cut off, a column may lack its heading, or a label may "
                    f"hold a '{self.layout.head.delimiter}'. Correct that, or export the table again.",
                    code="ragged_row",
                )
        raise InputError(
            f"{self.name}: the file is damaged, or is not a text table. Export it again as CSV.",
            code="damaged_file",
        )

    def _attempt(
        self, names: list[str], encoding: str, line_breaks: bool, ragged: list[Any]
    ) -> dict[int, pd.Series]:
        import pyarrow as pa
        from pyarrow import csv as arrow_csv

        head = self.layout.head
        delimiter = head.delimiter
        width = self.layout.width
        titles = {_letters(delimiter.join(row)) for row in head.rows[: max(head.header, 0)]}
        mended: list[dict[str, str]] = []

        def on_ragged(row: Any) -> str:
            text = row.text.strip(f" \t{delimiter}\x1a")
            if not text or text.startswith("# ") or (_letters(text) or None) in titles:
                return "skip"
            # TrackMate writes a comma in a label as ", which splits the field.
            if len(cells := row.text.replace('",', ";").split(delimiter)) == width and delimiter == ",":
                mended.append({name: cells[int(name)] for name in names})
                return "skip"
            ragged.append(row)
            return "error"

        with self._stream(encoding) as stream:
            reader = arrow_csv.open_csv(
                stream,
                arrow_csv.ReadOptions(
                    skip_rows=head.lines_before(head.first),
                    column_names=[str(index) for index in range(width)],
                    encoding="utf-8" if head.aligned else encoding,
                    use_threads=False,
                    block_size=max(1 << 20, 4 * len(head.text)),
                ),
                arrow_csv.ParseOptions(
                    delimiter=delimiter, newlines_in_values=line_breaks, invalid_row_handler=on_ragged
                ),
                arrow_csv.ConvertOptions(
                    include_columns=names,
                    include_missing_columns=True,
                    column_types=dict.fromkeys(names, pa.string()),
                ),
            )
            batches = []
            rows = 0
            for batch in reader:
                batches.append(batch)
                if (rows := rows + len(batch)) > _MOST_ROWS:
                    raise InputError(
                        f"{self.name}: it has more than {_MOST_ROWS:,} rows. Split it by movie, and use compare.",
                        code="too_large",
                    )
        table = pa.Table.from_batches([*batches, pa.RecordBatch.from_pylist(mended, reader.schema)])
        return {int(name): pd.Series(pd.arrays.ArrowExtensionArray(table[name])) for name in names}

    def _stream(self, encoding: str) -> IO[bytes]:
        if not self.layout.head.aligned:
            return self.opened()
        with self.opened() as stream:
            return io.BytesIO(without_alignment(stream.read().decode(encoding)).encode())


def _rows_with(column: pd.Series, heading: str) -> np.ndarray:
    """Where this column of numbers holds its own heading."""
    return np.flatnonzero(
        column.str.contains(heading, case=False, regex=False).to_numpy(bool, na_value=False)
        & (not is_value(heading))
    )


def _letters(text: object) -> str:
    """The letters alone, in which the titles and headers of joined tables agree."""
    return re.sub(r"[^A-Za-zµμ]", "", str(text)).lower()
