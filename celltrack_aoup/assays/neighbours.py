"""Neighbours that move together are not independent. Patches of the field then take the place of cells.

References
----------
Hall (1985), Resampling a coverage pattern, Stochastic Processes and their Applications 20, 231-246.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist
from scipy.special import ndtri

from ..core.significance import ALARM_LEVEL
from ..core.tracks import Collective, Patches, Tracks, movie_rows
from ..core.turning import turned
from ..curves.sums import ahead, ratio
from ..measures.scales import typical_duration

# Steps over a tenth of a typical track rise above the jitter, and still give ten looks at each pair of cells.
_STEPS_PER_TRACK = 10
# Samples of this size give the mean cosine to 0.01.
_MOST_FRAMES = 20
_MOST_CELLS = 600
# Fewer cells in a frame have hardly any neighbours.
_FEWEST_CELLS = 10
# Below this mean cosine between nearest neighbours, the intervals widen by less than a tenth.
_LEAST_ALIKE = 0.1
# In units of the distance over which cells move together. Most of a cell's companions are then in its own patch.
_PATCH_WIDTH = 2.0
# A narrow field is still cut in two each way. One that has fewer independent parts than the next number stays whole.
_FEWEST_ACROSS = 2
# Two patches have only three distinct resamples.
_FEWEST_PATCHES = 3
TOO_FEW_PATCHES = (
    "The whole field moves too much as one to show how far these numbers would differ in the next, so they get no "
    "interval. Film a larger field, or several. If it is the stage that moves, align the frames."
)


@dataclass(frozen=True, eq=False)
class _Frame:
    position: np.ndarray
    heading: np.ndarray
    """The unit vector of each cell's step, less its own mean step and that of the frame."""
    cell: np.ndarray
    with_the_frame: np.ndarray
    """As ``heading``, before the frame's mean was taken off."""


