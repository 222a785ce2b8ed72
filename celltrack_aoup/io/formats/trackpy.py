"""trackpy's linked table, and its HDF5 stores."""

import io
import pickle
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions
from ..registry import Format
from ..sources import File
from ..table import Table, from_dataframe


def opens(file: File, options: ReadOptions) -> Table | None:
    if file.magic != b"\x89HDF\r\n\x1a\n":
        return None
    return replace(from_dataframe(_from_hdf5(file), file.name), format="trackpy HDF5")


class _ListsOnly(pickle.Unpickler):
    """pandas pickles a table's column names. Reading them must not run code from the file."""

    def find_class(self, module: str, name: str) -> Any:
        raise pickle.UnpicklingError(name)


def _from_hdf5(file: File) -> pd.DataFrame:
    """Every pandas table in the store: one per frame, or a single one."""
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"{file.name}: reading HDF5 needs one more package. Install it with: python -m pip install h5py",
            code="missing_package",
        ) from None
    frames = []
    with file.raw() as stream, h5py.File(stream, "r") as store:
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


FORMAT = Format("trackpy", signature="particle", opens=opens)
