"""False alarms and power of compare's contrasts, agreement between labs, and the cost of a screen.

Usage: python benchmarks/studies.py [--screen]. Prints the figures of docs/validation.md.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import celltrack_aoup as ct
from celltrack_aoup.studies.statistics import PARAMETERS, Contrast, contrast


def replicate(P, seed):
    """One day's experiment: D and P are each off by a log-normal 20%."""
    day = np.random.default_rng(seed % 1000).lognormal(0, 0.2, 2)
    return ct.fit(
        ct.simulate(ct.AOUP.from_furth(2 * day[0], P * day[1], 0.1), 50, 200, 2.0, seed=seed), "curve"
    )


def rates(label, treated, control, count, shared=False):
    """2,000 studies, each drawn from the pools of fitted replicates. With ``shared``, a pair has one day effect."""
    rng, called = np.random.default_rng(0), []
    for _ in range(2000):
        days = rng.choice(len(control), (2, count), replace=False)
        days = days[[0, 0]] if shared else days
        sides = [[pool[day] for day in row] for pool, row in zip((treated, control), days, strict=True)]
        found = [
            contrast(
                Contrast("", "", name),
                *({str(n): getattr(fit, name) for n, fit in enumerate(side)} for side in sides),
            )
            for name in PARAMETERS
        ]
        called.append([each.p is not None and each.p < 0.05 for each in found])
    print(label, dict(zip(PARAMETERS, np.mean(called, axis=0).round(3).tolist(), strict=True)), flush=True)


def two_labs(folder):
    model = ct.AOUP.from_furth(2, 20, 0.1)
    ct.write_tracks(ct.simulate(model, 100, 400, 1.0, seed=1, localization_error=0.2), folder / "a.csv")
    slow = ct.simulate(model, 100, 100, 4.0, seed=2, localization_error=0.2)
    ct.write_tracks(slow, folder / "b.csv", "trackpy", pixel_size=0.65)
    (folder / "labs.csv").write_text(
        "file,condition,pixel_size,frame_interval\na.csv,A,,\nb.csv,B,0.65um,240s\n"
    )
    result = ct.compare(folder / "labs.csv")
    print(
        "Two labs:",
        [
            f"{each.parameter} {each.value:.2f} ({each.low:.2f} to {each.high:.2f})"
            for each in result.contrasts
        ],
    )
    print(
        "  naive speeds:",
        [round(row["speed_at_frame_interval"], 2) for row in result.movie_rows()],
        flush=True,
    )


def screen(folder):
    for n in range(384):
        table = ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), 200, 200, 2.0, seed=n).to_dataframe()
        table.to_parquet(folder / f"{n}.parquet")
    for count in (48, 384):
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
    with tempfile.TemporaryDirectory() as scratch:
        if "--screen" in sys.argv:
            screen(Path(scratch))
        else:
            with ProcessPoolExecutor() as workers:
                usual, doubled = (
                    list(workers.map(replicate, [P] * 300, range(P * 1000, P * 1000 + 300))) for P in (20, 40)
                )
            rates("No effect, 3 replicates:", usual, usual, 3)
            rates("P doubled, 4 pairs that share their day:", doubled, usual, 4, shared=True)
            rates("P doubled, 4 pairs that share nothing:", doubled, usual, 4)
            two_labs(Path(scratch))
