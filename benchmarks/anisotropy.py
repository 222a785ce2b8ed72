"""The anisotropy test's verdicts on the AOUP and on its rivals.

Usage: python benchmarks/anisotropy.py [DATA_SETS]. Prints the table of docs/validation.md.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import celltrack_aoup as ct

AOUP = ct.AOUP(1, 0.965, 10, 0.1)
FURTH = AOUP.D, AOUP.P, AOUP.S
EVEN = ct.AOUP(1, 0.965, 10, 0.1, parallel_fraction=0.5)
VERDICTS = ("perpendicular", "parallel", "isotropic", "inconclusive")
# Per row: the model, the measurement, and the true D⊥ - D∥.
ROWS = {
    "AOUP": (AOUP, {}, 0.0965),
    "AOUP, angle error 0.25, position error 0.03": (
        AOUP,
        {"angle_error": 0.25, "localization_error": 0.03},
        0.0965,
    ),
    "isotropic fast diffusion": (EVEN, {}, 0),
    "isotropic Ornstein-Uhlenbeck": (ct.IsotropicOU(*FURTH), {}, 0),
    "active Brownian": (ct.ActiveBrownian(*FURTH), {}, 0),
    "two time scales": (ct.TwoTimeScales(*FURTH, AOUP.P / 50), {}, 0),
    "position error 0.05 alone": (ct.AOUP(1, 0.965, 10, 0), {"localization_error": 0.05}, 0),
    "isotropic, jitter 0.05 across and 0.02 along": (
        EVEN,
        {"jitter_parallel": 0.02, "jitter_perpendicular": 0.05},
        0,
    ),
}


def one(row, seed):
    model, measurement, truth = ROWS[row]
    result = ct.anisotropy(ct.simulate(model, 50, 200, AOUP.P / 10, seed=seed, **measurement), seed=seed)
    excess = result.excess_perpendicular_diffusion
    held = excess.resolved and excess.low <= truth <= excess.high
    failed = any(check.passed is False for check in result.checks.values())
    return [*(result.verdict == each for each in VERDICTS), failed, held, excess.resolved]


def main(count=300):
    count = int(count)
    print(f"| Truth | {' | '.join(VERDICTS)} | A self-check fails | Interval holds D⊥ - D∥ |\n{'|---' * 7}|")
    with ProcessPoolExecutor() as pool:
        for index, row in enumerate(ROWS):
            seeds = range(index * 100_000, index * 100_000 + count)
            *shares, held, given = 100 * np.mean(
                list(pool.map(one, [row] * count, seeds, chunksize=10)), axis=0
            )
            coverage = f"{100 * held / given:.1f}" if given else "-"
            print(f"| {row} | {' | '.join(f'{each:.1f}' for each in shares)} | {coverage} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
