"""TrackMate's spots table, with the edges table that follows its divisions."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.messages import InputError
from ...core.options import ReadOptions
from ..containers.open import open_table
from ..containers.sources import file_at
from ..table.headings import Dialect, header_test
from ..table.parse_values import numbers
from ..table.table import Links, Table
from .registry import Format

_SOURCE = "spotsourceid"
_TARGET = "spottargetid"
_SHAPES = {"aspect": "ellipseaspectratio", "major": "ellipsemajor", "minor": "ellipseminor"}
_BESIDE_THE_SPOTS = {"edges": ("edges", "Edges", "Links"), "summary": ("tracks",)}
# The tables that users pass by mistake, by a heading of each.
_OTHER_TABLES = {"numberspots": "tracks", _SOURCE: "edges"}


def adapt(table: Table, options: ReadOptions) -> Table:
    table = replace(
        table,
        hidden_when={**table.hidden_when, "visibility": 0},
        axis_column=table.axis_column or "ellipsetheta",
    )
    shapes = {role: key for role, key in _SHAPES.items() if key in table.keys}
    table = replace(
        table,
        shape_columns={**table.shape_columns, **shapes},
        semi_axes=(*table.semi_axes, *_SHAPES.values()),
    )
    if "positionx" in table.keys:  # ID then names the spot, and a track is a whole family.
        table = replace(table, may_branch=True, stand_ins={**table.stand_ins, "id": ""})
    for heading, kind in _OTHER_TABLES.items():
        if heading in table.keys:
            advice = (
                f"this is TrackMate's {kind} table, which holds no spot positions. Export the Spots table."
            )
            table = replace(table, why_no_positions=advice)
    if edges := _edges_for(table, options):
        table = replace(
            with_edges(table, _read_edges(edges)), companions={**table.companions, "edges": edges}
        )
    return table


def with_edges(table: Table, pairs: np.ndarray) -> Table:
    """The table with these links between the IDs of its spots."""
    return replace(table, links=lambda values: Links(values.get("id"), pairs), link_columns=("id",))


def companions(spots: Path) -> dict[str, Path]:
    """The other tables that TrackMate would have saved next to this spots table."""
    by_role: dict[str, Path] = {}
    for role, words in _BESIDE_THE_SPOTS.items():
        for word in words:
            candidate = spots.with_name(re.sub(r"(?i)(all[-_ ]?)?spots(?!.*spots)", word, spots.name))
            if candidate != spots and candidate.is_file():
                by_role.setdefault(role, candidate)
    return by_role


def _edges_for(table: Table, options: ReadOptions) -> Path | None:
    if "edges" in table.companions:  # Another format has read its own kind of links.
        return None
    if options.edges is not None:
        return Path(options.edges) if options.edges and str(options.edges) != "none" else None
    if (
        table.path
        and table.links is None
        and "id" in table.keys
        and {"trackid", "positionx"} & set(table.keys)
    ):
        return companions(table.path).get("edges")
    return None


def _read_edges(path: Path) -> np.ndarray:
    """The spot IDs at the two ends of each link."""
    try:
        table = open_table(file_at(path), header_test({"x": _SOURCE, "y": _TARGET}))
        if not {_SOURCE, _TARGET} <= set(table.keys):
            raise InputError(
                f"{path.name}: this has no SPOT_SOURCE_ID and SPOT_TARGET_ID. Export TrackMate's Edges table.",
                code="not_edges",
            )
        ends = [table.keys.index(_SOURCE), table.keys.index(_TARGET)]
        loaded = table.load(ends)
        return np.column_stack([numbers(loaded[index], f"{path.name}: a spot ID") for index in ends])
    except InputError as error:
        raise InputError(
            f"{error} Or go without it, with --edges none.", code=error.code, option="edges"
        ) from None


FORMAT = Format(
    "TrackMate spots",
    signature="positiont",
    companions=companions,
    adapt=adapt,
    dialect=Dialect(preferred={"time": ("positiont",), **{axis: (f"position{axis}",) for axis in "xyz"}}),
)
