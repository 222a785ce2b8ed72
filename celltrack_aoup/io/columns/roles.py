"""Which column plays which role."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ...core.messages import InputError, Notice
from ...core.options import ROLES
from ..table import heading_keywords
from ..table.headings import key, known_keys
from ..table.headings import words as words_in
from ..table.parse_values import identities
from ..table.table import LINKED, Table
from .guess_from_values import suggested_roles

Roles = dict[str, list[int]]
"""The columns of each role. Only ``track`` can have several."""

_SHOWN_ROWS = 3


def find(table: Table, wanted: str, option: str) -> int:
    """The column that the user named in ``option``: as typed, by its number, or ignoring case, punctuation and unit."""
    matches = [index for index, heading in enumerate(table.headings) if heading == wanted]
    if not matches and wanted.isdecimal() and 1 <= int(wanted) <= len(table.headings):
        return int(wanted) - 1
    matches = matches or [
        index for index, own_key in enumerate(table.keys) if own_key and own_key == key(wanted)
    ]
    matches = [index for index in matches if index not in table.ignored] or matches
    if len({table.headings[index] for index in matches}) != 1:
        raise InputError(
            f"{table.name}: no single column is called '{wanted}'. Choose from: {_listed(table)}. {table.hint}".rstrip(),
            code="unknown_column",
            option=option,
        )
    return _one_of_equals(table, matches)


def _one_of_equals(table: Table, columns: list[int]) -> int:
    """The first of several columns with one heading, provided that they hold the same."""
    if len(columns) > 1:
        loaded = table.load(columns)
        first, *others = (
            np.append(names, "")[codes] for codes, names in (identities(loaded[column]) for column in columns)
        )
        if not all(np.array_equal(first, other) for other in others):
            raise InputError(
                f"{table.name}: the heading {table.headings[columns[0]]} appears more than once, with different values, in "
                f"the columns {' and '.join(str(column + 1) for column in columns[:4])}. If tables were pasted side by side, put "
                "them one below the other. To use one, name its columns by number, as in --columns track=1,frame=2,x=3,y=4.",
                code="ambiguous_column",
                option="columns",
            )
    return columns[0]


@dataclass
class Assignment:
    """The roles that have been found so far, and those among them that were guessed from a heading's words."""

    table: Table
    roles: Roles = field(default_factory=dict)
    guessed: list[str] = field(default_factory=list)

    @property
    def notices(self) -> list[Notice]:
        guesses = [
            f"{self.table.title(self.roles[role][0])} as {role}" for role in ROLES if role in self.guessed
        ]
        message = (
            f"{self.table.name}: the words of the headings suggested {', '.join(guesses)}. If that is wrong, name the "
            "columns with --columns."
        )
        return [Notice("columns_guessed", message, "columns")] if guesses else []

    def _free(self) -> list[int]:
        taken = {index for indices in self.roles.values() for index in indices} | self.table.ignored
        return [index for index in range(len(self.table.headings)) if index not in taken]

    def _free_words(self) -> list[heading_keywords.Words]:
        free = set(self._free())
        return [
            words_in(heading) if index in free else () for index, heading in enumerate(self.table.headings)
        ]

    def _listed_for(self, role: str) -> Iterator[tuple[str, list[int]]]:
        """The keys of this role that the table has, the most telling first, each with its columns."""
        free = self._free()
        for name in known_keys(role):
            name = self.table.stand_ins.get(name, name)
            if name and (columns := [index for index in free if self.table.keys[index] == name]):
                yield name, columns

    def _take(self, role: str, columns: list[int], guessed: bool = False) -> None:
        rivals = sorted({self.table.headings[index].strip() for index in columns})
        if len(rivals) > 1:
            raise InputError(
                f"{self.table.name}: {' and '.join(rivals[:6])} could each be the {role} column. Choose one with "
                f"--columns {role}=HEADING.",
                code="ambiguous_column",
                option="columns",
            )
        if columns:
            self.roles[role] = [_one_of_equals(self.table, columns)]
            self.guessed += [role] * guessed

    def add_positions(self) -> None:
        if "x" in self.roles:  # The user's x brings its own y and z.
            names = [words_in(heading) for heading in self.table.headings]
            for axis in (axis for axis in "yz" if axis not in self.roles):
                if (index := heading_keywords.sibling(names, self.roles["x"][0], axis)) in self._free():
                    self.roles[axis] = [index]
        for axis in (axis for axis in "xyz" if axis not in self.roles):
            self._take(axis, next(self._listed_for(axis), ("", []))[1])
        if not {"x", "y"} & set(self.roles) and not self.table.why_no_positions:
            families = heading_keywords.likely_points(self._free_words())
            for axis in (axis for axis in "xyz" if axis not in self.roles):
                self._take(axis, [family[axis] for family in families if axis in family], guessed=True)

    def add_clock(self) -> None:
        for role in (role for role in ("frame", "time") if role not in self.roles):
            self._take(role, next(self._listed_for(role), ("", []))[1])
        for role, likely in (
            ("frame", heading_keywords.likely_frames),
            ("time", heading_keywords.likely_times),
        ):
            if not {"frame", "time"} & set(self.roles):
                self._take(role, likely(self._free_words()), guessed=True)

    def add_track(self) -> None:
        """A bare ID may be the spot's, so links and any heading that speaks of a track go before it."""
        listed = list(self._listed_for("track"))
        by_words = heading_keywords.likely_tracks(self._free_words())
        sure = [columns for name, columns in listed if name != "id"]
        of_a_track = [word for word in by_words[:2] if word]
        if sure and not (of_a_track and sure[0] != of_a_track[0] and self.table.is_unique(sure[0][0])):
            self._take("track", sure[0])
        elif of_a_track:
            self._take("track", of_a_track[0], guessed=True)
        elif listed and not self.table.is_unique(listed[0][1][0]):
            self._take("track", listed[0][1])
        elif self.table.links:
            self.roles["track"] = [LINKED]
        elif others := [word for word in by_words[2:] if word and not self.table.is_unique(word[0])]:
            self._take("track", others[0], guessed=True)
        elif listed:
            self._take("track", listed[0][1])


