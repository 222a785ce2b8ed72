"""How often the paper's rival, which runs straight at short times, is told from the AOUP.

Usage: python benchmarks/rival.py [MOVIES] [PART OF A ROW'S NAME ...]. Prints the figures of docs/validation.md.
Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from anisotropy import run

import celltrack_aoup as ct

FAST_TIME = 2
MODELS = {
    "rival": ct.TwoTimeScales(2, 30, 0.15, fast_time=FAST_TIME),
    "AOUP": ct.AOUP.from_furth(2, 30, 0.15),
}
FILMING = {
    "frames 1 apart": {"frame_interval": 1},
    "frames 2 apart": {"frame_interval": 2},
    "frames 2 apart, position error": {"frame_interval": 2, "localization_error": 0.3},
    "frames 2 apart, cells differ": {"frame_interval": 2, "speed_spread": 0.3, "P_spread": 0.3},
}
ROWS = {
    f"{unit}, {model}, {filming}": (unit, model, options)
    for unit in ("movie", "three runs")
    for model in MODELS
    for filming, options in FILMING.items()
}


def one(name, seed):
    """The plain analysis asks whether the MSD starts with a log slope above 1.5, as straight runs give."""
    unit, model, options = ROWS[name]
    movies = [
        replace(ct.simulate(MODELS[model], 40, 200, seed=3 * seed + run, **options), polarization=None)
        for run in range(1 if unit == "movie" else 3)
    ]
    first, second = sum(ct.msd(tracks, 2)["msd"] for tracks in movies)
    if unit == "movie":
        is_called = ct.fit(movies[0]).transient_kind == "second_time_scale"
    else:
        with tempfile.TemporaryDirectory() as folder:
            for run_number, tracks in enumerate(movies):
                ct.write_tracks(tracks, Path(folder, "cells", f"run{run_number}", "spots.csv"))
            study = ct.compare(folder, natural_units=True)
        is_called = any(notice.code == "second_motion" for notice in study.warnings)
    return {"second motion": is_called, "plain": second / first > 2**1.5}


if __name__ == "__main__":
    run(one, ROWS, 9 * 10**7, *sys.argv[1:])
