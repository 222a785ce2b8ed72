"""Wounds, spheroids and monolayers: whether the intervals hold, the warnings fire, and a drug is told rightly.

Usage: python benchmarks/assays.py [MOVIES] [PART OF A ROW'S NAME ...]. Prints the figures of docs/validation.md, in
percent. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from assay_cells import INTERVAL, Assay
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.assays.geometry import with_cues
from celltrack_aoup.assays.neighbours import in_patches
from celltrack_aoup.core.options import CueOptions
from celltrack_aoup.measures.per_cell import along, cell_measures, patch_columns
from celltrack_aoup.measures.pooled import estimate_of
from celltrack_aoup.measures.scales import Scales

SCRATCH = Assay("wound")
OUTGROWTH = Assay("outward", nearest=100, farthest=250)
PIPETTE = Assay("inward", farthest=550)
MONOLAYER = Assay(cells=400, width=600, shared=0.8)
CALIBRATION = {"pixel_size": "1um", "frame_interval": f"{INTERVAL}min"}
WARNINGS = ("assay_direction", "collective_motion", "sheets_met", "bad_frame")


def holds(estimate, truth):
    """One that gives only a limit holds if the truth is within that."""
    return (estimate.low or -np.inf) <= truth <= (np.inf if estimate.high is None else estimate.high)


def intervals(assay, seed, given=False, uses_the_cue=True):
    """The fit and the measure, as ``analyze`` makes them. The plain interval is that of a t test between tracks."""
    table, place = assay.film(np.random.default_rng(seed))
    options = CueOptions(assay.kind if uses_the_cue else None, **(place if given else {}))
    try:
        tracks = in_patches(with_cues(ct.read_tracks(table, **CALIBRATION), options))
    except ct.InputError:
        return {"answered": False}
    fit = ct.fit(tracks)
    outcome = {
        "answered": True,
        "D": holds(fit.D, assay.D),
        "P": holds(fit.P, assay.P),
        "P resolved": fit.P.resolved,
    }
    if fit.intervals == "none":
        return {"answered": False}
    outcome["width of P"] = fit.P.high / fit.P.low if fit.P.resolved else np.nan
    if assay.fading:  # Such a cue has no single velocity.
        return outcome
    cells = cell_measures(tracks, Scales(INTERVAL, 10 * INTERVAL), options.heading)
    cells = along(cells, options.heading).assign(lineage=tracks.lineage, **patch_columns(tracks))
    name = "directed_velocity" if options.heading else "mean_speed"
    truth = assay.velocity if options.heading else true_mean_speed(assay)
    outcome[name] = holds(estimate_of(cells, name), truth)
    outcome[f"{name}, plain"] = stats.ttest_1samp(cells[name].dropna(), truth).pvalue > 0.05
    if tracks.patches:
        outcome["number of patches"] = tracks.patches.movies[0].patches
    return outcome


def true_mean_speed(assay):
    """The mean length of a Gaussian step in the plane."""
    square = ct.theory.msd(INTERVAL, assay.D, assay.P, assay.S) + 4 * assay.error**2
    return float(np.sqrt(np.pi * square) / 2 / INTERVAL)


def warnings(assay, seed, told=False):
    table, place = assay.film(np.random.default_rng(seed))
    options = {"direction": assay.kind, **place} if told else {}
    codes = {notice.code for notice in ct.inspect(table, **CALIBRATION, **options).warnings}
    return {code: code in codes for code in WARNINGS}


def invented_geometry(assay, seed):
    tracks = ct.read_tracks(assay.film(np.random.default_rng(seed))[0], **CALIBRATION)
    outcome = {}
    for direction in ("wound", "inward"):
        try:
            outcome[direction] = bool(with_cues(tracks, CueOptions(direction)).cues)
        except ct.InputError:
            outcome[direction] = False
    return outcome


def study(control, treated, seed, days=3, told=True):
    """Days differ by a fifth in speed and in P, and dishes by a twentieth more."""
    rng = np.random.default_rng(seed)
    rows, turns = [], []
    with tempfile.TemporaryDirectory() as folder:
        for day in range(days):
            of_the_day = rng.lognormal(0, 0.2 * (days > 1), 2)
            for name, assay in (("control", control), ("treated", treated)):
                speed, P = of_the_day * rng.lognormal(0, 0.05 * (days > 1), 2)
                dish = replace(
                    assay, speed=speed * assay.speed, velocity=speed * assay.velocity, P=P * assay.P
                )
                table = dish.film(rng)[0]
                table.to_csv(Path(folder, f"{name}{day}.csv"), index=False, float_format="%.2f")
                rows.append({"file": f"{name}{day}.csv", "condition": name, "replicate": day})
                turns.append(plain_autocorrelation(table))
        pd.DataFrame(rows).to_csv(Path(folder, "sheet.csv"), index=False)
        direction = control.kind if told else None
        result = ct.compare(Path(folder, "sheet.csv"), direction=direction, **CALIBRATION)
    findings = {finding.question: finding for finding in result.findings}
    outcome = {
        f"{question} differs": findings[question].differs for question in ("speed", "direction", "spreading")
    }
    return outcome | {
        "less persistent": findings["persistence"].answer == "lower",
        "more persistent": findings["persistence"].answer == "higher",
        "P differs": findings["persistence_time"].differs,
        "with the caveat": "assay_direction" in findings["persistence"].caveats,
        "plain t test of turns": stats.ttest_rel(turns[::2], turns[1::2]).pvalue < 0.05
        if days > 1
        else np.nan,
        "a movie failed": bool(result.failed),
    }


def plain_autocorrelation(table):
    step = table.groupby("particle")[["x", "y"]].diff()
    angle = np.arctan2(step["y"], step["x"])
    return np.cos(angle.groupby(table["particle"]).diff()).mean()


def drug(assay, **change):
    control = replace(assay, velocity=0.3)
    return control, replace(control, **change)


ROWS = {
    "Intervals: scratch, found": partial(intervals, SCRATCH),
    "Intervals: scratch, given": partial(intervals, SCRATCH, given=True),
    "Intervals: outgrowth, found": partial(intervals, OUTGROWTH),
    "Intervals: outgrowth without a cue": partial(intervals, replace(OUTGROWTH, velocity=0), given=True),
    "Intervals: pipette, found": partial(intervals, PIPETTE),
    "Intervals: spheroid in 3D, found": partial(intervals, replace(OUTGROWTH, dimensions=3)),
    "Intervals: scratch of unlike cells": partial(
        intervals, replace(SCRATCH, velocity=0.15, velocity_spread=0.1, speed_spread=0.3)
    ),
    "Intervals: scratch whose cue fades": partial(intervals, replace(SCRATCH, velocity=0.2, fading=300)),
    "Intervals: outgrowth, not told": partial(intervals, OUTGROWTH, uses_the_cue=False),
    "Intervals: monolayer": partial(intervals, MONOLAYER),
    "Intervals: monolayer of 100 cells": partial(intervals, replace(MONOLAYER, cells=100, width=300)),
    "Intervals: monolayer with a short reach": partial(intervals, replace(MONOLAYER, reach=60)),
    "Intervals: monolayer whose cells move through the flow": partial(
        intervals, replace(MONOLAYER, flows=True)
    ),
    "Intervals: scratch in a monolayer": partial(intervals, replace(SCRATCH, cells=400, shared=0.8)),
    "Warnings: scratch": partial(warnings, SCRATCH),
    "Warnings: outgrowth": partial(warnings, OUTGROWTH),
    "Warnings: pipette": partial(warnings, PIPETTE),
    "Warnings: scratch at 0.1 µm/min": partial(warnings, replace(SCRATCH, velocity=0.1)),
    "Warnings: scratch that is still open, told": partial(
        warnings, replace(SCRATCH, velocity=0.15), told=True
    ),
    "Warnings: scratch that closes, told": partial(warnings, replace(SCRATCH, velocity=0.5), told=True),
    "Warnings: monolayer": partial(warnings, MONOLAYER),
    "Warnings: scratch in a monolayer": partial(warnings, replace(SCRATCH, cells=400, shared=0.8)),
    "Warnings: free walkers": partial(warnings, Assay()),
    "Warnings: free walkers that leave the field": partial(warnings, Assay(width=300, leaves=True)),
    "Warnings: free walkers, 400 unlike ones that leave": partial(
        warnings, Assay(cells=400, width=500, leaves=True, speed_spread=0.5)
    ),
    "Warnings: free walkers from a colony": partial(warnings, replace(OUTGROWTH, velocity=0, nearest=0)),
    "Geometry in a field without any": partial(invented_geometry, Assay(frames=3)),
    "Study: a weaker cue, scratch": partial(study, *drug(SCRATCH, velocity=0.1)),
    "Study: a weaker cue, outgrowth": partial(study, *drug(OUTGROWTH, velocity=0.1)),
    "Study: a weaker cue, not told": partial(study, *drug(OUTGROWTH, velocity=0.1), told=False),
    "Study: half the P, scratch": partial(study, *drug(SCRATCH, P=20, S=0.18)),
    "Study: one monolayer against another": partial(study, MONOLAYER, MONOLAYER, days=1),
}
_MEDIANS = ("width of P", "number of patches")


def main(count=200, *wanted):
    with ProcessPoolExecutor() as pool:
        for index, (row, work) in enumerate(ROWS.items()):
            if wanted and not any(part in row for part in wanted):
                continue
            seeds = range(9 * 10**6 + index * 10_000, 9 * 10**6 + index * 10_000 + int(count))
            table = pd.DataFrame(pool.map(work, seeds), dtype=float)
            figures = [
                f"{name} {values.median() if name in _MEDIANS else 100 * values.mean():.1f}"
                for name, values in table.items()
            ]
            print(f"{row}\n  {'; '.join(figures)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
