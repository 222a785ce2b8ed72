"""How often compare is wrong and how often it answers, beside the t test that a biologist would do.

Usage: python benchmarks/studies.py [STUDIES] [FOLDER OF THE PUBLIC FILES] [PART OF A ROW'S NAME ...]. Prints the
figures of docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from study_designs import DESIGNS, Dealt

import celltrack_aoup as ct
from celltrack_aoup.core.quantities import MEASURES


def plain_measures(movie):
    """One number per dish, from its steps as filmed."""
    cell = movie.table["particle"]
    steps = movie.table.groupby(cell)[["x", "y"]].diff()
    length = np.hypot(steps["x"], steps["y"])
    heading = steps.div(length, axis=0)
    return {
        "mean_speed": length.mean() / movie.interval,
        "direction_autocorrelation": (heading * heading.groupby(cell).shift())
        .sum(axis=1, skipna=False)
        .mean(),
        "forward_migration_index": (steps["x"].groupby(cell).sum() / length.groupby(cell).sum()).mean(),
    }


def plain_tests(movies):
    """Paired where both conditions have the same days, and otherwise Welch's."""
    sides = [[movie for movie in movies if movie.condition == name] for name in ("treated", "control")]
    if len(sides[0]) < 2:
        return {}
    days = [[movie.day for movie in side] for side in sides]
    paired = days[0] == days[1] and len(set(days[0])) > 1
    test = stats.ttest_rel if paired else partial(stats.ttest_ind, equal_var=False)
    treated, control = (pd.DataFrame(map(plain_measures, side)) for side in sides)
    return {f"{name}, plain": test(treated[name], control[name]).pvalue < 0.05 for name in treated}


def compared(movies, design):
    with tempfile.TemporaryDirectory() as folder:
        lines = ["file,condition,replicate,frame_interval"]
        for index, movie in enumerate(movies):
            movie.table.to_parquet(Path(folder, f"{index}.parquet"))
            lines.append(f"{index}.parquet,{movie.condition},day{movie.day},{movie.interval}min")
        Path(folder, "sheet.csv").write_text("\n".join(lines))
        return ct.compare(
            Path(folder, "sheet.csv"), pixel_size="1um", direction=design.direction, method=design.method
        )


def one_study(row, data, seed):
    design = DESIGNS[row]
    movies = design.movies(np.random.default_rng(seed), data)
    study = compared(movies, design)
    claims = {finding.question: finding.differs for finding in study.findings}
    measured = {row.parameter: bool(row.sign) for row in study.contrasts if row.parameter in MEASURES}
    if design.method == "curve":
        return measured | plain_tests(movies)
    return measured | plain_tests(movies) | claims | {"any claim": any(claims.values())}


def main(count=200, data=None, *wanted):
    with ProcessPoolExecutor() as pool:
        for index, (row, design) in enumerate(DESIGNS.items()):
            if (wanted and not any(part in row for part in wanted)) or (
                isinstance(design, Dealt) and not data
            ):
                continue
            seeds = range(index * 10_000, index * 10_000 + int(count))
            shares = pd.DataFrame(pool.map(partial(one_study, row, data), seeds)).mean()
            print(
                f"{row}\n  {'; '.join(f'{name} {100 * share:.1f}' for name, share in shares.items())}",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
