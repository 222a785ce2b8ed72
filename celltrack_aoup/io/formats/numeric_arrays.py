"""Tracks as plain numbers in a NumPy or a MATLAB file. Their columns seldom have names, so the user numbers them."""

import re
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.messages import InputError, Notice
from ...core.options import ReadOptions
from ..containers.arrays import is_npy, load_npy, opened_hdf5
from ..containers.sources import File
from ..table.table import Table, from_dataframe
from .registry import Format

_SAVE_AS_CSV = "In MATLAB, save the tracks as CSV with writetable, with the columns track, frame, x and y."
_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+")
# A track, a time and two coordinates; or one track without its number.
_FEWEST_COLUMNS = 3
# An array with so few rows and more columns has a row for each quantity.
_MOST_QUANTITIES = 16


def opens_numpy(file: File, options: ReadOptions) -> Table | None:
    if not is_npy(file):
        return None
    array = np.array(load_npy(file)).squeeze()
    array = array.astype(array.dtype.newbyteorder("="))
    if array.dtype.names and array.ndim == 1:
        table = from_dataframe(
            pd.DataFrame({name: _field(array[name]) for name in array.dtype.names if array[name].ndim == 1}),
            file.name,
        )
    elif array.dtype.kind in "iuf" and array.ndim in (2, 3) and array.size:
        table = (_numbered_columns if array.ndim == 2 else _tracks_by_frames)(file.name, array)
    else:
        raise InputError(
            f"{file.name}: this NumPy array is no table of numbers. Save one with a row for each spot, and with the "
            "columns track, frame, x and y.",
            code="unknown_format",
        )
    return replace(table, format="NumPy array")


def _field(values: np.ndarray) -> np.ndarray:
    return np.char.decode(values, "utf-8", "replace") if values.dtype.kind == "S" else values


def _numbered_columns(name: str, matrix: np.ndarray) -> Table:
    if len(matrix) <= _MOST_QUANTITIES < matrix.shape[1]:
        matrix = matrix.T
    spots = pd.DataFrame(matrix, columns=[str(n + 1) for n in range(matrix.shape[1])])
    first_rows = [[f"{value:.10g}" for value in row] for row in spots.head(50).to_numpy()]
    return replace(from_dataframe(spots, name), has_header=False, first_rows=first_rows)


def _tracks_by_frames(name: str, array: np.ndarray) -> Table:
    """Time runs along the axis on which the positions change less. Of more than two coordinates, the user names x and y."""
    array = array.astype(float)
    along_first, along_second = (
        pd.Series(np.abs(np.diff(array, axis=axis)).ravel()).mean() for axis in (0, 1)
    )
    if along_first < along_second:
        array = array.swapaxes(0, 1)
    tracks, frames, width = array.shape
    headings = ["x", "y"] if width == 2 else [f"value {n + 1}" for n in range(width)]
    spots = pd.DataFrame(array.reshape(-1, width), columns=headings)
    spots["track"], spots["frame"] = np.divmod(np.arange(len(spots)), frames)
    message = f"{name}: the array was taken as {tracks:,} tracks of {frames:,} frames each."
    return replace(from_dataframe(spots, name), notices=(Notice("tracks_from_layout", message),))


def opens_matlab(file: File, options: ReadOptions) -> Table | None:
    """The one matrix of numbers, the one that ``--sheet`` names, or else the vectors of one length as columns."""
    if not file.magic.startswith(b"MATLAB "):
        return None
    variables = _matlab_matrices(file)
    matrices = [name for name, values in variables.items() if min(values.shape) >= _FEWEST_COLUMNS]
    longest = max((values.size for values in variables.values() if min(values.shape) == 1), default=0)
    vectors = {
        name: values.ravel()
        for name, values in variables.items()
        if max(values.shape) == values.size == longest > 1
    }
    if options.sheet in matrices or (len(matrices) == 1 and not options.sheet):
        table = _numbered_columns(file.name, variables[options.sheet or matrices[0]])
    elif matrices:
        raise InputError(
            f"{file.name}: choose the variable with the spots, with --sheet. There are: {', '.join(matrices)}.",
            code="ambiguous_sheet",
            option="sheet",
            choices=tuple(matrices),
        )
    elif len(vectors) >= _FEWEST_COLUMNS:
        table = from_dataframe(pd.DataFrame(vectors), file.name)
    else:
        raise InputError(
            f"{file.name}: this MATLAB file holds no plain matrix of numbers, and structs, cell arrays and tables are "
            f"not read. {_SAVE_AS_CSV}",
            code="unknown_format",
        )
    return replace(table, format="MATLAB matrix")


def _matlab_matrices(file: File) -> dict[str, np.ndarray]:
    """The variables that are real numbers in rows and columns. From version 7.3, the file is HDF5."""
    from scipy.io import matlab

    try:
        with file.raw() as stream:
            if matlab.matfile_version(stream)[0] < 2:
                names = [
                    name
                    for name, shape, kind in matlab.whosmat(stream)
                    if len(shape) == 2 and _MATLAB_NUMBERS.fullmatch(kind)
                ]
                loaded = matlab.loadmat(stream, variable_names=names) if names else {}
                variables = {name: loaded[name] for name in names}
            else:
                variables = _hdf5_matrices(file)
    except InputError:
        raise
    except (matlab.MatReadError, ValueError, OSError, TypeError, IndexError, zlib.error):
        raise InputError(
            f"{file.name}: this MATLAB file is damaged or cut off. {_SAVE_AS_CSV}", code="damaged_file"
        ) from None
    return {
        name: values.astype(values.dtype.newbyteorder("="))
        for name, values in variables.items()
        if values.dtype.kind in "iuf" and not name.startswith("__")
    }


def _hdf5_matrices(file: File) -> dict[str, np.ndarray]:
    with opened_hdf5(file) as store:
        kinds = {
            name: np.asarray(item.attrs.get("MATLAB_class", "")).astype(str).item()
            for name, item in store.items()
        }
        return {
            name: store[name][()].T
            for name, kind in kinds.items()
            if _MATLAB_NUMBERS.fullmatch(kind) and getattr(store[name], "ndim", 0) == 2
        }


NUMPY = Format("NumPy array", opens=opens_numpy)
MATLAB = Format("MATLAB matrix", opens=opens_matlab)
