"""Two movies that show the same cells, as the outlines and the nuclei of one experiment do."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from ...core.messages import InputError, Notice
from ...core.tracks import Tracks

# More movies than this are compared only with their neighbours in the list.
_MOST_COMPARED_WITH_ALL = 8
_MOST_TRACKS = 40
_FEWEST_FRAMES = 4
# A nucleus lies nearer to its cell than this share of the way to the next cell.
_NEAR = 0.4
# Its offset varies by less than this share of the offset to another cell's nucleus. Unrelated cells give 1.
_STEADY = 0.3


def same_cells(movies: list[Tracks]) -> Iterator[Notice]:
    """A caution for tables that hold the same cells. For label movies it is a refusal, since --nuclei joins them."""
    pairs = combinations(movies, 2) if len(movies) <= _MOST_COMPARED_WITH_ALL else pairwise(movies)
    for one, other in pairs:
        first, second = (movie.source.inputs[0] for movie in (one, other))
        if (first.sha256 and first.sha256 == second.sha256) or not _move_as_one(one, other):
            continue
        problem = f"{first.name} and {second.name} show the same cells, so pooling them would count each cell twice."
        if first.format == second.format == "label movie":
            lengths = {first.name: _length(one), second.name: _length(other)}
            nuclei = tuple(
                name for name, length in lengths.items() if not any(length > own for own in lengths.values())
            )
            raise InputError(
                f"{problem} If {' or '.join(nuclei)} holds the nuclei, give it with --nuclei, and only the other as the "
                "movie. Several such pairs go into a comparison.",
                code="same_cells",
                option="nuclei",
                choices=nuclei,
            )
        yield Notice(
            "same_cells", f"{problem} The intervals are then too narrow, and S may be false. Give only one."
        )
        return


def _length(tracks: Tracks) -> float:
    """That of a typical outline; NaN where none is known."""
    lengths = tracks.polarization.lengths if tracks.polarization else None
    return np.nan if lengths is None else float(np.nanmedian(lengths))


def _move_as_one(one: Tracks, other: Tracks) -> bool:
    """Whether most tracks of a frame have a close partner in the other movie, which keeps its offset."""
    from scipy.spatial import KDTree

    frame = np.quantile(one.frame, 0.5, method="lower")
    own, theirs = (np.flatnonzero(tracks.frame == frame) for tracks in (one, other))
    if min(len(own), len(theirs)) < 2:
        return False
    own = own[:: 1 + len(own) // _MOST_TRACKS]
    distances, nearest = KDTree(other.position[theirs]).query(one.position[own], 2)
    if np.mean(distances[:, 0] < _NEAR * distances[:, 1]) <= 0.5:
        return False
    variances = np.array(
        [
            [
                _offset_variance(one, one.track_of_spot[spot], other, other.track_of_spot[partner])
                for partner in partners
            ]
            for spot, partners in zip(own, theirs[nearest], strict=True)
        ]
    )
    known = variances[np.isfinite(variances).all(axis=1)]
    return len(known) >= 2 and bool(np.median(known[:, 0]) < _STEADY * np.median(known[:, 1]))


def _offset_variance(one: Tracks, track: int, other: Tracks, partner: int) -> float:
    """Of the way from one track to the other, over the frames that they share; NaN if those are too few."""
    own, theirs = slice(*one.offsets[track : track + 2]), slice(*other.offsets[partner : partner + 2])
    _, here, there = np.intersect1d(
        one.frame[own], other.frame[theirs], assume_unique=True, return_indices=True
    )
    if len(here) < _FEWEST_FRAMES:
        return np.nan
    return float((one.position[own][here] - other.position[theirs][there]).var(axis=0).sum())
