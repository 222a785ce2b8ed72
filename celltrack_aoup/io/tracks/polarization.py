"""Where a table keeps its polarization, and that as an angle in radians."""

import math
from dataclasses import replace

import numpy as np

from ...core.messages import InputError, bad_value
from ...core.options import ReadOptions
from ...core.tracks import Polarization
from ..columns.roles import find
from ..table.table import Table
from .spots import Spots

# The angle in the positions' own x and y is start + sense·value. The last entry is the value's unit, if it has one.
CONVENTIONS = {
    "y-down": (0.0, 1, ""),
    "y-up": (0.0, -1, ""),
    "scikit-image": (math.pi / 2, -1, "radians"),
    "cellprofiler3": (0.0, 1, "degrees"),
    "cellprofiler4.0": (math.pi / 2, -1, "radians"),
    "cellprofiler4.2": (math.pi / 2, -1, "degrees"),
}
DEFAULT_MIN_ASPECT_RATIO = 1.2
_SHAPES = {
    "aspect": "aspectratio",
    "eccentricity": "eccentricity",
    "major": "axismajorlength majoraxislength",
    "minor": "axisminorlength minoraxislength",
}


def polarization_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """``px`` and ``py``, or ``angle`` with any columns that tell the cell's shape, or nothing."""
    named = options.polarization_point or options.polarization
    option = "polarization_point" if options.polarization_point else "polarization"
    if named is None and table.axis_point:
        indices = [table.keys.index(name) for name in table.axis_point]
    elif named is None:
        indices = [table.keys.index(table.axis_column)] if table.axis_column in table.keys else []
    elif named in ("none", "motion") and named not in table.headings:
        indices = []
    else:
        names = [named] if named in table.headings else named.split(",")
        indices = [find(table, name.strip(), option) for name in names]
    if len(indices) == 2:
        return {"px": indices[0], "py": indices[1]}
    if len(indices) > 2 or options.polarization_point:
        raise bad_value(
            "--polarization takes one angle column or two, such as px,py; --polarization-point takes two.",
            option,
        )
    if not indices:
        return {}
    doubt = table.ambiguous_angles.get(table.keys[indices[0]])
    if doubt and not options.angle_convention:
        raise InputError(f"{table.name}: {doubt}", code="ambiguous_angle", option="angle_convention")
    return {"angle": indices[0], **(_shape_columns(table) if options.polarization_kind != "vector" else {})}


def _shape_columns(table: Table) -> dict[str, int]:
    common = {role: name for role, names in _SHAPES.items() for name in names.split() if name in table.keys}
    return {role: table.column(name) for role, name in {**common, **table.shape_columns}.items()}


def angle_unit(table: Table, columns: dict[str, int], options: ReadOptions) -> str:
    """Empty where nothing declares it."""
    declared = table.units[columns["angle"]] if "angle" in columns else "radians"
    return options.angle_unit or CONVENTIONS[options.angle_convention or "y-down"][2] or declared


def check_angle_unit(table: Table, values: dict[str, np.ndarray], unit: str, options: ReadOptions) -> None:
    """Refuse angles that cannot be in the unit that their convention, their heading or the user gives them."""
    known = values["angle"][np.isfinite(values["angle"])] if "angle" in values else np.empty(0)
    if not len(known) or not unit:
        return
    largest = np.abs(known).max()
    by_convention = CONVENTIONS[options.angle_convention or "y-down"][2] and not options.angle_unit
    if by_convention and not _is_degrees(unit) and largest > 2 * np.pi + 0.01:
        raise InputError(
            f"{table.name}: the angles reach {largest:.3g}, but {options.angle_convention} gives radians within ±π/2, so "
            "they look like degrees. Choose the right --angle-convention (cellprofiler4.2 and cellprofiler3 give "
            "degrees), or add --angle-unit degrees.",
            code="ambiguous_angle",
            option="angle_convention",
        )
    if by_convention and _is_degrees(unit) and len(known) >= 20 and 1 < largest <= np.pi / 2 + 0.01:
        raise InputError(
            f"{table.name}: all angles lie within ±π/2, but {options.angle_convention} gives degrees, so they look like "
            "radians. Choose the right --angle-convention (cellprofiler4.0 gives radians), or confirm them with "
            "--angle-unit degrees.",
            code="ambiguous_angle",
            option="angle_convention",
        )


def _is_degrees(unit: str) -> bool:
    return unit.lower().startswith(("deg", "°"))


def points_to_a_point(table: Table, options: ReadOptions) -> bool:
    return bool(options.polarization_point or (table.axis_point and options.polarization is None))


def axis_lengths(table: Table, columns: dict[str, int], values: dict[str, np.ndarray]) -> np.ndarray | None:
    """Per row, the full long and short axis; NaN for a spot without an outline."""
    if "major" not in values or "minor" not in values:
        return None
    factor = 2 if table.keys[columns["major"]] in table.semi_axes else 1
    lengths = factor * np.column_stack([values["major"], values["minor"]])
    return np.where((values["major"] > values["minor"])[:, None], lengths, np.nan)


