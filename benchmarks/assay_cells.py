"""Scratches, outgrowths, pipettes and monolayers, simulated in small time steps without the package's own simulator."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

INTERVAL = 10.0
SUBSTEPS = 4
WAVES = 200


@dataclass(frozen=True)
class Assay:
    """Lengths are in µm, and times in minutes."""

    kind: str | None = None
    """wound, outward, inward, or None for cells without a cue."""
    velocity: float = 0.25
    velocity_spread: float = 0.0
    fading: float | None = None
    """The distance over which the cue falls to 1/e."""
    cells: int = 60
    frames: int = 72
    speed: float = 0.5
    speed_spread: float = 0.0
    P: float = 40.0
    S: float = 0.1
    error: float = 0.5
    nearest: float = 250.0
    farthest: float = 500.0
    width: float = 1000.0
    """Of the field in which cells without a cue start, and the length of a wound."""
    leaves: bool = False
    """Whether cells leave that field, and others enter it."""
    shared: float = 0.0
    """The share of the velocity's variance that belongs to the place."""
    reach: float = 150.0
    """The distance at which the correlation of that part is 1/e."""
    flows: bool = False
    """Whether a cell takes that part from where it is, and not from where it began. It then forgets a little sooner."""
    dimensions: int = 2

    @property
    def D(self):
        return self.speed**2 * self.P

    def film(self, rng):
        """The table of spots, and the options that give the true geometry."""
        tilt = rng.uniform(0, np.pi)
        normal = np.array([np.cos(tilt), np.sin(tilt), 0])[: self.dimensions]
        middle = rng.uniform(900, 1100, self.dimensions)
        paths = self._paths(self._starts(normal, rng), normal, rng) + middle
        paths += rng.normal(0, self.error, paths.shape)
        frame, particle = np.indices(paths.shape[:2])
        if self.leaves:
            tile, paths = np.divmod(paths, self.width)
            crossings = np.cumsum(np.abs(np.diff(tile, axis=0, prepend=tile[:1])).any(axis=2), axis=0)
            particle = particle + self.cells * crossings
        table = pd.DataFrame(paths.reshape(-1, self.dimensions), columns=list("xyz"[: self.dimensions]))
        line = [*middle[:2], middle[0] + 100 * normal[1], middle[1] - 100 * normal[0]]
        place = (
            {"wound_line": line} if self.kind == "wound" else {"centre": middle.tolist()} if self.kind else {}
        )
        return table.assign(frame=frame.ravel(), particle=particle.ravel()), place

    def _starts(self, normal, rng):
        if self.kind is None:
            return rng.uniform(0, self.width, (self.cells, self.dimensions))
        if self.kind == "wound":
            across = rng.uniform(self.nearest, self.farthest, self.cells) * rng.choice([-1, 1], self.cells)
            along = rng.uniform(-0.5, 0.5, self.cells) * self.width
            return np.outer(across, normal) + np.outer(along, [normal[1], -normal[0]])
        heading = rng.normal(size=(self.cells, self.dimensions))
        radius = rng.uniform(self.nearest, self.farthest, self.cells)
        return heading * (radius / np.linalg.norm(heading, axis=1))[:, None]

    def _paths(self, position, normal, rng):
        """The shared velocity is a field of plane waves, whose amplitudes forget as a cell's velocity does."""
        dt = INTERVAL / SUBSTEPS
        kept = np.exp(-dt / self.P)
        waves = rng.normal(0, np.sqrt(2) / self.reach, (self.dimensions, WAVES if self.shared else 0))
        own, field = rng.normal(size=position.shape), rng.normal(size=(2 * waves.shape[1], self.dimensions))
        factor = rng.lognormal(-(self.speed_spread**2), self.speed_spread, (self.cells, 1))
        response = rng.normal(self.velocity, self.velocity_spread, (self.cells, 1))
        jiggle = np.sqrt(2 * self.D * self.S / (1 - self.S) / self.dimensions * dt)
        path = []
        for step in range(self.frames * SUBSTEPS):
            if step % SUBSTEPS == 0:
                path.append(position)
            own, field = (
                kept * old + np.sqrt(1 - kept**2) * rng.normal(size=old.shape) for old in (own, field)
            )
            phase = ((position if self.flows else path[0]) @ waves).astype(np.float32)
            of_the_place = np.hstack([np.cos(phase), np.sin(phase)]) @ field / np.sqrt(WAVES)
            velocity = np.sqrt(1 - self.shared) * own + np.sqrt(self.shared) * of_the_place
            walk = velocity * self.speed / np.sqrt(self.dimensions) * dt + rng.normal(
                0, jiggle, position.shape
            )
            position = position + factor * walk + response * self._cue(position, normal) * dt
        return np.array(path)

    def _cue(self, position, normal):
        if self.kind is None:
            return 0.0
        offset = np.outer(position @ normal, normal) if self.kind == "wound" else position
        distance = np.linalg.norm(offset, axis=1, keepdims=True)
        strength = np.exp(-(distance - self.nearest) / self.fading) if self.fading else 1.0
        return strength * offset / distance * (1 if self.kind == "outward" else -1)
