"""Whether the mark in a number such as 45,000 stands for thousands or for decimals. The whole file decides."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ...core.messages import InputError
from .table import Table

_MARKS = {"point": ".", "comma": ","}
_SAMPLE = 1000
_DOUBTFUL = r"[-+−]?[1-9]\d{0,2}[.,]\d{3}"
_POSITIONS = ("x", "y", "z")
# Where these are in doubt the user is asked. Any other column then keeps its mark as decimal.
_ESSENTIAL = (*_POSITIONS, "frame", "time")


@dataclass(frozen=True)
class _Writing:
    """How the numbers of one column are written."""

    decimal: str = ""
    """The decimal mark, if some number leaves no doubt of it."""
    doubtful: str = ""
    """Otherwise a number that can be read in two ways, if there is one."""
    has_whole_numbers: bool = False
    has_hundreds: bool = False
    """Whether numbers such as 998 stand among the doubtful ones, as they would among thousands."""
    is_below_ten: bool = False
    """Whether all the doubtful ones are like 1,003."""

    @property
    def mark(self) -> str:
        """The name of the mark in the doubtful numbers."""
        return next((name for name, mark in _MARKS.items() if mark in self.doubtful), "")


def decimal_marks(table: Table, columns: Mapping[str, pd.Series]) -> dict[str, str]:
    """By role, the decimal mark of each column that does not show its own. A doubt that remains is a refusal."""
    writings = {
        role: _writing(column) for role, column in columns.items() if column.dtype.kind not in "iufbmM"
    }
    doubtful = {
        role: writing
        for role, writing in writings.items()
        if writing.mark == "comma" or (writing.mark and table.decimal_comma)
    }
    if not doubtful:
        return {}
    shown = _shown(table, (writing.decimal for writing in writings.values()))
    if not shown:
        others = (
            _writing(pd.Series(entries, dtype=object)) for entries in zip(*table.first_rows, strict=False)
        )
        shown = _shown(table, (writing.decimal for writing in others))
    if not shown:
        shown = _shown(table, _of_the_positions(writings))
    return {role: _decided(table.name, role, writing, shown) for role, writing in doubtful.items()}


def _shown(table: Table, marks: Iterable[str]) -> set[str]:
    """The point of a workbook's own numbers is ours, and says nothing of the entries that it holds as text."""
    return set(marks) - {"", "" if table.is_text else "point"}


def _of_the_positions(writings: Mapping[str, _Writing]) -> list[str]:
    """Positions that all have three digits behind their mark, as ImageJ writes them, show a decimal mark too."""
    positions = [writings[axis] for axis in "xy" if axis in writings]
    marked = [writing for writing in positions if writing.mark]
    below_ten = all(writing.mark == "comma" and writing.is_below_ten for writing in marked)
    if below_ten or any(writing.has_hundreds for writing in positions):
        return []
    return [writing.mark for writing in marked]


def _decided(name: str, role: str, writing: _Writing, shown: set[str]) -> str:
    # A program that writes the decimals of 45,000 would also write 0 as 0,000.
    like_thousands = writing.has_whole_numbers and writing.doubtful.endswith(",000")
    if shown == {writing.mark} and not like_thousands:
        return writing.mark
    # Positions without any number below 1,000 may have been pasted in from a program that writes the other mark.
    if (
        len(shown) == 1
        and writing.mark not in shown
        and (writing.has_whole_numbers or role not in _POSITIONS)
    ):
        return next(iter(shown))
    is_plain_point = not shown and writing.mark == "point" and not writing.has_whole_numbers
    if is_plain_point or role not in _ESSENTIAL:
        return writing.mark
    raise InputError(
        f"{name}: the {writing.mark} in {writing.doubtful} could mark thousands or decimals. Say which mark stands "
        "before the decimals, with --decimal-mark point or --decimal-mark comma.",
        code="ambiguous_number",
        option="decimal_mark",
        choices=tuple(_MARKS),
    )


def _writing(column: pd.Series) -> _Writing:
    """The first rows settle nearly every column."""
    if decimal := _clear_mark(_as_text(column.iloc[:_SAMPLE])):
        return _Writing(decimal)
    if _is_whole(column):
        return _Writing()
    text = _as_text(column)
    if decimal := _clear_mark(text):
        return _Writing(decimal)
    doubtful = text[text.str.fullmatch(_DOUBTFUL)]
    return _Writing(
        doubtful=doubtful.iloc[0] if len(doubtful) else "",
        has_whole_numbers=bool(text.str.fullmatch(r"[-+−]?\d{1,3}").any()),
        has_hundreds=bool(text.str.fullmatch(r"[-+−]?\d{3}").any()),
        is_below_ten=bool(doubtful.str.fullmatch(r"[-+−]?\d[.,]\d{3}").all()),
    )


def _as_text(column: pd.Series) -> pd.Series:
    return column.astype("string[pyarrow]").dropna().str.strip()


def _clear_mark(text: pd.Series) -> str:
    """The decimal mark that a number such as 0.5, 1,003.25 or 1.000.000 shows; empty if none does."""
    clear = text[
        text.str.fullmatch(r"[-+−]?[\d '’]*([.,]\d+)+([eE][-+]?\d+)?") & ~text.str.fullmatch(_DOUBTFUL)
    ]
    for number in clear.iloc[:_SAMPLE]:
        last, other = ("point", "comma") if number.rfind(".") > number.rfind(",") else ("comma", "point")
        parts = number.split(_MARKS[last])
        if len(parts) == 2:
            return last
        if all(len(part) == 3 for part in parts[1:]):  # Otherwise it is a date or a version.
            return other
    return ""


def _is_whole(column: pd.Series) -> bool:
    """Whether a file's column plainly holds no mark at all, which is quick to find out."""
    if isinstance(column.dtype, pd.ArrowDtype):
        with suppress(ValueError, TypeError):
            column.astype("int64[pyarrow]")
            return True
    return False
