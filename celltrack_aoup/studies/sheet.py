"""The movies of a study and their options, from a sheet or from a folder."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.declaring import Option
from ..core.messages import InputError, Notice, bad_value
from ..core.options import (
    PATH_OPTIONS,
    AxisOptions,
    Corrections,
    Fitting,
    MeasureOptions,
    ReadOptions,
    StudyOptions,
)
from ..io.containers import open_table
from ..io.files import Place, csv_bytes, write_file
from ..io.headings import header_test, key
from ..io.names import as_on_disk, composed
from ..io.sources import file_at
from ..io.typed import from_typed
from .folder import scan_folder
from .movie import Movie, PassedOver

ROW_OPTIONS = ReadOptions.declared() | Corrections.declared() | Fitting.declared() | AxisOptions.declared()
_OPTIONS = (
    ROW_OPTIONS
    | MeasureOptions.declared()
    | {name: StudyOptions.declared()[name] for name in ("match", "paired")}
)
_FOR_ALL_ROWS = ("method", "terms", "match", "paired", "measure_interval", "measure_span")
_LABELS = ("condition", "replicate", "lab")
SHEET_COLUMNS = ("file", *_LABELS, *_OPTIONS)
_COLUMNS = {key(name): name for name in SHEET_COLUMNS}
_TAKE_A_UNIT = (
    "pixel_size",
    "frame_interval",
    "resample",
    "time_window",
    "localization_error",
    "exposure",
    "measure_interval",
    "measure_span",
)
# Each of the other options that counts something, with what a heading may call it.
_COUNTS = {
    "min_lag": "frames?",
    "max_lag": "frames?",
    "wobble": "frames?",
    "min_track_length": "spots?|frames?",
}
_NUMBER = r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Listing:
    """What a study consists of."""

    movies: list[Movie]
    shared: dict[str, str]
    """The options that hold for the whole study, where they were given."""
    passed_over: list[PassedOver]
    warnings: list[Notice]
    from_folder: bool


@dataclass(frozen=True)
class _Rows:
    cells: list[dict[str, str]]
    units: dict[str, str]
    """What each column's heading has in brackets."""
    passed_over: list[PassedOver]
    warnings: list[Notice]


def read_study(source: Place, defaults: dict[str, Any]) -> Listing:
    """Check every row before any work, and list all problems at once. ``defaults`` fill in empty options."""
    source = Path(source)
    for name, value in defaults.items():
        _OPTIONS[name].validate(value)
    if source.is_dir():
        cells, passed_over = scan_folder(source)
        rows = _Rows(cells, {}, passed_over, [])
    else:
        rows = _sheet_rows(source)
    base = source if source.is_dir() else source.parent
    needs_replicate = not source.is_dir() and any(row.get("replicate") for row in rows.cells)
    movies: list[Movie] = []
    problems = []
    for number, row in enumerate(rows.cells, 1):
        if any(row.values()):
            found: list[str] = []
            movie = _movie(_with_composed_labels(row), rows.units, base, found)
            found += _faults(movie, movies, needs_replicate)
            problems += [f"  row {number}: {each}" for each in found]
            movies.append(movie)
    given = {
        name: {each.options.pop(name) for each in movies if name in each.options} for name in _FOR_ALL_ROWS
    }
    problems += [
        f"  {name} holds for the whole study, so its cells must agree"
        for name, each in given.items()
        if len(each) > 1
    ]
    if problems:
        raise InputError(
            "\n".join([f"{source.name}: correct these rows, and run again.", *problems]), code="bad_rows"
        )
    if not movies:
        raise InputError(
            f"{source}: no movies were found. Give a sheet with one row per movie, or a folder of condition/replicate/files.",
            code="no_movies",
        )
    shared = {name: defaults[name] for name in _FOR_ALL_ROWS if name in defaults}
    shared |= {name: each.pop() for name, each in given.items() if each}
    for movie in movies:
        for name, value in (defaults | shared).items():
            if (name in ROW_OPTIONS or name == "direction") and not (
                movie.is_stored and name in ReadOptions.declared()
            ):
                movie.options.setdefault(name, value)
    return Listing(movies, shared, rows.passed_over, rows.warnings, source.is_dir())


def sheet_cells(path: Path) -> tuple[list[dict[str, str]], list[Notice]]:
    """A sheet's rows as text, each cell with its heading's unit. No file that it names is looked at."""
    rows = _sheet_rows(path)

    def with_unit(name: str, text: str) -> str:
        return _with_unit(text, rows.units[name], _OPTIONS[name]) if text and name in _OPTIONS else text

    cells = [
        {name: with_unit(name, text) for name, text in _with_composed_labels(row).items()}
        for row in rows.cells
        if any(row.values())
    ]
    return cells, rows.warnings


