"""Where the cells of an assay start, how they follow its cue, and how a monolayer's neighbours move together."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.cue import Cue
from ..core.tracks import Tracks, gaps, movie_rows
from .motion import Schedule

# In units of the assay's size. The field leaves room for the cells to travel before a coordinate gets negative.
_MIDDLE = 4.0
_CELLS_PER_SIZE = 5


def cue_of(assay: str, size: float, tilt: float, dimensions: int) -> Cue:
    """In the middle of the field. One sheet of a wound moves at ``tilt`` degrees from x towards y."""
    middle = np.full(2, _MIDDLE * size)
    if assay != "wound":
        return Cue("simulated", assay, centre=(_MIDDLE * size,) * dimensions)
    reach = 2 * size * np.array([math.sin(math.radians(tilt)), -math.cos(math.radians(tilt))])
    return Cue(
        "simulated", assay, wound_line=tuple(np.append(middle - reach, middle + reach).round(3).tolist())
    )


def starts_around(cue: Cue, size: float, cells: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """Evenly over the two sheets or the ring, from one ``size`` to two away."""
    if cue.wound_line:
        across = size * (1 + rng.random(cells)) * (-1) ** np.arange(cells)
        ends = np.reshape(cue.wound_line, (2, 2))
        in_plane = ends[0] + np.outer(rng.random(cells), ends[1] - ends[0]) + np.outer(across, cue.normal)
        return np.pad(in_plane, ((0, 0), (0, dimensions - 2)))
    heading = rng.normal(size=(cells, dimensions))
    radius = size * (1 + (2**dimensions - 1) * rng.random(cells)) ** (1 / dimensions)
    offset = heading * (radius / np.linalg.norm(heading, axis=1))[:, None]
    return np.asarray(offset + cue.point)


def following(free: Tracks, starts: np.ndarray, velocity: np.ndarray) -> Tracks:
    """Cells that make the steps of ``free``, and also follow its ``cues`` from wherever they are.

    ``starts`` and ``velocity`` have a row for each track. The velocity is in the cue's frame, and in lengths per frame.
    """
    position = free.position + np.repeat(starts - free.position[free.offsets[:-1]], free.counts, axis=0)
    gap = gaps(free)
    for cue, (rows, _) in zip(free.cues, movie_rows(free), strict=True):
        first, counts, own = free.offsets[:-1][rows], free.counts[rows], velocity[rows]
        drawn = np.zeros_like(own)
        for place in range(1, counts.max(initial=0)):
            goes_on = counts > place
            spots = first[goes_on] + place
            step = own[goes_on] * gap[spots, None]
            drawn[goes_on] += np.einsum("ni,nij->nj", step, cue.axes(position[spots - 1])) if cue else step
            position[spots] += drawn[goes_on]
    return replace(free, position=position)


def monolayer_starts(size: float, cells: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """A square sheet, with each cell somewhere in the middle of its own square."""
    across = math.ceil(math.sqrt(cells))
    square = np.column_stack(np.divmod(np.arange(cells), across)) + rng.uniform(0.2, 0.8, (cells, 2))
    return np.pad(size * (_MIDDLE + square / _CELLS_PER_SIZE), ((0, 0), (0, dimensions - 2)))


def shared_paths(
    schedule: Schedule, starts: np.ndarray, size: float, paths_of: Callable[[Schedule], np.ndarray]
) -> np.ndarray:
    """Per spot, a path with the MSD of those of ``paths_of``. Two that start r apart correlate by exp(-(r/size)²).

    Each is a mix of independent paths on a grid, with Gaussian weights.
    """
    nodes = [np.arange(values.min() - size, values.max() + 1.5 * size, size / 2) for values in starts.T[:2]]
    grid = np.stack(np.meshgrid(*nodes), axis=-1).reshape(-1, 2)
    frames = int(schedule.frame.max()) + 1
    whole = replace(
        schedule, offsets=frames * np.arange(len(grid) + 1), frame=np.tile(np.arange(frames), len(grid))
    )
    independent = paths_of(whole).reshape(len(grid), frames, -1)
    mixed = []
    for cell, start in enumerate(starts):
        weights = np.exp(-2 * np.sum((grid - start[:2]) ** 2, axis=1) / size**2)
        near = np.flatnonzero(weights > 1e-4)
        frame = schedule.frame[schedule.offsets[cell] : schedule.offsets[cell + 1]]
        mixed.append(np.tensordot(weights[near] / np.linalg.norm(weights[near]), independent[near], 1)[frame])
    return np.concatenate(mixed)
