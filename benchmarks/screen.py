"""The time and memory that compare needs for a screen.

Usage: python benchmarks/screen.py. Prints the figures of docs/validation.md.
"""

import resource
import tempfile
import time
from pathlib import Path

import celltrack_aoup as ct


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
        per_movie, peak = (
            (time.perf_counter() - start) / count,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
        )
        print(f"{count} movies: {per_movie:.3f} s each, peak {peak:.2f} GB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        screen(Path(scratch))
