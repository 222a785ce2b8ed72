"""What became of each movie of a study: it was analyzed, it failed, or it repeats another file."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from ...core.messages import InputError, Notice, StudyNotice
from ...core.prose import grouped
from ...results.analysis import Results
from .listing import Listing
from .movie import Movie, PassedOver, Reduced

_NO_TRACKS = {
    "wrong_table": "It is a tracker's table of links or summaries, without positions.",
    "not_labels": "It holds images that are not tracked labels.",
}
# Summed squared displacements at these lags name a track, and so many tracks name a movie.
_LAGS = (1, 2, 4, 8)
_MOST_TRACKS = 500
# In the logarithm of a track's summed squared displacements. It allows for positions that an export rounded.
_TOLERANCE = 2e-3
# Two exports of one movie can differ by a few spots at its divisions. With a tenth more, one is a filtered copy.
_LARGER = 1.1


@dataclass(frozen=True, eq=False)
class Outcomes:
    analyzed: list[Reduced]
    """Each condition's movies once."""
    failed: list[dict[str, str]]
    passed_over: tuple[PassedOver, ...]
    warnings: list[Notice]
    """About the files that repeat another."""


def sorted_out(listing: Listing, outcomes: list[Results | InputError]) -> Outcomes:
    """``outcomes`` holds each listed movie's results, or its refusal."""
    analyzed = []
    failed = []
    not_spots = []
    for movie, outcome in zip(listing.movies, outcomes, strict=True):
        if not isinstance(outcome, InputError):
            analyzed.append((movie, outcome))
        elif (
            listing.from_folder and outcome.code in _NO_TRACKS and _has_spots_beside(movie, listing, outcomes)
        ):
            not_spots.append(PassedOver(movie.file, _NO_TRACKS[outcome.code]))
        else:
            failed.append({**movie.labels(), "message": str(outcome)})
    if not analyzed:
        message = "\n".join(
            ["No movie could be analyzed.", *(f"  {failure['message']}" for failure in failed)]
        )
        raise InputError(message, code="all_movies_failed")
    comparable = grouped(analyzed, lambda member: member[0].condition if listing.natural_units else None)
    for members in comparable.values():
        _require_one_unit(members, listing.natural_units)
    distinct, duplicates, warnings = _without_duplicates(analyzed)
    return Outcomes(distinct, failed, (*duplicates, *not_spots, *listing.passed_over), warnings)


def _require_one_unit(members: list[Reduced], within_a_condition: bool) -> None:
    if len(by_units := grouped(members, lambda pair: pair[1].units)) > 1:
        examples = "; ".join(
            f"{members[0][0].file} is in {units.length} and {units.time}"
            for units, members in by_units.items()
        )
        otherwise = (
            "" if within_a_condition else " To set a simulation beside an experiment, give --natural-units."
        )
        raise InputError(
            f"Movies in different units cannot be {'one condition' if within_a_condition else 'compared'}: {examples}. "
            f"Fill in their pixel_size and frame_interval.{otherwise}",
            code="mixed_units",
            option="pixel_size",
        )


def _has_spots_beside(movie: Movie, listing: Listing, outcomes: list[Results | InputError]) -> bool:
    return any(
        Path(other.file).parent == Path(movie.file).parent and isinstance(outcome, Results)
        for other, outcome in zip(listing.movies, outcomes, strict=True)
    )


def _without_duplicates(done: list[Reduced]) -> tuple[list[Reduced], list[PassedOver], list[Notice]]:
    """Each condition's movies once, the files that repeat one, and warnings about both kinds of repeat.

    Files are recognized by their tracks, whatever their format. A movie that stands in two conditions is kept in both,
    since only the user knows which is right.
    """
    twins = _twins([results for _, results in done])
    kept: list[int] = []
    passed = []
    across = []
    spots = [results.data.spots for _, results in done]
    is_part = [any(spots[twin] > _LARGER * own for twin in twins[index]) for index, own in enumerate(spots)]
    for index in sorted(range(len(done)), key=lambda index: (is_part[index], _preference(done[index]))):
        movie = done[index][0]
        same = [done[other][0] for other in kept if other in twins[index]]
        if original := next((twin for twin in same if twin.condition == movie.condition), None):
            relation = "part of the tracks of" if is_part[index] else "the same tracks as"
            passed.append(PassedOver(movie.file, f"It holds {relation} {original.file}."))
            continue
        across += [(twin, movie) for twin in same]
        kept.append(index)
    notices = []
    if passed:
        message = (
            f"Some files hold a movie that another file of the condition holds too, such as {passed[0].file}. "
            "Each movie was counted once; the list of movies says which files were used."
        )
        notices.append(Notice("duplicate_movies", message))
    if across:
        pairs = "; ".join(
            " and ".join(f"{movie.file} ({movie.condition})" for movie in pair) for pair in across
        )
        message = f"The same tracks stand in two conditions, so their contrast means nothing: {pairs}. Check for a copied file."
        conditions = tuple(dict.fromkeys(movie.condition for pair in across for movie in pair))
        notices.append(StudyNotice("movie_in_two_conditions", message, conditions=conditions))
    return [done[index] for index in sorted(kept)], passed, notices


def _preference(reduced: Reduced) -> tuple[bool, int, int]:
    """Raw files go before saved results, and then those that were read with the least trouble."""
    movie, results = reduced
    return movie.is_stored, len(results.warnings), sum(results.data.dropped.values())


def _marks(results: Results) -> np.ndarray:
    """For each of the longest tracks, a few numbers that no other track shares."""
    curves = results.curves
    sums = np.zeros((len(curves.counts), len(_LAGS)))
    for column, lag in enumerate(_LAGS):
        sums[:, column] = curves.sums[:, curves.lags == lag].sum(axis=1)
    order = np.lexsort((sums[:, 0], curves.counts))[::-1]
    order = order[sums[order, 1] > 0][:_MOST_TRACKS]
    return np.column_stack([curves.counts, np.log(sums + 1e-12)])[order]


def _twins(movies: list[Results]) -> dict[int, set[int]]:
    """For each movie, those that hold most of its tracks."""
    marks = [_marks(movie) for movie in movies]
    owner = np.repeat(np.arange(len(marks)), [len(mark) for mark in marks])
    pairs = KDTree(np.vstack(marks)).query_pairs(_TOLERANCE, np.inf, output_type="ndarray")
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    found_in = np.unique(np.column_stack([pairs[:, 0], owner[pairs[:, 1]]]), axis=0)
    couples, counts = np.unique(
        np.column_stack([owner[found_in[:, 0]], found_in[:, 1]]), axis=0, return_counts=True
    )
    twins = defaultdict(set)
    for (one, other), count in zip(couples.tolist(), counts, strict=True):
        if 2 * count > len(marks[one]):
            twins[one].add(other)
    return twins
