"""The same cells as another microscope or tracker would have reported them. Nothing is interpolated."""

from dataclasses import replace

import numpy as np

from .tracks import Tracks, keep_spots


def cut_before(tracks: Tracks, spots: np.ndarray) -> Tracks:
    """Start a new track at each spot where ``spots`` is true. The pieces of a track stay one lineage."""
    offsets = np.union1d(tracks.offsets, np.flatnonzero(spots))
    owner = tracks.track_of_spot[offsets[:-1]]
    return replace(
        tracks,
        offsets=offsets,
        names=tracks.names[owner],
        movie=tracks.movie[owner],
        lineage=tracks.lineage[owner],
    )


def only_tracks(tracks: Tracks, chosen: np.ndarray) -> Tracks:
    """The tracks with the numbers in ``chosen``."""
    return keep_spots(tracks, np.repeat(np.isin(np.arange(len(tracks)), chosen), tracks.counts))


def spots_of(tracks: Tracks, chosen: np.ndarray) -> np.ndarray:
    """The rows of these tracks, in this order."""
    counts = tracks.counts[chosen]
    return np.arange(counts.sum()) + np.repeat(tracks.offsets[chosen] - (np.cumsum(counts) - counts), counts)


def taken(tracks: Tracks, chosen: np.ndarray) -> Tracks:
    """These tracks in this order, without polarization. Those of a movie must stay together."""
    rows = spots_of(tracks, chosen)
    return replace(
        tracks,
        offsets=np.append(0, np.cumsum(tracks.counts[chosen])),
        frame=tracks.frame[rows],
        position=tracks.position[rows],
        names=tracks.names[chosen],
        movie=tracks.movie[chosen],
        lineage=tracks.lineage[chosen],
        polarization=None,
    )


def repeated(tracks: Tracks, count: int) -> Tracks:
    """So many copies of the tracks in a row, without polarization: a template for simulating repeats at once."""
    return replace(
        tracks,
        offsets=np.append(0, np.cumsum(np.tile(tracks.counts, count))),
        frame=np.tile(tracks.frame, count),
        position=np.tile(tracks.position, (count, 1)),
        names=np.tile(tracks.names, count),
        movie=np.tile(tracks.movie, count),
        lineage=np.tile(tracks.lineage, count),
        polarization=None,
    )


def every_nth_frame(tracks: Tracks, n: int) -> Tracks:
    """Frames ``n`` times as far apart, starting with the first."""
    frame = tracks.frame - tracks.frame.min()
    kept = keep_spots(replace(tracks, frame=frame), frame % n == 0)
    return replace(kept, frame=kept.frame // n, frame_interval=n * tracks.frame_interval)


def cut_into(tracks: Tracks, pieces: int | np.ndarray) -> Tracks:
    """Each track in so many pieces with equal numbers of spots: one number, or one for each track."""
    place = np.arange(tracks.spots) - np.repeat(tracks.offsets[:-1], tracks.counts)
    piece = (
        place
        * np.broadcast_to(pieces, len(tracks))[tracks.track_of_spot]
        // np.repeat(tracks.counts, tracks.counts)
    )
    return cut_before(tracks, np.diff(piece, prepend=0) != 0)


def through_fields(tracks: Tracks, size: np.ndarray | float) -> Tracks:
    """Tile the plane with fields of this width and height, and lay them on top of each other.

    A cell that leaves at one edge so enters at the other, where a tracker takes it for a new cell.
    """
    tile, within = np.divmod(tracks.position[:, :2], size)
    position = np.column_stack([within, tracks.position[:, 2:]])
    cut = cut_before(
        replace(tracks, position=position), np.abs(np.diff(tile, axis=0, prepend=0)).sum(axis=1) > 0
    )
    numbers = np.arange(len(cut))
    return replace(cut, lineage=numbers, names=numbers.astype(str).astype(object), patches=None)
