"""GEFF, the graph exchange format for tracks, through its reference library. Its edges define the tracks."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions
from ...core.shell import install_command
from ...core.units import length_factor, time_factor
from ..containers.arrays import attributes_of, is_group, refuse_pickles
from ..containers.sources import File
from ..table.headings import key, known_keys
from ..table.table import Links, Table, from_dataframe
from .registry import Format


def _graphs(folder: Path) -> list[Path]:
    """The folder itself if it is a graph, or else those in a Zarr store."""
    if "geff" in attributes_of(folder):
        return [folder]
    return (
        sorted(part for part in folder.iterdir() if "geff" in attributes_of(part)) if is_group(folder) else []
    )


def is_store(folder: Path) -> bool:
    return bool(_graphs(folder))


def opens(file: File, options: ReadOptions) -> Table | None:
    graphs = _graphs(file.folder) if file.folder else []
    if not graphs:
        return None
    if len(graphs) > 1:
        raise InputError(
            f"{file.name}: it holds several graphs. Name the folder of one: {', '.join(graph.name for graph in graphs)}.",
            code="unknown_format",
        )
    refuse_pickles(file.name, graphs[0])
    graph = _read(file.name, graphs[0])
    columns = {
        name: _values(node_property)
        for name, node_property in graph["node_props"].items()
        if np.ndim(node_property["values"]) == 1
    }
    units = _name_the_axes(columns, graph["metadata"].axes or ())
    ids = pd.Index(graph["node_ids"])
    links = Links(
        np.arange(len(ids), dtype=float),
        ids.get_indexer(graph["edge_ids"].ravel()).reshape(-1, 2),
        complete=False,
    )
    table = from_dataframe(pd.DataFrame(columns), file.name)
    return replace(
        table, units=[units.get(column, "") for column in columns], format="GEFF", links=lambda values: links
    )


def _read(name: str, path: Path) -> Any:
    try:
        from geff.core_io import read_to_memory
    except ImportError:
        raise InputError(
            f"{name}: reading GEFF needs one more package. Install it with: {install_command('geff')}",
            code="missing_package",
        ) from None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return read_to_memory(str(path), edge_props=[])


def _values(stored: dict[str, Any]) -> pd.Series:
    values = pd.Series(stored["values"])
    return values if stored.get("missing") is None else values.mask(stored["missing"])


def _kind(axis: Any) -> str | None:
    """An axis's type is optional. Without it, its unit or its name tells."""
    unit = axis.scaled_unit or axis.unit or ""
    if axis.type:
        return str(axis.type)
    if time_factor(unit) or unit == "frame" or key(axis.name) in known_keys("time") + known_keys("frame"):
        return "time"
    is_coordinate = any(key(axis.name) in known_keys(role) for role in "xyz")
    return "space" if length_factor(unit) or unit == "pixel" or is_coordinate else None


def _name_the_axes(columns: dict[str, pd.Series], axes: Any) -> dict[str, str]:
    """Give the axes their roles' names and their scale, and return their units."""
    spatial = [axis.name for axis in axes if _kind(axis) == "space"]
    names = dict(zip(reversed(spatial), "xyz", strict=False)) if not set(spatial) <= set("xyz") else {}
    names |= {name: name[-1].lower() for name in spatial if all(other[-1] in "xyzXYZ" for other in spatial)}
    units = {}
    for axis in (axis for axis in axes if _kind(axis) in ("space", "time")):
        is_space = _kind(axis) == "space"
        values = columns.pop(axis.name)
        scaled = bool(axis.scale and (axis.scaled_unit or is_space))
        unit = (axis.scaled_unit if scaled else axis.unit) or ""
        role = names.get(axis.name, axis.name) if is_space else "time"
        if not is_space and not time_factor(unit) and (values % 1 == 0).all():
            role = "frame"
        columns[role] = values * axis.scale if scaled else values
        units[role] = unit
    return units


FORMAT = Format("GEFF", opens=opens, takes_folder=is_store, is_one_movie=is_store)
