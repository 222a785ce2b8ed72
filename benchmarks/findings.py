"""How often each question gets each answer: whether "similar" can be trusted, and the anisotropy's contrast.

Usage: python benchmarks/findings.py [STUDIES] [FOLDER OF THE PUBLIC FILES] [PART OF A ROW'S NAME ...]. Prints the
figures of docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from studies import compared, plain_tests
from study_designs import DAY_SPREAD, Dealt, Dish, Simulated

import celltrack_aoup as ct

SIX_DAYS = Dish(days=tuple(range(6)), cells=60)
ROWS = {
    "Nothing differs, typical study": Simulated(Dish(), Dish(), 0),
    "Nothing differs, six days": Simulated(SIX_DAYS, SIX_DAYS, 0),
    "A fifth faster, six days": Simulated(SIX_DAYS, replace(SIX_DAYS, speed=1.2), 0),
    "P 1.44 times as long, six days": Simulated(SIX_DAYS, replace(SIX_DAYS, persistence=1.44), 0),
    "P doubled, typical study": Simulated(Dish(), Dish(persistence=2), 0),
    "Real cells dealt to two dishes": Dealt(),
}


@dataclass(frozen=True)
class WithAxis:
    """Three paired days of 30 cells. A day changes their diffusion by 30%, and a dish by a further 8%."""

    control: dict
    treated: dict

    def answer(self, rng):
        with tempfile.TemporaryDirectory() as folder:
            for day, of_the_day in enumerate(rng.lognormal(0, 2 * DAY_SPREAD, 3)):
                for name, options in (("control", self.control), ("treated", self.treated)):
                    options = dict(options)
                    model = ct.AOUP.from_furth(2 * of_the_day * rng.lognormal(0, 0.08), 20, 0.1)
                    model = replace(model, parallel_fraction=options.pop("parallel_fraction", 0))
                    cells = ct.simulate(
                        model, 30, 100, 2, seed=rng.integers(2**31), localization_error=0.3, **options
                    )
                    ct.write_tracks(cells, Path(folder, name, f"day{day}", "spots.csv"))
            return {
                "anisotropy": next(
                    row.answer for row in ct.compare(folder).findings if row.question == "anisotropy"
                )
            }


WITH_AN_AXIS = {
    "Both follow the AOUP": WithAxis({}, {}),
    "The same, but one wobbles across its axis": WithAxis({}, {"wobble_perpendicular": 0.7}),
    "One jiggles evenly": WithAxis({}, {"parallel_fraction": 0.5}),
}


def one_study(row, data, seed):
    rng = np.random.default_rng(seed)
    if row in WITH_AN_AXIS:
        return WITH_AN_AXIS[row].answer(rng)
    movies = ROWS[row].movies(rng, data)
    answers = {finding.question: finding.answer for finding in compared(movies, ROWS[row]).findings}
    return answers | {
        name: "differs" if differs else "no difference" for name, differs in plain_tests(movies).items()
    }


def main(count=100, data=None, *wanted):
    with ProcessPoolExecutor() as pool:
        for index, row in enumerate([*ROWS, *WITH_AN_AXIS]):
            if (wanted and not any(part in row for part in wanted)) or (
                isinstance(ROWS.get(row), Dealt) and not data
            ):
                continue
            seeds = range(7 * 10**6 + index * 10_000, 7 * 10**6 + index * 10_000 + int(count))
            answers = pd.DataFrame(pool.map(partial(one_study, row, data), seeds))
            print(row)
            for question, column in answers.items():
                shares = column.value_counts(normalize=True)
                print(
                    f"  {question}: {', '.join(f'{answer} {100 * share:.0f}' for answer, share in shares.items())}",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
