"""The page's table of movies as a sheet, with the settings that make it work."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ...core.options import ReadOptions
from ...io.atomic_write import csv_bytes
from ...studies.design.rows import LABELS, OPTIONS, SHEET_COLUMNS

IS_STORED = "is_stored"
"""Marks the entries of a row whose file is a results folder. It is no column of the sheet."""


def without_sheet_options(options: Mapping[str, str]) -> dict[str, str]:
    """Those that a sheet cannot hold."""
    return {name: text for name, text in options.items() if name not in OPTIONS}


def sheet_bytes(rows: Sequence[Mapping[str, str]], options: Mapping[str, str]) -> bytes:
    """Each movie's row is filled in with the options for all movies. The reference comes first, which makes it so."""
    filled = [
        _filled_in(row, options)
        for row in sorted(rows, key=lambda row: row.get("condition") != options.get("reference"))
    ]
    headings = dict.fromkeys([*SHEET_COLUMNS, *(heading for row in filled for heading in row)])
    table = pd.DataFrame(filled, columns=list(headings), dtype=object).fillna("").astype(str)
    return csv_bytes(table.loc[:, table.columns.isin(["file", *LABELS]) | (table != "").any()])


def _filled_in(row: Mapping[str, str], options: Mapping[str, str]) -> dict[str, str]:
    """A published number takes no option, and saved results none of those for reading."""
    unsuited = ReadOptions.declared() if row.get(IS_STORED) else ()
    shared = {
        name: text
        for name, text in options.items()
        if row.get("file") and name in OPTIONS and name not in unsuited
    }
    return shared | {heading: text for heading, text in row.items() if text and heading != IS_STORED}
