"""ultrack's table of tracks, which names each track's parent."""

from ...core.options import ReadOptions
from ..registry import Format
from ..table import Table


def adapt(table: Table, options: ReadOptions) -> Table:
    return table.with_parent_tracks("parenttrackid")


FORMAT = Format("ultrack", signature="parenttrackid", adapt=adapt)
