"""The CMSO biotracks package: a table of objects, and beside it a table that lists the objects of each link."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.messages import InputError, blaming
from ...core.options import ReadOptions
from ..containers.open import open_table
from ..containers.sources import file_at
from ..table.headings import Dialect, header_test
from ..table.parse_values import numbers
from ..table.table import Table
from ..tracks.lineages import segment_names, share_families
from .registry import Format

_OBJECT = "cmsoobjectid"
_LINK = "cmsolinkid"


def adapt(table: Table, options: ReadOptions) -> Table:
    if _OBJECT not in table.keys:
        return table
    if _LINK in table.keys:  # The user may also have joined the two tables.
        advice = "this is the table of links. Give the table of objects, with this one beside it."
        return replace(table, why_no_positions=advice)
    beside = table.path and companions(table.path).get("edges")
    path = Path(options.edges) if options.edges else beside
    if not path or path == table.path or not path.is_file():
        raise InputError(
            f"{table.name}: its tracks are defined in a table of links, which was not found beside it. Give it with --edges.",
            code="no_track_column",
            option="edges",
        )
    with blaming("edges"):
        members = _members(path)
    return replace(_joined(table, members), companions={"edges": path})


def companions(objects: Path) -> dict[str, Path]:
    links = objects.with_name(objects.name.replace("objects", "links"))
    return {"edges": links} if links != objects and links.is_file() else {}


def _members(path: Path) -> pd.DataFrame:
    table = open_table(file_at(path), header_test({"x": _LINK, "y": _OBJECT}))
    if not {_LINK, _OBJECT} <= set(table.keys):
        raise InputError(
            f"{path.name}: this has no cmso_link_id and cmso_object_id. Give the table of links.",
            code="not_edges",
        )
    columns = {name: table.keys.index(name) for name in (_LINK, _OBJECT)}
    loaded = table.load(list(columns.values()))
    return pd.DataFrame(
        {name: numbers(loaded[index], f"{path.name}: an ID") for name, index in columns.items()}
    )


def _joined(table: Table, members: pd.DataFrame) -> Table:
    """A row for each object in each link. Links that share an object are relatives."""
    frame = next(
        (table.column(name) for name in ("cmsoframeid", "frame") if name in table.keys), table.column(_OBJECT)
    )
    loaded = table.load([table.column(_OBJECT), frame])
    objects = pd.DataFrame(
        {
            name: numbers(loaded[index], f"{table.name}: an ID")
            for name, index in ((_OBJECT, table.column(_OBJECT)), ("frame", frame))
        }
    )
    rows = (
        objects.reset_index(names="row")
        .merge(members, "left")
        .sort_values([_LINK, "frame"], ignore_index=True)
    )
    link = _unbranched(rows)
    shared = rows.groupby(_OBJECT)[_LINK].transform("first")
    codes, _ = pd.factorize(pd.concat([rows[_LINK], shared]))
    own, first = codes.reshape(2, -1)
    family = share_families(np.arange(codes.max() + 1), np.append(own, own), np.append(own, first))[own]
    added = {len(table.headings): link, len(table.headings) + 1: pd.Series(family)}

    def load(wanted: Sequence[int]) -> dict[int, pd.Series]:
        stored = table.load([index for index in wanted if index not in added] or [frame])
        return {
            n: added[n] if n in added else stored[n].iloc[rows["row"]].reset_index(drop=True) for n in wanted
        }

    return replace(
        table,
        headings=[*table.headings, "cmso_link_id", "lineage_id"],
        units=[*table.units, "", ""],
        load=load,
        first_rows=(),
    )


def _unbranched(rows: pd.DataFrame) -> pd.Series:
    """Each row's track: its link, cut where several steps leave one object or reach one.

    A link repeats the object at which it joins another. Where that row is left alone by the cut, it gets no track.
    """
    previous = rows.groupby(_LINK)[_OBJECT].shift()
    divides = rows[_OBJECT].groupby(previous).transform("nunique") > 1
    merges = (previous.groupby(rows[_OBJECT]).transform("nunique") > 1) & previous.notna()
    segment = (previous.isna() | divides | merges).cumsum()
    is_repeat = ~segment.duplicated(keep=False) & rows[_OBJECT].duplicated(keep=False)
    kept = rows[_LINK].notna() & ~is_repeat
    owner, links = pd.factorize(rows[_LINK][kept].groupby(segment).first())
    names = segment_names(np.array([f"{link:.15g}" for link in links], object), owner)
    return segment[kept].map(dict(zip(segment[kept].unique(), names, strict=True))).reindex(rows.index)


FORMAT = Format(
    "biotracks",
    signature=_OBJECT,
    companions=companions,
    adapt=adapt,
    dialect=Dialect(
        fallbacks={
            "track": (_LINK,),
            "frame": ("cmsoframeid",),
            **{axis: (f"cmso{axis}coord",) for axis in "xyz"},
        }
    ),
)
