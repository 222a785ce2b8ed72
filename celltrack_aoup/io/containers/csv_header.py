"""The first rows of a text table: its delimiter, its header, and where its data start."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from ...core.messages import InputError
from ..table.headings import DIALECTS, HeaderTest, key, split_unit
from ..table.parse_values import is_value

HEAD_ROWS = 60
_DELIMITERS = ",;\t| "
# First columns that may differ in every row, as R's row names do.
_COUNTING = ("id", "n", "nr", "no", "index", "spot", "spotid", "label", "frame", "time", "t")


@dataclass(frozen=True)
class Head:
    text: str
    delimiter: str
    header: int = -1
    """The header's row; -1 without one."""
    aligned: bool = False
    """Whether a run of spaces is one delimiter."""
    by_line: bool = False
    """Whether a quote that is left open ends with its line."""

    @cached_property
    def _records(self) -> list[tuple[list[str], int]]:
        """Each row's cells, and the number of lines up to its end."""
        lines = io.StringIO(without_alignment(self.text) if self.aligned else self.text, newline=None)
        records = []
        with suppress(csv.Error):
            if self.by_line:
                for number, line in enumerate(islice(lines, HEAD_ROWS), 1):
                    records.append(
                        (next(csv.reader([line.rstrip("\n")], delimiter=self.delimiter), []), number)
                    )
            else:
                reader = csv.reader(lines, delimiter=self.delimiter)
                records.extend((cells, reader.line_num) for cells in islice(reader, HEAD_ROWS))
        return records

    @cached_property
    def rows(self) -> list[list[str]]:
        return [[" ".join(cell.split()) for cell in cells] for cells, _ in self._records]

    @cached_property
    def splits_numbers(self) -> bool:
        """Whether this delimiter makes any row mostly numbers."""
        return any(map(_mostly_numbers, self.rows))

    def lines_before(self, row: int) -> int:
        return self._records[row - 1][1] if row else 0

    @cached_property
    def first(self) -> int:
        """The first row of data. TrackMate follows its keys with up to three rows of names and units."""
        later = range(self.header + 1, len(self.rows))
        return next(
            (n for n in later if any(map(is_value, self.rows[n])) and not _is_comment(self.rows[n])),
            len(self.rows),
        )

    @cached_property
    def data(self) -> list[list[str]]:
        """The first rows of data. The very last may be cut off, and is left out unless it is the only one."""
        rows = [row for row in self.rows[self.first :] if any(map(is_value, row)) and not _is_comment(row)]
        return rows[:-1] or rows


def without_alignment(text: str) -> str:
    """Single spaces between the columns, and none at the ends of a line."""
    return re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", re.sub(r"\r\n?", "\n", text)))


def _is_comment(row: list[str]) -> bool:
    return bool(row) and (row[0] == "#" or row[0].startswith("# "))


def find_header(text: str, is_header: HeaderTest) -> Head:
    """The first row that names x and y most clearly. Without one, the fullest row above the numbers, if any."""
    tried = [
        Head(text, delimiter, by_line=by_line)
        for by_line in (False, True)[: 1 + ('"' in text)]
        for delimiter in _DELIMITERS
    ]
    candidates = [
        (
            (head.splits_numbers, strength, head.delimiter != " ", not head.by_line, -row),
            replace(head, header=row),
        )
        for head in tried
        for row, cells in enumerate(head.rows)
        if not _mostly_numbers(cells) and (strength := is_header(_headings(cells, head.delimiter)))
    ]
    head = max(candidates, key=lambda candidate: candidate[0])[1] if candidates else _by_numbers(tried)
    if head.delimiter == " " and _is_aligned(head):
        return replace(head, aligned=True)
    return head


def _mostly_numbers(cells: list[str]) -> bool:
    numbers = sum(map(is_value, cells[:200]))
    return numbers >= 2 and 2 * numbers >= sum(map(bool, cells[:200]))


