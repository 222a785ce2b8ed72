"""A second point of the same cell: where a table keeps it, and the way to it from the position."""

from dataclasses import replace

import numpy as np

from ...core.messages import InputError
from ...core.options import ReadOptions
from ...core.tracks import Polarization
from ..columns.roles import find
from ..table.table import Table
from .calibration import in_units_of_the_positions
from .polarization import points_to_a_point
from .spots import Spots

# Two points of one cell lie closer than this share of the field's width, in any movie with enough cells to test.
_FARTHEST = 0.25


def second_point_columns(table: Table, axis_columns: dict[str, int], options: ReadOptions) -> dict[str, int]:
    """``x2`` and ``y2``, or nothing. A point that the polarization points to counts too."""
    if options.second_point:
        names = options.second_point.split(",")
        if not axis_columns or points_to_a_point(table, options):
            raise InputError(
                f"{table.name}: --second-point needs the cells' axis, measured from their outline or a marker. Name "
                "its column with --polarization. If there is none, --polarization-point takes the line between the "
                "two points as the axis.",
                code="no_polarization",
                option="polarization",
            )
        indices = [find(table, name.strip(), "second_point") for name in names]
    elif "px" in axis_columns and points_to_a_point(table, options):
        indices = [axis_columns["px"], axis_columns["py"]]
    else:
        indices = [table.keys.index(key) for key in table.second_point if axis_columns]
    return dict(zip(("x2", "y2"), indices, strict=False))


def calibrate_second_point(spots: Spots, own_unit: str, position_unit: str, options: ReadOptions) -> None:
    """Bring the second point into the unit that the positions have been given."""
    assert spots.second_point is not None
    spots.second_point = in_units_of_the_positions(spots.second_point, own_unit, position_unit, options)
    if spots.second_point is None and options.second_point:
        raise InputError(
            f"{spots.name}: the second point is in {own_unit}, but the positions are in {position_unit or 'pixels'}. "
            "Export both points in the same unit.",
            code="mixed_units",
            option="second_point",
        )


def with_second_point(
    polarization: Polarization | None, spots: Spots, table: Table, options: ReadOptions
) -> Polarization | None:
    """The polarization with the way to the second point, and with a head where the table's own point marks one."""
    if polarization is None or spots.second_point is None:
        return polarization
    way = spots.second_point - spots.position[:, :2]
    way[~np.isfinite(way).all(axis=1)] = np.nan
    if options.second_point:
        _require_a_point_of_the_cell(way, spots, options.second_point)
    polarization = replace(
        polarization, to_second_point=way, has_own_axis=not points_to_a_point(table, options)
    )
    if not table.second_point or options.polarization or options.polarization_point:
        return polarization
    ahead = (way @ [1, 1j] * np.exp(-1j * polarization.angle)).real
    return replace(
        polarization,
        angle=polarization.angle + np.pi * (ahead < 0),
        kind="axis" if options.polarization_kind == "axis" else "vector",
        origin="the outline, with the nucleus at the rear",
        shares_error=True,
    )


def _require_a_point_of_the_cell(way: np.ndarray, spots: Spots, names: str) -> None:
    distance = np.hypot(*way[np.isfinite(way[:, 0])].T)
    if not distance.any():
        raise InputError(
            f"{spots.name}: '{names}' holds no second point, since it is empty or repeats the position. Name the "
            "columns of another point of the cell, or leave out --second-point.",
            code="bad_value",
            option="second_point",
        )
    if np.median(distance) > _FARTHEST * np.ptp(spots.position[:, :2], axis=0).max():
        spots.say(
            "far_second_point",
            "the second point lies a quarter of the field or more from the position, so it seems not to be in the "
            "same cell. Check that its columns are x and then y, with the unit and the origin of the positions.",
            "second_point",
        )
