"""The units that a file declares, against those that the user gives."""

import re

import numpy as np

from ...core.messages import InputError
from ...core.options import ReadOptions
from ...core.units import length_factor, parse_length, time_factor
from .spots import Spots

CLOCK = "clock"
"""Stands for the unit of times that were written with hours and minutes, and have been turned into minutes."""
_PIXELS = r"(?i)|(pix|pxl|px|pixel|voxel|vox|unit|a\.?u\.?|none|na|-)s?"
_INCHES = r'(?i)in|inch|inches|"|zoll|pouces?'


def _foreign_unit(spots: Spots, unit: str, options: ReadOptions) -> None:
    """Refuse to scale positions whose declared unit is neither a metric length nor the pixel, or warn of it."""
    inches = re.fullmatch(_INCHES, unit)
    problem = f"the positions are said to be in {unit}, " + (
        "which in Fiji usually means that the calibration was lost, and a printer's resolution took its place."
        if inches
        else "which is no unit of length that is known here."
    )
    remedy = f"Calibrate the movie and export it again, or give the true length of one {unit} with --pixel-size and --override-units."
    if options.pixel_size and options.override_units:
        spots.say(
            "units_overridden", f"the file's unit was ignored; one {unit} is taken as {options.pixel_size}."
        )
    elif options.pixel_size and (inches or len(unit) <= 3 or not unit.isascii()):
        raise InputError(
            f"{spots.name}: {problem} They are not pixels, so --pixel-size does not apply. {remedy}",
            code="units_declared",
            option="override_units",
        )
    else:
        spots.say("unknown_unit", f"{problem} They were treated as pixels. {remedy}", "pixel_size")


def calibrate(spots: Spots, declared: list[str], options: ReadOptions) -> str:
    """Scale the positions to µm if their unit is known, and return the unit."""
    factors = [length_factor(unit) for unit in declared]
    if not any(factors) and not re.fullmatch(_PIXELS, declared[0]):
        _foreign_unit(spots, declared[0], options)
    if options.pixel_size:
        if any(factors) and not options.override_units:
            raise InputError(
                f"{spots.name}: the positions are already in {declared[0] or declared[-1]}, so --pixel-size would "
                "scale them twice. Leave it out or, if the file's unit is wrong, add --override-units.",
                code="units_declared",
                option="override_units",
            )
        if any(factors):
            spots.say(
                "units_overridden", f"the file's unit was ignored; one unit is taken as {options.pixel_size}."
            )
        if len(declared) == 3:
            spots.say("z_scaled_like_xy", "--pixel-size scaled z too. If the z step differs, use --xy.", "xy")
        spots.position = spots.position * parse_length(options.pixel_size)
    elif all(factors):
        spots.position = spots.position * np.array(factors)
    elif any(factors):
        raise InputError(
            f"{spots.name}: only some of the position columns declare a unit. Give --pixel-size with "
            "--override-units, or use --xy if z has none.",
            code="mixed_units",
            option="pixel_size",
        )
    else:
        spots.say(
            "uncalibrated_length",
            "no length unit is declared, so lengths are in pixels and cannot be compared with other labs'. Give "
            "--pixel-size (such as 0.65um, or 1um if the positions are already in µm).",
            "pixel_size",
        )
        return "pixel"
    return "um"


def scale_of(declared: str, options: ReadOptions) -> float:
    """The factor by which positions in the ``declared`` unit are calibrated."""
    return parse_length(options.pixel_size) if options.pixel_size else length_factor(declared) or 1.0


def in_units_of_the_positions(
    lengths: np.ndarray, own: str, declared: str, options: ReadOptions
) -> np.ndarray | None:
    """Further lengths, calibrated as the positions were. None where their ``own`` unit cannot be related to those."""
    if not own or own == declared:
        return lengths * scale_of(declared, options)
    factor = length_factor(own)
    return lengths * factor if factor and (options.pixel_size or length_factor(declared)) else None


def time_unit(spots: Spots, declared: str | None, options: ReadOptions) -> float | None:
    """Minutes in one unit of the time column. ``declared`` is None without such a column."""
    if declared == CLOCK:
        return 1.0
    own = time_factor(declared or "")
    given = time_factor(options.time_unit or "")
    if given and declared is None:
        raise InputError(
            f"{spots.name}: --time-unit needs a time column. Name it with --columns time=HEADING, or give "
            "--frame-interval instead.",
            code="no_time_column",
            option="columns",
        )
    if own and given and own != given:
        if not options.override_units:
            raise InputError(
                f"{spots.name}: times are declared in {declared}. Leave out --time-unit, or add --override-units.",
                code="units_declared",
                option="override_units",
            )
        spots.say(
            "units_overridden", f"the file's time unit, {declared}, was replaced by {options.time_unit}."
        )
    return given or own
