"""The anisotropy test on cells whose outline and nucleus can mislead it, with one tracked point and with two.

Usage: python benchmarks/anisotropy_traps.py [DATA_SETS] [PART OF A ROW'S NAME ...]. Prints the figures of
docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1, since it runs one process per core.
"""

import sys
from dataclasses import dataclass, replace

from anisotropy import EVEN, outcomes_of, run
from designs import CELLS, SPEED
from outlined_cells import OutlinedCells

import celltrack_aoup as ct


@dataclass(frozen=True)
class Uncoupled(ct.AOUP):
    """The same, but its sideways steps have nothing to do with its turns."""

    def _motions(self):
        return (replace(super()._motions()[0], coupled=False),)


# These cells have a head, and move towards it. The second kind turns four times more slowly, with the same P.
FORWARD = Uncoupled(1, 0.6, 10, 0.2, parallel_fraction=0.5, forward_speed=SPEED)
STEADY = Uncoupled(1.9, 0.15, 12, 0.8, parallel_fraction=0.5, forward_speed=SPEED)
NO_DIFFUSION = replace(CELLS, q=0, forward_speed=SPEED)
PARALLEL = replace(CELLS, parallel_fraction=1)
SLOW = {"along": 0.15, "across": 0.1, "jiggle": 0.1}

ROWS = {
    "AOUP, two points, nucleus behind": OutlinedCells(CELLS, "both", **SLOW, behind=0.25),
    "AOUP, two points, one on either side": OutlinedCells(CELLS, "both", **SLOW, behind=0.15, ahead=0.15),
    "AOUP, two points, nucleus ahead": OutlinedCells(CELLS, "both", **SLOW, behind=-0.15),
    "AOUP, two points and lengths, large wobble": OutlinedCells(
        CELLS, "both and lengths", along=0.2, across=0.2, jiggle=0.15, behind=0.2
    ),
    "AOUP, two points, spring of 1 frame": OutlinedCells(CELLS, "both", spring=1),
    "AOUP, two points, jiggle": OutlinedCells(CELLS, "both", jiggle=0.15, behind=0.2),
    "AOUP, pointing, jiggle": OutlinedCells(CELLS, "pointing", jiggle=0.1, behind=0.25),
    "AOUP, nucleus alone, jiggle": OutlinedCells(CELLS, "nucleus", jiggle=0.15),
    "AOUP, lengths, little wobble": OutlinedCells(CELLS, "lengths", along=0.03, across=0.03),
    "AOUP, lengths, slow wobble along": OutlinedCells(CELLS, "lengths", along=0.2),
    "AOUP, centroid alone, false steps": OutlinedCells(CELLS, "centroid", false_steps=0.002),
    "parallel, two points, one on either side": OutlinedCells(
        PARALLEL, "both", **SLOW, behind=0.15, ahead=0.15
    ),
    "no diffusion, two points, offset": OutlinedCells(NO_DIFFUSION, "both", behind=0.3),
    "no diffusion, two points, one on either side": OutlinedCells(
        NO_DIFFUSION, "both", behind=0.25, ahead=0.25
    ),
    "no diffusion, pointing, offset": OutlinedCells(NO_DIFFUSION, "pointing", behind=0.3),
    "no diffusion, nucleus alone, offset": OutlinedCells(NO_DIFFUSION, "nucleus", behind=0.3),
    "isotropic, two points, offset": OutlinedCells(FORWARD, "both", **SLOW, behind=0.25),
    "isotropic and coupled, two points, offset": OutlinedCells(EVEN, "both", **SLOW, behind=0.25),
    "isotropic, two points, spring of 1 frame": OutlinedCells(FORWARD, "both", spring=1),
    "isotropic and steady, two points, spring of 2 frames": OutlinedCells(STEADY, "both", spring=2),
    "isotropic, pointing, spring of 1 frame": OutlinedCells(FORWARD, "pointing", spring=1),
    "isotropic, nucleus alone, spring of 2 frames": OutlinedCells(FORWARD, "nucleus", spring=2),
    "isotropic, lengths, slow wobble across": OutlinedCells(EVEN, "lengths", across=0.15),
    "isotropic, lengths, wobble of 10 frames along": OutlinedCells(EVEN, "lengths", along=0.25, memory=10),
    "isotropic, centroid alone, slow wobble across": OutlinedCells(EVEN, "centroid", across=0.15),
    "isotropic, centroid alone, false steps": OutlinedCells(EVEN, "centroid", false_steps=0.002),
    "isotropic, two points, shared wobble": OutlinedCells(FORWARD, "both", across=0.25, shared=0.3),
    "isotropic, two points and lengths, shared wobble": OutlinedCells(
        FORWARD, "both and lengths", across=0.25, shared=0.3
    ),
}


def one(name, seed):
    return outcomes_of(ROWS[name].simulate(seed))


if __name__ == "__main__":
    run(one, ROWS, 10**7, *sys.argv[1:])
