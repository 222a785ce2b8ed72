"""Tracks: positions on a uniform frame grid, with units. The one type that every stage takes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from .cue import Cue
from .messages import InputError, Notice

_LONGEST_USUAL_GAP = 30

FEWEST_SPOTS_TO_JUDGE = 20
"""A moving cell can stay in its place for a shorter track by chance."""


@dataclass(frozen=True)
class Units:
    """``um`` or ``pixel``, and ``min`` or ``frame``, each on its own."""

    length: str = "um"
    time: str = "min"

    def label(self, length: int = 0, time: int = 0) -> str:
        """The unit of length**length * time**time as people write it, such as ``µm²/min``."""
        powers = {1: "", 2: "²", 3: "³"}
        parts = [("µm" if self.length == "um" else self.length, length), (self.time, time)]
        above = "·".join(name + powers[power] for name, power in parts if power > 0)
        below = "·".join(name + powers[-power] for name, power in parts if power < 0)
        return f"{above or '1'}/{below}" if below else above


@dataclass(frozen=True)
class InputFile:
    """One file or DataFrame that was read, and what was recognized in it."""

    name: str
    """The file's name, without its folder."""
    sha256: str | None
    format: str
    rows: int
    columns: dict[str, str] = field(default_factory=dict)
    """The heading used for each role."""
    search_radius: float | None = None
    """The longest link between successive frames that the tracker allowed, in the tracks' unit, if the file says."""


@dataclass(frozen=True)
class Source:
    """Where tracks came from, and all that happened to them since.

    The rows of all inputs equal the spots in the tracks plus the sum of ``dropped``, unless the tracks
    were interpolated.
    """

    inputs: tuple[InputFile, ...] = ()
    paths: tuple[str, ...] = ()
    """Absolute paths of every file read, so that none is overwritten. They are never stored in results."""
    options: dict[str, Any] = field(default_factory=dict)
    """The reading, correction or simulation options that were given, as JSON values."""
    dropped: dict[str, int] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Polarization:
    """The direction (cos angle, sin angle) of each spot, in the x and y of the positions."""

    angle: np.ndarray
    """Radians; NaN where a spot has no axis."""
    kind: Literal["axis", "vector"]
    """An axis is headless: its angle means the same after adding π."""
    origin: str
    """Where the angle came from, in words."""
    from_motion: bool = False
    """Derived from the displacements, and so unable to test anything about them."""
    round_spots: int = 0
    """Spots whose axis was left out because the cell was nearly round."""
    axis: Literal["long", "short"] = "long"
    """Which axis of the cell's outline a headless ``angle`` stands for."""
    lengths: np.ndarray | None = None
    """Per spot, the full size of the outline along and across ``angle``; NaN where it is not known."""
    shares_error: bool = False
    """Whether it was measured from the tracked point, so that an error in the position can turn it."""
    to_second_point: np.ndarray | None = None
    """Per spot, the x and y from the position to a second point of the cell; NaN where it is not known."""
    has_own_axis: bool = False
    """Whether there is a second point and the axis was measured apart from it, as the test with two points needs."""

    def of_spots(self, rows: np.ndarray) -> Polarization:
        return replace(
            self,
            angle=self.angle[rows],
            lengths=None if self.lengths is None else self.lengths[rows],
            to_second_point=None if self.to_second_point is None else self.to_second_point[rows],
        )


@dataclass(frozen=True)
class Collective:
    """A movie in which neighbours move together: an entry of ``collective_motion`` in results.json."""

    movie: str
    cosine: float
    """The mean cosine of the angle between the steps of nearest neighbours."""
    distance: float
    """Where that has fallen to 1/e, in the tracks' unit of length."""
    patches: int
    design_effect: float
    """How many times more the mean velocity varies than the patches suggest, since those that touch move alike too."""


