"""The likelihood of one experiment's steps. Times count frames, and lengths are in units of a typical step.

References
----------
Berglund (2010), Statistics of camera-based single-particle tracking, Physical Review E 82, 011917.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.compiled import over_tracks
from ...core.cue import axes_along
from ...core.refilming import spots_of, taken
from ...core.tracks import Tracks, after_long_gap, gaps
from ...quality.field import Field
from ..model.terms import DRIFT_SPREAD, Part
from .expansion import Expansion
from .kalman import StateSpace, Sums, kalman_filter, kalman_gains
from .shapes import Exponentials, Shapes

# The rough cost of the filter, which decides whether threads pay.
_NANOSECONDS_PER_STEP = 200
# The filter starts afresh after so many steps, which bounds the memory of its gains.
_LONGEST_RUN = 4096
# A sample of so many steps and tracks can rule out a model. It pays only if it is at most a third of the whole.
_SAMPLED_STEPS = 30_000
_FEWEST_SAMPLED_TRACKS = 30
_SMALLEST_STRIDE = 3


@dataclass(frozen=True)
class Coordinates:
    """Axes that share one covariance of the steps."""

    columns: slice
    share_of_drift_spread: float


def trusted_spots(tracks: Tracks, field: Field | None) -> np.ndarray:
    """Those away from a border that loses cells. Near it, a step is seen only if it stays inside."""
    return ~field.near if field else np.ones(tracks.spots, bool)


class Likelihood:
    """The steps in runs. A run is a track, unless a long gap or sheer length divides it."""

    def __init__(
        self,
        tracks: Tracks,
        squared_length: float,
        shapes: Shapes,
        trusted: np.ndarray,
        heading: np.ndarray | None = None,
    ) -> None:
        """A step counts only if it starts at a spot that is ``trusted``. The others help to predict it.

        With a ``heading`` for each movie, the first axis points along it, and only that axis has the drift's spread.
        """
        self.heading = heading
        self.trusted = trusted
        self.tracks = tracks
        self.squared_length = squared_length
        self.shapes = shapes
        gap = gaps(tracks) * ~after_long_gap(tracks)
        self.ends = np.flatnonzero(gap)
        """The spot that each step leads to."""
        self.track = tracks.track_of_spot[self.ends]
        self.axes = np.tile(np.eye(tracks.dimensions), (len(tracks.movies), 1, 1))
        """Per movie, a row with the direction of each axis."""
        self.coordinates = [Coordinates(slice(None), 0.0)]
        if heading is not None:
            self.axes = axes_along(heading)
            self.coordinates = [Coordinates(slice(0, 1), 1.0), Coordinates(slice(1, None), 0.0)]
        step = np.diff(tracks.position, axis=0).take(self.ends - 1, axis=0) / np.sqrt(squared_length)
        self.step = self.on_axes(step, tracks.movie[self.track])
        self.counted = trusted[self.ends - 1]
        self.steps_per_track = np.bincount(self.track, self.counted, len(tracks))

        present = np.bincount(gap[self.ends]) > 0
        self.frames = np.flatnonzero(present).astype(float)
        self.gap = (np.cumsum(present) - 1)[gap[self.ends]]
        starts = np.flatnonzero(np.diff(self.ends, prepend=-1) > 1)
        place = np.arange(len(self.ends)) - np.repeat(starts, np.diff(starts, append=len(self.ends)))
        self.offsets = np.append(np.flatnonzero(place % _LONGEST_RUN == 0), len(self.ends))
        # A stop is the last of a row of counted steps.
        goes_on = np.append(self.counted[1:] & (np.diff(self.ends) == 1), False)
        stops = self.counted & ~goes_on
        self.stop = np.where(stops, np.cumsum(stops) - 1, -1)
        self.stop_spots = self.ends[stops]
        self.track_of_run = self.track[self.offsets[:-1]]
        self.movie_of_run = tracks.movie[self.track_of_run]
        self.no_drift = np.zeros((len(tracks.movies), tracks.dimensions))

    def of_tracks(self, chosen: np.ndarray) -> "Likelihood":
        """The likelihood of these tracks alone."""
        trusted = self.trusted[spots_of(self.tracks, chosen)]
        return Likelihood(taken(self.tracks, chosen), self.squared_length, self.shapes, trusted, self.heading)

    def along(self, heading: np.ndarray) -> "Likelihood":
        """The same steps, ready for a spread of the drift along each movie's heading."""
        shapes = Shapes(self.shapes.longest_lag, self.shapes.exposure, with_drift_spread=True)
        return Likelihood(self.tracks, self.squared_length, shapes, self.trusted, heading)

    def on_axes(self, vectors: np.ndarray, movie: np.ndarray) -> np.ndarray:
        """Vectors in x, y and z, as seen along the axes of their movies."""
        return vectors if self.heading is None else np.einsum("nij,nj->ni", self.axes[movie], vectors)

    @cached_property
    def sample(self) -> "Likelihood | None":
        """Of a large experiment, evenly picked tracks, which can rule out a model at little cost."""
        moving = np.flatnonzero(self.steps_per_track)
        stride = min(len(self.step) // _SAMPLED_STEPS, len(moving) // _FEWEST_SAMPLED_TRACKS)
        return self.of_tracks(moving[::stride]) if stride >= _SMALLEST_STRIDE else None

    def expand(
        self, parts: Sequence[Part], velocity: np.ndarray, unit: np.ndarray | None = None
    ) -> Expansion:
        """One pass over the steps. ``unit`` numbers the row that each is summed into; by default its track."""
        drift = self.on_axes(velocity[self.movie_of_run], self.movie_of_run)
        sums = [self._run_filter(parts, drift, unit, coordinates) for coordinates in self.coordinates]
        return Expansion(parts, velocity, self.shapes.of_curve(parts), sums)

    def blocks(self, length: int) -> tuple[np.ndarray, np.ndarray]:
        """Each track in blocks of so many steps: the block of each step, and the track of each block."""
        place = np.arange(len(self.track)) - np.searchsorted(self.track, self.track)
        starts = place % length == 0
        return np.cumsum(starts) - 1, self.track[starts]

    @property
    def typical_steps(self) -> float:
        """The steps of the track that a step belongs to, on average."""
        return float(np.sum(self.steps_per_track**2) / self.steps_per_track.sum())

    def _run_filter(
        self, parts: Sequence[Part], drift: np.ndarray, unit: np.ndarray | None, coordinates: Coordinates
    ) -> Sums:
        system = self.state_space(parts, self.frames, coordinates)
        usual = kalman_gains(np.zeros(np.diff(self.offsets).max(), np.int64), system)
        rows = len(self.tracks) if unit is None else int(unit.max()) + 1
        unit = self.track if unit is None else unit
        step = np.ascontiguousarray(self.step[:, coordinates.columns])
        drift = np.ascontiguousarray(drift[:, coordinates.columns])
        sums = self._blank_sums(rows, step.shape[1], system)
        # Threads take whole tracks, and each keeps its own information.
        first_run = np.searchsorted(self.track_of_run, np.arange(len(self.tracks) + 1))
        shares: dict[int, Sums] = {}

        def work(first: int, last: int) -> None:
            shares[first] = own = sums._replace(
                prediction_information=np.zeros_like(sums.prediction_information),
                variance_information=np.zeros_like(sums.variance_information),
            )
            runs = first_run[first], first_run[last]
            kalman_filter(
                *runs,
                self.offsets,
                self.gap,
                self.frames,
                step,
                self.counted,
                self.stop,
                drift,
                unit,
                system,
                usual,
                own,
            )

        over_tracks(work, self.offsets[first_run] * _NANOSECONDS_PER_STEP)
        for _, share in sorted(shares.items()):
            sums.prediction_information[:] += share.prediction_information
            sums.variance_information[:] += share.variance_information
        return sums

    def state_space(self, parts: Sequence[Part], frames: np.ndarray, coordinates: Coordinates) -> StateSpace:
        """What the filter needs to know of steps across so many frames, under this curve."""
        boost = coordinates.share_of_drift_spread * self.tracks.dimensions
        parts = [
            replace(part, size=boost * part.size) if part.term == DRIFT_SPREAD else part for part in parts
        ]
        curve = Exponentials.of(parts, self.shapes.exposure)
        used = curve.amplitude != 0
        times, index = np.unique(curve.time[used], return_inverse=True)
        amplitude = np.append(curve.offset.sum(), np.bincount(index, curve.amplitude[used], len(times)))
        decay = np.column_stack([np.zeros(len(frames)), np.exp(-frames[:, None] / times)])
        shapes = self.shapes.curves
        own_decay = np.exp(-frames[:, None] / shapes.time)
        share = 1 / self.tracks.dimensions
        shares = np.full(len(shapes.time), share)
        if self.shapes.with_drift_spread:
            shares[-1] = coordinates.share_of_drift_spread
        return StateSpace(
            variance=share * curve.at(frames).sum(axis=1),
            decay=decay,
            cross=-share / 2 * amplitude * (1 - decay),
            d_variance=shares * shapes.at(frames),
            d_error_cross=-shares / 2 * shapes.offset,
            own_decay=own_decay,
            own_cross=-shares / 2 * shapes.amplitude * (1 - own_decay),
        )

    def _blank_sums(self, rows: int, dimensions: int, system: StateSpace) -> Sums:
        runs = len(self.track_of_run)
        rank = system.decay.shape[1]
        shapes = system.own_decay.shape[1]
        return Sums(
            value=np.zeros(runs),
            prediction_score=np.zeros((rows, shapes)),
            variance_score=np.zeros((rows, shapes)),
            prediction_information=np.zeros((shapes, shapes)),
            variance_information=np.zeros((shapes, shapes)),
            drift_score=np.zeros((rows, dimensions)),
            drift_information=np.zeros(rows),
            state=np.zeros((len(self.stop_spots), dimensions, rank)),
            state_covariance=np.zeros((len(self.stop_spots), rank, rank)),
        )
