"""btrack's CSV export. It fills gaps with dummy spots, and names each track's parent."""

from dataclasses import replace

from ...core.options import ReadOptions
from ..registry import Format
from ..table import Table


def adapt(table: Table, options: ReadOptions) -> Table:
    table = replace(table, hidden_when={**table.hidden_when, "dummy": 1})
    return table.with_parent_tracks("parent")


FORMAT = Format("btrack", signature="generation", adapt=adapt)
