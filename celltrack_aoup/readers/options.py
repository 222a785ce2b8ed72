"""The reading options, checked once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..messages import InputError
from ..units import parse_duration, parse_length, time_factor

# The angle in the positions' own x and y is start + sense·value. The last entry is the value's unit, if it has one.
CONVENTIONS = {
    "y-down": (0.0, 1, ""),
    "y-up": (0.0, -1, ""),
    "scikit-image": (math.pi / 2, -1, "radians"),
    "cellprofiler3": (0.0, 1, "degrees"),
    "cellprofiler4.0": (math.pi / 2, -1, "radians"),
    "cellprofiler4.2": (math.pi / 2, -1, "degrees"),
}
_CHOICES = {
    "angle_convention": tuple(CONVENTIONS),
    "polarization_kind": ("axis", "vector"),
    "angle_unit": ("radians", "degrees"),
    "resample_method": ("nth", "interpolate"),
}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of ``read_tracks``, as they were given."""

    pixel_size: str | None
    frame_interval: str | None
    time_unit: str | None
    columns: str | Mapping[str, str] | None
    polarization: str | None
    polarization_kind: str | None
    angle_unit: str | None
    override_units: bool
    xy: bool
    resample: str | float | None
    resample_method: str | None
    angle_convention: str | None
    polarization_point: str | None
    min_aspect_ratio: float | None
    sheet: str | None
    edges: str | None

    def __post_init__(self) -> None:
        for name, parse in (("pixel_size", parse_length), ("frame_interval", parse_duration)):
            if (text := getattr(self, name)) is not None:
                try:
                    if parse(text) == 0:
                        raise InputError("it must be above 0.")
                except InputError as error:
                    raise InputError(f"--{name.replace('_', '-')}: {error}") from None
        if self.time_unit is not None and not time_factor(self.time_unit):
            raise InputError(f"--time-unit: '{self.time_unit}' is not a unit of time. Use ms, s, min or h.")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"--{name.replace('_', '-')} must be {' or '.join(choices)}.")
        if self.polarization and self.polarization_point:
            raise InputError("Give either --polarization or --polarization-point, not both.")
        if self.min_aspect_ratio is not None and not self.min_aspect_ratio >= 1:
            raise InputError("--min-aspect-ratio must be 1 or more. Give 1 to keep the axis of every cell.")
        if self.resample_method and self.resample is None:
            raise InputError("--resample-method needs the new interval too. Add it, such as --resample 2min.")

    def given(self) -> dict[str, Any]:
        given = {field.name: value for field in fields(self) if (value := getattr(self, field.name))}
        return given | ({"edges": Path(self.edges).name} if self.edges else {})
