"""Lengths, times and directions, as people write them and as they are told them."""

import math
import re
import unicodedata
from dataclasses import dataclass

from .messages import InputError, bad_value, blaming

AMBIGUOUS_COMMA = r"[1-9]\d{0,2},\d{3}"
"""A number such as 1,500, whose comma could mark thousands or decimals."""
# No length or time in an experiment lies outside these, in µm and minutes.
SMALLEST = 1e-12
LARGEST = 1e12

_LENGTHS = {
    1e-3: "nm nanometer nanometre",
    1.0: "um μm ?m \ufffdm âμm î¼m \\u00b5m micron micrometer micrometre mikrometer mum",
    1e3: "mm millimeter millimetre",
    1e4: "cm centimeter centimetre",
    1e6: "m meter metre",
}
_TIMES = {
    1 / 6e7: "us μs usec μsec microsecond",
    1 / 6e4: "ms msec millisec millisecond",
    1 / 60: "s sec second",
    1.0: "min mn minute",
    60.0: "h hr hour",
    1440.0: "d day",
}
# µ in any code page, read in any other, is one to six characters beyond ASCII. Big5's second byte is a g.
_MANGLED_MICROMETRE = re.compile(r"(?:[^\x00-\x7f]|\?){1,6}m|£gm|&(?:micro|mu|#181|#956);m")
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*")
# Angles run from x towards y, and the y of an image points down.
_SIDES = {"right": 0.0, "down": 90.0, "left": 180.0, "up": 270.0}
_TOWARDS = ("right", "lower right", "bottom", "lower left", "left", "upper left", "top", "upper right")


@dataclass(frozen=True)
class Geometry:
    """A direction that depends on the place."""

    option: str
    """The one that says where it lies."""
    landmark: str
    forwards: str
    backwards: str


GEOMETRIES = {
    "wound": Geometry("wound_line", "wound", "towards the wound", "away from the wound"),
    "outward": Geometry("centre", "centre", "away from the centre", "towards the centre"),
    "inward": Geometry("centre", "centre", "towards the centre", "away from the centre"),
}
PLACES = ("wound_line", "centre")
"""Their options."""


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip(" .()[]")


def _factor(table: dict[float, str], unit: str) -> float | None:
    names = {_fold(name): factor for factor, spellings in table.items() for name in spellings.split()}
    unit = _fold(unit)
    return names.get(unit) or (names.get(unit.removesuffix("s")) if len(unit) > 2 else None)


def length_factor(unit: str) -> float | None:
    """Micrometres in one ``unit``, or None if it is not a physical length."""
    return _factor(_LENGTHS, unit) or (1.0 if _MANGLED_MICROMETRE.fullmatch(unit.strip(" .()[]")) else None)


def time_factor(unit: str) -> float | None:
    """Minutes in one ``unit``, or None if it is not a physical time."""
    return _factor(_TIMES, unit)


def _parse(text: str, table: dict[float, str], what: str, example: str) -> float:
    match = _QUANTITY.fullmatch(str(text))
    factor = match and _factor(table, match[2])
    if not match or not factor:
        raise InputError(
            f"'{text}' is not a {what}. Write a number with its unit, such as {example}.", code="bad_value"
        )
    if re.fullmatch(AMBIGUOUS_COMMA, match[1]):
        raise InputError(
            f"The comma in '{text}' could mark decimals or thousands. Use a decimal point.", code="bad_value"
        )
    value = float(match[1].replace(",", ".")) * factor
    if value and not SMALLEST <= value <= LARGEST:
        raise InputError(
            f"'{text}' is not a possible {what}. Write a positive one of a sensible size, such as {example}.",
            code="bad_value",
        )
    return value


def parse_length(text: str) -> float:
    """A length such as ``0.65um``, in µm."""
    return _parse(text, _LENGTHS, "length", "0.65um or 650nm")


def parse_duration(text: str) -> float:
    """A time such as ``30s``, in minutes."""
    return _parse(text, _TIMES, "time", "30s, 5min or 1h")


def in_units(value: float | str, unit: str, what: str, option: str) -> float:
    """A length or time in ``unit`` (um, pixel, min or frame). A bare number is already in that unit.

    ``what`` and ``option`` name the value in a refusal.
    """
    try:
        number = float(re.sub(rf"(?i)\s*({'px|' * (unit == 'pixel')}{unit}s?)$", "", str(value)))
    except ValueError:
        if unit in ("um", "min"):
            with blaming(option):
                return parse_length(str(value)) if unit == "um" else parse_duration(str(value))
        raise bad_value(
            f"The tracks are in {unit}s, so the {what} '{value}' cannot be used. Give it as a number of "
            f"{unit}s, or calibrate the tracks with --pixel-size and --frame-interval.",
            option,
        ) from None
    if number and not SMALLEST <= number <= LARGEST:
        raise bad_value(
            f"The {what} must be 0 or a positive number of a sensible size, but it is {value}. Give another value.",
            option,
        )
    return number


def minutes(value: float | str) -> float:
    return parse_duration(value) if isinstance(value, str) else float(value)


def micrometres(value: float | str) -> float:
    return parse_length(value) if isinstance(value, str) else float(value)


def coordinate(text: str, unit: str, option: str) -> float:
    """A place along x, y or z in ``unit``. Unlike a length, it may be negative."""
    sign = -1 if text.startswith("-") else 1
    return sign * in_units(text.removeprefix("-"), unit, "coordinate", option)


def parse_direction(direction: float | str) -> float | str:
    """The angle in degrees, from 0 to below 360, or the name of one of the ``GEOMETRIES``."""
    text = str(direction).strip().lower()
    if text in GEOMETRIES:
        return text
    if text in _SIDES:
        return _SIDES[text]
    try:
        angle = float(re.sub(r"\s*(°|deg|degrees?)$", "", text).replace(",", ".").replace("−", "-"))
    except ValueError:
        angle = math.nan
    if not abs(angle) <= 360:
        raise bad_value(
            f"'{direction}' is not a direction. Write left, right, up or down, as in the image, or an angle of at "
            "most 360 degrees from x towards y. For a scratch or a centre, write wound, outward or inward.",
            "direction",
        )
    return angle % 360


def towards(angle: float) -> str:
    """The direction in words, such as "towards the right of the image (0°)"."""
    return f"towards the {_TOWARDS[round(angle / 45) % 8]} of the image ({round(angle) % 360}°)"


def directions_with(option: str) -> str:
    """Those that one of the ``PLACES`` belongs to, such as "outward or inward"."""
    return " or ".join(name for name, geometry in GEOMETRIES.items() if geometry.option == option)


def way_of(direction: float | str, forwards: bool = True) -> str:
    """Such as "towards the wound", or "against the given direction"."""
    if isinstance(direction, str):
        return GEOMETRIES[direction].forwards if forwards else GEOMETRIES[direction].backwards
    return f"{'along' if forwards else 'against'} the given direction"
