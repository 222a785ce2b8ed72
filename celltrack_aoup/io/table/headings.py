"""Headings: their keys, the units that they declare, and the roles that they are known for."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ...core.units import length_factor, time_factor
from .heading_keywords import Words, point_families, words_of

HeaderTest = Callable[[Sequence[str]], int]
"""How clearly a row is the header; 0 if it is not."""
_LONGEST_HEADING = 300

# The keys that many programs and people use, the most specific first. A tracker's own are in its format.
_COMMON = {
    "track": "trackid particle track trackn trackno tracknumber tid trajectory cellid cell id",
    "frame": "frame framenumber frameid slicen slice timepoint",
    "time": "time t timestamp",
    **{axis: f"{axis} pos{axis} {axis}pos {axis}position centroid{axis}" for axis in "xyz"},
}


@dataclass(frozen=True)
class Dialect:
    """One tracker's own headings, given by their keys."""

    preferred: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Per role, headings that go before the common ones."""
    fallbacks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Per role, headings that count if no common one is there."""
    unnamed_columns_after: str = ""
    """A last heading after which the rows may go on without any."""
    shorten: Callable[[str], str] | None = None
    """Strips what the tracker adds to a heading's key, and returns any other key unchanged."""


DIALECTS: list[Dialect] = []
"""Those of the registered formats."""


def key(heading: str) -> str:
    """The heading without case, spaces, punctuation and unit."""
    plain = re.sub(r"[^a-z0-9]", "", split_unit(heading)[0].casefold())
    for dialect in DIALECTS:
        plain = dialect.shorten(plain) if dialect.shorten else plain
    return plain


def words(heading: str) -> Words:
    """The words of a heading, without its unit."""
    return words_of(split_unit(heading)[0])


def split_unit(heading: str) -> tuple[str, str]:
    """``x [µm]``, ``x (µm)`` and ``x_um`` all give the name and the unit."""
    if match := re.fullmatch(r"\s*(.*?)\s*[(\[](.*)[)\]]\s*", heading):
        return match[1], match[2].strip()
    match = re.fullmatch(r"\s*(.+)[_ ](\S+?)\s*", heading)
    if match and (length_factor(match[2]) or time_factor(match[2]) or match[2] in ("px", "pixel", "pixels")):
        return match[1], match[2]
    return heading, ""


def known_keys(role: str) -> list[str]:
    """The keys that a column with this role may have, the most telling first."""
    preferred = [name for dialect in DIALECTS for name in dialect.preferred.get(role, ())]
    fallbacks = [name for dialect in DIALECTS for name in dialect.fallbacks.get(role, ())]
    return [*preferred, *_COMMON[role].split(), *fallbacks]


def header_test(given: Mapping[str, str]) -> HeaderTest:
    """A header names x and y: as ``given`` or as they are known, or less clearly by its words."""
    named = {axis: given[axis] for axis in "xy" if axis in given and not given[axis].isdigit()}
    wanted = [{key(named[axis]) or named[axis]} if axis in named else set(known_keys(axis)) for axis in "xy"]

    def is_header(cells: Sequence[str]) -> int:
        cells = [cell for cell in cells if len(cell) < _LONGEST_HEADING]
        if len(cells) < len(wanted):
            return 0
        keys = {key(cell) or cell.strip() for cell in cells}
        if all(keys & names for names in wanted):
            return 2
        return int(bool(point_families([words(cell) for cell in cells])))

    return is_header
