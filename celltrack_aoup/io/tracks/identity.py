"""Which spots are one cell: movies that share a table are told apart, and families are cut into segments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions
from ..columns.guess_from_values import counting_columns
from ..columns.roles import typable
from ..columns.values import Columns
from ..table.heading_keywords import likely_tracks, names_a_group_of_movies
from ..table.headings import words
from ..table.table import Table
from .false_links import ANOTHER_CELL, leaps, step_lengths, usual_step
from .lineages import cut_at_branches, cut_at_repeats, first_repeat, join_families, share_families
from .repeated_ids import better_track_column, why_ids_repeat
from .spots import Spots

_MOST_CANDIDATES = 30
_FEWEST_TRACKS_PER_MOVIE = 3
_TROUBLED_SHARE = 0.1
# Divisions leave fewer spots in doubt than this share, unless the tracker gives one ID to a whole family.
_MOST_REPEATED = 0.2


@dataclass(frozen=True, eq=False)
class Identified:
    """The spots, with their tracks as ``columns`` define them."""

    columns: list[int]
    codes: np.ndarray
    """For each row of the table, an index into ``names``; -1 if it has no track."""
    names: np.ndarray
    spots: Spots


def identify(columns: Columns) -> Identified:
    """The tracks, with the columns that tell movies apart added to their IDs.

    A column does so if it is named like a movie, or if the spots that share an ID cannot be one cell wherever it changes.
    """
    plain = identified = _identified(columns, [])
    _require_time_to_pass(columns, plain)
    for index in (*columns.movies, *columns.groups):
        if _separates(columns, identified, index, index in columns.movies):
            identified = _identified(columns, [*_extra(columns, identified), index])
    if _in_trouble(identified.spots):
        candidates = [
            index
            for index in columns.unused
            if index not in identified.columns and _may_be_a_label(columns.table, index)
        ]
        columns.load(candidates[:_MOST_CANDIDATES])
        for index in candidates[:_MOST_CANDIDATES]:
            if _separates(columns, identified, index, False, strict=True):
                identified = _identified(columns, [*_extra(columns, identified), index])
    if extra := _extra(columns, identified):
        movie, names = columns.identities(extra)
        sizes = np.bincount(movie[identified.spots.row], minlength=len(names))
        if len(tiny := names[(sizes > 0) & (sizes <= 2)]):
            identified.spots.say(
                "tiny_movie",
                f"the movie '{tiny[0]}' has only one or two spots. If that is a misspelling, correct it.",
            )
        _say_so(
            identified,
            [columns.table.title(index) for index in extra],
            len(identified.names) > len(plain.names),
        )
    return identified


def _extra(columns: Columns, identified: Identified) -> list[int]:
    return identified.columns[: -len(columns.roles["track"])]


def _say_so(identified: Identified, titles: list[str], ids_repeat: bool) -> None:
    used = " and ".join(titles)
    pooling = (
        " If these are different conditions, analyze them apart, or compare them as a second factor with --within."
        * any(names_a_group_of_movies(words(title)) for title in titles)
    )
    if ids_repeat:
        identified.spots.say(
            "ids_repeat",
            f"track IDs repeat, so the column {used} was used to tell them apart. The movies are pooled.{pooling}",
        )
    else:
        identified.spots.say(
            "several_movies",
            f"the column {used} divides the tracks into movies, each with its own drift. They are pooled.{pooling}",
        )


def _separates(
    columns: Columns, identified: Identified, index: int, named: bool, strict: bool = False
) -> bool:
    """``strict`` is for a column that may be anything, such as the colour of a daughter cell."""
    spots = identified.spots
    value = columns.identities([index])[0][spots.row]
    if (value < 0).any() or value.min() == value.max():
        return False
    pieces = len(np.unique(spots.track * (value.max() + 1) + value))
    values = len(np.unique(value))
    crossing = spots.continues() & (np.diff(value) != 0)
    if not crossing.any():
        so_far = (
            columns.identities(identified.columns[:-1])[0][spots.row]
            if len(identified.columns) > 1
            else np.zeros_like(value)
        )
        movies = len(np.unique(so_far * (value.max() + 1) + value))
        return named and movies > len(np.unique(so_far)) and pieces >= _FEWEST_TRACKS_PER_MOVIE * movies
    if 2 * pieces > len(value):  # An image's name, for one, changes from spot to spot.
        return False
    order = np.lexsort((spots.clock, value, spots.track))
    own = (np.diff(spots.track[order]) == 0) & (np.diff(value[order]) == 0)
    usual = usual_step(np.linalg.norm(np.diff(spots.position[order, :2], axis=0), axis=1)[own])
    lengths = step_lengths(spots)
    broken = (np.diff(spots.clock) == 0) | (lengths > ANOTHER_CELL * usual)
    if strict:
        return bool(
            broken[crossing].mean() > 0.8 and pieces >= 2 * values and not _branches(spots, order, own, usual)
        )
    # A treatment, say, may also change while a cell goes on.
    surely_a_movie = named and not names_a_group_of_movies(words(columns.table.headings[index]))
    return surely_a_movie or bool(broken[crossing].mean() >= 0.5)


def _branches(spots: Spots, order: np.ndarray, own: np.ndarray, usual: float) -> bool:
    """Whether the pieces of a track mostly start just where and when another of them ends, as daughters do."""
    pieces = pd.DataFrame(
        {"track": spots.track, "clock": spots.clock, "place": spots.position[:, :2] @ [1, 1j]}
    ).iloc[order]
    starts = pieces[np.append(True, ~own)]
    met = starts.reset_index().merge(pieces[np.append(~own, True)], on="track", suffixes=("", "_end"))
    near = (met["clock"] > met["clock_end"]) & (
        (met["place"] - met["place_end"]).abs() < 2 * ANOTHER_CELL * usual
    )
    return bool(met["index"][near].nunique() > 0.3 * (len(starts) - starts["track"].nunique()))


def _in_trouble(spots: Spots) -> bool:
    """Whether a good share of the tracks have two spots in one frame, or leap."""
    troubled = spots.repeated()[:-1] | leaps(spots, step_lengths(spots))
    tracks = np.count_nonzero(~spots.continues()) + 1
    return bool(len(np.unique(spots.track[:-1][troubled])) > _TROUBLED_SHARE * tracks)


def _may_be_a_label(table: Table, index: int) -> bool:
    """Whether the column's first values recur, as a measurement's do not. An object's number is no label."""
    first = [row[index] for row in table.first_rows if index < len(row)]
    numbers_objects = any(likely_tracks([words(table.headings[index])]))
    return not numbers_objects and len(set(first)) <= max(0.6 * len(first), 2)


