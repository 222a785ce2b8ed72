"""The movies in a folder of condition/replicate/files, and the reason for passing over each other file."""

import os
import re
from pathlib import Path

from ..io import tiff
from ..io.formats import geff
from ..io.names import is_hidden
from ..results.storage import FILE_NAMES
from .movie import PassedOver
from .pictures import PICTURES

STAMP = "fingerprint.txt"
"""Marks a movie's results folder that ``compare`` itself wrote."""
FITS = ".replicate-fits"
"""Where ``compare`` keeps finished fits, to resume from."""

_TABLES = (".csv", ".tsv", ".txt", ".xml", ".mdf", ".xlsx", ".xls", ".ods", ".parquet", ".h5", ".hdf5")
_ENDINGS = (*_TABLES, ".gz", ".xz", ".bz2")
_FEWEST_FRAMES = 10
WORKBOOK = "results.xlsx"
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
)
_OURS = {
    *FILE_NAMES,
    *(f"{name}.csv" for name in (*_OF_A_COMPARISON, *PICTURES)),
    "report.html",
    WORKBOOK,
    PARAGRAPHS,
}


def scan_folder(folder: Path) -> tuple[list[dict[str, str]], list[PassedOver]]:
    """The rows that a sheet would have, and the files that get none.

    Images beside tables are usually the microscope's, so TIFF files count as label movies only in a study without tables.
    """
    found = _scan(folder, _ENDINGS)
    return found if found[0] else _scan(folder, tiff.ENDINGS)


def _holds_frames(folder: Path) -> bool:
    return len(tiff.frames_in(folder)) >= _FEWEST_FRAMES


def _scan(folder: Path, endings: tuple[str, ...]) -> tuple[list[dict[str, str]], list[PassedOver]]:
    rows = []
    passed = []
    for parent, folders, files in os.walk(folder, followlinks=True):
        here = Path(parent)
        folders[:] = [name for name in folders if not is_hidden(name) and not _loops(here / name)]
        if STAMP in files:
            folders.clear()
            continue
        paths = [here / name for name in files if not is_hidden(name)]
        if {"results.json", "cell_curves.csv"} & set(files):
            folders[:] = [each for each in folders if each != "figures"]
            paths = [each for each in paths if each.name not in _OURS] + ([here] if here != folder else [])
        if here != folder and geff.is_store(here):
            folders.clear()
            paths = [here]
        if endings == tiff.ENDINGS and here != folder and _holds_frames(here):
            paths = [here]
        for path in paths:
            parts = path.relative_to(folder).parts
            if reason := _unsuited(path, len(parts), endings):
                passed.append(PassedOver("/".join(parts), reason))
            else:
                rows.append(
                    {
                        "file": "/".join(parts),
                        "condition": parts[0],
                        "replicate": parts[1] if len(parts) > 2 else "",
                    }
                )
    return sorted(rows, key=lambda row: row["file"].split("/")), sorted(passed, key=lambda each: each.file)


def _loops(folder: Path) -> bool:
    """Whether this is a link to one of the folders that it lies in."""
    return folder.is_symlink() and folder.resolve() in [each.resolve() for each in folder.absolute().parents]


def _unsuited(path: Path, depth: int, endings: tuple[str, ...]) -> str | None:
    if path.is_dir() and (path / "contrasts.csv").exists():
        return "It holds the results of an earlier comparison."
    if depth < 2:
        return "It is not inside a condition's folder."
    if path.is_dir():
        return None
    zipped = path.suffix.lower() == ".zip" and Path(path.stem).suffix.lower() in endings
    if path.suffix.lower() not in endings and not zipped:
        return "Its ending is not that of a table of tracks."
    spots = re.sub(r"(edges|tracks)(?=\.\w+$)", "spots", path.name)
    if spots != path.name and path.with_name(spots).exists():
        return f"It is another of TrackMate's tables for {spots}."
    objects = path.name.replace("links", "objects")
    if objects != path.name and path.with_name(objects).exists():
        return f"It holds the links of {objects}."
    return None
