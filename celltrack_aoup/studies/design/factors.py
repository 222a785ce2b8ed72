"""A second factor and doses: which conditions a study then has, and which of them each is contrasted with."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core.messages import InputError, bad_value
from ...core.units import AMBIGUOUS_COMMA
from ...io.table.headings import split_unit
from .rows import SheetRow

_NUMBER_AND_UNIT = re.compile(r"\D*?(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?|\.\d+)\s*(\D*)")
_NEGATIVE_OR_AMBIGUOUS = rf"(?<!\w)-\s*\d|(?<!\d){AMBIGUOUS_COMMA}(?!\d)"
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3}
# Two doses are a plain contrast.
_FEWEST_DOSES = 3
# Doses that span more than this factor are a dilution series, whose highest would otherwise decide the trend alone.
_WIDEST_EVEN_SERIES = 10


@dataclass(frozen=True)
class Group:
    """One condition of the study, and what it is made of."""

    condition: str
    """Its name in all results."""
    treatment: str
    """The same without the level."""
    level: str
    dose: float | None
    reference: str
    """The condition that it is contrasted with, which is its own name for a reference."""


@dataclass(frozen=True)
class Series:
    """The conditions of one dose response, by rising dose."""

    name: str
    """The treatment, where the study has several with doses."""
    level: str
    conditions: tuple[str, ...]
    doses: tuple[float, ...]

    @property
    def by_rank(self) -> bool:
        """Whether the doses count as equal steps, and not by their values."""
        return self.doses[-1] > _WIDEST_EVEN_SERIES * min(dose for dose in self.doses if dose > 0)


@dataclass(frozen=True)
class Factors:
    """``factors`` in results.json."""

    within: str
    """The heading of the second factor; empty without one. Likewise the next."""
    dose: str
    dose_unit: str
    groups: tuple[Group, ...]
    series: tuple[Series, ...]

    def group(self, condition: str) -> Group:
        return next(group for group in self.groups if group.condition == condition)


def with_factors(
    rows: Sequence[SheetRow], within: str | None, dose: str | None, reference: str | None
) -> tuple[list[SheetRow], Factors, str]:
    """The rows with their full condition, ordered by level and dose; the factors; and the reference treatment."""
    within_heading, dose_heading = (
        _heading(rows, name, option) for name, option in ((within, "within"), (dose, "dose"))
    )
    names = [row.cells.get("condition") or row.entry(dose_heading) for row in rows]
    levels = [row.entry(within_heading) for row in rows]
    if within and not all(levels):
        raise bad_value(f"Row {rows[levels.index('')].number} has no {within_heading}. Fill it in.", "within")
    doses: Sequence[float | None] = [None] * len(rows)
    unit = ""
    if dose:
        doses, unit = _doses([row.entry(dose_heading) for row in rows], names, reference, dose_heading)
    several = {
        name
        for name in names
        if len({own for other, own in zip(names, doses, strict=True) if other == name}) > 1
    }
    treatments = [
        f"{name} {own:g} {unit}".rstrip() if name in several else name
        for name, own in zip(names, doses, strict=True)
    ]
    by_dose = sorted(range(len(rows)), key=lambda index: doses[index] or 0.0)
    chosen = next(
        (treatments[index] for index in by_dose if reference in (None, names[index], treatments[index])), None
    )
    if chosen is None:
        listed = ", ".join(dict.fromkeys(treatments))
        raise bad_value(
            f"There is no condition '{reference}'. Set --reference to one of: {listed}.", "reference"
        )

    groups = [
        Group(_label(level, treatment), treatment, level, own, _label(level, chosen))
        for level, treatment, own in zip(levels, treatments, doses, strict=True)
    ]
    series_of = {group: name if name in several else "" for group, name in zip(groups, names, strict=True)}
    order = sorted(
        by_dose,
        key=lambda index: (
            levels.index(levels[index]),
            treatments[index] != chosen,
            names.index(names[index]) if several or not dose else 0,
        ),
    )
    distinct = tuple(dict.fromkeys(groups[index] for index in order))
    _require_references(distinct, chosen, within_heading)
    series = _series(distinct, series_of, dose_heading) if dose else ()
    labelled = [
        replace(rows[index], cells=rows[index].cells | {"condition": groups[index].condition})
        for index in order
    ]
    return labelled, Factors(within_heading, split_unit(dose_heading)[0], unit, distinct, series), chosen


def _label(level: str, treatment: str) -> str:
    return f"{level}/{treatment}" if level and treatment else treatment


def _heading(rows: Sequence[SheetRow], wanted: str | None, option: str) -> str:
    if not wanted:
        return ""
    if heading := next(filter(None, (row.heading_of(wanted) for row in rows)), None):
        return heading
    present = ", ".join(dict.fromkeys(name for row in rows for name in ("condition", *row.notes)))
    raise InputError(
        f"--{option}: the study has no column '{wanted}'. Add it to the sheet, or choose from: {present}.",
        code="unknown_column",
        option=option,
    )


def _doses(
    texts: Sequence[str], names: Sequence[str], reference: str | None, heading: str
) -> tuple[list[float], str]:
    """The doses in the unit of the lowest, and that unit. Only the reference may lack a number, and has the dose 0."""
    matches = [
        None if re.search(_NEGATIVE_OR_AMBIGUOUS, text) else _NUMBER_AND_UNIT.fullmatch(text)
        for text in texts
    ]
    without = list(
        dict.fromkeys(
            (name, text) for name, text, match in zip(names, texts, matches, strict=True) if not match
        )
    )
    for name, text in without:
        if re.search(r"\d", text) or name != (reference or without[0][0]):
            raise bad_value(
                f"The {heading} of {name} is '{text}', which is not one number from 0 up. Write it as 1000 or 0.5 nM. Only "
                "the reference may go without a number, and then has the dose 0.",
                "dose",
            )
    numbers = [float(match[1].replace(",", ".")) if match else 0.0 for match in matches]
    units = [(match[2].strip() if match else "") or split_unit(heading)[1] for match in matches]
    factors = _factors({unit for unit, number in zip(units, numbers, strict=True) if number}, heading)
    scaled = [number * factors.get(unit, 0.0) for number, unit in zip(numbers, units, strict=True)]
    smallest = min(factors, key=factors.__getitem__, default="")
    return [float(f"{dose / factors.get(smallest, 1.0):.12g}") for dose in scaled], smallest


def _factors(units: set[str], heading: str) -> dict[str, float]:
    """The size of each unit, where they differ by no more than a prefix such as n or µ."""
    if len(units) < 2:
        return dict.fromkeys(units, 1.0)
    shortest = min(units, key=len)
    for base in filter(None, (shortest, shortest[1:])):
        if all(unit.endswith(base) and unit.removesuffix(base) in _PREFIXES for unit in units):
            return {unit: _PREFIXES[unit.removesuffix(base)] for unit in sorted(units)}
    listed = " and ".join(sorted(unit or "none" for unit in units))
    raise bad_value(f"The doses in {heading} have unlike units: {listed}. Write them all in one.", "dose")


def _require_references(groups: Sequence[Group], reference: str, heading: str) -> None:
    conditions = {group.condition for group in groups}
    if lacking := [group.level for group in groups if group.reference not in conditions]:
        raise bad_value(
            f"The {heading} {lacking[0]} has no movie of the reference, {reference}. The column condition must name the "
            f"treatment alone, the same in every {heading}. To leave a level out, pick the others with --where.",
            "within",
        )


def _series(groups: Sequence[Group], series_of: dict[Group, str], heading: str) -> tuple[Series, ...]:
    """One for each treatment that has several doses; where none has, one of all conditions. The reference starts each."""
    names = list(dict.fromkeys(filter(None, series_of.values()))) or [""]
    series = []
    for level in dict.fromkeys(group.level for group in groups):
        reference = next(
            group for group in groups if group.level == level and group.condition == group.reference
        )
        for name in names:
            own = [group for group in groups if group.level == level and series_of[group] == name]
            if own and all((reference.dose or 0) < (group.dose or 0) for group in own):
                own.append(reference)
            own.sort(key=lambda group: group.dose or 0.0)
            doses = tuple(group.dose or 0.0 for group in own)
            if len(set(doses)) == len(doses) >= _FEWEST_DOSES:
                series.append(
                    Series(name * (len(names) > 1), level, tuple(group.condition for group in own), doses)
                )
    if not series:
        raise bad_value(
            f"A trend needs {_FEWEST_DOSES} or more different doses of one treatment, and {heading} holds no such series. "
            "With several drugs, let the column condition name the drug alone.",
            "dose",
        )
    return tuple(series)


def series_name(treatment: str, level: str) -> str:
    """Such as "drug in KO"; empty for the only series of a study."""
    return " in ".join(filter(None, (treatment, level)))
