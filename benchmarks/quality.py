"""How often the warnings fire: on clean experiments, on clear faults, and where detection ends.

Usage: python benchmarks/quality.py [DATA_SETS] [PART OF A ROW'S NAME ...]. Prints the tables of docs/validation.md.
Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1. False alarms of ``confined`` are counted by intervals.py.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from artefacts import D_SLOW, MODEL, broken_tracks, in_boxes, slowing, with_false_links, with_lost_links
from designs import DESIGNS, OF_THE_MODEL

import celltrack_aoup as ct
from celltrack_aoup.quality.checks import check_quality
from celltrack_aoup.quality.search_radius import wall_of
from celltrack_aoup.quality.steps import Steps

FAULTS = {
    "5% of links lost": ("search_radius", partial(with_lost_links, share=0.05)),
    "5% lost, speeds spread by 40%, gaps closed": (
        "search_radius",
        partial(with_lost_links, share=0.05, memory=2, speed_spread=0.4),
    ),
    "5% lost, frames P/2 apart": (
        "search_radius",
        partial(with_lost_links, share=0.05, frame_interval=MODEL.P / 2, frames=100),
    ),
    "1% of links lost": ("search_radius", partial(with_lost_links, share=0.01)),
    "0.2% of links lost": ("search_radius", partial(with_lost_links, share=0.002)),
    "No link lost, a tenth of the spots missed": (
        "search_radius",
        partial(with_lost_links, share=0, missing=0.1),
    ),
    "A radius of ten median steps in a crowd": ("false_links", with_false_links),
    "Boxes 3 times speed × P wide": ("confined", partial(in_boxes, width=3)),
    "Boxes 6 times speed × P wide": ("confined", partial(in_boxes, width=6)),
    "Boxes 10 times speed × P wide": ("confined", partial(in_boxes, width=10)),
    "Boxes 16 times speed × P wide": ("confined", partial(in_boxes, width=16)),
    "Slowing from 1.4 to 0.6": ("speed_changes", partial(slowing, by=0.4)),
    "Slowing from 1.2 to 0.8": ("speed_changes", partial(slowing, by=0.2)),
    "Slowing from 1.1 to 0.9": ("speed_changes", partial(slowing, by=0.1)),
    "No link lost, 500 tracks of 5 to 60 frames": ("search_radius", broken_tracks),
}
# The other checks rightly fire on some departures, such as a drift.
NEVER_RIGHT = {"search_radius", "false_links", "speed_changes"}
# The bias that a fault causes needs far fewer data sets than a rate does.
FITTED = 20


def alarms(row, seed):
    codes = {notice.code for notice in check_quality(DESIGNS[row].simulate(seed))}
    return codes if row in OF_THE_MODEL else codes & NEVER_RIGHT


def with_fault(row, seed):
    code, make = FAULTS[row]
    tracks = make(seed)
    notices = check_quality(tracks)
    figures = {}
    if code == "confined" or seed % 1000 < FITTED:
        fit = ct.fit(tracks)
        notices += fit.warnings
        figures = {"D_slow": (fit.D_slow.value or np.nan) / D_SLOW, "P": (fit.P.value or np.nan) / MODEL.P}
    if wall := wall_of(Steps(tracks)):
        figures |= {"said lost": wall.share_of_steps, "of the squares": wall.share_of_squares}
    return {notice.code for notice in notices}, figures


def main(count=200, *wanted):
    count = int(count)
    with ProcessPoolExecutor() as pool:
        print("| Fault | Warning | Fires | Medians | Other warnings |\n|---|---|---|---|---|")
        for index, (row, (code, _)) in enumerate(FAULTS.items()):
            if wanted and not any(part in row for part in wanted):
                continue
            seeds = range(1000 * index, 1000 * index + count)
            codes, figures = zip(*pool.map(partial(with_fault, row), seeds, chunksize=5), strict=True)
            fired = Counter(name for own in codes for name in own)
            share = 100 * fired.pop(code, 0) / count
            medians = ", ".join(
                f"{name} {value:.3g}" for name, value in pd.DataFrame(figures).median().items()
            )
            print(f"| {row} | {code} | {share:.1f} | {medians} | {dict(fired)} |", flush=True)
        if wanted and "clean" not in wanted:
            return
        print(f"\n| Clean design | Any alarm, of {count} | Which |\n|---|---|---|")
        for index, row in enumerate(DESIGNS):
            codes = list(
                pool.map(partial(alarms, row), range(1000 * index, 1000 * index + count), chunksize=10)
            )
            fired = Counter(name for own in codes for name in own)
            print(f"| {row} | {sum(map(bool, codes))} | {dict(fired)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
