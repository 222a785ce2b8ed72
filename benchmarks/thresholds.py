"""Halve and double the tuned constants that matter most, and see whether the validation's conclusions move.

Usage: python benchmarks/thresholds.py [DATA_SETS] [NAME ...]. Prints the table of docs/validation.md. Each constant meets
the designs that it bears on, and each of its values meets the very same data sets. Set NUMBA_NUM_THREADS=1 and
OPENBLAS_NUM_THREADS=1, since it runs one process per core.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache
from unittest.mock import patch

import anisotropy
import anisotropy_traps
import intervals
import numpy as np
from outlined_cells import OutlinedCells

import celltrack_aoup as ct

FLICKERING = "isotropic, a flickering and slowly changing width, `--wobble 0`"
OUTLINES = anisotropy.ROWS | anisotropy_traps.ROWS
OUTLINES[FLICKERING] = OutlinedCells(
    anisotropy.EVEN, "lengths", across=0.2, memory=30, flicker=0.3, centroid_share=0.8
)
# Each constant, with the designs and the outcomes that it is judged by.
TRIALS = {
    "USED_BELOW": [("reference", "Extra term"), ("field and drift together", "D held")],
    "UNDECIDED_BELOW": [
        ("15 cells", "P resolved"),
        ("the same drifts, 40 cells whose speeds spread by 30%", "P held"),
    ],
    "SEPARATION": [("a second motion with P/12 and 0.3 D", "P held")],
    "SKEWNESS_PER_SPREAD": [("10 cells, speeds spread by 50%", "D held")],
    "WIDEST_SPREAD_OF_P": [("log P spread by 0.7", "D_slow held")],
    "TOLERATED_OF_FILLED_IN": [("a field 10 L wide", "Poor fit")],
    "MARGIN_IN_STEPS": [("a field 10 L wide", "P held")],
    "MARGIN": [
        ("AOUP, wobble of 0.08 L along the axis", "Confirmed"),
        ("isotropic, lasting angle error", "Direction seen"),
    ],
    "COUPLED_SHRINKING": [("AOUP", "Interval held")],
    "SHAPE_MARGIN": [
        ("AOUP, lengths, little wobble", "Confirmed"),
        (FLICKERING, "Confirmed"),
    ],
}
# A correction is also tried without, to see whether it earns anything.
CORRECTIONS = (
    "SKEWNESS_PER_SPREAD",
    "WIDEST_SPREAD_OF_P",
    "TOLERATED_OF_FILLED_IN",
    "COUPLED_SHRINKING",
    "SHAPE_MARGIN",
)
FACTORS = (0, 0.5, 1, 2)
FIRST_SEED = 5 * 10**7


def holders(constant):
    """The package's modules that have this constant, from its table of thresholds."""
    assert ct.analyze  # Loads them all.
    return [
        module
        for name, module in sys.modules.items()
        if name.startswith("celltrack_aoup.") and constant in vars(module)
    ]


def outcomes(design, seed):
    if design in intervals.DESIGNS:
        return intervals.one(design, "likelihood", seed)
    row = OUTLINES[design]
    options = {"wobble": 0} if design in ("AOUP", FLICKERING) else {}
    test = ct.anisotropy(row.simulate(seed), **options)
    excess = test.excess_perpendicular_diffusion
    return {
        "Confirmed": test.verdict == "perpendicular",
        "Direction seen": test.short_time.direction in ("along", "across"),
        "Interval held": design == "AOUP" and excess.resolved and excess.low <= row.excess <= excess.high,
    }


def one(constant, factor, design, seed):
    with ExitStack() as changes:
        for module in holders(constant) if constant else ():
            changes.enter_context(patch.object(module, constant, factor * getattr(module, constant)))
        return outcomes(design, seed)


def main(count=100, *wanted):
    print("| Constant | Value | Design | Outcome | Without | Half | As it is | Double |")
    print("|---" * 8 + "|")
    seeds = range(FIRST_SEED, FIRST_SEED + int(count))
    with ProcessPoolExecutor() as pool:

        @cache
        def results(constant, factor, design):
            return list(
                pool.map(
                    one, *zip(*[(constant, factor, design, seed) for seed in seeds], strict=True), chunksize=5
                )
            )

        def share(constant, factor, design, outcome):
            if not factor and constant not in CORRECTIONS:
                return "-"
            runs = results(None if factor == 1 else constant, factor, design)
            return f"{100 * np.mean([run[outcome] for run in runs]):.0f}"

        for constant in wanted or TRIALS:
            value = getattr(holders(constant)[0], constant)
            for design, outcome in TRIALS[constant]:
                shares = " | ".join(share(constant, factor, design, outcome) for factor in FACTORS)
                print(f"| `{constant}` | {value:g} | {design} | {outcome} | {shares} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