def _by_numbers(tried: list[Head]) -> Head:
    head = max(
        tried, key=lambda tried_head: sum(is_value(cell) for row in tried_head.rows for cell in row[:200])
    )
    start = next(
        (n for n, row in enumerate(head.rows) if _mostly_numbers(row) and not _is_comment(row)), None
    )
    if start is None:
        rows = (
            (head, n)
            for head in tried[: len(_DELIMITERS) - 1]
            for n, row in enumerate(head.rows)
            if len(row) > 1
        )
        head, row = next(rows, (tried[0], 0))
        return replace(head, header=row)
    cells = [cell for cell in head.rows[start] if cell]
    if cells == [str(n) for n in range(len(cells))]:  # pandas numbers the columns of a bare array.
        return replace(head, header=start)
    filled = [sum(map(bool, row)) for row in head.rows[:start]]
    fullest = max(filled, default=0)
    plausible = 2 * fullest > len(cells) and (head.delimiter != " " or fullest <= 2 * len(cells))
    return replace(head, header=filled.index(fullest)) if plausible else head


def _is_aligned(head: Head) -> bool:
    """A single space may also stand beside an empty cell, but then all rows are equally long."""
    rows = [*([head.rows[head.header]] if head.header >= 0 else []), *head.data]
    if not any("" in row or any("\t" in cell for cell in row) for row in rows):
        return False
    return len({len(row) for row in rows}) > 1 or len({sum(map(bool, row)) for row in rows}) == 1


def _headings(cells: list[str], delimiter: str) -> list[str]:
    """Between spaces, a unit in brackets belongs to the heading before it."""
    if delimiter != " ":
        return cells
    joined: list[str] = []
    for cell in cells:
        if joined and re.fullmatch(r"[(\[].*[)\]]", cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


@dataclass(frozen=True)
class Layout:
    """A head with a heading and a unit for each field of the data."""

    head: Head
    headings: list[str]
    units: list[str]
    width: int


def layout_of(name: str, head: Head) -> Layout:
    if head.first == len(head.rows):
        raise InputError(
            f"{name}: no rows of data were found under a header. Export the table again as CSV.",
            code="empty_file",
        )
    if head.header < 0:
        width = len(head.data[0])
        return Layout(head, [str(n + 1) for n in range(width)], [""] * width, width)
    headings = _headings(head.rows[head.header], head.delimiter)
    if headings[0].startswith("#"):  # NumPy marks its header as a comment.
        alone = headings[0] == "#" and len(headings) > len(head.data[0])
        headings = headings[1:] if alone else [headings[0].lstrip("# ") or "#", *headings[1:]]
    units = [split_unit(heading)[1] for heading in headings]
    for row in head.rows[head.header + 1 : head.first]:
        for index, cell in enumerate(row[: len(units)]):
            if re.fullmatch(r"[(\[].*[)\]]", cell) or (cell and split_unit(f"x_{cell}")[1] == cell):
                units[index] = cell.strip(" ()[]")
    before, after = _unnamed(head, headings)
    headings, units = ([""] * before + row + [""] * after for row in (headings, units))
    # Trailing delimiters may pad the header, the rows or both.
    row = head.data[0]
    fits = _filled(headings) <= len(row) and _filled(row) <= len(headings)
    return Layout(head, headings, units, len(row) if fits else len(headings))


def _filled(cells: list[str]) -> int:
    return max((n + 1 for n, cell in enumerate(cells) if cell), default=0)


def _unnamed(head: Head, headings: list[str]) -> tuple[int, int]:
    """How many fields of each row lack a heading, at its start and at its end. None does unless that is clear."""
    extra = _filled(head.data[0]) - len(headings)
    if extra <= 0 or len({len(row) for row in head.data}) > 1:
        return 0, 0
    if any(
        dialect.unnamed_columns_after == key(headings[-1])
        for dialect in DIALECTS
        if dialect.unnamed_columns_after
    ):
        return 0, extra
    firsts = [row[0] for row in head.data]
    if len(set(firsts)) < len(firsts):
        # A comma or a space may also have split a number or a label.
        return 0, extra * (head.delimiter not in ", ")
    quoted = all(line.startswith('"') for line in _data_lines(head))
    from_one = firsts[0] == "1"
    counted = firsts == [str(n + from_one) for n in range(len(firsts))] and key(headings[0]) not in _COUNTING
    return int(extra == 1 and (quoted or (counted and len(firsts) > 2))), 0


def _data_lines(head: Head) -> Iterator[str]:
    first = head.lines_before(head.first)
    return islice(io.StringIO(head.text, newline=None), first, first + min(len(head.data), 3))
