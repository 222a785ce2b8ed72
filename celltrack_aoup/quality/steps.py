"""Each spot's step from the spot before it, and the two findings that can also be corrected."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..core.tracks import FEWEST_SPOTS_TO_JUDGE, Tracks, gaps, movie_rows, variance_of_positions
from .thresholds import JUMP_FACTOR, STILL_EXTENT, STILL_SPREADING


class Steps:
    """Arrays with one row per spot. A track's first spot has a gap and a step of 0."""

    def __init__(self, tracks: Tracks) -> None:
        self.tracks = tracks
        self.gap = gaps(tracks)
        self.step = np.diff(tracks.position, axis=0, prepend=0)
        self.step[tracks.offsets[:-1]] = 0
        self.length = np.sqrt(np.einsum("ij,ij->i", self.step, self.step))
        self.single = self.gap == 1

    def per_track(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.tracks.offsets[:-1], axis=0, dtype=float)

    @cached_property
    def movie(self) -> np.ndarray:
        return np.repeat(self.tracks.movie, self.tracks.counts)

    def movies(self) -> Iterator[tuple[int, slice, slice]]:
        """The number, the tracks and the spots of each movie that has any."""
        for movie, (rows, spots) in enumerate(movie_rows(self.tracks)):
            if rows.stop > rows.start:
                yield movie, rows, spots

    def phase(self) -> np.ndarray:
        """How far each spot is through its movie, from 0 to 1."""
        phase = np.zeros(self.tracks.spots)
        for _, _, spots in self.movies():
            frame = self.tracks.frame[spots]
            phase[spots] = (frame - frame.min()) / max(np.ptp(frame), 1)
        return phase

    def jumps(self, factor: float = JUMP_FACTOR) -> np.ndarray:
        """The spots reached at so many times both their own track's mean speed and that of all tracks."""
        speed = self.length / np.maximum(self.gap, 1)
        total = self.per_track(speed)
        moves = self.per_track(speed > 0)
        others = (np.repeat(total, self.tracks.counts) - speed) / np.repeat(
            np.maximum(moves - 1, 1), self.tracks.counts
        )
        return speed > factor * np.maximum(others, total.sum() / max(moves.sum(), 1))

    def immobile(self) -> np.ndarray:
        """The tracks that stray no farther than position error would, and far less than the others."""
        counts = self.tracks.counts
        extent = variance_of_positions(self.tracks)
        is_long = counts >= FEWEST_SPOTS_TO_JUDGE
        if not is_long.any():
            return is_long
        jitter = self.per_track(self.length**2) / np.maximum(counts - 1, 1)
        spreading = extent / counts
        is_slow = spreading < STILL_SPREADING * np.mean(spreading[is_long])
        return is_long & (extent <= STILL_EXTENT * jitter) & is_slow
