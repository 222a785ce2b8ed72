"""Speed as a ratio to peers in the same run. Needs the dev extra.

Usage: python benchmarks/speed.py [--huge]. Prints the table of docs/validation.md. --huge adds 10^7 spots,
which needs 5 GB of disk. Peak memory is read on Linux.
"""

import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pyarrow as pa
import tidynamics
import trackpy
from pyarrow import csv

import celltrack_aoup as ct

MODEL = ct.AOUP(1, 0.965, 10, 0.1)
SAMPLES = Path(__file__).parent.parent / "sample_data"
PEER = """
import sys, pandas, trackpy
names = {"TRACK_ID": "particle", "FRAME": "frame", "POSITION_X": "x", "POSITION_Y": "y"}
trackpy.emsd(pandas.read_csv(sys.argv[1], skiprows=[1]).rename(columns=names), 1, 1)
"""


def seconds(call, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def row(work, ours, peer):
    print(f"| {work} | {ours:.3g} | {peer:.3g} | {peer / ours:.3g} |", flush=True)


@numba.njit
def plain_loop(cells, steps, dt=1e-4):
    total = 0.0
    for _ in range(cells):
        x = y = theta = v = 0.0
        for _ in range(steps):
            v += -v * dt + math.sqrt(10 * dt) * np.random.standard_normal()
            turn = math.sqrt(2 * 0.965 * dt) * np.random.standard_normal()
            x += v * dt * math.cos(theta) + math.sqrt(0.1) * turn * math.sin(theta)
            y += v * dt * math.sin(theta) - math.sqrt(0.1) * turn * math.cos(theta)
            theta, v = theta + turn, v * math.cos(turn)
        total += x + y
    return total


def write_spots(path, millions):
    """A TrackMate table of 30 columns, with 5,000 tracks of 200 frames per million spots."""
    with path.open("wb") as stream:
        for part in range(millions):
            table = ct.simulate(MODEL, 5000, 200, 0.03, seed=part).to_dataframe()
            columns = {
                "ID": table.index + part * 10**6,
                "TRACK_ID": table["particle"] + 5000 * part,
                "POSITION_X": table["x"],
            }
            columns |= {
                "POSITION_Y": table["y"],
                "POSITION_T": table["frame"] * 0.03,
                "FRAME": table["frame"],
            }
            filler = np.random.default_rng(part).random(len(table))
            columns |= {f"FEATURE_{n}": filler if n % 2 else filler.round(3) for n in range(24)}
            if part == 0:
                stream.write(f"{','.join(columns)}\n,,(micron),(micron),(min){',' * 25}\n".encode())
            csv.write_csv(
                pa.table({key: np.asarray(each) for key, each in columns.items()}),
                stream,
                csv.WriteOptions(include_header=False),
            )


def analyze(path, **environment):
    """The wall time and the peak memory of the command's own process. Its helper, which only reads, needs less."""
    code = "import atexit; from celltrack_aoup.cli import main; atexit.register(lambda: print(open('/proc/self/status').read())); main()"
    line = [
        sys.executable,
        "-c",
        code,
        "analyze",
        path,
        "--out",
        path.with_suffix(""),
        "--no-report",
        "--controls",
        "0",
    ]
    start = time.perf_counter()
    output = subprocess.run(line, env=os.environ | environment, capture_output=True, check=True).stdout
    peak = int(output.split(b"VmHWM:")[1].split()[0]) / 1e6 if b"VmHWM:" in output else math.nan
    return time.perf_counter() - start, peak


def whole_commands(folder):
    """The commands on the samples, against a process that only imports the libraries."""

    def run(*arguments):
        shutil.rmtree(folder / "out", ignore_errors=True)
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    imports = seconds(lambda: run("-c", "import pandas, numba, lmfit, matplotlib.pyplot"), 3)
    print("\n| Command, with all defaults | Ours (s) | The imports (s) | Ours / imports |\n|---|---|---|---|")
    for command, name in (("analyze", "trackmate_spots.csv"), ("compare", "study/sheet.csv")):
        ours = seconds(
            partial(run, "-m", "celltrack_aoup", command, SAMPLES / name, "--out", folder / "out"), 3
        )
        print(
            f"| `{command}` on the sample | {ours:.3g} | {imports:.3g} | {ours / imports:.3g} |",
            flush=True,
        )


def main():
    print("| Work | Ours (s) | Peer (s) | Peer / ours |\n|---|---|---|---|")
    table = (
        ct.simulate(MODEL, 5000, 200, 0.03)
        .to_dataframe()
        .drop(columns="theta")
        .sort_values(["frame", "particle"])
    )
    ours = seconds(lambda: ct.msd(ct.read_tracks(table), 50), 4)
    peer = seconds(lambda: trackpy.emsd(table, 1, 1, 50))
    row("DataFrame to MSD, 5,000 × 200, 50 lags; `trackpy.emsd`", ours, peer)
    tracks = ct.read_tracks(table)
    row("`ct.fit` with its intervals, on the same; `trackpy.emsd`", seconds(lambda: ct.fit(tracks), 3), peer)

    long, gappy = (ct.simulate(MODEL, 100, 10_000, 0.03, missing=share) for share in (0, 0.2))
    peer = seconds(lambda: [tidynamics.msd(each) for each in long.position.reshape(100, -1, 2)], 10)
    row("`ct.msd`, 100 × 10,000, 2,500 lags; `tidynamics.msd`", seconds(lambda: ct.msd(long, 2500), 10), peer)
    row("The same with 20% gaps; the peer without", seconds(lambda: ct.msd(gappy, 2500), 10), peer)

    plain_loop(1, 1)
    ours = seconds(lambda: ct.simulate(MODEL, 100, 1000, 0.1, substeps=1000), 2)
    row("100 cells × 10^6 steps; a plain compiled loop", ours, seconds(lambda: plain_loop(100, 10**6)))

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spots.csv"
        write_spots(path, 1)
        peer = seconds(
            lambda: subprocess.run([sys.executable, "-c", PEER, path], check=True, capture_output=True)
        )
        cold, _ = analyze(path, NUMBA_CACHE_DIR=folder)
        warm, memory = min(analyze(path, NUMBA_CACHE_DIR=folder) for _ in range(3))
        row("`analyze --no-report --controls 0`, 10^6 spots; `read_csv` and `emsd`", warm, peer)
        row("The same on the very first run, which compiles", cold, peer)
        print(f"\n10^6 spots peak at {memory:.2f} GB.")
        if "--huge" in sys.argv:
            write_spots(path, 10)
            huge, memory = analyze(path, NUMBA_CACHE_DIR=folder)
            print(f"10^7 spots take {huge / warm:.1f} times as long, and peak at {memory:.2f} GB.")
        whole_commands(Path(folder))


if __name__ == "__main__":
    main()
