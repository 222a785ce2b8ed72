"""Columns of text or numbers -> numbers and identities."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ...core.messages import InputError

_NO_VALUE = "nan -nan na n/a <na> <nan> nat none null ø inf -inf infinity -infinity"
_SPREADSHEET_ERRORS = "#n/a #num! #div/0! #value! #ref! #name? #null! #nv #zahl! #wert!"
_MISSING = frozenset(["", *_NO_VALUE.split(), *_SPREADSHEET_ERRORS.split()])
_NUMBER = r"nan|[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_MARKS = {"point": ".", "comma": ","}


def is_value(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?\s*", cell))


def as_text(column: pd.Series) -> pd.Series:
    """The cells without spaces around them, and with ``nan`` for each that is marked as missing."""
    text = column.astype("string[pyarrow]").fillna("").str.strip().str.replace("−", "-", regex=False)
    return text.mask(text.str.lower().isin(_MISSING), "nan")


def numbers(
    column: pd.Series, where: str, decimal_mark: str | None = None, flags: bool = False
) -> np.ndarray:
    """Floats, with NaN for what is marked as missing. Any other text is refused."""
    if column.dtype.kind in "mM":
        raise InputError(
            f"{where} holds dates or durations. Convert it to plain numbers.", code="not_a_number"
        )
    values = None
    if decimal_mark != "comma" or column.dtype.kind in "iufb":
        with suppress(ValueError, TypeError):
            quick = column.astype("float64[pyarrow]") if isinstance(column.dtype, pd.ArrowDtype) else column
            values = quick.to_numpy(float, na_value=np.nan)
    if values is None:
        written = as_text(column)
        text = _with_decimal_point(written, decimal_mark)
        if flags:
            text = text.str.lower().replace({"true": "1", "false": "0"})
        if len(bad := np.flatnonzero(~text.str.fullmatch(_NUMBER).to_numpy(bool))):
            raise InputError(
                f"{where} holds '{written.iloc[bad[0]][:40]}' in data row {bad[0] + 1}, which is not a plain number. "
                "Correct or empty that cell, and write numbers without units.",
                code="not_a_number",
            )
        values = text.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _with_decimal_point(text: pd.Series, decimal_mark: str | None) -> pd.Series:
    """The numbers without marks for thousands, where a column shows which mark that is."""

    def groups(mark: str) -> pd.Series:
        other = re.escape({".": ",", ",": "."}[mark])
        return text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+({other}\d+)?")

    spaced = text.str.fullmatch(r"[-+]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d+)?")
    text = text.mask(spaced, text[spaced].str.replace(r"[^-+\d.,]", "", regex=True))
    has = {mark: text.str.contains(mark, regex=False) for mark in ".,"}
    if decimal_mark:
        decimal = _MARKS[decimal_mark]
    elif has["."].any() and has[","].any():
        decimal = "." if groups(",")[has[","]].all() or not groups(".")[has["."]].all() else ","
    else:
        mark = "," if has[","].any() else "."
        several = text.str.count(re.escape(mark)).max() > 1
        decimal = {".": ",", ",": "."}[mark] if several else mark
    thousands = "," if decimal == "." else "."
    grouped = groups(thousands)
    text = text.mask(grouped, text[grouped].str.replace(thousands, "", regex=False))
    if decimal == ".":
        return text
    return text.str.replace(".", "?", regex=False).str.replace(",", ".", regex=False)


def identities(column: pd.Series, none: str = "") -> tuple[np.ndarray, np.ndarray]:
    """A code per row and the names, whose order the codes follow. A row without an ID, or with ``none``, gets -1."""
    codes, distinct = _factorized(column)
    written = [str(entry).strip() for entry in distinct.tolist()]
    as_written = set(written)
    texts = [_plain_id(text, as_written) for text in written]
    names = sorted(
        {text for text in texts if text.lower() not in _MISSING} - {none}, key=lambda text: (len(text), text)
    )
    rank = {text: index for index, text in enumerate(names)}
    return np.array([*(rank.get(text, -1) for text in texts), -1])[codes], np.array(names, object)


def _factorized(column: pd.Series) -> tuple[np.ndarray, np.ndarray | pd.Index]:
    """As ``pandas.factorize``. Small whole numbers need no hashing."""
    if column.dtype == np.int64 and len(column) and 0 <= column.min() <= column.max() <= len(column):
        present = np.bincount(column) > 0
        return (np.cumsum(present) - 1)[column.to_numpy()], np.flatnonzero(present)
    return pd.factorize(column)


def _plain_id(text: str, others: set[str]) -> str:
    """7, 7.0 and 7.000e+00 are one ID. Beside a 1, however, 1,000 is a thousand."""
    if text.isdigit():
        return text
    if whole := re.fullmatch(r"(-?\d+)[.,](0+)", text):
        return text if len(whole[2]) == 3 and whole[1] in others else whole[1]
    if re.fullmatch(r"-?\d\.\d{6,}[eE]\+\d\d", text) and float(text).is_integer():
        return str(int(float(text)))
    return text


def combined(parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """The identities that several columns make together, named ``first/second``."""
    codes, names = parts[0]
    for other, other_names in parts[1:]:
        known = (codes >= 0) & (other >= 0)
        pairs, inverse = np.unique((codes * len(other_names) + other)[known], return_inverse=True)
        names = names[pairs // len(other_names)] + "/" + other_names[pairs % len(other_names)]
        codes = np.full(len(codes), -1)
        codes[known] = inverse
    return codes, names
