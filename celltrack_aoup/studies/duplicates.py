"""Find the files that hold one and the same movie, by their tracks and whatever their format."""

from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from ..core.messages import Notice
from ..results.analysis import Results
from .movie import PassedOver, Reduced

# Summed squared displacements at these lags name a track, and so many tracks name a movie.
_LAGS = (1, 2, 4, 8)
_MOST_TRACKS = 500
# In the logarithm of a track's summed squared displacements. It allows for positions that an export rounded.
_TOLERANCE = 2e-3
# Two exports of one movie can differ by a few spots at its divisions. With a tenth more, one is a filtered copy.
_LARGER = 1.1


def without_duplicates(done: list[Reduced]) -> tuple[list[Reduced], list[PassedOver], list[Notice]]:
    """Each condition's movies once, the files that repeat one, and warnings about both kinds of repeat.

    A movie that stands in two conditions is kept in both, since only the user knows which is right.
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
        across += [f"{twin.file} ({twin.condition}) and {movie.file} ({movie.condition})" for twin in same]
        kept.append(index)
    notices = []
    if passed:
        message = (
            f"Some files hold a movie that another file of the condition holds too, such as {passed[0].file}. "
            "Each movie was counted once; the list of movies says which files were used."
        )
        notices.append(Notice("duplicate_movies", message))
    if across:
        message = (
            f"The same tracks stand in two conditions, so their contrast means nothing: {'; '.join(across)}. Check "
            "for a copied file."
        )
        notices.append(Notice("movie_in_two_conditions", message))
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
