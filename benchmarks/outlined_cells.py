"""Simulated cells with an outline and a nucleus, neither of which sits on the path that the model describes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from designs import CELLS, LENGTH
from scipy.signal import lfilter

import celltrack_aoup as ct

OUTLINE = ["axis_major_length", "axis_minor_length"]


@dataclass(frozen=True)
class OutlinedCells:
    """60 cells of 80 frames, P/10 apart. Sizes are in natural lengths, and times in frames."""

    model: ct.AOUP | ct.IsotropicOU
    route: str
    """What is given beside the axis: centroid, lengths, nucleus, pointing (from the nucleus to the centroid, in
    place of the axis), both, or both and lengths."""
    along: float = 0.0
    across: float = 0.0
    """The centroid's wobble."""
    flicker: float = 0.0
    """Further wobble across the axis, which lasts for one frame."""
    centroid_share: float = 0.5
    """Of a change in the outline's size. Where one end alone moves, the centroid moves by half."""
    jiggle: float = 0.0
    """The nucleus's own wobble, in each coordinate."""
    memory: float = 5.0
    behind: float = 0.0
    """How far the nucleus sits behind the path."""
    ahead: float = 0.0
    """How far the centroid sits ahead of it."""
    spring: float = 0.0
    """The time by which the nucleus trails."""
    shared: float = 0.0
    """The share of the centroid's wobble that the nucleus follows."""
    false_steps: float = 0.0
    """The share of frames in which the outline takes in a neighbour, for one to three frames."""
    cells: int = 60
    frames: int = 80

    def simulate(self, seed):
        rng = np.random.default_rng(seed)
        path, angle = self._path(seed)
        heading = np.exp(1j * angle)
        along, across = self.along * self._lasting(rng), self.across * self._lasting(rng)
        across += self.flicker * self._lasting(rng, 1) if self.flicker else 0
        wobble = (along + 1j * across) * heading
        centroid = path.pop("centre") + self.ahead * heading + wobble + self._false_steps(rng)
        nucleus = path.pop("trailing") - self.behind * heading + self.shared * wobble
        nucleus += self.jiggle * (self._lasting(rng) + 1j * self._lasting(rng))
        points = [
            LENGTH * (point + rng.normal(0, 0.01, (*point.shape, 2)) @ [1, 1j])
            for point in (nucleus, centroid)
        ]
        first, second = points[::-1] if self.route in ("centroid", "lengths") else points
        columns = {"x": first.real, "y": first.imag, "x2": second.real, "y2": second.imag}
        columns["angle"] = angle + rng.normal(0, 0.1, angle.shape)
        if "lengths" in self.route:
            for name, size, change in zip(OUTLINE, (4, 2), (along, across), strict=True):
                columns[name] = LENGTH * (
                    size + change / self.centroid_share + rng.normal(0, 0.02, change.shape)
                )
        columns["particle"], columns["frame"] = np.indices(angle.shape)
        return self._read({name: values.ravel() for name, values in columns.items()})

    def _read(self, columns):
        options = {"polarization_point": "x2,y2"} if self.route == "pointing" else {"polarization": "angle"}
        options |= {"second_point": "x2,y2"} if "both" in self.route else {}
        options |= {} if self.route == "pointing" else {"angle_unit": "radians"}
        interval = f"{CELLS.P / 10}min"
        return ct.read_tracks(pd.DataFrame(columns), pixel_size="1um", frame_interval=interval, **options)

    def _path(self, seed):
        """The path and the point that trails it, and the axis. The spring is followed in ten steps per frame."""
        steps, settling = (10, 200) if self.spring else (1, 0)
        tracks = ct.simulate(
            self.model, self.cells, steps * self.frames + settling, CELLS.P / 10 / steps, seed=seed
        )
        centre = (tracks.position @ [1, 1j]).reshape(self.cells, -1) / LENGTH
        kept = np.exp(-1 / (steps * self.spring)) if self.spring else 0.0
        trailing = centre[:, :1] + lfilter([1 - kept], [1, -kept], centre - centre[:, :1])
        filmed = np.s_[:, settling::steps]
        angle = tracks.polarization.angle.reshape(self.cells, -1)
        return {"centre": centre[filmed], "trailing": trailing[filmed]}, angle[filmed]

    def _lasting(self, rng, memory=None):
        """An Ornstein-Uhlenbeck offset of variance 1."""
        kept = np.exp(-1 / (memory or self.memory))
        kicks = rng.normal(size=(self.cells, self.frames))
        kicks[:, 1:] *= np.sqrt(1 - kept**2)
        return lfilter([1], [1, -kept], kicks)

    def _false_steps(self, rng):
        shift = np.zeros((self.cells, self.frames), complex)
        for cell, frame in np.argwhere(rng.random(shift.shape) < self.false_steps):
            shift[cell, frame : frame + rng.integers(1, 4)] += 2 * np.exp(2j * np.pi * rng.random())
        return shift
