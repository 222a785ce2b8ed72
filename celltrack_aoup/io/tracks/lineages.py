"""Cut divisions and merges into one segment per cell, and remember which segments are relatives."""

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ..table.table import Links
from .spots import Spots


def cut_at_branches(spots: Spots, names: np.ndarray, links: Links) -> tuple[np.ndarray, np.ndarray] | None:
    """Follow the links between spot IDs. Returns names and lineages; None if the links are of other spots."""
    index = pd.Index(spots.identity)
    if not index.is_unique:
        return None
    ends = index.get_indexer(links.pairs.ravel()).reshape(-1, 2)
    ends = ends[(ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1])]
    early, late = np.where(
        (spots.clock[ends[:, 0]] > spots.clock[ends[:, 1]])[:, None], ends[:, ::-1], ends
    ).T
    count = len(index)
    if links.complete and (
        (spots.track[early] != spots.track[late]).any() or len(ends) < 0.95 * spots.continues().sum()
    ):
        return None
    plain = without_branches(early, late, count)
    family = components(early, late, count)
    segment = components(early[plain], late[plain], count)
    first = np.unique(segment, return_index=True)[1]
    owner, spots.track = spots.track[first], segment
    spots.sort()
    if not plain.all():
        spots.say(
            "branches_cut",
            f"tracks were cut at divisions and merges, into {len(first):,} segments. The {np.sum(~plain):,} steps across them are not counted.",
        )
    return segment_names(names, owner), np.unique(family[first], return_inverse=True)[1]


def without_branches(early: np.ndarray, late: np.ndarray, count: int) -> np.ndarray:
    """For each link among so many spots, whether it is the only one that leaves its start and reaches its end."""
    return (np.bincount(early, minlength=count)[early] == 1) & (np.bincount(late, minlength=count)[late] == 1)


def linked_tracks(name: str, links: Links | None) -> np.ndarray:
    """For each row, a number that all spots which are linked to it share; NaN for a spot without any link."""
    ids = np.empty(0) if links is None or links.spot_ids is None else links.spot_ids
    index = pd.Index(
        np.where(np.isnan(ids), -0.5 - np.arange(len(ids)), ids)
    )  # Blank rows get IDs that no link has.
    if links is None or not len(index) or not index.is_unique:
        raise InputError(
            f"{name}: only links define its tracks, but the spots that they refer to have no IDs of their own. Export "
            "a column of track IDs too, or give each movie as a file of its own.",
            code="no_track_column",
            option="columns",
        )
    ends = index.get_indexer(links.pairs.ravel()).reshape(-1, 2)
    ends = ends[(ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1])]
    linked = np.bincount(ends.ravel(), minlength=len(index)) > 0
    tracks = np.full(len(index), np.nan)
    tracks[linked] = pd.factorize(components(ends[:, 0], ends[:, 1], len(index))[linked])[0] + 1
    return tracks


def share_families(lineage: np.ndarray, track: np.ndarray, family: np.ndarray) -> np.ndarray:
    """The lineages, joined wherever their rows have the same ``family``."""
    known = (track >= 0) & (family >= 0)
    count = len(lineage)
    return components(lineage[track[known]], count + family[known], count + family.max() + 1)[lineage]


def join_families(track: np.ndarray, names: np.ndarray, parent: np.ndarray) -> np.ndarray:
    """The lineage of each track, from each spot's parent track. No parent is -1, 0, blank or the track itself."""
    movie, _, own = pd.Series(names, dtype=object).str.rpartition("/").to_numpy().T
    tracks = pd.MultiIndex.from_arrays([movie, pd.to_numeric(own, errors="coerce").astype(float)])
    if not tracks.is_unique:
        return np.arange(len(names))
    mother = np.where(
        np.isnan(parent), -1, tracks.get_indexer(pd.MultiIndex.from_arrays([movie[track], parent]))
    )
    if not (parent < 0).any() and not np.isnan(parent).any():
        mother[parent == 0] = -1
    linked = (mother >= 0) & (track >= 0)
    return components(track[linked], mother[linked], len(names))


def cut_at_repeats(
    spots: Spots, names: np.ndarray, lineage: np.ndarray, remedy: str, option: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Without links: leave out the frames in which a track has several spots, and cut it there."""
    repeated = spots.repeated()
    example = first_repeat(spots, names)
    starts = np.append(True, ~spots.continues() | repeated[:-1]) & ~repeated
    owner, spots.track = spots.track[starts], np.cumsum(starts) - 1
    spots.drop(repeated, "same_track_and_frame")
    spots.say(
        "ambiguous_spots",
        f"{example}, as after a division or a merge. All {repeated.sum():,} such spots were left out, and their "
        f"tracks were cut there. {remedy}",
        option,
    )
    return segment_names(names, owner), lineage[owner]


def first_repeat(spots: Spots, names: np.ndarray) -> str:
    """In words, the first place where a track has several spots."""
    first = np.argmax(spots.repeated())
    return f"track {names[spots.track[first]]} has several spots at frame or time {spots.clock[first]:g}"


def components(one: np.ndarray, other: np.ndarray, count: int) -> np.ndarray:
    """A number for each of so many things, which is the same for those that the links join."""
    from scipy.sparse import coo_array, csgraph  # Slow to load, and most tables have no links.

    graph = coo_array(
        (np.ones(len(one)), (one.astype(np.int32), other.astype(np.int32))), shape=(count, count)
    )
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def segment_names(names: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """The first segment keeps its track's name; the others add #2, #3 and so on."""
    part = pd.Series(owner).groupby(owner).cumcount()
    return np.array(
        [
            f"{names[own_track]}#{n + 1}" if n else names[own_track]
            for own_track, n in zip(owner, part, strict=True)
        ],
        object,
    )
