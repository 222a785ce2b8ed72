"""ultrack's table, and others that name each track's parent, each spot's parent, or the lineage."""

from dataclasses import replace

import numpy as np

from ...core.options import ReadOptions
from ..table.headings import known_keys
from ..table.table import Links, Table
from .registry import Format

_SPOTS = ("id", "spotid", "nodeid")
_PARENTS = ("parentid", "parentspotid", "parentnodeid")


def adapt(table: Table, options: ReadOptions) -> Table:
    table = replace(table.with_parent_tracks("parenttrackid"), family_column="lineageid")
    spot, parent = (next((key for key in keys if key in table.keys), "") for keys in (_SPOTS, _PARENTS))
    has_tracks = set(table.keys) & {*known_keys("track"), "trackletid"} - {"id"}
    if has_tracks or table.links or not (spot and parent) or not table.is_unique(table.keys.index(spot)):
        return table
    return replace(
        table,
        links=lambda values: Links(
            values[spot], np.column_stack([values[parent], values[spot]]), complete=False
        ),
        link_columns=(*table.link_columns, spot, parent),
    )


FORMAT = Format("ultrack", signature="parenttrackid", adapt=adapt)
