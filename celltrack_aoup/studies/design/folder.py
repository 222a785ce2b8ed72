"""The movies in a folder of condition/replicate/files, and the reason for passing over each other file."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ...io.containers.arrays import is_array
from ...io.file_names import is_hidden
from ...io.formats.registry import companions_of, is_one_movie
from ...io.images import tiff
from ...io.images.folders import frames_in
from ...results.storage import FILE_NAMES
from .movie import PassedOver

STAMP = "fingerprint.txt"
"""Marks the folder of a job that ``compare`` has finished, and says on which inputs."""
FINISHED_JOBS = ".replicate-fits"
"""Where those folders lie, except the movies' own."""

_TABLES = (".csv", ".tsv", ".txt", ".xml", ".mdf", ".xlsx", ".xls", ".ods", ".parquet", ".h5", ".hdf5")
_ENDINGS = (*_TABLES, ".gz", ".xz", ".bz2")
_ARRAYS = (".npy", ".npz", ".mat")
_CONTENTS = {"edges": "links", "lineage": "lineage", "summary": "summary of the tracks"}
WORKBOOK = "results.xlsx"
LEGEND = "summary_legend.txt"
PARAGRAPHS = "results_and_methods.txt"
_OF_A_COMPARISON = (
    "conditions",
    "replicates",
    "fields",
    "movies",
    "contrasts",
    "lab_contrasts",
    "matched",
    "files",
    "interactions",
    "trends",
    "natural_curves",
    "published",
    "mean_curves",
    "mean_psi",
    "turning_angles",
    "drawn_tracks",
    "findings",
    "speed_over_time",
    "velocity_by_distance",
    "tracks_in_the_field",
    "level_effects",
    "lab_differences",
    "results_table",
)
_OURS = {
    *FILE_NAMES,
    *(f"{name}.csv" for name in _OF_A_COMPARISON),
    "report.html",
    WORKBOOK,
    PARAGRAPHS,
    LEGEND,
}


def scan_folder(folder: Path, least_depth: int = 2) -> tuple[list[dict[str, str]], list[PassedOver]]:
    """The rows that a sheet would have, and the files that get none. A file in ``folder`` itself has the depth 1.

    Images beside tables are usually the microscope's, so they count as label movies only in a study without tables.
    NumPy and MATLAB files hold all sorts of things, and count only where there is neither.
    """
    scans = (_scan(folder, endings, least_depth) for endings in (_ENDINGS, tiff.ENDINGS, _ARRAYS))
    first = next(scans)
    return first if first[0] else next((scan for scan in scans if scan[0]), first)


def belonging_to_others(paths: Sequence[Path]) -> dict[Path, str]:
    """Those of the files that are part of another one's movie, each with the sentence that says so."""
    return {
        companion: f"It holds the {_CONTENTS[role]} of {path.name}."
        for path in paths
        for companion, role in companions_of(path).items()
    }


def _scan(
    folder: Path, endings: tuple[str, ...], least_depth: int
) -> tuple[list[dict[str, str]], list[PassedOver]]:
    rows = []
    passed = []
    for parent, folders, files in os.walk(folder, followlinks=True):
        here = Path(parent)
        folders[:] = [name for name in folders if not is_hidden(name) and not _loops(here / name)]
        if (
            STAMP in files
            and re.fullmatch(rb"[0-9a-f]{64}", (here / STAMP).read_bytes())
            and "results.json" in files
        ):
            folders.clear()
            continue
        paths = [here / name for name in files if not is_hidden(name)]
        if {"results.json", "cell_curves.csv"} & set(files):
            folders[:] = [folder for folder in folders if folder != "figures"]
            paths = [path for path in paths if path.name not in _OURS] + ([here] if here != folder else [])
        if here != folder and is_one_movie(here, or_images=endings == tiff.ENDINGS):
            if not frames_in(here):
                folders.clear()
            paths = [here]
        elif is_array(here):
            folders.clear()
            passed.append(
                PassedOver(here.relative_to(folder).as_posix(), "It holds images, and the study has tables.")
            )
            continue
        parts_of_others = belonging_to_others(paths)
        for path in paths:
            parts = path.relative_to(folder).parts
            if reason := _unsuited(path, len(parts) >= least_depth, endings) or parts_of_others.get(path):
                passed.append(PassedOver("/".join(parts), reason))
            else:
                replicate = parts[1] if len(parts) > 2 else ""
                rows.append({"file": "/".join(parts), "condition": parts[0], "replicate": replicate})
    return sorted(rows, key=lambda row: row["file"].split("/")), sorted(
        passed, key=lambda skipped: skipped.file
    )


def _loops(folder: Path) -> bool:
    """Whether this is a link to one of the folders that it lies in."""
    return folder.is_symlink() and folder.resolve() in [
        parent.resolve() for parent in folder.absolute().parents
    ]


def _unsuited(path: Path, is_deep_enough: bool, endings: tuple[str, ...]) -> str | None:
    if path.is_dir() and (path / "contrasts.csv").exists():
        return "It holds the results of an earlier comparison."
    if not is_deep_enough:
        return "It is not inside a condition's folder."
    if path.is_dir():
        return None
    if path.name == STAMP:
        return "Its name is that of a checksum, and not of a table of tracks."
    zipped = path.suffix.lower() == ".zip" and Path(path.stem).suffix.lower() in endings
    if path.suffix.lower() not in endings and not zipped:
        return "Its ending is not that of a table of tracks."
    return None
