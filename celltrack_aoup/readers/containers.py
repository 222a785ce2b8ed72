"""Open a file by what it holds, not by its name."""

import csv
import gzip
import io
import pickle
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, cast
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from ..messages import InputError
from .headings import is_header
from .table import Table, from_dataframe, from_text
from .trackmate_xml import from_xml

_LARGEST_FILE = 30 * 10**9


def from_file(path: Path, given: Mapping[str, str], sheet: str | None = None, numeric: bool = True) -> Table:
    """``given`` holds the headings that the user named, which help to find the header row."""
    try:
        with path.open("rb") as file:
            magic = file.read(8)
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(f"{path}: cannot be read ({cause}). Check the file's name and folder.") from None

    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(
            f"{path.name}: it is larger than {_LARGEST_FILE // 10**9} GB. Split it by movie, and use compare."
        )

    def opened() -> IO[bytes]:
        return cast(IO[bytes], gzip.open(path)) if magic.startswith(b"\x1f\x8b") else path.open("rb")

    try:
        if magic.startswith(b"PK\3\4"):
            return _from_workbook(path, given, sheet, numeric)
        if sheet:
            raise InputError(f"{path.name}: --sheet applies only to xlsx workbooks. Leave it out.")
        if magic.startswith(b"PAR1"):
            return replace(from_dataframe(pd.read_parquet(path), path.name), format="Parquet")
        if magic == b"\x89HDF\r\n\x1a\n":
            return replace(from_dataframe(_from_hdf5(path), path.name), format="trackpy HDF5")
        with opened() as stream:
            if stream.read(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
                stream.seek(0)
                return from_xml(path.name, stream)
        return from_text(path.name, opened, given, numeric)
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        KeyError,
        SyntaxError,
        BadZipFile,
        zlib.error,
        pickle.UnpicklingError,
    ):
        raise InputError(
            f"{path.name}: the file is damaged, cut off, or not a table of tracks. Export it again as CSV."
        ) from None


def _from_workbook(path: Path, given: Mapping[str, str], sheet: str | None, numeric: bool) -> Table:
    """The chosen sheet, or the only one that holds positions, through the text loader."""
    import openpyxl

    with path.open("rb") as stream:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        names = [sheet] if sheet else [each.title for each in book.worksheets]
        if not sheet and len(names) > 1:
            heads = {name: book[name].iter_rows(max_row=60, values_only=True) for name in names}
            names = [
                name
                for name in names
                if any(is_header([str(cell) for cell in row], given) for row in heads[name])
            ]
        if len(names) != 1 or names[0] not in book.sheetnames:
            raise InputError(
                f"{path.name}: choose the sheet with the spots, with --sheet. There are: {', '.join(book.sheetnames)}."
            )
        rows = list(book[names[0]].iter_rows(values_only=True))
    text, width = io.StringIO(), max(map(len, rows), default=0)
    csv.writer(text, delimiter="\t").writerows([*row, *[None] * (width - len(row))] for row in rows)
    data = text.getvalue().encode()
    return from_text(path.name, lambda: io.BytesIO(data), given, numeric)


class _ListsOnly(pickle.Unpickler):
    """pandas pickles a table's column names. Reading them must not run code from the file."""

    def find_class(self, module: str, name: str) -> Any:
        raise pickle.UnpicklingError(name)


def _from_hdf5(path: Path) -> pd.DataFrame:
    """Every pandas table in the store: one per frame, or a single one."""
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"{path.name}: reading HDF5 needs one more package. Install it with: python -m pip install h5py"
        ) from None
    frames = []
    with h5py.File(path, "r") as store:
        for name, group in store.items():
            columns: dict[str, np.ndarray] = {}
            if name.startswith("_") or not isinstance(group, h5py.Group):
                continue
            if "table" in group:
                rows = group["table"][:]
                for field in rows.dtype.names[1:]:
                    headings = _ListsOnly(io.BytesIO(bytes(group["table"].attrs[f"{field}_kind"]))).load()
                    columns.update(
                        zip(headings, rows[field].reshape(len(rows), len(headings)).T, strict=True)
                    )
            for block in (key.removesuffix("_items") for key in group if key.endswith("_items")):
                if (values := group[f"{block}_values"]).dtype.kind in "iuf" and "shape" not in values.attrs:
                    columns.update(zip(group[f"{block}_items"][:].astype(str), values[:].T, strict=True))
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)
