"""Film real cells again in other ways, and see whether P and D_slow stay the same.

Usage: python benchmarks/refilming.py FOLDER, with the public tracking files that the tests use. Prints the table
of docs/validation.md. The .xls files need the package python-calamine.
"""

import json
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import celltrack_aoup as ct
from celltrack_aoup.core.estimate import number
from celltrack_aoup.core.refilming import cut_before, cut_into, every_nth_frame

TIDY = ["track", "frame", "x", "y"]
# These hold particles, molecules or growing bacteria.
NOT_MIGRATING = ("trackpy/", "trackmate6/", "trackmate7_particles/", "trackmate_xml/dividing")


def biotracks(path):
    table = pd.read_csv(path).merge(pd.read_csv(path.with_name("links.csv")))
    return table[["cmso_link_id", "cmso_frame_id", "cmso_x_coord", "cmso_y_coord"]].set_axis(TIDY, axis=1)


def btrack(path):
    import h5py

    with h5py.File(path) as store:
        coordinates = store["objects/obj_type_1/coords"][:]
        spots = store["tracks/obj_type_1/tracks"][:]
        track = np.repeat(
            np.arange(len(store["tracks/obj_type_1/map"])), np.diff(store["tracks/obj_type_1/map"])[:, 0]
        )
    return pd.DataFrame(np.column_stack([track, coordinates[spots, :3]])[spots >= 0], columns=TIDY)


def icy(path):
    table = pd.read_excel(path, header=None, engine="calamine")
    table[1] = table[1].ffill()
    return table[[1, 2, 3, 4]].apply(pd.to_numeric, errors="coerce").dropna().set_axis(TIDY, axis=1)


def cellprofiler(path):
    """A track goes on from an object to its only child."""
    movies = []
    for _, rows in pd.read_csv(path, sep="\t").groupby("groupNumber"):
        frame, parent, number_in_frame = (rows.iloc[:, column].tolist() for column in (1, 2, 3))
        children = Counter(zip(frame, parent, strict=True))
        track = {}
        for row, (now, mother, own) in enumerate(zip(frame, parent, number_in_frame, strict=True)):
            track[now, own] = track[now - 1, mother] if mother and children[now, mother] == 1 else row
        positions = rows[["Nuclei_Location_Center_X", "Nuclei_Location_Center_Y"]].set_axis(
            ["x", "y"], axis=1
        )
        movies.append(positions.assign(track=list(track.values()), frame=frame))
    return movies


def imaris(path):
    return pd.read_excel(path, "Position", header=1, engine="calamine").drop(columns="Position Z")


# The files that must be made into a tidy table first.
OTHERS = {
    "headerless/wu_control.xlsx": lambda path: pd.read_excel(
        path, header=None, names=TIDY, engine="calamine"
    ),
    "twitching/wild_type_spots.csv": lambda path: path,
    "mtrackj/points.xlsx": lambda path: path,
    "biotracks/objects.csv": biotracks,
    "btrack/tracks.h5": btrack,
    "icy/tracks.xls": icy,
    "cellprofiler/parents.tsv.xz": cellprofiler,
    "cellmia/tracking.txt": lambda path: pd.read_csv(
        path, sep="\t", encoding="latin-1", usecols=range(4)
    ).set_axis(TIDY, axis=1),
    "metamorph/nih3t3.csv": lambda path: pd.read_csv(path)[["Object #", "Image Plane", "X", "Y"]].set_axis(
        TIDY, axis=1
    ),
    "imaris/spots.xls": imaris,
    "imaris/flat_surfaces.xls": imaris,
}


def real_sets(folder):
    sets = {}
    for entry in json.loads((folder / "expected.json").read_text("utf-8")):
        flags = entry["options"]
        options = {
            flag[2:].replace("-", "_"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)
        }
        if not entry["file"].startswith(NOT_MIGRATING):
            sets[entry["file"]] = ct.read_tracks(folder / entry["file"], **options)
    return sets | {name: ct.read_tracks(load(folder / name)) for name, load in OTHERS.items()}


def field_cut_in_four(tracks):
    """Each quarter is a movie of its own, and a cell that crosses into another is a new cell there."""
    xy = tracks.position[:, :2]
    quarter = (xy > (xy.min(axis=0) + xy.max(axis=0)) / 2) @ [1, 2]
    pieces = cut_before(tracks, np.diff(quarter, prepend=0) != 0)
    movie = 4 * pieces.movie[pieces.track_of_spot] + quarter
    movies = [each.drop(columns="theta", errors="ignore") for _, each in pieces.to_dataframe().groupby(movie)]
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
        resolved = [getattr(each, name) for each in fits if getattr(each, name).resolved]
        if resolved and max(each.low for each in resolved) > min(each.high for each in resolved):
            return True
    return False


def cells_of(fits, interval):
    """P as filmed with its limits, P in each other filming, and the part that all the intervals share."""
    filmed, *others = (each.P if each.P.resolved else ct.Estimate() for each in fits)
    resolved = [each.P for each in fits if each.P.resolved]
    shared = [max(each.low for each in resolved), min(each.high for each in resolved)]
    values = [filmed.value, filmed.low, filmed.high, *(each.value for each in others), *shared]
    return ["-" if each is None else number(float(f"{each / interval:.2g}")) for each in values]


def main(folder):
    sets = real_sets(Path(folder))
    with ProcessPoolExecutor() as pool:
        found = dict(zip(sets, pool.map(refilm, sets.values()), strict=True))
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
    for name, by_method in found.items():
        fits = by_method["likelihood"]
        if any(each.P.resolved for each in fits):
            cells = cells_of(fits, sets[name].frame_interval)
            print(f"| {name} | {' | '.join(cells)} | {', '.join(fits[0].terms) or 'none'} |")
    print(
        "\nP is never resolved in:",
        [name for name, each in found.items() if not any(fit.P.resolved for fit in each["likelihood"])],
    )
    by_curve = [name for name, each in found.items() if each["curve"][0].P.resolved]
    for method in ("likelihood", "curve"):
        filmed = {name: each[method][0] for name, each in found.items()}
        spans = [fit.P.high / fit.P.low for fit in filmed.values() if fit.P.resolved]
        print(f"\n{method}, {len(sets)} sets")
        print("  contradict themselves:", [name for name, each in found.items() if contradicts(each[method])])
        print(f"  P resolved in {len(spans)}, with a median interval of a factor {np.median(spans):.2f}")
        print(f"  of the curve fit's {len(by_curve)}: {sum(filmed[name].P.resolved for name in by_curve)}")
        print("  poor fit:", [name for name, fit in filmed.items() if fit.models and not fit.models.adequate])


if __name__ == "__main__":
    main(*sys.argv[1:])
