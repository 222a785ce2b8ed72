"""Numbers from other papers, as the rows of a sheet give them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...core.estimate import Estimate
from ...core.messages import InputError
from ...core.prose import grouped
from ...core.quantities import QUANTITIES
from ...core.tracks import Units
from ...core.units import AMBIGUOUS_COMMA, length_factor, parse_duration, time_factor
from ...io.table.headings import key, split_unit
from .rows import SheetRow

CONVENTIONS = {
    "celltrack": "this package's own fit",
    "modified-2D": "the modified Fürth equation with the prefactor 2D, fitted to the MSD",
    "modified-4D": "the modified Fürth equation with the prefactor 4D, fitted to the MSD",
    "furth": "the plain Fürth equation with the prefactor 4D, fitted to the MSD",
    "slope": "MSD = 4Dt at long times",
}
_LACKING = {"furth": ("S",), "slope": ("P", "S")}
_POWERS_OF_LENGTH = {"D": 2, "P": 0, "S": 0, "speed": 1}
_EXAMPLES = {"D": "2 um2/min", "P": "20 min", "S": "0.1", "speed": "0.5 um/min"}


@dataclass(frozen=True)
class Published:
    """Another paper's number in µm and minutes, beside our matching estimate for one condition. It is never tested."""

    source: str
    parameter: str
    """``D``, ``P``, ``S`` or ``speed``, which is the mean speed."""
    value: float
    convention: str
    frame_interval: float | None
    condition: str = ""
    ours: Estimate = Estimate()  # noqa: RUF009
    comparable: bool = False
    note: str = ""
    """What makes the two comparable, or not."""

    @property
    def unit(self) -> str:
        return Units().label(*QUANTITIES[self.parameter].powers)


def _entries(row: SheetRow) -> dict[str, tuple[str, str]]:
    """By parameter, the entry and its heading's unit."""
    return {
        name: (text, split_unit(heading)[1])
        for heading, text in row.notes.items()
        for name in _POWERS_OF_LENGTH
        if text and key(heading).removeprefix("published") == name.lower()
    }


def is_published(row: SheetRow) -> bool:
    """Whether it gives numbers in place of a file."""
    return not row.cells.get("file") and bool(_entries(row))


def published_in(row: SheetRow, frame_interval: str, problems: list[str]) -> list[Published]:
    """The row's numbers. Those that cannot be used are added to ``problems``."""
    entries = _entries(row)
    convention = next(
        (name for name in CONVENTIONS if key(name) == key(row.entry("convention").replace("ü", "u"))), ""
    )
    if not row.cells.get("condition"):
        problems.append(
            "a published number needs its source, such as the first author, in the column condition"
        )
    if not convention and set(entries) != {"speed"}:
        problems.append(f"a published D, P or S needs a convention: {', '.join(CONVENTIONS)}")
    problems += [
        f"the convention {convention} has no {name}"
        for name in _LACKING.get(convention, ())
        if name in entries
    ]
    values = {name: _value(name, *entry) for name, entry in entries.items()}
    problems += [
        f"the published {name} is '{entries[name][0]}', but must be a number such as {_EXAMPLES[name]}"
        for name, value in values.items()
        if value is None
    ]
    try:
        interval = parse_duration(frame_interval) if frame_interval else None
    except InputError as error:
        problems.append(str(error))
        return []
    source = row.cells.get("condition", "")
    return [
        Published(source, name, value, convention, interval)
        for name, value in values.items()
        if value is not None
    ]


def _value(name: str, text: str, heading_unit: str) -> float | None:
    """In µm and minutes, which a bare number is taken to be in. None for what is no possible value."""
    match = re.fullmatch(r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d{1,2})?)\s*(.*)", text)
    if not match or re.fullmatch(AMBIGUOUS_COMMA, match[1]):
        return None
    value = float(match[1].replace(",", "."))
    unit = match[2] or heading_unit
    if name == "S":
        return value if value < 1 and not unit else None
    factor = _factor(unit, _POWERS_OF_LENGTH[name]) if unit else 1.0
    return value * factor if factor and value else None


def _factor(unit: str, power: int) -> float | None:
    """Of a time, a length per time, or a squared length per time."""
    if not power:
        return time_factor(unit)
    match = re.fullmatch(r"(.+?)" + r"(?:²|\^?2)" * (power == 2) + r"\s*/\s*(.+)", unit)
    length, time = (length_factor(match[1]), time_factor(match[2])) if match else (None, None)
    return length**power / time if length and time else None


def by_number(rows: Iterable[Published]) -> list[list[Published]]:
    """The rows of each published number, one for each condition that it stands beside."""
    return list(grouped(rows, lambda row: (row.source, row.parameter, row.value, row.convention)).values())
