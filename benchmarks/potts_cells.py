"""Crawling cells from a cellular Potts model, whose motion and outline owe nothing to the AOUP.

This is the Act model of Niculescu, Textor and de Boer (2015, PLoS Comput Biol 11:e1004280), with one cell at a time.
A site that the cell has just gained is active for a while, and active regions protrude more readily.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit

SIDE = 96
TEMPERATURE = 20.0
ADHESION = 20.0
AREA, AREA_STIFFNESS = 500, 50.0
PERIMETER, PERIMETER_STIFFNESS = 340, 2.0
SETTLING_STEPS = 300
NEIGHBOURS = np.array([(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx])


@dataclass(frozen=True)
class PottsCells:
    """Lengths count lattice sites, and times count Monte Carlo steps."""

    strength: float
    """How much activity favours a protrusion."""
    lifetime: int
    """For how long a new site stays active. A short one makes amoeboid cells, and a long one makes fans."""
    frame_interval: int = 5
    cells: int = 40
    frames: int = 100

    def simulate(self, seed):
        """A table of spots, and the diffusion along and across the long axis that the single flips add up to."""
        rng = np.random.default_rng(seed)
        options = self.strength, self.lifetime, self.frame_interval, self.frames
        columns = ["x", "y", "angle", "axis_major_length", "axis_minor_length", "along", "across"]
        table = pd.DataFrame(np.vstack([crawl(rng, *options) for _ in range(self.cells)]), columns=columns)
        table["particle"], table["frame"] = np.divmod(np.arange(len(table)), self.frames)
        flips = table[["along", "across"]].mean() / (2 * self.frame_interval)
        return table.drop(columns=["along", "across"]), flips


@njit(cache=True)
def crawl(rng, strength, lifetime, frame_interval, frames):
    """Per frame: the centroid, the ellipse, and the summed squares of the flips' moves along and across it."""
    y, x = np.indices((SIDE, SIDE))
    inside = (y - SIDE / 2) ** 2 + (x - SIDE / 2) ** 2 < AREA / np.pi
    activity = np.zeros((SIDE, SIDE))
    origin = np.zeros(2)
    rows = np.empty((frames, 7))
    for frame in range(-SETTLING_STEPS // frame_interval, frames):
        moves = np.zeros((2, 2))
        for _ in range(frame_interval):
            monte_carlo_step(rng, inside, activity, strength, lifetime, moves)
        ys, xs = np.nonzero(inside)
        variances, axes = np.linalg.eigh(np.cov(xs.astype(np.float64), ys.astype(np.float64)))
        short, long = axes[:, 0].copy(), axes[:, 1].copy()
        row = rows[max(frame, 0)]
        row[0], row[1] = origin[0] + xs.mean(), origin[1] + ys.mean()
        row[2] = np.arctan2(long[1], long[0])
        row[3:5] = 4 * np.sqrt(variances[::-1])
        row[5], row[6] = long @ moves @ long, short @ moves @ short
        # The lattice follows the cell.
        dx, dy = int(xs.mean()) - SIDE // 2, int(ys.mean()) - SIDE // 2
        inside, activity = np.roll(inside, -dy * SIDE - dx), np.roll(activity, -dy * SIDE - dx)
        origin += np.array([dx, dy])
    return rows


@njit(cache=True)
def monte_carlo_step(rng, inside, activity, strength, lifetime, moves):
    """One try per site near the cell. The outer product of each move of the centroid is added to ``moves``."""
    ys, xs = np.nonzero(inside)
    area, sum_x, sum_y = len(xs), xs.sum(), ys.sum()
    perimeter = 0
    for site in range(area):
        perimeter += 8 - neighbours_inside(inside, ys[site], xs[site])
    top, left = max(ys.min() - 2, 2), max(xs.min() - 2, 2)
    height, width = min(ys.max() + 3, SIDE - 2) - top, min(xs.max() + 3, SIDE - 2) - left
    for _ in range(height * width):
        site, neighbour = divmod(int(rng.random() * 8 * height * width), 8)
        y, x = top + site // width, left + site % width
        from_y, from_x = y + NEIGHBOURS[neighbour, 0], x + NEIGHBOURS[neighbour, 1]
        if inside[y, x] == inside[from_y, from_x]:
            continue
        gain = -1 if inside[y, x] else 1
        border = gain * (8 - 2 * neighbours_inside(inside, y, x))
        pull = -local_activity(inside, activity, y, x) + local_activity(inside, activity, from_y, from_x)
        energy = ADHESION * border - strength / lifetime * pull
        energy += AREA_STIFFNESS * (2 * gain * (area - AREA) + 1)
        energy += PERIMETER_STIFFNESS * border * (2 * (perimeter - PERIMETER) + border)
        if energy > 0 and rng.random() >= np.exp(-energy / TEMPERATURE):
            continue
        move_x, move_y = (x - sum_x / area) / area, (y - sum_y / area) / area
        moves[0, 0] += move_x**2
        moves[0, 1] += move_x * move_y
        moves[1, 0] += move_x * move_y
        moves[1, 1] += move_y**2
        inside[y, x] = gain > 0
        activity[y, x] = lifetime * (gain > 0)
        area, perimeter, sum_x, sum_y = area + gain, perimeter + border, sum_x + gain * x, sum_y + gain * y
    for y in range(top, top + height):
        for x in range(left, left + width):
            activity[y, x] = max(activity[y, x] - 1, 0)


@njit(cache=True)
def neighbours_inside(inside, y, x):
    count = 0
    for neighbour in range(8):
        count += inside[y + NEIGHBOURS[neighbour, 0], x + NEIGHBOURS[neighbour, 1]]
    return count


@njit(cache=True)
def local_activity(inside, activity, y, x):
    """The geometric mean over the site and its neighbours in the cell; 0 outside the cell."""
    product, count = activity[y, x], 1
    if product == 0:
        return 0.0
    for neighbour in range(8):
        at_y, at_x = y + NEIGHBOURS[neighbour, 0], x + NEIGHBOURS[neighbour, 1]
        if inside[at_y, at_x]:
            product *= activity[at_y, at_x]
            count += 1
    return product ** (1 / count)
