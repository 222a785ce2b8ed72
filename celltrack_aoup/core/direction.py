"""A direction in the image, as people give it and as they are told it. Angles run from x towards y."""

import math
import re

from .messages import bad_value

# The y of an image points down.
_SIDES = {"right": 0.0, "down": 90.0, "left": 180.0, "up": 270.0}
_TOWARDS = ("right", "lower right", "bottom", "lower left", "left", "upper left", "top", "upper right")


def parse_direction(direction: float | str) -> float:
    """The angle in degrees, from 0 to below 360."""
    text = str(direction).strip().lower()
    if text in _SIDES:
        return _SIDES[text]
    try:
        angle = float(re.sub(r"\s*(°|deg|degrees?)$", "", text).replace(",", ".").replace("−", "-"))
    except ValueError:
        angle = math.nan
    if not abs(angle) <= 360:
        raise bad_value(
            f"'{direction}' is not a direction. Write left, right, up or down, as in the image, or an angle of at "
            "most 360 degrees from x towards y.",
            "direction",
        )
    return angle % 360


def towards(angle: float) -> str:
    """The direction in words, such as "towards the right of the image (0°)"."""
    return f"towards the {_TOWARDS[round(angle / 45) % 8]} of the image ({round(angle) % 360}°)"
