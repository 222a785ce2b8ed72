"""Imaris's Position statistics. ID names the spot, older versions call the track Parent, and each row has the unit."""

from dataclasses import replace

from ...core.options import ReadOptions
from ..table.table import Table
from .registry import Format


def adapt(table: Table, options: ReadOptions) -> Table:
    table = replace(table, unit_column="unit")
    if {"positionx", "parent"} <= set(table.keys):
        return replace(table, stand_ins={**table.stand_ins, "id": "parent"})
    return table


FORMAT = Format("Imaris", signature="collection", adapt=adapt)
