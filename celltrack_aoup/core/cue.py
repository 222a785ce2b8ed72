"""A cue whose direction depends on the place: towards a wound, or away from or towards a centre."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cue:
    """Where one movie's wound or centre lies, in the tracks' unit of length: an entry of ``geometry`` in results.json."""

    movie: str
    direction: str
    """``wound``, ``outward`` or ``inward``."""
    wound_line: tuple[float, ...] | None = None
    """x and y of two points on the middle of the wound."""
    centre: tuple[float, ...] | None = None
    """Without a z, the cue lies in the plane of x and y."""
    found: bool = False
    """Whether it was found from where the cells start, and not given."""
    closed_after: float | None = None
    """The time in the movie from which the sheets have met, or the cells have reached the centre."""

    @property
    def point(self) -> np.ndarray:
        """The centre, or the first point of the line."""
        return np.array(self.centre or (self.wound_line or ())[:2])

    @property
    def normal(self) -> np.ndarray:
        """The unit vector across the wound."""
        x1, y1, x2, y2 = self.wound_line or ()
        return np.asarray(np.array([y1 - y2, x2 - x1]) / np.hypot(x2 - x1, y2 - y1))

    def offset(self, position: np.ndarray) -> np.ndarray:
        """For each position, the way to it from the centre or from the nearest point of the line."""
        used = min(len(self.point), position.shape[1])
        offset = np.zeros_like(position)
        offset[:, :used] = position[:, :used] - self.point[:used]
        if self.wound_line:
            offset[:, :2] = np.outer(offset[:, :2] @ self.normal, self.normal)
        return offset

    def distance(self, position: np.ndarray) -> np.ndarray:
        """From the line or centre."""
        return np.asarray(np.linalg.norm(self.offset(position), axis=1))

    def axes(self, position: np.ndarray) -> np.ndarray:
        """The cue's frame at each position, as ``axes_along`` gives it."""
        return axes_along(self.offset(position) * (1 if self.direction == "outward" else -1))


def axes_along(heading: np.ndarray) -> np.ndarray:
    """Per heading, unit vectors as rows: along it, across it in the plane of x and y, and in 3D a third."""
    azimuth = np.arctan2(heading[:, 1], heading[:, 0])
    length = np.linalg.norm(heading, axis=1, keepdims=True)
    along = np.where(length > 0, heading / np.maximum(length, 1e-300), np.eye(heading.shape[1])[0])
    across = np.zeros_like(heading)
    across[:, 0] = -np.sin(azimuth) * (length[:, 0] > 0)
    across[:, 1] = np.where(length[:, 0] > 0, np.cos(azimuth), 1)
    third = [np.cross(along, across)] if heading.shape[1] == 3 else []
    return np.stack([along, across, *third], axis=1)
