"""Which column plays which role."""

from collections.abc import Mapping

from ..core.messages import InputError
from ..core.options import ROLES
from .headings import key, known_keys
from .table import Table

Roles = dict[str, list[int]]
"""The columns of each role. Only ``track`` can have several."""


def find(table: Table, wanted: str, option: str) -> int:
    """The column that the user named in ``option``: as typed, or else ignoring case, punctuation and unit."""
    if wanted in table.headings:
        return table.headings.index(wanted)
    matches = [index for index, each in enumerate(table.keys) if each and each == key(wanted)]
    if len(matches) != 1:
        raise InputError(
            f"{table.name}: no single column is called '{wanted}'. Choose from: {_listed(table)}.",
            code="unknown_column",
            option=option,
        )
    return matches[0]


def assign_roles(table: Table, given: Mapping[str, str]) -> Roles:
    """The columns that the user gave, and those that are recognized among the rest."""
    roles = {}
    for role, text in given.items():
        names = text.split("+") if role == "track" and text not in table.headings else [text]
        roles[role] = [find(table, each.strip(), "columns") for each in names]
    taken = {index for indices in roles.values() for index in indices}
    keys = [None if index in taken else each for index, each in enumerate(table.keys)]
    for role in ROLES:
        found = next((each for each in known_keys(role) if each in keys), "")
        found = table.stand_ins.get(found, found)
        if role in roles or not found or found not in keys:
            continue
        rivals = {
            heading.strip() for heading, each in zip(table.headings, keys, strict=True) if each == found
        }
        if len(rivals) > 1:
            raise InputError(
                f"{table.name}: {' and '.join(sorted(rivals))} could each be the {role} column. Choose one with "
                f"--columns {role}=HEADING.",
                code="ambiguous_column",
                option="columns",
            )
        roles[role] = [keys.index(found)]
    _require_roles(table, roles)
    return roles


def _require_roles(table: Table, roles: Roles) -> None:
    def refusal(problem: str, code: str, option: str | None = "columns") -> InputError:
        return InputError(
            f"{table.name}: {problem} Its columns are: {_listed(table)}.", code=code, option=option
        )

    if "x" not in roles or "y" not in roles:
        if table.why_no_positions:
            raise refusal(table.why_no_positions, "wrong_table", None)
        raise refusal(
            "no x and y positions were found. Export them, or name them with --columns x=HEADING,y=HEADING.",
            "no_positions",
        )
    if "track" not in roles:
        raise refusal(
            "no column says which track a spot belongs to. Link the spots first (trackpy.link, or TrackMate's "
            "tracker), or name the column with --columns track=HEADING.",
            "no_track_column",
        )
    if "frame" not in roles and "time" not in roles:
        raise refusal(
            "no frame or time column was found. Name one with --columns frame=HEADING or time=HEADING.",
            "no_time_column",
        )


def _listed(table: Table) -> str:
    shown = [heading[:30] for heading in table.headings if heading.strip()]
    return ", ".join(shown[:15]) + (", ..." if len(shown) > 15 else "")
