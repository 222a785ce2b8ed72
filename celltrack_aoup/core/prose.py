"""Items in groups, and the joints of the sentences that name them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


_SMALLEST_P = 1e-4
MOST_NAMED = 6
"""A sentence names at most so many conditions. More would not be read."""


def grouped(items: Iterable[T], by: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[by(item)].append(item)
    return dict(groups)


def listed(items: Sequence[str], joint: str = "and") -> str:
    """Such as "a, b and c"."""
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)


def some(conditions: Sequence[str], joint: str = "and") -> str:
    """The conditions by name, or their number where they are too many."""
    return f"{len(conditions)} conditions" if len(conditions) > MOST_NAMED else listed(conditions, joint)


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    """Such as "1 track" or "1,200 tracks"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def p_value(p: float | None) -> str:
    """Two significant digits, or as many as show on which side of 0.05 it lies."""
    if p is None:
        return ""
    if p < _SMALLEST_P:
        return f"< {_SMALLEST_P:.4f}"
    return next((text for digits in range(2, 9) if (text := f"{p:.{digits}g}") != "0.05"), "0.05")


def p_text(p: float | None) -> str:
    """Such as "p = 0.03" or "p < 0.0001"."""
    return f"p {'' if p is not None and p < _SMALLEST_P else '= '}{p_value(p)}"