def write_starter_sheet(folder: Place, sheet: Place) -> None:
    rows = scan_folder(Path(folder))[0] if Path(folder).is_dir() else []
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


def _with_composed_labels(row: dict[str, str]) -> dict[str, str]:
    """The row with one spelling for labels that look the same, so that they name one group."""
    return {name: composed(text) if name in _LABELS else text for name, text in row.items()}


def _file_named(text: str, base: Path) -> Path:
    """The file that a sheet's entry means, whichever system the sheet was written on."""
    return as_on_disk(base / text.replace("\\", "/"))


def _movie(row: dict[str, str], units: dict[str, str], base: Path, problems: list[str]) -> Movie:
    """The movie of one row. Options that cannot be used are added to ``problems``."""
    options = {}
    for name, option in _OPTIONS.items():
        try:
            if row.get(name):
                options[name] = option.parse(_with_unit(row[name], units.get(name, ""), option))
        except InputError as error:
            problems.append(str(error))
    for name in PATH_OPTIONS:
        if options.get(name, "none") != "none":
            options[name] = str(_file_named(options[name], base))
    path = _file_named(row["file"], base).resolve()
    return Movie(row["file"], path, row["condition"], row.get("replicate", ""), row.get("lab", ""), options)


def _with_unit(text: str, unit: str, option: Option) -> str:
    """The cell with its heading's unit behind each bare number."""
    if not unit:
        return text
    if option.name in _TAKE_A_UNIT:
        unit = re.sub(r"(?i)\s*(/|per )\s*(px|pixel|frame)$", "", unit)
        return ":".join(
            each + unit if re.fullmatch(_NUMBER, each.strip()) else each for each in text.split(":")
        )
    if option.name in _COUNTS and not re.fullmatch(_COUNTS[option.name], unit, re.IGNORECASE):
        raise bad_value(
            f"{option.name} is a count, so it cannot be in {unit}; correct its heading", option.name
        )
    return text


def _faults(movie: Movie, earlier: list[Movie], needs_replicate: bool) -> list[str]:
    def identity(each: Movie) -> tuple[object, ...]:
        return each.path, each.condition, each.options.get("sheet"), each.options.get("time_window")

    faults = [f"the {name} is empty" for name in ("file", "condition") if not getattr(movie, name)]
    if movie.file and not movie.path.exists():
        faults.append(f"{movie.file} was not found; paths are relative to the sheet")
    elif movie.file and movie.is_stored and ReadOptions.among(movie.options):
        faults.append("saved results cannot take reading options; empty those cells")
    if identity(movie) in map(identity, earlier):
        faults.append(f"{movie.file} is listed twice for this condition")
    if needs_replicate and not movie.replicate:
        faults.append("the replicate is empty, while other rows have one")
    return faults


def _sheet_rows(path: Path) -> _Rows:
    table = open_table(file_at(path), header_test({"x": "file", "y": "condition"}), parse=from_typed)
    columns = {index: _COLUMNS[each] for index, each in enumerate(table.keys) if each in _COLUMNS}
    names = list(columns.values())
    if not {"file", "condition"} <= set(names):
        raise InputError(
            f"{path.name}: a comparison sheet needs the columns file and condition. Add them.",
            code="not_a_sheet",
        )
    cells: dict[str, list[str]] = {}
    warnings = list(table.notices)
    for index, column in table.load(list(columns)).items():
        if columns[index] in cells:
            message = f"{path.name}: several columns give the {columns[index]}, and only the last was used. Keep one."
            warnings.append(Notice("repeated_column", message))
        cells[columns[index]] = column.astype(str).str.strip().str.removeprefix("'").tolist()
    for heading, each in zip(table.headings, table.keys, strict=True):
        if each not in _COLUMNS and (close := difflib.get_close_matches(each, _COLUMNS, 1, 0.75)):
            message = f"{path.name}: the column '{heading}' was ignored. If it means {_COLUMNS[close[0]]}, give it that heading."
            warnings.append(
                Notice(
                    "misspelt_column", message, _COLUMNS[close[0]] if _COLUMNS[close[0]] in _OPTIONS else None
                )
            )
    warnings += _without_other_directions(cells, path)
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return _Rows(rows, {name: table.units[index] for index, name in columns.items()}, [], warnings)


def _without_other_directions(cells: dict[str, list[str]], path: Path) -> list[Notice]:
    """Remove a column called direction that holds something else, as a lab's own notes may. Returns its warning."""
    try:
        for text in filter(None, cells.get("direction", ())):
            _OPTIONS["direction"].validate(text)
    except InputError as error:
        del cells["direction"]
        message = f"{path.name}: the whole column 'direction' was ignored. {str(error).partition(': ')[2]}"
        return [Notice("direction_ignored", message, "direction")]
    return []
