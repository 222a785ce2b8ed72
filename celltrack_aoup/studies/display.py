"""A study as its readers see it: the conditions in their order, and doses with their unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import pandas as pd

from ..results.analysis import Results
from .result import Study

S = TypeVar("S", bound=Study)
_NUMBER = r"\d+(?:\.\d+)?"
# The fields and keys that hold the name of a condition.
_NAMING = ("condition", "conditions", "reference", "contrast", "treatment")


def in_order(study: S) -> S:
    """The same with its conditions in the order of the figures. Unless the user gave one, 0V, 1V and 3V then rise."""
    names = [row["condition"] for row in study.conditions]
    matches = [re.fullmatch(rf"({_NUMBER})\s*(\D*)", name) for name in names]
    amounts = {match[0]: float(match[1]) for match in matches if match}
    if (
        study.order
        or len(amounts) < 3
        or len({match[2] for match in matches if match and float(match[1])}) > 1
    ):
        return study
    if list(amounts.values()) == sorted(amounts.values()) or len(names) - len(amounts) > 1:
        return study

    def rank(name: str) -> float:
        return amounts.get(name, -1.0)

    def sorted_tests(tests: Sequence[Any]) -> list[Any]:
        return sorted(tests, key=lambda test: rank(test.condition))

    ordered = replace(
        study,
        conditions=sorted(study.conditions, key=lambda row: rank(row["condition"])),
        contrasts=sorted_tests(study.contrasts),
        lab_contrasts=tuple(sorted_tests(study.lab_contrasts)),
        movies=sorted(study.movies, key=lambda movie: rank(movie[0].condition)),
        pictures={
            name: table.sort_values("condition", key=lambda column: column.map(rank), kind="stable")
            for name, table in study.pictures.items()
        },
    )
    ordered.__dict__["findings"] = tuple(sorted_tests(study.findings))
    return ordered


def for_sentences(study: S) -> S:
    """The same, ``in_order``, with "10 nM" or "dose 10" for a condition that is called only "10"."""
    study = in_order(study)
    factors = study.factors
    if factors is None or not factors.dose:
        return study
    names: dict[str, str] = {}
    for group in factors.groups:
        if re.fullmatch(_NUMBER, group.treatment):
            own = f"{group.treatment} {factors.dose_unit}" if factors.dose_unit else f"dose {group.treatment}"
            names |= {
                group.treatment: own,
                group.condition: group.condition.removesuffix(group.treatment) + own,
            }
    if not names:
        return study
    renamed: S = _renamed(study, names, False)
    renamed = replace(
        renamed, colours={names.get(name, name): colour for name, colour in study.colours.items()}
    )
    renamed.__dict__["findings"] = _renamed(study.findings, names, False)
    return renamed


def _renamed(value: Any, names: Mapping[str, str], is_a_name: bool) -> Any:
    if isinstance(value, str):
        return names.get(value, value) if is_a_name else value
    if isinstance(value, pd.DataFrame):
        return value.replace({"condition": dict(names)}) if "condition" in value else value
    if isinstance(value, list | tuple):
        return type(value)(_renamed(entry, names, is_a_name) for entry in value)
    if isinstance(value, dict):
        return {key: _renamed(entry, names, key in _NAMING) for key, entry in value.items()}
    if is_dataclass(value) and not isinstance(value, type | Results):
        parts = {part.name: getattr(value, part.name) for part in fields(value)}
        return replace(value, **_renamed(parts, names, False))
    return value
