"""Each track's mean of what its displacements show, at any lag. No position is ever interpolated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.tracks import Tracks, keep_spots
from ..core.turning import in_the_cues_frame
from ..curves.sums import ahead, ratio
from ..io.tracks.pooling import same_interval


@dataclass(frozen=True, eq=False)
class TrackMeans:
    """With a row for each track. The means are NaN where the count is 0."""

    means: np.ndarray
    """Of shape (tracks, quantities)."""
    counts: np.ndarray


class Displacements:
    """Displacements over whole numbers of frames, from every spot. One that has no end is NaN."""

    def __init__(self, tracks: Tracks) -> None:
        self.tracks = tracks
        self._steps: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def ahead(self, values: np.ndarray, lag: int) -> np.ndarray:
        """For each spot, its track's row of ``values`` ``lag`` frames on; NaN where there is none."""
        beyond_every_track = int(self.tracks.spans.max(initial=0)) + 1
        return ahead(self.tracks, values, min(lag, beyond_every_track))

    def over(self, lag: int) -> np.ndarray:
        """Of shape (spots, dimensions)."""
        return self.ahead(self.tracks.position, lag) - self.tracks.position

    def steps(self, lag: int) -> tuple[np.ndarray, np.ndarray]:
        """As ``over``, with the lengths too. They are kept, since every measure asks for them."""
        if lag not in self._steps:
            step = self.over(lag)
            self._steps[lag] = step, np.sqrt(dot(step, step))
        return self._steps[lag]

    def turned(self, lag: int) -> np.ndarray:
        """As ``over``, with each step in the frame of the cue where it starts."""
        return in_the_cues_frame(self.tracks, self.steps(lag)[0])

    def per_track(self, *per_spot: np.ndarray) -> TrackMeans:
        """The means over the spots at which the first quantity is a number."""
        known = ~np.isnan(per_spot[0])
        starts = self.tracks.offsets[:-1]
        counts = np.add.reduceat(known, starts, dtype=np.int64)
        sums = [np.add.reduceat(np.where(known, values, 0.0), starts) for values in per_spot]
        return TrackMeans(ratio(np.column_stack(sums), counts[:, None]), counts)

    def distance_and_step(self, lag: int) -> TrackMeans:
        """The length of a step, and then its coordinates."""
        step, length = self.steps(lag)
        return self.per_track(length, *step.T)

    def net_over_path(self, lag: int) -> TrackMeans:
        """Each coordinate's net displacement over the path length, from every such frame after a track's first.

        The path runs straight across gaps. Near a wound or centre, each step is taken in the frame of the cue.
        """
        tracks = self.tracks
        if lag > 1:
            tracks = keep_spots(
                tracks,
                (tracks.frame - np.repeat(tracks.frame[tracks.offsets[:-1]], tracks.counts)) % lag == 0,
            )
        step = in_the_cues_frame(tracks, np.diff(tracks.position, axis=0, append=0))
        step[tracks.offsets[1:] - 1] = 0
        net, path = (
            np.add.reduceat(values, tracks.offsets[:-1]) for values in (step, np.sqrt(dot(step, step)))
        )
        return TrackMeans(ratio(net, path[:, None]), tracks.counts - 1)

    def square(self, lag: int) -> TrackMeans:
        step = self.over(lag)
        return self.per_track(dot(step, step))

    def cosine(self, lag: int, apart: int = 1) -> TrackMeans:
        """Of the angle between two steps that start so many steps ``apart``. A step of length 0 has no angle."""
        step, length = self.steps(lag)
        heading = ratio(step, length[:, None])
        return self.per_track(dot(heading, self.ahead(heading, apart * lag)))

    def product_and_square(self, lag: int) -> TrackMeans:
        """Of two successive steps: their dot product, and their mean squared length."""
        step, length = self.steps(lag)
        product = dot(step, self.ahead(step, lag))
        return self.per_track(product, (length**2 + self.ahead(length, lag) ** 2) / 2)

    def straightness(self, lag: int, steps: int) -> TrackMeans:
        """Net displacement over path length, in every window of so many steps that has them all."""
        net = self.over(steps * lag)
        # The paths of 1, 2, 4, ... steps add up to that of any number.
        stretch = self.steps(lag)[1]
        path = np.zeros(len(stretch))
        covered = 0
        for power in range(steps.bit_length()):
            if power:
                stretch = stretch + self.ahead(stretch, lag << (power - 1))
            if steps >> power & 1:
                path += self.ahead(stretch, covered * lag) if covered else stretch
                covered += 1 << power
        return self.per_track(ratio(np.sqrt(dot(net, net)), path))

    def turning_angles(self, lag: int) -> np.ndarray:
        """For each spot, the degrees from 0 to 180 between its step and the next."""
        step, length = self.steps(lag)
        heading = ratio(step, length[:, None])
        return np.degrees(np.arccos(np.clip(dot(heading, self.ahead(heading, lag)), -1, 1)))

    def at_time(self, time: float, at_lag: Callable[[int], TrackMeans], nodes: int = 3) -> TrackMeans:
        """What ``at_lag`` gives at a lag of this ``time``, by Lagrange's polynomial through the nearest whole lags.

        Three nodes make that exact for the MSD of jitter, of diffusion and of straight motion.
        """
        frames = time / self.tracks.frame_interval
        if same_interval(frames, max(round(frames), 1)):
            return at_lag(round(frames))
        first = max(int(np.floor(frames - nodes / 2 + 1)), 1)
        lags = range(first, first + nodes)
        weights = [
            np.prod([(frames - other) / (lag - other) for other in lags if other != lag]) for lag in lags
        ]
        at_nodes = [at_lag(lag) for lag in lags]
        means = np.sum([weight * node.means for weight, node in zip(weights, at_nodes, strict=True)], axis=0)
        return TrackMeans(means, np.min([node.counts for node in at_nodes], axis=0))


def dot(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Row by row."""
    return np.asarray(np.einsum("ij,ij->i", one, other))
