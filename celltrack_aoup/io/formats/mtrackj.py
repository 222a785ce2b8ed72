"""MTrackJ's table of points. Track IDs restart in each cluster."""

from dataclasses import replace

from ...core.options import ReadOptions
from ..registry import Format
from ..table import Table


def adapt(table: Table, options: ReadOptions) -> Table:
    return replace(table, movie_columns=(*table.movie_columns, "cid"))


FORMAT = Format("MTrackJ", signature="tid", adapt=adapt)