def _require_time_to_pass(columns: Columns, identified: Identified) -> None:
    """Refuse a table in which every spot has the same frame or time, with the likeliest cause."""
    spots = identified.spots
    if not spots.continues().any() or np.ptp(spots.clock) > 0:
        return
    table = columns.table
    role = "frame" if "frame" in columns.roles else "time"
    problem = f"{table.name}: every {role} is {spots.clock[0]:g}, so no time passes."
    if spots.position.shape[1] == 3 and np.ptp(spots.position[:, 2]) > 0:
        raise InputError(
            f"{problem} Z and T seem to be swapped: the movie was opened as a z stack. In Fiji, swap the slices and the "
            "frames under Image › Properties, and track again.",
            code="no_time_passes",
        )
    known = {name: columns.roles[name][-1] for name in ("track", "x", "y") if columns.roles[name][-1] >= 0}
    counters = (
        [index for index in counting_columns(table, known["track"]) if index not in known.values()]
        if "track" in known
        else []
    )
    line = f"frame={typable(table, counters[0])}" if counters else "frame=HEADING"
    raise InputError(
        f"{problem} The movie probably had no frame interval when it was tracked. If no frame was skipped, count the "
        f"spots of each track with --columns {line}, and give --frame-interval.",
        code="no_time_passes",
        option="columns",
        choices=(line,) * bool(counters),
    )


def _identified(columns: Columns, extra: list[int]) -> Identified:
    used = extra + columns.roles["track"]
    codes, names = columns.identities(used)
    return Identified(used, codes, names, columns.spots(codes))


def into_segments(
    identified: Identified, columns: Columns, options: ReadOptions
) -> tuple[np.ndarray, np.ndarray]:
    """Cut the spots into one segment per cell, by whatever links or parents there are.

    Returns the segments' names and lineages.
    """
    table = columns.table
    spots = identified.spots
    names = identified.names
    lineage = np.arange(len(names))
    for column in table.parent_tracks:
        if column in columns.values:
            lineage = join_families(identified.codes, names, columns.values[column])
    if columns.family:
        lineage = share_families(
            lineage, identified.codes, columns.identities([*identified.columns[:-1], *columns.family])[0]
        )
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
    return _without_repeats(identified, columns, names, lineage)


def _without_repeats(
    identified: Identified, columns: Columns, names: np.ndarray, lineage: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Cut the tracks where they have several spots in a frame, or refuse IDs that do so too often."""
    table = columns.table
    spots = identified.spots
    share = spots.repeated().mean()
    if not share:
        return names, lineage
    if share == 1 or (not table.may_branch and share > _MOST_REPEATED):
        advice = why_ids_repeat(columns, identified.columns, spots)
        raise InputError(
            f"{spots.name}: {first_repeat(spots, names)}, and {share:.0%} of the spots are in such frames. {advice.text}",
            code="ids_repeat",
            option="columns",
            choices=advice.choices,
        )
    if table.why_repeats:
        return cut_at_repeats(spots, names, lineage, table.why_repeats, None)
    if not table.may_branch and (better := better_track_column(columns, identified.columns, spots)):
        return cut_at_repeats(spots, names, lineage, better.text, "columns")
    remedy = "To keep them, give TrackMate's edges table with --edges, or its saved project."
    return cut_at_repeats(spots, names, lineage, remedy, "edges")
