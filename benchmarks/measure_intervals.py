"""How often one movie's intervals of the measures hold the value of its whole population.

Usage: python benchmarks/measure_intervals.py [MOVIES]. Prints the table of docs/validation.md.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from study_designs import Dish

import celltrack_aoup as ct
from celltrack_aoup.measures.per_cell import along, cell_measures
from celltrack_aoup.measures.pooled import as_estimate, pooled_measure
from celltrack_aoup.measures.scales import Scales

NAMES = (
    "mean_speed",
    "msd",
    "straightness",
    "direction_autocorrelation",
    "forward_migration_index",
    "directed_velocity",
)
DISH = Dish(drift=0.3, dish_spread=0)
ROWS = {"40 cells": (40, 0.0), "10 cells": (10, 0.0), "40 cells, a fifth of the spots missing": (40, 0.2)}


def main(count=1000):
    print(f"| Movie | {' | '.join(NAMES)} |\n{'|---' * (len(NAMES) + 1)}|")
    for seed, (row, (cells, missing)) in enumerate(ROWS.items()):
        rng = np.random.default_rng(seed)
        movies = []
        for _ in range(int(count)):
            table = replace(DISH, cells=cells).table(1, 1, rng).sample(frac=1 - missing, random_state=rng)
            tracks = ct.read_tracks(table, pixel_size="1um", frame_interval=f"{DISH.interval}min")
            measured = cell_measures(tracks, Scales(DISH.interval, 10 * DISH.interval))
            movies.append(along(measured, 0).assign(lineage=tracks.lineage))
        population = pd.concat(movies)
        shares = []
        for name in NAMES:
            truth = pooled_measure(population, name).value[0]
            estimates = [as_estimate(name, pooled_measure(movie, name)) for movie in movies]
            shares.append(np.mean([estimate.low <= truth <= estimate.high for estimate in estimates]))
        print(f"| {row} | {' | '.join(f'{100 * share:.1f}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
