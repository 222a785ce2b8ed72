"""False alarms and power of compare's contrasts, and the cost of a screen.

Usage: python benchmarks/studies.py [STUDIES] [FOLDER OF THE PUBLIC FILES] [PART OF A ROW'S NAME ...], or with
--screen alone. Prints the figures of docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import celltrack_aoup as ct

PARAMETERS = ("D", "P", "S", "speed")
P = 20.0


def table_of(tracks):
    return tracks.to_dataframe().drop(columns="theta", errors="ignore")


def two_time_scales(rng, interval, frames):
    """60 cells with a spread of 0.4 in P, and a second motion with P/12 and 0.3 D."""
    seeds = rng.integers(2**31, size=2).tolist()
    slow = ct.simulate(ct.AOUP.from_furth(2, P, 0.08), 60, frames, interval, seed=seeds[0], P_spread=0.4)
    fast = ct.simulate(ct.IsotropicOU(0.6, P / 12), 60, frames, interval, seed=seeds[1])
    table = table_of(slow)
    table[["x", "y"]] += fast.position
    return table


def two_designs(replicates, rng, data):
    """Each movie is a condition, a replicate, its frame interval and its table."""
    designs = {"fast": (P / 20, 81), "slow": (P / 5, 151)}
    return [
        (name, f"{name}{n}", interval, two_time_scales(rng, interval, frames))
        for name, (interval, frames) in designs.items()
        for n in range(replicates)
    ]


@cache
def real_cells(data):
    path = Path(data) / "headerless/wu_control.xlsx"
    return pd.read_excel(path, header=None, names=["track", "frame", "x", "y"], engine="calamine")


def dealt_in_two(rng, data):
    table = real_cells(data)
    cells = rng.permutation(table["track"].unique())
    first = table["track"].isin(cells[: len(cells) // 2])
    second = table[~first & (table["frame"] % 3 == 0)]
    return [("a", "1", 1.0, table[first]), ("b", "1", 3.0, second.assign(frame=second["frame"] // 3))]


def paired_days(control, treated, rng, data, **filming):
    """Four days, on each of which D and P are off by a log-normal 20% in both conditions."""
    movies = []
    for day, (of_D, of_P) in enumerate(rng.lognormal(0, 0.2, (4, 2))):
        for name, (D, own_P, S) in {"control": control, "treated": treated}.items():
            model = ct.AOUP.from_furth(D * of_D, own_P * of_P, S)
            tracks = ct.simulate(model, 50, 200, 2.0, seed=int(rng.integers(2**31)), **filming)
            movies.append((name, f"day{day}", 2.0, table_of(tracks)))
    return movies


ROWS = {
    "One population under two designs, 3 replicates each": partial(two_designs, 3),
    "One population under two designs, 1 movie each": partial(two_designs, 1),
    "Real cells dealt to two labs": dealt_in_two,
    "No effect, 4 paired days": partial(paired_days, (2, P, 0.1), (2, P, 0.1)),
    "P doubled, 4 paired days": partial(paired_days, (2, P, 0.1), (2, 2 * P, 0.1)),
    "S from 0.3 to 0, 4 paired days": partial(paired_days, (2, P, 0.3), (2, P, 0.0)),
    "Speed doubled in a field that cells leave, 4 paired days": partial(
        paired_days, (2, P, 0.1), (8, P, 0.1), field_of_view=120, P_spread=0.4
    ),
}


def one(row, data, seed):
    with tempfile.TemporaryDirectory() as folder:
        lines = ["file,condition,replicate,frame_interval"]
        for n, (condition, replicate, interval, table) in enumerate(
            ROWS[row](np.random.default_rng(seed), data)
        ):
            table.to_parquet(Path(folder, f"{n}.parquet"))
            lines.append(f"{n}.parquet,{condition},{replicate},{interval}min")
        Path(folder, "sheet.csv").write_text("\n".join(lines))
        study = ct.compare(Path(folder, "sheet.csv"), pixel_size="1um")
    p = {each.parameter: each.p_adjusted for each in study.contrasts}
    called = [p[name] is not None and p[name] < 0.05 for name in PARAMETERS]
    return [*called, p["P"] is not None, bool(study.matched)]


def main(count=100, data=None, *wanted):
    print(f"| Study | {' | '.join(PARAMETERS)} | P was tested | Designs were matched |\n{'|---' * 7}|")
    with ProcessPoolExecutor() as pool:
        for index, row in enumerate(ROWS):
            if (wanted and not any(each in row for each in wanted)) or (
                ROWS[row] is dealt_in_two and not data
            ):
                continue
            seeds = range(index * 10_000, index * 10_000 + int(count))
            shares = np.mean(list(pool.map(partial(one, row, data), seeds)), axis=0)
            print(f"| {row} | {' | '.join(f'{100 * each:.0f}' for each in shares)} |", flush=True)


def screen(folder):
    for n in range(96):
        table = ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), 200, 200, 2.0, seed=n).to_dataframe()
        table.to_parquet(folder / f"{n}.parquet")
    for count in (24, 96):
        rows = [f"{n}.parquet,c{n // 12},day{n % 3}" for n in range(count)]
        (folder / "screen.csv").write_text("\n".join(["file,condition,replicate", *rows]))
        start = time.perf_counter()
        ct.compare(
            folder / "screen.csv",
            out=folder / str(count),
            report=False,
            pixel_size="1um",
            frame_interval="2min",
        )
        each, peak = (
            (time.perf_counter() - start) / count,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
        )
        print(f"{count} movies: {each:.3f} s each, peak {peak:.2f} GB", flush=True)


if __name__ == "__main__":
    if "--screen" in sys.argv:
        with tempfile.TemporaryDirectory() as scratch:
            screen(Path(scratch))
    else:
        main(*sys.argv[1:])
