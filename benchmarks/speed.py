"""Speed as a ratio to peers in the same run. Needs the dev extra.

Usage: python benchmarks/speed.py [--huge]. Prints the table of docs/validation.md. --huge adds 10^7 spots,
which needs 5 GB of disk.
"""

import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numba
import numpy as np
import psutil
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
PEER_OF_FOUR_COLUMNS = "import sys, pandas, trackpy; trackpy.emsd(pandas.read_csv(sys.argv[1]), 1, 1)"


def seconds(call, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(*calls):
    """The median seconds of each over five turns, so that a slow minute of the machine hits them all."""
    return np.median([[seconds(call) for call in calls] for _ in range(5)], axis=0)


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
                pa.table({key: np.asarray(column) for key, column in columns.items()}),
                stream,
                csv.WriteOptions(include_header=False),
            )


def write_four_columns(path):
    """A million spots as trackpy would save them, with nothing else in the table."""
    table = ct.simulate(MODEL, 5000, 200, 0.03).to_dataframe()
    table[["particle", "frame", "x", "y"]].to_csv(path, index=False)


def analyze_line(path, options=("--no-report", "--controls", "0")):
    return [sys.executable, "-m", "celltrack_aoup", "analyze", path, "--out", path.with_suffix(""), *options]


def wall_time(line, **environment):
    return seconds(
        lambda: subprocess.run(line, env=os.environ | environment, capture_output=True, check=True)
    )


def peak_memory(line):
    """In GB: the largest sum of the resident memory of the command and all its processes, looked at every 10 ms."""
    peak = 0
    with psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as command:
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                processes = [command, *command.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in processes))
            time.sleep(0.01)
    return peak / 1e9


def a_million_spots(folder):
    """The rows of the command on large tables, and its memory."""
    wide, narrow = folder / "spots.csv", folder / "linked.csv"
    write_spots(wide, 1)
    write_four_columns(narrow)
    cache = {"NUMBA_CACHE_DIR": str(folder)}
    first = wall_time(analyze_line(wide), **cache)
    later = {}
    for path, peer_code, columns in ((wide, PEER, 30), (narrow, PEER_OF_FOUR_COLUMNS, 4)):
        lines = analyze_line(path), [sys.executable, "-c", peer_code, path]
        later[path], peer = in_turns(*(partial(wall_time, line, **cache) for line in lines))
        work = f"`analyze --no-report --controls 0`, 10^6 spots in {columns} columns; `read_csv` and `emsd`"
        row(work, later[path], peer)
    print(
        f"\nThe very first run, which compiles, takes {first / later[wide]:.1f} times as long as a later one."
    )
    print(
        f"10^6 spots peak at {peak_memory(analyze_line(wide)):.2f} GB, and at {peak_memory(analyze_line(narrow)):.2f} GB in 4 columns."
    )
    print(f"With the report and the controls they peak at {peak_memory(analyze_line(wide, ())):.2f} GB.")
    if "--huge" in sys.argv:
        write_spots(wide, 10)
        huge = wall_time(analyze_line(wide), **cache)
        print(
            f"10^7 spots take {huge / later[wide]:.1f} times as long, and peak at {peak_memory(analyze_line(wide)):.2f} GB."
        )


def whole_commands(folder):
    """The commands on the samples, against a process that only imports the libraries."""

    def run(*arguments):
        shutil.rmtree(folder / "out", ignore_errors=True)
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    load_libraries = partial(run, "-c", "import pandas, numba, lmfit, matplotlib.pyplot")
    print("\n| Command, with all defaults | Ours (s) | The imports (s) | Ours / imports |\n|---|---|---|---|")
    for command, name in (("analyze", "trackmate_spots.csv"), ("compare", "study/sheet.csv")):
        work = partial(run, "-m", "celltrack_aoup", command, SAMPLES / name, "--out", folder / "out")
        ours, imports = in_turns(work, load_libraries)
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
    peer = seconds(lambda: [tidynamics.msd(track) for track in long.position.reshape(100, -1, 2)], 10)
    row("`ct.msd`, 100 × 10,000, 2,500 lags; `tidynamics.msd`", seconds(lambda: ct.msd(long, 2500), 10), peer)
    row("The same with 20% gaps; the peer without", seconds(lambda: ct.msd(gappy, 2500), 10), peer)

    plain_loop(1, 1)
    ours = seconds(lambda: ct.simulate(MODEL, 100, 1000, 0.1, substeps=1000), 2)
    row("100 cells × 10^6 steps; a plain compiled loop", ours, seconds(lambda: plain_loop(100, 10**6)))

    with tempfile.TemporaryDirectory() as folder:
        a_million_spots(Path(folder))
        whole_commands(Path(folder))


if __name__ == "__main__":
    main()
