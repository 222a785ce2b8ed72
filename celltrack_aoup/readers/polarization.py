"""Where a table keeps its polarization, and that as an angle in radians."""

import numpy as np

from ..messages import InputError
from .headings import find, key
from .options import ReadOptions
from .spots import Spots
from .table import Table


def polarization_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """Either ``px`` and ``py``, or ``angle`` (with TrackMate's ``aspect``), or nothing."""
    keys, named = [key(heading) for heading in table.headings], options.polarization
    if named is None:
        indices = [keys.index("ellipsetheta")] if "ellipsetheta" in keys else []
    elif named.lower() == "none":
        indices = []
    else:
        names = [named] if named in table.headings else named.split(",")
        indices = [find(table.name, table.headings, name.strip()) for name in names]
    if len(indices) > 2:
        raise InputError(
            "--polarization takes one angle column, or the two columns of a vector, such as px,py."
        )
    columns = dict(zip(("px", "py") if len(indices) == 2 else ("angle",), indices, strict=False))
    if "angle" in columns and keys[indices[0]] == "ellipsetheta" and "ellipseaspectratio" in keys:
        columns["aspect"] = keys.index("ellipseaspectratio")
    return columns


def angles(values: dict[str, np.ndarray], unit: str) -> np.ndarray | None:
    """NaN for a vector of length 0, and for the circle that TrackMate gives a spot without an outline."""
    if "px" in values:
        px, py = values["px"], values["py"]
        return np.where((px == 0) & (py == 0), np.nan, np.arctan2(py, px))
    if "angle" not in values:
        return None
    angle = np.radians(values["angle"]) if unit.lower().startswith(("deg", "°")) else values["angle"]
    return np.where(values["aspect"] == 1, np.nan, angle) if "aspect" in values else angle


def check_radians(spots: Spots) -> None:
    """Angles of no declared unit that leave ±2π are degrees, unless they creep there as unwrapped radians do."""
    if spots.angle is None or not (np.abs(spots.angle) > 2 * np.pi + 0.01).any():
        return
    turns = np.abs(np.diff(spots.angle))[spots.continues()]
    if np.count_nonzero(turns > np.pi) > 0.1 * np.count_nonzero(np.isfinite(turns)):
        raise InputError(
            f"{spots.name}: the polarization angles look like degrees. Say which they are with "
            "--angle-unit degrees or --angle-unit radians."
        )
    spots.say(
        "angle_unit_assumed", "angles beyond 2π were read as radians. For degrees, add --angle-unit degrees."
    )
