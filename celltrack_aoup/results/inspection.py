"""What was recognized in a file, as data."""

from dataclasses import dataclass, field
from typing import Any

from ..core.cue import Cue
from ..core.messages import Notice
from ..core.plain import to_plain
from ..core.tracks import InputFile, Tracks, Units


@dataclass(frozen=True)
class Counts:
    """The tracks and their spots. Every row of the inputs is a spot or is counted in ``dropped``."""

    tracks: int
    spots: int
    dimensions: int
    dropped: dict[str, int]
    fewest_spots: int
    median_spots: float
    most_spots: int
    missing_frames: int
    """Within tracks."""


@dataclass(frozen=True)
class AxisCounts:
    """Where the polarization came from, and how many spots have one."""

    origin: str
    kind: str
    spots: int
    round_spots: int


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """What ``inspect`` found.

    Attributes
    ----------
    inputs : tuple
        Per file: its ``name``, ``format``, ``rows``, checksum and the heading used for each role.
    units, frame_interval
        Those of the tracks.
    data
        The counts of ``tracks``, ``spots`` and rows that were ``dropped``.
    polarization
        Its ``origin``, ``kind`` and counts; None without one.
    warnings : tuple
        Those of the reader and of the quality checks.
    geometry : tuple
        Each movie's wound line or centre, where the ``direction`` has one.
    tracks : Tracks
        What was read, ready for ``analyze``.
    """

    inputs: tuple[InputFile, ...]
    units: Units
    frame_interval: float
    data: Counts
    polarization: AxisCounts | None
    warnings: tuple[Notice, ...]
    geometry: tuple[Cue | None, ...] = field(default=(), kw_only=True)
    tracks: Tracks = field(kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """All but the tracks, as ``inspect --json`` prints it."""
        return {name: to_plain(value) for name, value in vars(self).items() if name != "tracks"}

    def __repr__(self) -> str:
        return f"Inspection({self.tracks!r}, {len(self.warnings)} warnings)"
