"""How often the 95% intervals hold the truth, and how precise and costly the fits are.

Usage: python benchmarks/intervals.py [DATA_SETS] [METHOD]. Prints the tables of docs/validation.md.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from celltrack_aoup.fitting.fit import fit
from celltrack_aoup.simulation import AOUP, simulate

REFERENCE = AOUP(1, 0.965, 10, 0.1)
ROWS = {
    "reference": {},
    "S = 0.01": {"model": AOUP(1, 0.2625, 10, 0.1)},
    "S = 0.3": {"model": AOUP(1, 1.7425, 10, 0.1)},
    "position error 0.03": {"localization_error": 0.03},
    "20% of frames missing": {"missing": 0.2},
    "lengths 20 to 200": {"frames": None},
    "15 cells": {"tracks": 15},
    "speeds spread by 30%": {"speed_spread": 0.3},
    "frames P/2 apart": {"frame_interval": REFERENCE.P / 2},
    "reference, error fixed at 0": {"fixed": 0},
    "S = 0, position error 0.05": {"model": AOUP(1, 0.965, 10, 0), "localization_error": 0.05},
}


def experiment(row, seed):
    design = {"model": REFERENCE, "tracks": 50, "frames": 200, **ROWS[row]}
    model, error = design["model"], design.pop("fixed", "fit")
    design.setdefault("frame_interval", model.P / 10)
    design["frames"] = design["frames"] or np.random.default_rng(seed).integers(20, 201, 50)
    return simulate(**design, seed=seed), model, error


def one(row, method, seed):
    tracks, model, error = experiment(row, seed)
    result = fit(tracks, method, error, seed=seed)
    found = []
    for name in "DPS":
        each, truth = getattr(result, name), getattr(model, name)
        held = (each.low or 0) <= truth <= (np.inf if each.high is None else each.high)
        miss = each.value / truth - 1 if truth and each.value is not None else np.nan
        found.append([held, each.resolved, miss**2, bool(each.low), not result.models.adequate])
    return found


def cost(method):
    import trackpy

    tracks = simulate(REFERENCE, 50, 200, REFERENCE.P / 10)
    table, best = tracks.to_dataframe(), []
    for call in (lambda: fit(tracks, method), lambda: trackpy.emsd(table, 1, 1)):
        times = []
        for _ in range(5):
            start = time.perf_counter()
            call()
            times.append(time.perf_counter() - start)
        best.append(min(times))
    return best[0] / best[1]


def main(count=300, *methods):
    count = int(count)
    for method in methods or ("curve", "likelihood"):
        print(f"\n{method}: one fit costs {cost(method):.1f} calls of trackpy.emsd\n")
        print(
            "| Design | Held D, P, S (%) | Resolved D, P, S (%) | Relative RMSE | S above 0 (%) | Poor fit (%) |"
        )
        print("|---|---|---|---|---|---|")
        with ProcessPoolExecutor() as pool:
            for index, row in enumerate(ROWS):
                seeds = range(index * 100_000, index * 100_000 + count)
                mean = np.mean(
                    list(pool.map(one, [row] * count, [method] * count, seeds, chunksize=10)), axis=0
                )
                held, resolved = (", ".join(f"{100 * x:.1f}" for x in mean[:, column]) for column in (0, 1))
                rmse = ", ".join(f"{x:.3f}" for x in np.sqrt(mean[:, 2])).replace("nan", "-")
                shares = f"{100 * mean[2, 3]:.1f} | {100 * mean[2, 4]:.1f}"
                print(f"| {row} | {held} | {resolved} | {rmse} | {shares} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
