"""How often the 95% intervals hold the truth, on the model and on departures from it.

Usage: python benchmarks/intervals.py [DATA_SETS] [METHOD] [PART OF A ROW'S NAME ...]. Prints the tables of
docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1, since it runs one process per core.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from designs import DESIGNS

import celltrack_aoup as ct

NAMES = ("D", "D_slow", "P", "S", "speed")


def holds(estimate, truth):
    """An unresolved estimate holds the truth if its limits do."""
    return (estimate.low or 0) <= truth + 1e-12 and truth <= (
        np.inf if estimate.high is None else estimate.high
    )


def one(row, method, seed):
    design = DESIGNS[row]
    fit = ct.fit(design.simulate(seed), method, design.known_error, seed=seed)
    outcomes = {
        "P resolved": fit.P.resolved,
        "S above 0": bool(fit.S.low),
        "Extra term": bool(fit.terms),
        "Drift's spread used": "drift_spread" in fit.terms,
        "Called confined": fit.confinement is not None,
        "Poor fit": not fit.models.adequate,
        "Cells differ": fit.P_spread is not None,
    }
    if fit.P_spread and (spread := design.options.get("P_spread")):
        outcomes |= {"spread": fit.P_spread.value, "spread held": holds(fit.P_spread, spread)}
    if fit.drift_spread and design.drift_spread:
        outcomes["drift's spread held"] = holds(fit.drift_spread, design.drift_spread)
    if fit.drifts and (speed := design.options.get("drift_speed")):
        direction = fit.drifts[0].direction
        outcomes["drift held"] = holds(fit.drift_speed, speed)
        outcomes["direction held"] = not direction.resolved or direction.low <= 0 <= direction.high
    for kind in ("wobble", "second_time_scale") if fit.transient_kind else ():
        outcomes[kind] = fit.transient_kind == kind
    for name, truth in design.truth().items():
        estimate = getattr(fit, name)
        outcomes[f"{name} held"] = holds(estimate, truth)
        if truth > 1e-9 and estimate.value is not None:
            outcomes[f"{name} miss"] = estimate.value / truth - 1
            outcomes[f"{name} width"] = ((estimate.high or np.inf) - (estimate.low or 0)) / truth
    return outcomes


def details(fits):
    """Per parameter: the median bias, the root-mean-square error and the median width, as shares of the truth."""
    words = [
        f"{name} {fits[f'{name} miss'].median():+.3f}, {np.sqrt((fits[f'{name} miss'] ** 2).mean()):.3f}, "
        f"{fits[f'{name} width'].median():.3f}"
        for name in NAMES
        if f"{name} miss" in fits
    ]
    extras = (
        "spread",
        "spread held",
        "drift held",
        "direction held",
        "drift's spread held",
        "wobble",
        "second_time_scale",
    )
    return "; ".join([*words, *(f"{name} {fits[name].mean():.3f}" for name in extras if name in fits)])


def main(count=400, method="likelihood", *wanted):
    columns = [f"{name} held" for name in NAMES] + ["P resolved", "S above 0", "Poor fit"]
    columns += (
        ["Extra term", "Drift's spread used", "Cells differ", "Called confined"]
        if method == "likelihood"
        else []
    )
    print(f"| Design | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    notes = []
    with ProcessPoolExecutor() as pool:
        for index, row in enumerate(DESIGNS):
            if wanted and not any(part in row for part in wanted):
                continue
            seeds = range(index * 100_000, index * 100_000 + int(count))
            fits = pd.DataFrame(pool.map(one, [row] * len(seeds), [method] * len(seeds), seeds, chunksize=5))
            fits = fits.astype(float)
            shares = [f"{100 * fits[name].mean():.1f}" if name in fits else "-" for name in columns]
            print(f"| {row} | {' | '.join(shares)} |", flush=True)
            notes.append(f"{row}: {details(fits)}")
    print("", details.__doc__, *notes, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