def in_patches(tracks: Tracks) -> Tracks:
    """The tracks with their ``patches``, which are None unless neighbours move together in some movie."""
    stride = max(int(typical_duration(tracks.spans) // _STEPS_PER_TRACK), 1)
    step = _unsteady_steps(turned(tracks), stride)
    patch = np.arange(tracks.lineage.max() + 1)
    movies = []
    for name, (_, spots) in zip(tracks.movies, movie_rows(tracks), strict=True):
        frames = _frames(tracks, step, spots, stride)
        cosine, spacing = _likeness_of_neighbours(frames, ALARM_LEVEL / len(tracks.movies))
        if cosine >= _LEAST_ALIKE:
            distance = _reach(frames, cosine, spacing)
            cells, own = _patches(tracks, spots, _PATCH_WIDTH * distance)
            # In a field with room for more patches, what all cells share comes from the stage.
            own *= own.max() >= _FEWEST_ACROSS**2 or _independent_parts(frames, cosine) >= _FEWEST_PATCHES
            patch[cells] = patch.max() + 1 + own
            movies.append(
                Collective(name, cosine, distance, len(np.unique(own)), _design_effect(frames, patch))
            )
    if not movies:
        return replace(tracks, patches=None) if tracks.patches else tracks
    return replace(tracks, patches=Patches(np.unique(patch, return_inverse=True)[1], tuple(movies)))


def has_too_few_patches(tracks: Tracks) -> bool:
    """Whether neighbours move together, and the fields leave nothing to take an interval from."""
    return (
        tracks.patches is not None and len(np.unique(tracks.independent[tracks.counts > 1])) < _FEWEST_PATCHES
    )


def _unsteady_steps(tracks: Tracks, stride: int) -> np.ndarray:
    """Per spot, the step over so many frames less its track's mean. Neighbours share any steady cue, which is then gone."""
    net = tracks.position[tracks.offsets[1:] - 1] - tracks.position[tracks.offsets[:-1]]
    mean = ratio(stride * net, np.where(tracks.spans >= 3 * stride, tracks.spans, 0)[:, None])
    later = ahead(tracks, tracks.position, stride)
    return np.asarray(later - tracks.position - np.repeat(mean, tracks.counts, axis=0))


def _frames(tracks: Tracks, step: np.ndarray, spots: slice, stride: int) -> list[_Frame]:
    """Evenly picked ones, whose steps do not overlap."""
    rows = spots.start + np.flatnonzero(~np.isnan(step[spots, 0]))
    frame = tracks.frame[rows]
    present = np.unique(frame)
    frames = []
    for now in present[:: max(stride, -(-len(present) // _MOST_FRAMES))]:
        own = rows[frame == now]
        own = own[step[own].any(axis=1)]
        if len(own) >= _FEWEST_CELLS:
            heading = _unit_vectors(step[own] - step[own].mean(axis=0))
            # One long step shifts the mean, which would make all others point away from it together.
            heading -= heading.mean(axis=0)
            cell = tracks.lineage[tracks.track_of_spot[own]]
            frames.append(_Frame(tracks.position[own], heading, cell, _unit_vectors(step[own])))
    return frames


def _unit_vectors(step: np.ndarray) -> np.ndarray:
    return np.asarray(np.nan_to_num(ratio(step, np.linalg.norm(step, axis=1, keepdims=True))))


def _independent_parts(frames: list[_Frame], nearest: float) -> float:
    """How many the field has: with N of them, any two cells are 1/N as alike as nearest neighbours."""
    cosines = [
        (np.sum(frame.with_the_frame.sum(axis=0) ** 2) / len(frame.cell) - 1) / (len(frame.cell) - 1)
        for frame in frames
    ]
    common = max(float(np.mean(cosines)), 1e-9)
    return (common + (1 - common) * nearest) / common


def _design_effect(frames: list[_Frame], patch: np.ndarray) -> float:
    """Kish's: how much the field's mean heading changes between frames, over what independent patches would give.

    Changes are taken in place of the headings themselves, so that a cue that fades slowly does not count.
    """
    means = [pd.DataFrame(frame.with_the_frame).groupby(patch[frame.cell]).mean() for frame in frames]
    changes = [(later - earlier).dropna() for earlier, later in pairwise(means)]
    seen = sum(np.sum(change.mean() ** 2) for change in changes if len(change) > 1)
    expected = sum(change.var().sum() / len(change) for change in changes if len(change) > 1)
    return max(float(seen / expected), 1.0) if expected else 1.0


def _likeness_of_neighbours(frames: list[_Frame], level: float) -> tuple[float, float]:
    """The mean cosine between nearest neighbours, or 0 if chance could give it, and their median distance."""
    pairs, cosines, distances = [], [], []
    for frame in frames:
        asked = slice(None, None, 1 + len(frame.cell) // _MOST_CELLS)
        distance, nearest = KDTree(frame.position).query(frame.position[asked], 2)
        apart = frame.cell[nearest[:, 0]] != frame.cell[nearest[:, 1]]
        nearest = nearest[apart]
        pairs.append(np.sort(frame.cell[nearest], axis=1))
        cosines.append(np.einsum("ij,ij->i", *frame.heading[nearest.T]))
        distances.append(distance[apart, 1])
    if not sum(map(len, cosines)):
        return 0.0, 0.0
    cosine, spacing = np.concatenate(cosines), float(np.median(np.concatenate(distances)))
    # A pair stays alike from frame to frame by chance, so each pair counts once.
    one, other = np.concatenate(pairs).T
    per_pair = np.bincount(np.unique(one * (other.max() + 1) + other, return_inverse=True)[1], cosine)
    is_clear = spacing > 0 and per_pair.sum() > -ndtri(level) * np.linalg.norm(per_pair)
    return float(cosine.mean() * is_clear), spacing


def _reach(frames: list[_Frame], nearest: float, spacing: float) -> float:
    """The distance at which the mean cosine between two cells has fallen to 1/e of that between nearest neighbours."""
    edges = spacing * np.geomspace(1.2, 1000, 30)
    counts, cosines, distances = np.zeros((3, len(edges) + 1))
    for frame in frames:
        picked = slice(None, None, 1 + len(frame.cell) // _MOST_CELLS)
        heading = frame.heading[picked]
        distance = pdist(frame.position[picked])
        ring = np.searchsorted(edges, distance)
        counts += np.bincount(ring, minlength=len(counts))
        cosines += np.bincount(ring, (heading @ heading.T)[np.triu_indices(len(heading), 1)], len(counts))
        distances += np.bincount(ring, distance, len(counts))
    used = np.flatnonzero(counts[1:]) + 1
    likeness = np.minimum.accumulate(np.append(nearest, cosines[used] / counts[used]))
    return float(np.interp(-nearest / np.e, -likeness, np.append(spacing, distances[used] / counts[used])))


def _patches(tracks: Tracks, spots: slice, width: float) -> tuple[np.ndarray, np.ndarray]:
    """A movie's cells and the patch of each: columns and rows of about this width, with equal numbers of spots."""
    cells, cell = np.unique(tracks.lineage[tracks.track_of_spot[spots]], return_inverse=True)
    weight = np.bincount(cell)
    patch = np.zeros(len(cells), np.int64)
    for values in tracks.position[spots].T[:2]:
        place = np.bincount(cell, values) / weight
        # Cells that lie evenly over a range have a standard deviation of 1/√12 of it.
        parts = max(round(np.sqrt(12) * place.std() / width), _FEWEST_ACROSS)
        order = np.lexsort((place, patch))
        totals = np.bincount(patch, weight)
        before = np.cumsum(weight[order]) - weight[order] / 2 - (np.cumsum(totals) - totals)[patch[order]]
        patch[order] = patch[order] * parts + (parts * before / totals[patch[order]]).astype(np.int64)
    return cells, patch
