"""Columns of text or numbers -> numbers and identities."""

import re

import numpy as np
import pandas as pd

from ..core.messages import InputError

_MISSING = {
    "",
    "nan",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "none",
    "null",
    "ø",
    "inf",
    "-inf",
    "infinity",
    "-infinity",
}


def is_value(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?\s*", cell))


def numbers(column: pd.Series, where: str, decimal_comma: bool, flags: bool = False) -> np.ndarray:
    """Floats, with NaN for what is marked as missing. Any other text is refused."""
    if column.dtype.kind in "mM":
        raise InputError(
            f"{where} holds dates or durations. Convert it to plain numbers, such as seconds.",
            code="not_a_number",
        )
    try:
        quick = column.astype("float64[pyarrow]") if isinstance(column.dtype, pd.ArrowDtype) else column
        values = quick.to_numpy(float, na_value=np.nan)
    except (ValueError, TypeError):
        text = column.astype("string[pyarrow]").fillna("").str.strip().str.replace("−", "-", regex=False)
        if decimal_comma and not text.str.contains(".", regex=False).any():
            text = text.str.replace(",", ".", regex=False)
        text = text.mask(text.str.lower().isin(_MISSING), "nan")
        if flags:
            text = text.str.lower().replace({"true": "1", "false": "0"})
        bad = np.flatnonzero(~text.str.fullmatch(r"nan|[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?").to_numpy(bool))
        if len(bad):
            raise InputError(
                f"{where} holds '{text.iloc[bad[0]][:40]}' in data row {bad[0] + 1}, which is not a plain number. "
                "Correct or empty that cell; write numbers without units or thousands separators.",
                code="not_a_number",
            ) from None
        values = text.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def identities(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """A code per row (-1 where there is no ID) and the names. 7 and 7.0 are one ID; codes follow the names' order."""
    codes, distinct = pd.factorize(column)
    texts = [re.sub(r"^(-?\d+)[.,]0+$", r"\1", str(each).strip()) for each in distinct.tolist()]
    names = sorted(
        {text for text in texts if text.lower() not in _MISSING}, key=lambda text: (len(text), text)
    )
    rank = {text: index for index, text in enumerate(names)}
    return np.array([*(rank.get(text, -1) for text in texts), -1])[codes], np.array(names, object)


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
