"""CellProfiler's TrackObjects. Daughters inherit their mother's label, so the parent columns give the links."""

import re
from dataclasses import replace

import numpy as np

from ...core.options import ReadOptions
from ..table.headings import Dialect
from ..table.table import Links, Table, Values
from .registry import Format

_OBJECT = "objectnumber"
_OWN_NUMBER = "numberobjectnumber"
_IMAGE = "imagenumber"
_GROUP = "groupnumber"
_PLACES_IN_GROUP = ("groupindex", "groupind")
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
    match = re.search(r"((?:trackobjects|locationcenter|areashape|numberobjectnumber)[a-z]*)\d*$", key)
    return match[1] if match else key


def adapt(table: Table, options: ReadOptions) -> Table:
    table = _of_the_tracked_object(table)
    shapes = {role: key for role, key in _SHAPES.items() if key in table.keys}
    table = replace(
        table,
        shape_columns={**table.shape_columns, **shapes},
        ambiguous_angles={**table.ambiguous_angles, "areashapeorientation": _WHICH_ORIENTATION},
    )
    if not any(key.startswith("trackobjects") for key in table.keys):
        return table
    table = replace(
        table,
        format=table.format or "CellProfiler",
        why_no_positions="this CellProfiler table holds no positions. Export Location_Center_X and Location_Center_Y too.",
        why_repeats="CellProfiler gives daughters their mother's label. Export TrackObjects_ParentImageNumber and "
        "TrackObjects_ParentObjectNumber too; and if the table holds several movies, the column that names them.",
    )
    if _PARENT_OBJECT not in table.keys or not {_OBJECT, _OWN_NUMBER} & set(table.keys):
        return table
    columns = (_OBJECT, _OWN_NUMBER, _PARENT_OBJECT, _IMAGE, _PARENT_IMAGE, _GROUP, *_PLACES_IN_GROUP)
    return replace(table, links=_links, link_columns=(*table.link_columns, *columns))


def _of_the_tracked_object(table: Table) -> Table:
    """Where several kinds of object share a table, set aside the columns of those that were not tracked.

    The kind stands in a row above the header, or in front of each heading.
    """
    two_rows = len(table.above) == len(table.headings) and all(
        kind or not heading for kind, heading in zip(table.above, table.headings, strict=False)
    )
    prefixes = [
        re.split(r"_?(?:TrackObjects|Location|AreaShape|Number)_", heading) for heading in table.headings
    ]
    kinds = list(table.above) if two_rows else [prefix[0] if len(prefix) > 1 else "" for prefix in prefixes]
    tracked = {kind for kind, key in zip(kinds, table.keys, strict=True) if key.startswith("trackobjects")}
    if len(tracked) != 1:
        return table
    own = {key for kind, key in zip(kinds, table.keys, strict=True) if kind in tracked}
    others = [
        n
        for n, (kind, key) in enumerate(zip(kinds, table.keys, strict=True))
        if kind not in tracked and key in own
    ]
    return replace(table, ignored=table.ignored | set(others))


def _links(values: Values) -> Links | None:
    """Without its own column, a parent's image is the one before."""
    place = next((values[name] for name in (_IMAGE, *_PLACES_IN_GROUP, "frame") if name in values), None)
    if place is None:
        return None
    image = place if _IMAGE in values else values.get(_GROUP, 0) * (np.nanmax(place) + 2) + place
    named = _PARENT_IMAGE in values and (_IMAGE in values or _GROUP not in values)
    parent_image = values[_PARENT_IMAGE] if named else image - 1
    spots = image * _OBJECTS_PER_IMAGE + values[_OWN_NUMBER if _OWN_NUMBER in values else _OBJECT]
    parents = parent_image * _OBJECTS_PER_IMAGE + values[_PARENT_OBJECT]
    return Links(spots, np.column_stack([parents, spots]), complete=False)


FORMAT = Format(
    "CellProfiler",
    signature="trackobjectslabel",
    adapt=adapt,
    dialect=Dialect(
        shorten=shorten,
        preferred={"track": ("trackid", "trackobjectslabel")},
        fallbacks={
            "frame": (_IMAGE, *_PLACES_IN_GROUP),
            **{axis: (f"locationcenter{axis}", f"areashapecenter{axis}") for axis in "xyz"},
        },
    ),
)
