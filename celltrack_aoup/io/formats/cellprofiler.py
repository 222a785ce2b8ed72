"""CellProfiler's TrackObjects. Daughters inherit their mother's label, so the parent columns give the links."""

import re
from dataclasses import replace

import numpy as np

from ...core.options import ReadOptions
from ..registry import Format
from ..table import Links, Table, Values

_OBJECT = "objectnumber"
_PARENT_IMAGE = "trackobjectsparentimagenumber"
_PARENT_OBJECT = "trackobjectsparentobjectnumber"
_OBJECTS_PER_IMAGE = 2.0**24
_SHAPES = {
    "eccentricity": "areashapeeccentricity",
    "major": "areashapemajoraxislength",
    "minor": "areashapeminoraxislength",
}
_WHICH_ORIENTATION = (
    "CellProfiler's orientation has changed meaning between versions. Give yours with "
    "--angle-convention cellprofiler3, cellprofiler4.0 (up to 4.1) or cellprofiler4.2 (and later)."
)


def shorten(key: str) -> str:
    """CellProfiler may put the object's name in front of a measurement, and a distance behind it."""
    match = re.search(r"((?:trackobjects|locationcenter|areashape)[a-z]+)\d*$", key)
    return match[1] if match else key


def adapt(table: Table, options: ReadOptions) -> Table:
    shapes = {role: key for role, key in _SHAPES.items() if key in table.keys}
    table = replace(
        table,
        shape_columns={**table.shape_columns, **shapes},
        ambiguous_angles={**table.ambiguous_angles, "areashapeorientation": _WHICH_ORIENTATION},
    )
    if "trackobjectslabel" in table.keys:
        advice = (
            "this CellProfiler table holds no positions. Export Location_Center_X and Location_Center_Y too."
        )
        table = replace(table, why_no_positions=advice)
    columns = (_OBJECT, _PARENT_IMAGE, _PARENT_OBJECT)
    table = replace(table, link_columns=(*table.link_columns, *columns))
    return replace(table, links=_links) if set(columns) <= set(table.keys) else table


def _links(values: Values) -> Links | None:
    if "frame" not in values:
        return None
    spots = values["frame"] * _OBJECTS_PER_IMAGE + values[_OBJECT]
    parents = values[_PARENT_IMAGE] * _OBJECTS_PER_IMAGE + values[_PARENT_OBJECT]
    return Links(spots, np.column_stack([parents, spots]), complete=False)


FORMAT = Format(
    "CellProfiler",
    signature="trackobjectslabel",
    adapt=adapt,
    shorten=shorten,
    preferred={"track": ("trackid", "trackobjectslabel")},
    fallbacks={
        "frame": ("imagenumber",),
        **{axis: (f"locationcenter{axis}", f"areashapecenter{axis}") for axis in "xyz"},
    },
)