def angles(table: Table, values: dict[str, np.ndarray], unit: str, options: ReadOptions) -> np.ndarray | None:
    """NaN where a spot has no polarization, and infinity where it is too round to have an axis."""
    start, sense, _ = CONVENTIONS[options.angle_convention or "y-down"]
    if "px" in values:
        px = values["px"]
        py = values["py"] * sense
        if points_to_a_point(table, options):
            px = values["px"] - values["x"]
            py = values["py"] - values["y"]
        return np.where((px == 0) & (py == 0), np.nan, np.arctan2(py, px))
    if "angle" not in values:
        return None
    angle = start + sense * (np.radians(values["angle"]) if _is_degrees(unit) else values["angle"])
    aspect = _aspect_ratio(values)
    least = DEFAULT_MIN_ASPECT_RATIO if options.min_aspect_ratio is None else options.min_aspect_ratio
    # TrackMate gives a spot without an outline the angle 0 and the ratio 1.
    return np.where(aspect == 1, np.nan, np.where((aspect < least) & np.isfinite(angle), np.inf, angle))


def _aspect_ratio(values: dict[str, np.ndarray]) -> np.ndarray | float:
    with np.errstate(divide="ignore", invalid="ignore"):
        if "aspect" in values:
            return values["aspect"]
        if "eccentricity" in values:
            return 1 / np.sqrt(1 - values["eccentricity"] ** 2)
        return values["major"] / values["minor"] if "major" in values and "minor" in values else np.inf


def settle_angles(spots: Spots, unit: str) -> int:
    """Blank and count the round spots, and make sure that angles of no declared unit are radians."""
    if spots.angle is None:
        return 0
    too_round = np.isinf(spots.angle)
    spots.angle = np.where(too_round, np.nan, spots.angle)
    if too_round.mean() > 0.5:
        spots.say(
            "round_cells",
            f"{too_round.mean():.0%} of the spots are too round to have an axis. --min-aspect-ratio sets the limit.",
            "min_aspect_ratio",
        )
    if _is_degrees(unit) or not (np.abs(spots.angle) > 2 * np.pi + 0.01).any():
        return int(too_round.sum())
    # Unwrapped radians creep beyond 2π; degrees jump.
    turns = np.abs(np.diff(spots.angle))[spots.continues()]
    jumping = np.count_nonzero(turns > np.pi) > 0.1 * np.count_nonzero(np.isfinite(turns))
    if jumping and not unit:
        raise InputError(
            f"{spots.name}: the polarization angles look like degrees. Say which they are with --angle-unit degrees or radians.",
            code="ambiguous_angle",
            option="angle_unit",
        )
    if jumping or not unit:
        spots.say(
            "angle_unit_assumed",
            "angles beyond 2π were read as radians. For degrees, add --angle-unit degrees.",
            "angle_unit",
        )
    return int(too_round.sum())


def doubt_convention(spots: Spots, table: Table, columns: dict[str, int], options: ReadOptions) -> None:
    """Warn of a column that has the name and the range of scikit-image's, where no convention was given."""
    if options.angle_convention or "angle" not in columns or spots.angle is None:
        return
    if "orientation" in table.keys[columns["angle"]] and not (np.abs(spots.angle) > np.pi / 2 + 1e-3).any():
        spots.say(
            "angle_convention_assumed",
            f"{table.headings[columns['angle']]} was read as an angle from x towards y. scikit-image writes such a "
            "column, but measures it from the rows. If it comes from there, add --angle-convention scikit-image; "
            "if not, confirm it with --angle-convention y-down.",
            "angle_convention",
        )


def is_vector(columns: dict[str, int], options: ReadOptions) -> bool:
    return options.polarization_kind == "vector" or (not options.polarization_kind and "px" in columns)


def polarization_of(
    spots: Spots, table: Table, columns: dict[str, int], round_spots: int, options: ReadOptions
) -> Polarization | None:
    if options.polarization == "motion" and not columns:
        step = np.diff(spots.position[:, 0] + 1j * spots.position[:, 1], prepend=np.nan)
        known = np.append(False, spots.continues() & (np.diff(spots.clock) == 1)) & (step != 0)
        return Polarization(
            np.where(known, np.angle(step), np.nan), "vector", "the previous step", from_motion=True
        )
    if spots.angle is not None and (round_spots or np.isfinite(spots.angle).any()):
        origin = ", ".join(table.headings[index] for role, index in columns.items() if role not in _SHAPES)
        polarization = Polarization(
            spots.angle,
            "vector" if is_vector(columns, options) else "axis",
            origin,
            round_spots=round_spots,
            lengths=spots.lengths if spots.lengths is not None and np.isfinite(spots.lengths).any() else None,
            shares_error=points_to_a_point(table, options),
        )
        return _short_axis(polarization, table) if options.polarization_axis == "short" else polarization
    if columns and (named := options.polarization or options.polarization_point):
        raise InputError(
            f"{table.name}: '{named}' holds no polarization. Name another column.",
            code="no_polarization",
            option="polarization",
        )
    return None


def _short_axis(long: Polarization, table: Table) -> Polarization:
    if long.kind == "vector":
        raise InputError(
            f"{table.name}: its polarization has a head and a tail, and so no short axis. Leave out --polarization-axis.",
            code="conflicting_options",
            option="polarization_axis",
        )
    lengths = None if long.lengths is None else long.lengths[:, ::-1]
    return replace(long, angle=long.angle + np.pi / 2, axis="short", lengths=lengths)
