"""Film real cells again in other ways, and see whether P and D_slow stay the same.

Usage: python benchmarks/refilming.py FOLDER, with the public tracking files of docs/public-data.md. Prints the
table of docs/validation.md.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import celltrack_aoup as ct
from celltrack_aoup.core.estimate import number
from celltrack_aoup.core.refilming import cut_before, cut_into, every_nth_frame

_HL60 = {"pixel_size": "1um", "frame_interval": "30s"}
_STEM_CELLS = {"columns": "time=Slice", "time_unit": "h", "pixel_size": "1um"}
# Each set's file, and the options that it is read with. A set whose cells we cannot name goes by its source.
SETS = {
    "Cells of a St. Jude hackathon": ("trackmate7_shapes/spots.csv", {}),
    "HL-60 cells in collagen, 3D": ("trackmate7_3d/hl60_tracks.csv", {"frame_interval": "60s"}),
    "Tumour nuclei": ("trackmate_xml/simple_tracks.xml", {"pixel_size": "0.91um", "frame_interval": "30min"}),
    "T98G glioma cells": ("regionprops/t98g_tracks.csv", {"pixel_size": "1um", "frame_interval": "10min"}),
    "Stem cells of one field": (
        "manual_tracking/Results from F0001 in µm per min.csv",
        {"pixel_size": "0.667um", "frame_interval": "15min"},
    ),
    "Cells of the Mistriotis lab, 1": ("mtrackj/points.csv", {}),
    "Cells of the Mistriotis lab, 2": ("mtrackj/points.xlsx", {}),
    "CD8 T cells, 3D": ("imaris/Position.csv", {}),
    "The example cells of btrack, 1": ("napari/tracks.csv", {}),
    "The example cells of btrack, 2": ("btrack/tracks.h5", {}),
    "HL-60 cells": ("hl60/20211126_sgCtrl1.csv", _HL60),
    "HL-60 cells without GIT2": ("hl60/20211126_sgGIT2.csv", _HL60),
    **{
        f"Stem cells, passage {passage}{treatment}": (f"msc/{passage}p_{letter}.csv", _STEM_CELLS)
        for passage in (8, 14, 21, 28)
        for letter, treatment in (("C", ""), ("L", ", with LPA"))
    },
    "The control cells of Wu, Giri and Wirtz": (
        "headerless/wu_control.xlsx",
        {"columns": "track=1,frame=2,x=3,y=4"},
    ),
    "Twitching *Pseudomonas*": ("twitching/wild_type_spots.csv", {}),
    "Cells of the first CMSO data set": ("biotracks/objects.csv", {}),
    "The example cells of biotracks": ("icy/tracks.xls", {}),
    "The example nuclei of CPTrackR": ("cellprofiler/parents.tsv.xz", {}),
    "The example cells of CellMissy": ("cellmia/tracking.txt", {}),
    "NIH 3T3 fibroblasts": ("metamorph/nih3t3.csv", {"frame_interval": "1min"}),
    "Swarming neutrophils, 1": ("imaris/spots.xls", {}),
    "Swarming neutrophils, 2": ("imaris/flat_surfaces.xls", {}),
}


def real_sets(folder):
    return {name: ct.read_tracks(folder / file, **options) for name, (file, options) in SETS.items()}


def field_cut_in_four(tracks):
    """Each quarter is a movie of its own, and a cell that crosses into another is a new cell there."""
    xy = tracks.position[:, :2]
    quarter = (xy > (xy.min(axis=0) + xy.max(axis=0)) / 2) @ [1, 2]
    pieces = cut_before(tracks, np.diff(quarter, prepend=0) != 0)
    movie = 4 * pieces.movie[pieces.track_of_spot] + quarter
    movies = [
        spots.drop(columns="theta", errors="ignore") for _, spots in pieces.to_dataframe().groupby(movie)
    ]
    return replace(ct.read_tracks(movies), units=tracks.units, frame_interval=tracks.frame_interval)


FILMINGS = {
    "As filmed": lambda tracks: tracks,
    "Every second frame": partial(every_nth_frame, n=2),
    "Every third frame": partial(every_nth_frame, n=3),
    "Tracks cut in three": partial(cut_into, pieces=3),
    "Field cut in four": field_cut_in_four,
}


def refilm(tracks):
    return {
        method: [ct.fit(film(tracks), method) for film in FILMINGS.values()]
        for method in ("likelihood", "curve")
    }


def contradicts(fits):
    for name in ("P", "D_slow"):
        resolved = [getattr(fit, name) for fit in fits if getattr(fit, name).resolved]
        if resolved and max(estimate.low for estimate in resolved) > min(
            estimate.high for estimate in resolved
        ):
            return True
    return False


def could_contradict(fits):
    """It takes two resolved intervals of the same quantity."""
    return any(sum(getattr(fit, name).resolved for fit in fits) > 1 for name in ("P", "D_slow"))


def cells_of(fits, interval):
    """P as filmed with its limits, P in each other filming, and the part that all the intervals share."""
    filmed, *others = (fit.P if fit.P.resolved else ct.Estimate() for fit in fits)
    resolved = [fit.P for fit in fits if fit.P.resolved]
    shared = [max(estimate.low for estimate in resolved), min(estimate.high for estimate in resolved)]
    values = [filmed.value, filmed.low, filmed.high, *(other.value for other in others), *shared]
    return ["-" if value is None else number(float(f"{value / interval:.2g}")) for value in values]


def main(folder):
    sets = real_sets(Path(folder))
    with ProcessPoolExecutor() as pool:
        by_set = dict(zip(sets, pool.map(refilm, sets.values()), strict=True))
    filmed, *others = FILMINGS
    headings = [
        "Cells",
        filmed,
        "Lower limit",
        "Upper limit",
        *others,
        "Shared from",
        "Shared to",
        "Terms as filmed",
    ]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for name, by_method in by_set.items():
        fits = by_method["likelihood"]
        if any(fit.P.resolved for fit in fits):
            cells = cells_of(fits, sets[name].frame_interval)
            print(f"| {name} | {' | '.join(cells)} | {', '.join(fits[0].terms) or 'none'} |")
    print(
        "\nP is never resolved in:",
        [
            name
            for name, refilmed in by_set.items()
            if not any(fit.P.resolved for fit in refilmed["likelihood"])
        ],
    )
    by_curve = [name for name, refilmed in by_set.items() if refilmed["curve"][0].P.resolved]
    for method in ("likelihood", "curve"):
        filmed = {name: refilmed[method][0] for name, refilmed in by_set.items()}
        spans = [fit.P.high / fit.P.low for fit in filmed.values() if fit.P.resolved]
        print(f"\n{method}, {len(sets)} sets")
        print(
            "  could contradict themselves:",
            sum(could_contradict(refilmed[method]) for refilmed in by_set.values()),
        )
        print(
            "  contradict themselves:",
            [name for name, refilmed in by_set.items() if contradicts(refilmed[method])],
        )
        print(f"  P resolved in {len(spans)}, with a median interval of a factor {np.median(spans):.2f}")
        print(f"  of the curve fit's {len(by_curve)}: {sum(filmed[name].P.resolved for name in by_curve)}")
        print("  poor fit:", [name for name, fit in filmed.items() if fit.models and not fit.models.adequate])


if __name__ == "__main__":
    main(*sys.argv[1:])