@dataclass(frozen=True, eq=False)
class Patches:
    """Parts of the field that are about as independent as cells are elsewhere."""

    of_lineage: np.ndarray
    """For each lineage's number, that of its patch. In other movies, each lineage is a patch of its own."""
    movies: tuple[Collective, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Tracks:
    """Cell tracks on a uniform frame grid, as ``read_tracks`` and ``simulate`` return them.

    Spots are stored track after track, in rising frames, so memory follows the number of spots. A
    missing frame has no row. Track ``i`` holds the rows ``offsets[i]:offsets[i + 1]``, at least one.
    """

    offsets: np.ndarray
    """int64, one more entry than there are tracks."""
    frame: np.ndarray
    """int64 per spot. A spot's time is ``frame * frame_interval``."""
    position: np.ndarray
    """float64, C-contiguous, finite, of shape (spots, 2 or 3), in ``units.length``."""
    names: np.ndarray
    """Each track's name in its movie, as ``str`` objects."""
    movie: np.ndarray
    """int64 per track: an index into ``movies``."""
    lineage: np.ndarray
    """int64 per track. Tracks that share a number are relatives or pieces of one cell, not independent."""
    movies: tuple[str, ...]
    frame_interval: float
    units: Units
    polarization: Polarization | None = None
    source: Source = field(default_factory=Source)
    starts: tuple[float, ...] = ()
    """Per movie, the time of frame 0 where resampling has numbered the frames anew; empty otherwise."""
    cues: tuple[Cue | None, ...] = ()
    """Per movie, its wound or centre, once an analysis has been told of one. A fit then takes each step in its frame."""
    patches: Patches | None = None
    """Set by an analysis where neighbours move together."""

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def spots(self) -> int:
        return len(self.frame)

    @property
    def dimensions(self) -> int:
        return int(self.position.shape[1])

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.source.notices

    @property
    def independent(self) -> np.ndarray:
        """Per track, the number of what intervals take as one independent unit: its lineage, or else its patch."""
        return self.patches.of_lineage[self.lineage] if self.patches else self.lineage

    @cached_property
    def counts(self) -> np.ndarray:
        """Spots in each track."""
        return np.diff(self.offsets)

    @cached_property
    def spans(self) -> np.ndarray:
        """Frames from each track's first spot to its last: its longest lag."""
        return self.frame[self.offsets[1:] - 1] - self.frame[self.offsets[:-1]]

    @cached_property
    def track_of_spot(self) -> np.ndarray:
        return np.repeat(np.arange(len(self)), self.counts)

    def to_dataframe(self) -> pd.DataFrame:
        """trackpy's columns ``particle``, ``frame``, ``x``, ``y``, plus ``z`` and ``theta`` where they exist.

        ``particle`` numbers the tracks from 0, across all movies. ``theta`` is in radians. A second point
        beside a measured axis is in ``x2`` and ``y2``.
        """
        columns = {"particle": self.track_of_spot, "frame": self.frame}
        columns.update(zip("xyz", self.position.T, strict=False))
        if self.polarization is not None:
            columns["theta"] = self.polarization.angle
            if self.polarization.has_own_axis:
                columns["x2"], columns["y2"] = (self.position[:, :2] + self.polarization.to_second_point).T
        return pd.DataFrame(columns)

    def labels(self) -> pd.DataFrame:
        """One row per track: its ``particle`` number, its ``movie``, and its ``track`` name in that movie."""
        movie = np.array(self.movies, dtype=object)[self.movie]
        return pd.DataFrame({"particle": np.arange(len(self)), "movie": movie, "track": self.names})

    def __repr__(self) -> str:
        axis = f", polarization {self.polarization.kind}" if self.polarization else ""
        return (
            f"Tracks({len(self)} tracks, {self.spots} spots, {self.dimensions}D in {self.units.length}, "
            f"{self.frame_interval:g} {self.units.time} per frame{axis})"
        )

    def _repr_html_(self) -> str:
        table = self.to_dataframe().to_html(max_rows=10, index=False)
        return f"<p>{self!r}</p>{table}"


def require_tracks(tracks: object) -> None:
    """Refuse a DataFrame, a path or anything else that stands where Tracks belong."""
    if not isinstance(tracks, Tracks):
        raise InputError(
            f"This needs Tracks, not a {type(tracks).__name__}. Pass the file or DataFrame through read_tracks first.",
            code="not_tracks",
        )


def movie_rows(tracks: Tracks) -> list[tuple[slice, slice]]:
    """For each movie, its tracks and its spots."""
    edges = np.searchsorted(tracks.movie, np.arange(len(tracks.movies) + 1))
    return [
        (slice(first, last), slice(tracks.offsets[first], tracks.offsets[last]))
        for first, last in pairwise(edges)
    ]


def times_in_the_movie(tracks: Tracks) -> np.ndarray:
    """Per spot, counted from frame 0 of its file."""
    first = np.array(tracks.starts)[tracks.movie[tracks.track_of_spot]] if tracks.starts else 0.0
    return np.asarray(tracks.frame * tracks.frame_interval + first)


def variance_of_positions(tracks: Tracks) -> np.ndarray:
    """For each track, summed over the coordinates."""
    starts, counts = tracks.offsets[:-1], tracks.counts
    offset = tracks.position - np.repeat(tracks.position[starts], counts, axis=0)
    mean_square = np.add.reduceat(np.einsum("ij,ij->i", offset, offset), starts) / counts
    return np.asarray(mean_square - ((np.add.reduceat(offset, starts) / counts[:, None]) ** 2).sum(axis=1))


def gaps(tracks: Tracks) -> np.ndarray:
    """For each spot, the frames since the spot before it; 0 for the first of a track."""
    gap = np.empty_like(tracks.frame)
    np.subtract(tracks.frame[1:], tracks.frame[:-1], out=gap[1:])
    gap[tracks.offsets[:-1]] = 0
    return gap


def after_long_gap(tracks: Tracks) -> np.ndarray:
    """The spots that follow a gap of more frames than their whole track has spots. Such a link is doubtful."""
    if not _may_have_long_gaps(tracks):
        return np.zeros(tracks.spots, bool)
    return gaps(tracks) > np.repeat(np.maximum(tracks.counts, _LONGEST_USUAL_GAP), tracks.counts)


def _may_have_long_gaps(tracks: Tracks) -> bool:
    """Whether any track misses enough frames for one. That takes no pass over the spots."""
    missing = tracks.spans + 1 - tracks.counts
    return bool((missing >= np.maximum(tracks.counts, _LONGEST_USUAL_GAP)).any())


def followed_spans(tracks: Tracks) -> np.ndarray:
    """Each track's span without its long gaps: the frames for which the cell was really followed."""
    if not _may_have_long_gaps(tracks):
        return tracks.spans
    return np.add.reduceat(gaps(tracks) * ~after_long_gap(tracks), tracks.offsets[:-1])


def with_long_gaps_shortened(tracks: Tracks) -> Tracks:
    """Gaps that no lag of a fit reaches across are made just that long, so that a mistyped frame costs no time."""
    if not _may_have_long_gaps(tracks):
        return tracks
    reach = 4 * max(int(followed_spans(tracks).max(initial=0)), _LONGEST_USUAL_GAP)
    excess = np.maximum(gaps(tracks) - reach, 0) * after_long_gap(tracks)
    if not excess.any():
        return tracks
    removed = np.cumsum(excess)
    return replace(
        tracks, frame=tracks.frame - removed + np.repeat(removed[tracks.offsets[:-1]], tracks.counts)
    )


def keep_spots(tracks: Tracks, keep: np.ndarray, reason: str | None = None) -> Tracks:
    """Only the spots where ``keep`` is true. The others are counted as dropped for ``reason``, if given."""
    counts = np.bincount(tracks.track_of_spot[keep], minlength=len(tracks))
    alive = counts > 0
    axis = tracks.polarization
    dropped = dict(tracks.source.dropped)
    if reason and (lost := tracks.spots - int(counts.sum())):
        dropped[reason] = dropped.get(reason, 0) + lost
    return replace(
        tracks,
        offsets=np.concatenate([[0], np.cumsum(counts[alive])]).astype(np.int64),
        frame=tracks.frame[keep],
        position=tracks.position[keep],
        names=tracks.names[alive],
        movie=tracks.movie[alive],
        lineage=tracks.lineage[alive],
        polarization=axis and axis.of_spots(keep),
        source=replace(tracks.source, dropped=dropped),
    )


def recorded(tracks: Tracks, *notices: Notice, **options: Any) -> Tracks:
    """The same tracks, with these notices and options added to their record."""
    source = tracks.source
    merged = replace(source, notices=source.notices + notices, options={**source.options, **options})
    return replace(tracks, source=merged)


def in_plane(tracks: Tracks) -> Tracks:
    """The tracks projected onto x and y."""
    if tracks.dimensions == 2:
        return tracks
    return replace(tracks, position=np.ascontiguousarray(tracks.position[:, :2]))
