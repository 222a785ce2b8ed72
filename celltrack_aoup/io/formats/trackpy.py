"""trackpy's linked table, and the HDF5 stores that it and pandas write."""

import io
import pickle
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions
from ..containers.arrays import is_hdf5, opened_hdf5
from ..containers.sources import File
from ..table.table import Table, from_dataframe
from .registry import Format


def opens(file: File, options: ReadOptions) -> Table | None:
    """Every pandas table in the store: one per frame, or a single one."""
    if not is_hdf5(file):
        return None
    with opened_hdf5(file) as store:
        groups = {
            name: node for name, node in store.items() if "pandas_type" in node.attrs and name[0] != "_"
        }
        frames = [pd.DataFrame(_columns(group)) for group in groups.values()]
    if not frames:
        raise InputError(
            f"{file.name}: this HDF5 file holds no tracks of trackpy, pandas or btrack. If it is an Imaris image or "
            "another program's project, export the positions of the tracks as CSV.",
            code="unknown_format",
        )
    # Tables that are not one frame each may be one movie each.
    if len(frames) > 1 and not all(name.startswith("Frame_") for name in groups):
        frames = [stored.assign(**{"source file": name}) for name, stored in zip(groups, frames, strict=True)]
    return replace(from_dataframe(pd.concat(frames, ignore_index=True), file.name), format="trackpy HDF5")


class _Inert:
    """Takes the place of NumPy's array and its type in a pickle, and only keeps what they would be given."""

    def __init__(self, *arguments: Any) -> None:
        self.state: Any = ()

    def __setstate__(self, state: Any) -> None:
        self.state = state


class _DataOnly(pickle.Unpickler):
    """pandas pickles a table's column names and its columns of text. Reading them must not run code from the file."""

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] == "numpy" and name in ("_reconstruct", "ndarray", "dtype"):
            return _Inert
        raise pickle.UnpicklingError(name)


def _unpickled(data: Any) -> Any:
    return _DataOnly(io.BytesIO(bytes(data))).load()


def _columns(group: Any) -> dict[str, np.ndarray]:
    columns: dict[str, np.ndarray] = {}
    if "table" in group:
        rows = group["table"][:]
        for field in rows.dtype.names[1:]:
            headings = _unpickled(group["table"].attrs[f"{field}_kind"])
            values = rows[field].reshape(len(rows), len(headings))
            columns.update(
                zip(
                    headings,
                    (np.char.decode(values, "utf-8", "replace") if values.dtype.kind == "S" else values).T,
                    strict=True,
                )
            )
    for block in (key.removesuffix("_items") for key in group if key.endswith("_items")):
        stored = group[f"{block}_values"]
        headings = np.char.decode(group[f"{block}_items"][:], "utf-8", "replace").tolist()
        if stored.dtype.kind == "O":
            values = np.array(_unpickled(stored[0]).state[-1], object).reshape(-1, len(headings))
            columns.update(zip(headings, values.T, strict=True))
        elif "shape" not in stored.attrs:
            columns.update(zip(headings, stored[:].reshape(-1, len(headings)).T, strict=True))
    return columns


FORMAT = Format("trackpy", signature="particle", opens=opens)
