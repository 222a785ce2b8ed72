"""One movie's spots on their way from a table to Tracks."""

from dataclasses import dataclass, field

import numpy as np

from ...core.messages import Notice


@dataclass
class Spots:
    """Arrays with one row per spot, and the record of what happened to them."""

    name: str
    row: np.ndarray
    """Each spot's place in the table."""
    track: np.ndarray
    clock: np.ndarray
    """The frame column or, without one, the time column. After gridding, the frame."""
    time: np.ndarray | None
    position: np.ndarray
    angle: np.ndarray | None
    identity: np.ndarray | None
    """What links refer to: the spot's ID."""
    lengths: np.ndarray | None = None
    """The long and the short axis of the outline."""
    second_point: np.ndarray | None = None
    """The x and y of a second point of the cell."""
    start: float = 0.0
    """The time of frame 0, where resampling has numbered the frames anew."""
    dropped: dict[str, int] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def take(self, rows: np.ndarray) -> None:
        self.row = self.row[rows]
        self.track = self.track[rows]
        self.clock = self.clock[rows]
        self.position = np.take(self.position, rows, axis=0)
        self.time = None if self.time is None else self.time[rows]
        self.identity = None if self.identity is None else self.identity[rows]
        self.angle = None if self.angle is None else self.angle[rows]
        self.lengths = None if self.lengths is None else self.lengths[rows]
        self.second_point = None if self.second_point is None else self.second_point[rows]

    def drop(self, unwanted: np.ndarray, reason: str) -> None:
        if unwanted.any():
            self.dropped[reason] = self.dropped.get(reason, 0) + int(unwanted.sum())
            self.take(np.flatnonzero(~unwanted))

    def say(self, code: str, message: str, option: str | None = None) -> None:
        self.notices.append(Notice(code, f"{self.name}: {message}", option))

    def sort(self) -> None:
        """By track, then by clock."""
        track_step = np.diff(self.track)
        clock_step = np.diff(self.clock)
        if ((track_step > 0) | ((track_step == 0) & (clock_step >= 0))).all():
            return
        track = self.track.astype(np.min_scalar_type(self.track.max()))
        by_frame = (clock_step >= 0).all()
        self.take(np.argsort(track, kind="stable") if by_frame else np.lexsort((self.clock, track)))

    def continues(self) -> np.ndarray:
        """For each spot but the first, whether the spot before it is of the same track."""
        return self.track[1:] == self.track[:-1]

    def repeated(self) -> np.ndarray:
        """The spots that share their track and clock with another."""
        same = self.continues() & (self.clock[1:] == self.clock[:-1])
        return np.append(same, False) | np.append(False, same)

    def offsets(self) -> np.ndarray:
        return np.flatnonzero(np.concatenate([[True], ~self.continues(), [True]]))
