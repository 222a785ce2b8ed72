"""From the rows of a study to its movies, each with its checked options."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.messages import InputError, bad_value
from ...core.options import (
    PATH_OPTIONS,
    CueOptions,
    ReadOptions,
    parse_where,
    takes_geometry,
)
from ...core.units import PLACES
from ...io.file_names import composed
from .movie import ANYWHERE, Movie
from .rows import LABELS, OPTIONS, ROW_OPTIONS, Rows, SheetRow, file_named

FOR_ALL_ROWS = ("method", "terms", "match", "paired", "measure_interval", "measure_span")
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


def movies_of(
    rows: Rows, base: Path, where: dict[str, list[str]], is_typed: bool, problems: list[str]
) -> list[Movie]:
    """A movie for each row. What is wrong with any of them is added to ``problems``."""
    needs_replicate = is_typed and any(row.cells.get("replicate") for row in rows.rows)
    movies = []
    earlier: set[tuple[object, ...]] = set()
    for row in rows.rows:
        own_problems: list[str] = []
        movie = movie_of(row, rows, base, where, own_problems)
        own_problems += _faults(movie, earlier, needs_replicate)
        problems += [f"row {row.number}: {problem}" for problem in own_problems]
        movies.append(movie)
    return movies


def movie_of(
    row: SheetRow, rows: Rows, base: Path, where: dict[str, list[str]], problems: list[str]
) -> Movie:
    """The movie of one row, of whose spots ``where`` picks some. Options that cannot be used are added to ``problems``."""
    cells = row.cells
    options = {}
    for name in OPTIONS:
        try:
            if cells.get(name):
                options[name] = OPTIONS[name].parse(with_heading_unit(row, name, rows))
        except InputError as error:
            problems.append(str(error))
    for name in PATH_OPTIONS:
        if options.get(name, "none") != "none":
            options[name] = str(file_named(options[name], base).resolve())
    own = parse_where(options.get("where")) | row.where
    if where or own:
        options["where"] = where | own
    part = ", ".join(filter(None, (" or ".join(values) for values in own.values())))
    condition, replicate, lab = (composed(cells.get(name, "")) for name in LABELS)
    path = file_named(cells["file"], base).resolve()
    return Movie(
        cells["file"] + f" [{part}]" * bool(part), path, condition, replicate, lab, options, row.notes
    )


def with_heading_unit(row: SheetRow, name: str, rows: Rows) -> str:
    """The row's entry for an option, with its heading's unit behind each bare number."""
    text = row.cells.get(name, "")
    unit = rows.unit_of(name)
    if not (text and unit):
        return text
    if name in _TAKE_A_UNIT:
        unit = re.sub(r"(?i)\s*(/|per )\s*(px|pixel|frame)$", "", unit)
        return ":".join(end + unit if re.fullmatch(_NUMBER, end.strip()) else end for end in text.split(":"))
    if name in _COUNTS and not re.fullmatch(_COUNTS[name], unit, re.IGNORECASE):
        raise bad_value(f"{name} is a count, so it cannot be in {unit}; correct its heading", name)
    return text


def _faults(movie: Movie, earlier: set[tuple[object, ...]], needs_replicate: bool) -> list[str]:
    """What is wrong with the row. Its identity is added to those of the ``earlier`` ones."""
    identity = (
        movie.path,
        movie.condition,
        *(str(movie.options.get(name)) for name in ("sheet", "time_window", "where", "region")),
    )
    faults = [f"the {name} is empty" for name in ("file", "condition") if not getattr(movie, name)]
    if movie.file and movie.path and not movie.path.exists():
        faults.append(f"{movie.file} was not found; paths are relative to the sheet")
    elif movie.file and movie.is_stored and ReadOptions.among(movie.options):
        faults.append("saved results cannot take reading options; empty those entries")
    if identity in earlier:
        faults.append(f"{movie.file} is listed twice for this condition")
    earlier.add(identity)
    if needs_replicate and not movie.replicate:
        faults.append("the replicate is empty, while other rows have one")
    return faults


def taken_for_all_rows(movies: Sequence[Movie], problems: list[str]) -> dict[str, Any]:
    """Take the options that hold for the whole study out of the movies', and return them."""
    given = {
        name: {movie.options.pop(name) for movie in movies if name in movie.options} for name in FOR_ALL_ROWS
    }
    problems += [
        f"{name} holds for the whole study, so its entries must agree"
        for name, values in given.items()
        if len(values) > 1
    ]
    return {name: values.pop() for name, values in given.items() if values}


def fill_in(movies: Sequence[Movie], defaults: dict[str, Any]) -> None:
    """Give each movie the defaults for the options that its row leaves empty."""
    for movie in movies:
        for name, value in defaults.items():
            if (name in ROW_OPTIONS or name == "direction") and not (
                movie.is_stored and name in ReadOptions.declared()
            ):
                movie.options.setdefault(ANYWHERE if name == "exclude_tracks" else name, value)


def fill_in_places(movies: Sequence[Movie], defaults: dict[str, Any]) -> None:
    """A line or centre for the whole study goes to the movies that have its direction. One that suits none is refused."""
    for name in (name for name in PLACES if name in defaults):
        suited = [movie for movie in movies if takes_geometry(movie.options.get("direction"), name)]
        if not suited:
            CueOptions(**{name: defaults[name]}).require_the_direction()
        for movie in suited:
            movie.options.setdefault(name, defaults[name])
