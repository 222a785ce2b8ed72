"""Frozen dataclasses to strict JSON values, and back."""

import math
from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np


def to_plain(value: Any) -> Any:
    """Only dicts, lists, text, finite numbers, booleans and None."""
    if is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {str(key): to_plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [to_plain(entry) for entry in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)


def from_plain(kind: Any, value: Any) -> Any:
    """Rebuild a value of the annotated type ``kind``. Keys that the type does not know are passed over."""
    origin = get_origin(kind)
    arguments = get_args(kind)
    if origin in (Union, UnionType):
        is_text = str in arguments and isinstance(value, str)
        return value if value is None or is_text else from_plain(arguments[0], value)
    if isinstance(kind, type) and is_dataclass(kind):
        hints = get_type_hints(kind)
        return kind(**{key: from_plain(hints[key], entry) for key, entry in value.items() if key in hints})
    if origin is tuple:
        return tuple(from_plain(arguments[0], entry) for entry in value)
    if origin is dict:
        return {key: from_plain(arguments[1], entry) for key, entry in value.items()}
    if kind in (int, float, str, bool) and not isinstance(value, int | float if kind is float else kind):
        raise TypeError(f"{value!r} stands where a {kind.__name__} belongs")
    return value
