"""The movies of a study, from a sheet or from a folder of condition/replicate/files."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.messages import InputError
from ..core.options import Corrections, Microscope, ReadOptions
from ..io.containers import open_table
from ..io.files import Place, csv_bytes, write_file
from ..io.headings import header_test, key
from ..io.sources import file_at

ROW_OPTIONS = ReadOptions.declared() | Corrections.declared() | Microscope.declared()
_COLUMNS = {key(name): name for name in ("file", "condition", "replicate", "lab", *ROW_OPTIONS)}
_ENDINGS = (".csv", ".tsv", ".txt", ".xml", ".xlsx", ".parquet", ".gz", ".h5", ".hdf5")


@dataclass(frozen=True)
class Movie:
    file: str
    """As the sheet gives it."""
    path: Path
    condition: str
    replicate: str
    lab: str
    options: dict[str, Any]

    @property
    def is_stored(self) -> bool:
        return self.path.is_dir() or self.path.name == "results.json"


def folder_name(movie: Movie) -> str:
    """A name that is safe on every system, and stays the same when rows are added to the sheet."""
    identity = json.dumps(
        [movie.file, movie.condition, movie.options.get("sheet"), movie.options.get("time_window")]
    )
    return f"{re.sub(r'[^A-Za-z0-9_-]', '_', movie.path.stem)[:40]}-{hashlib.sha256(identity.encode()).hexdigest()[:8]}"


def read_study(source: Place, defaults: dict[str, Any]) -> list[Movie]:
    """Check every row before any work, and list all problems at once. ``defaults`` fill in empty options."""
    source = Path(source)
    rows, base = (_folder_rows(source), source) if source.is_dir() else (_sheet_rows(source), source.parent)
    movies, problems, seen = [], [], set()
    for number, row in enumerate(rows, 1):
        if not any(row.values()):
            continue
        found = [f"the {name} is empty" for name in ("file", "condition") if not row[name]]
        path = (base / row["file"].replace("\\", "/")).resolve()
        options = _options({name: text for name, text in row.items() if text}, found)
        movie = Movie(
            row["file"], path, row["condition"], row.get("replicate", ""), row.get("lab", ""), options
        )
        if row["file"] and not (path / "results.json" if path.is_dir() else path).is_file():
            found.append(f"{row['file']} was not found; paths are relative to the sheet")
        elif row["file"] and movie.is_stored and options:
            found.append("saved results cannot take reading options; empty those cells")
        if (identity := (path, movie.condition, options.get("sheet"), options.get("time_window"))) in seen:
            found.append(f"{row['file']} is listed twice for this condition")
        if not movie.replicate and any(each.get("replicate") for each in rows):
            found.append("the replicate is empty, while other rows have one")
        seen.add(identity)
        if "edges" in options and options["edges"] != "none":
            options["edges"] = str(base / options["edges"])
        options.update(
            {name: value for name, value in defaults.items() if name not in options and not movie.is_stored}
        )
        problems += [f"  row {number}: {each}" for each in found]
        movies.append(movie)
    if problems:
        raise InputError(
            "\n".join([f"{source.name}: correct these rows, and run again.", *problems]), code="bad_rows"
        )
    if not movies:
        raise InputError(
            f"{source}: no movies were found. Give a sheet with one row per movie, or a folder of condition/replicate/files.",
            code="no_movies",
        )
    return movies


def write_starter_sheet(folder: Place, sheet: Place) -> None:
    rows = _folder_rows(Path(folder)) if Path(folder).is_dir() else []
    if not rows:
        raise InputError(
            f"{folder}: no movies were found. Lay the folder out as condition/replicate/files.",
            code="no_movies",
        )
    here = Path(sheet).resolve().parent
    paths = [(Path(folder) / row["file"]).resolve() for row in rows]
    files = [(path.relative_to(here) if here in path.parents else path).as_posix() for path in paths]
    write_file(
        sheet, csv_bytes(pd.DataFrame(rows).assign(file=files, lab="", pixel_size="", frame_interval=""))
    )


def _options(row: dict[str, str], problems: list[str]) -> dict[str, Any]:
    """The options in a row's cells. Those that cannot be used are added to ``problems``."""
    options = {}
    for name, option in ROW_OPTIONS.items():
        try:
            if name in row:
                options[name] = option.parse(row[name])
        except InputError as error:
            problems.append(str(error))
    return options


def _sheet_rows(path: Path) -> list[dict[str, str]]:
    table = open_table(file_at(path), header_test({"x": "file", "y": "condition"}), numeric=False)
    columns = {
        index: _COLUMNS[key(heading)]
        for index, heading in enumerate(table.headings)
        if key(heading) in _COLUMNS
    }
    if not {"file", "condition"} <= set(columns.values()):
        raise InputError(
            f"{path.name}: a comparison sheet needs the columns file and condition. Add them.",
            code="not_a_sheet",
        )
    cells = {
        columns[index]: column.astype(str).str.strip().str.removeprefix("'").tolist()
        for index, column in table.load(list(columns)).items()
    }
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]


def _folder_rows(folder: Path) -> list[dict[str, str]]:
    """TrackMate's edges and tracks tables are passed over where they lie beside their spots table."""
    stored = {
        each.parent for pattern in ("*/*", "*/*/*") for each in folder.glob(f"{pattern}/cell_curves.csv")
    }
    files = [
        each
        for pattern in ("*/*", "*/*/*")
        for each in folder.glob(pattern)
        if each.suffix.lower() in _ENDINGS
    ]
    rows = []
    for path in sorted({*stored, *(each for each in files if not (each.parent / "results.json").exists())}):
        parts, spots = path.relative_to(folder).parts, re.sub(r"(edges|tracks)(?=\.\w+$)", "spots", path.name)
        hidden = (
            any(part.startswith((".", "~$")) for part in parts) or (folder / parts[0] / "movies").is_dir()
        )
        if not hidden and not (spots != path.name and path.with_name(spots).exists()):
            rows.append(
                {
                    "file": "/".join(parts),
                    "condition": parts[0],
                    "replicate": parts[1] if len(parts) > 2 else "",
                }
            )
    return rows
