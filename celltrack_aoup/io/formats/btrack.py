"""btrack's CSV export and its HDF5 file. It fills gaps with dummy spots, and names each track's parent."""

import operator
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions
from ..containers.arrays import is_hdf5, opened_hdf5
from ..containers.sources import File
from ..table.headings import Dialect
from ..table.table import Table, from_dataframe
from .registry import Format

_COMPARISONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le, "==": operator.eq}
# btrack itself drops any decimals of the limit.
_FILTER = re.compile(r"(\w+)([<>]=?|==)(\d+)")


def opens(file: File, options: ReadOptions) -> Table | None:
    if not is_hdf5(file):
        return None
    with opened_hdf5(file) as store:
        kinds = [kind for kind in store.get("objects", ()) if str(kind).startswith("obj_type_")]
        if not kinds:
            return None
        tracked = {kind: _spots(file.name, store, kind) for kind in kinds if f"tracks/{kind}" in store}
    if not tracked:
        raise InputError(
            f"{file.name}: this btrack file holds objects but no tracks. Run the tracker, and export again.",
            code="no_track_column",
        )
    spots = pd.concat(group.assign(kind=kind) for kind, group in tracked.items())
    return replace(from_dataframe(spots, file.name), format="btrack HDF5", movie_columns=("kind",))


def _spots(name: str, store: Any, kind: str) -> pd.DataFrame:
    """Each track lists its objects by their row among those that passed the filter. A negative row is a dummy."""
    objects = store[f"objects/{kind}"]
    tracks = store[f"tracks/{kind}"]
    ends = tracks["map"][:].astype(np.int64)
    owner = np.repeat(np.arange(len(ends)), ends[:, 1] - ends[:, 0])
    rows = tracks["tracks"][:][np.concatenate([np.arange(*end) for end in ends])]
    coordinates = objects["coords"][:]
    columns = dict(zip(("frame", "x", "y", "z"), coordinates.T, strict=False))
    columns |= {
        heading: values[:]
        for heading, values in objects.get("properties", {}).items()
        if values.shape == (len(coordinates),)
    }
    spots = pd.DataFrame(columns)
    if "f_expr" in tracks.attrs:
        spots = spots[_passes(name, np.asarray(tracks.attrs["f_expr"]).astype(str).item(), objects)]
    spots = spots.iloc[np.maximum(rows, 0)]
    if "LBEPR" not in tracks:
        return spots.assign(track=owner + 1, dummy=rows < 0)
    label, _, _, parent, *_ = tracks["LBEPR"][:].T
    return spots.assign(track=label[owner], parent=parent[owner], dummy=rows < 0)


def _passes(name: str, expression: str, objects: Any) -> np.ndarray:
    """For each object, whether it passes a filter such as area>100. Older files keep properties beside the coordinates."""
    match = _FILTER.match(expression)
    values = objects.get(f"properties/{match[1]}", objects.get(match[1])) if match else None
    if not match or values is None:
        raise InputError(
            f"{name}: its tracks were made from the objects with {expression[:40]}, and that filter cannot be applied "
            "to the objects in the file. Export the tracks from btrack as CSV.",
            code="unknown_format",
        )
    return np.asarray(_COMPARISONS[match[2]](values[:].ravel(), int(match[3])))


def adapt(table: Table, options: ReadOptions) -> Table:
    table = replace(table, hidden_when={**table.hidden_when, "dummy": 1})
    return table.with_parent_tracks("parent")


FORMAT = Format(
    "btrack", signature="generation", opens=opens, adapt=adapt, dialect=Dialect(unnamed_columns_after="dummy")
)