def assign_roles(table: Table, given: Mapping[str, str]) -> Assignment:
    """The columns that the user gave, and those that are recognized among the rest."""
    assignment = Assignment(table)
    for role, text in given.items():
        names = text.split("+") if role == "track" and text not in table.headings else [text]
        assignment.roles[role] = [find(table, name.strip(), "columns") for name in names]
    assignment.add_positions()
    if table.why_no_positions and not {"x", "y"} <= set(assignment.roles):
        raise InputError(
            f"{table.name}: {table.why_no_positions} Its columns are: {_listed(table)}.", code="wrong_table"
        )
    assignment.add_clock()
    if "track" not in assignment.roles:
        assignment.add_track()
    _require_roles(table, assignment.roles)
    _require_distinct_axes(table, assignment.roles)
    return assignment


def _require_distinct_axes(table: Table, roles: Roles) -> None:
    for one, other in combinations([axis for axis in "xyz" if axis in roles], 2):
        if roles[one] == roles[other]:
            raise InputError(
                f"{table.name}: the column {table.title(roles[one][0])} is used for both {one} and {other}. Give each "
                "its own with --columns.",
                code="ambiguous_column",
                option="columns",
            )


def has_track_column(table: Table, given: Mapping[str, str]) -> bool:
    """Whether anything says which track a spot belongs to, without looking at the values."""
    named = any(heading_keywords.likely_tracks([words_in(heading) for heading in table.headings]))
    return bool("track" in given or table.links or named or set(known_keys("track")) & set(table.keys))


def _require_roles(table: Table, roles: Roles) -> None:
    lacks_positions = not {"x", "y"} <= set(roles)
    lacking = {
        "no_positions": lacks_positions and "the x and y positions",
        "no_track_column": "track" not in roles and "the track that a spot belongs to",
        "no_time_column": not {"frame", "time"} & set(roles) and "the frame or time",
    }
    missing = {code: what for code, what in lacking.items() if what}
    if not missing:
        return
    line, complete = _columns_line(table, roles)
    advice = (
        f"By their values, this is likely: --columns {line}"
        if complete
        else f"Name them with --columns {line}"
    )
    if " " in line:
        advice = advice.replace(line, f'"{line}"')
    if table.has_header:
        unlinked = (
            "Link the spots first (trackpy.link, or TrackMate's tracker) if they are not tracked yet. "
            * ("track" not in roles)
        )
        problem = f"no column was recognized for {', or for '.join(map(str, missing.values()))}. {unlinked}Its columns are: {_listed(table)}. {table.hint}".rstrip()
    else:
        rows = "".join(
            f"\n  {', '.join(cell[:12] for cell in row[:8])}" for row in table.first_rows[:_SHOWN_ROWS]
        )
        problem = f"the table has no header, so its columns must be named by number. It starts:{rows}"
        problem += "\nValues cannot tell x from y, and napari puts y first. That matters only for directions and regions."
    raise InputError(
        f"{table.name}: {problem}\n{advice}",
        code=next(iter(missing)),
        option="columns",
        choices=(line,) * complete,
    )


def _columns_line(table: Table, roles: Roles) -> tuple[str, bool]:
    """A value for --columns, and whether it has a column for every role."""
    suggested = suggested_roles(
        table, {role: columns[-1] for role, columns in roles.items() if columns[-1] >= 0}
    )
    clock = [role for role in ("frame", "time") if role in suggested] or ["frame"]
    needed = [
        *([] if roles.get("track") == [LINKED] else ["track"]),
        *clock,
        "x",
        "y",
        *(["z"] if "z" in suggested else []),
    ]
    found_columns = {role: roles.get(role) or [suggested[role]] for role in needed if role in suggested}
    names = {
        role: "+".join(typable(table, column) for column in columns)
        for role, columns in found_columns.items()
    }
    return ",".join(f"{role}={names.get(role, 'HEADING')}" for role in needed), len(names) == len(needed)


def typable(table: Table, index: int) -> str:
    """The column as --columns takes it: its heading, or its number where the heading would not do."""
    heading = table.headings[index]
    plain = heading.strip() and table.headings.count(heading) == 1 and not set(heading) & set(',+="$`\\!')
    return heading if plain else str(index + 1)


def _listed(table: Table) -> str:
    shown = [heading[:30] for heading in table.headings if heading.strip()]
    return ", ".join(shown[:15]) + (", ..." if len(shown) > 15 else "")
