"""Which spots are one cell: movies that share a table are told apart, and families are cut into segments."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..core.messages import InputError
from ..core.options import ReadOptions
from .columns import Columns
from .lineages import cut_at_branches, cut_at_repeats, join_families
from .spots import Spots

_MOST_CANDIDATES = 30


@dataclass(frozen=True, eq=False)
class Identified:
    """The spots, with their tracks as ``columns`` define them."""

    columns: list[int]
    codes: np.ndarray
    """For each row of the table, an index into ``names``; -1 if it has no track."""
    names: np.ndarray
    spots: Spots


def identify(columns: Columns) -> Identified:
    """The tracks. Where their IDs repeat across movies, the columns that tell the movies apart are added."""
    table = columns.table
    plain = _identified(columns, [])

    def separated_by(extra: list[int]) -> Identified | None:
        """A column that changes from spot to spot, such as an image's name, separates too much."""
        with suppress(InputError):
            found = _identified(columns, extra)
            plausible = len(plain.names) < len(found.names) <= len(found.spots.track) / 2
            if plausible and not found.spots.repeated().any():
                return found
        return None

    together = [columns.movies] if len(columns.movies) > 1 else []
    for extra in (*([index] for index in columns.movies), *together):
        if found := separated_by(extra):
            used = " and ".join(table.headings[index] for index in extra)
            found.spots.say(
                "ids_repeat", f"track IDs repeat, so the column {used} was used to tell them apart."
            )
            return found
    if not table.may_branch and plain.spots.repeated().mean() > 0.2:
        for index in columns.unused[:_MOST_CANDIDATES]:
            if separated_by([index]):
                candidate = table.headings[index]
                raise InputError(
                    f"{table.name}: tracks have several spots in one frame, and the column {candidate} tells them apart. If it "
                    f"names the movie, add --columns track={candidate}+HEADING, with the heading of the track IDs.",
                    code="ids_repeat",
                    option="columns",
                )
    return plain


def _identified(columns: Columns, extra: list[int]) -> Identified:
    used = extra + columns.roles["track"]
    codes, names = columns.identities(used)
    return Identified(used, codes, names, columns.spots(codes))


def into_segments(found: Identified, columns: Columns, options: ReadOptions) -> tuple[np.ndarray, np.ndarray]:
    """Cut the spots into one segment per cell, by whatever links or parents there are.

    Returns the segments' names and lineages.
    """
    table = columns.table
    spots = found.spots
    names = found.names
    lineage = np.arange(len(names))
    for column in table.parent_tracks:
        if column in columns.values:
            lineage = join_families(found.codes, names, columns.values[column])
    if columns.links:
        if spots.identity is not None and (cut := cut_at_branches(spots, names, columns.links)):
            names, lineage = cut
        elif options.edges:
            raise InputError(
                f"{table.name}: the links in {options.edges} are not of these spots. Export both tables together.",
                code="edges_mismatch",
                option="edges",
            )
        else:
            spots.say(
                "edges_unused",
                "the links that came with it are not of these spots, and were not used.",
                "edges",
            )
    return cut_at_repeats(spots, names, lineage, table.may_branch)
