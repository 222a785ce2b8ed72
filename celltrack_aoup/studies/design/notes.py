"""Columns of notes that have the name of an option.

Any heading that is no option is free for notes. So each option that came after the first release may find its name in
use, in a sheet that must keep working. Such a column is the option only if its entries bear that out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core import progress
from ...core.messages import InputError, Notice
from ...core.options import Corrections, ReadOptions, takes_geometry
from ...core.units import PLACES, directions_with
from ...io.file_names import composed
from .movie import Movie, corrected_tracks
from .row_options import FOR_ALL_ROWS, fill_in, movie_of, with_heading_unit
from .rows import NOTES_MARK, OPTIONS, Rows, SheetRow

# No sheet ever had notes under these names, so a bad entry is refused. Never add to them.
_OF_THE_FIRST_RELEASE = (
    *("pixel_size", "frame_interval", "time_unit", "override_units", "columns", "sheet", "edges", "xy"),
    *("polarization", "polarization_kind", "polarization_point", "angle_unit", "angle_convention"),
    *("min_aspect_ratio", "resample", "resample_method", "localization_error", "exposure"),
    *("time_window", "split_jumps", "subtract_drift", "remove_immobile", "min_track_length"),
)
_LATER = [name for name in OPTIONS if name not in _OF_THE_FIRST_RELEASE]
# Any text could be a track's ID or a column's heading. Only the movie can tell.
_TRIED_ON_A_MOVIE = [
    name for name, option in (ReadOptions.declared() | Corrections.declared()).items() if not option.choices
]
# These refusals show that an entry does name something in its movie.
_UNDERSTOOD = ("nothing_left", "ambiguous_track")
# No notes consist of these options' values, so rows that disagree in them are a mistake.
_WITH_WORDS_OF_OURS = ("method", "terms", "match")


@dataclass(frozen=True)
class Trial:
    """How a sheet's movies can be read, to try an entry on them."""

    folder: Path
    """That of the sheet."""
    defaults: dict[str, Any]
    may_open: Callable[[Movie], bool]
    """Whether the files that a movie names may be opened."""


def with_notes_apart(rows: Rows, sheet: str, trial: Trial) -> Rows:
    """The rows with each such column among their notes, and with a warning that it sets nothing."""
    for name in _LATER:
        filled = [row for row in rows.rows if row.cells.get(name) and row.cells.get("file")]
        refusals = [_refusal_of_the_entry(row, name, rows) for row in filled]
        plausible = [row for row, refusal in zip(filled, refusals, strict=True) if not refusal]
        objection = next(filter(None, refusals), "")
        if name in _TRIED_ON_A_MOVIE:
            objection = _objection_of_the_movies(plausible, name, rows, trial, otherwise=objection)
        elif name in FOR_ALL_ROWS and name not in _WITH_WORDS_OF_OURS and not objection:
            differ = len({with_heading_unit(row, name, rows) for row in filled}) > 1
            objection = f"{name} holds for the whole study, but its entries differ." * differ
        elif name in PLACES and not objection:
            objection = _objection_of_the_directions(filled, name, trial)
        if objection:
            rows = _as_notes(
                rows, name, _warning(sheet, name, rows.headings[name], objection, bool(plausible))
            )
    return rows


def _refusal_of_the_entry(row: SheetRow, name: str, rows: Rows) -> str:
    """Why the option can never take it; empty if it can."""
    try:
        OPTIONS[name].parse(with_heading_unit(row, name, rows))
    except InputError as error:
        return f"Row {row.number}: {error}"
    return ""


def _objection_of_the_directions(filled: Sequence[SheetRow], name: str, trial: Trial) -> str:
    """Empty as soon as one row has the direction that its line or centre belongs to."""
    directions = [row.cells.get("direction") or trial.defaults.get("direction") for row in filled]
    if not filled or any(takes_geometry(direction, name) for direction in directions):
        return ""
    return f"It needs the direction {directions_with(name)}, in a column of that name or with --direction."


def _objection_of_the_movies(
    plausible: Sequence[SheetRow], name: str, rows: Rows, trial: Trial, otherwise: str
) -> str:
    """Empty as soon as one movie takes its entry, and ``otherwise`` if no movie can tell."""
    undecided = _LATER[_LATER.index(name) + 1 :]
    objection = ""
    for row in plausible:
        movie = _movie_without(undecided, row, rows, trial)
        if not trial.may_open(movie):
            continue
        refusal = _refusal_of_the_movie(movie)
        if refusal is None or refusal.code in _UNDERSTOOD:
            return ""
        if not objection and not _refusal_of_the_movie(_movie_without([name, *undecided], row, rows, trial)):
            objection = f"Row {row.number}: {refusal}"
    return objection or otherwise


def _movie_without(options: Sequence[str], row: SheetRow, rows: Rows, trial: Trial) -> Movie:
    cells = {name: text for name, text in row.cells.items() if name not in options}
    movie = movie_of(replace(row, cells=cells), rows, trial.folder, {}, [])
    fill_in([movie], trial.defaults)
    return movie


def _refusal_of_the_movie(movie: Movie) -> InputError | None:
    try:
        with progress.listening():
            corrected_tracks(movie)
    except InputError as error:
        return error
    except (OSError, MemoryError) as error:
        return InputError(str(error), code="unreadable")
    return None


def _as_notes(rows: Rows, name: str, warning: Notice) -> Rows:
    """A row that held nothing else is no movie."""
    moved = [
        replace(
            row,
            cells={column: text for column, text in row.cells.items() if column != name},
            notes=row.notes | {rows.headings[name]: composed(row.cells.get(name, ""))},
        )
        for row in rows.rows
    ]
    kept = [row for row in moved if any(row.cells.values())]
    return replace(rows, rows=kept, warnings=[*rows.warnings, warning])


def _warning(sheet: str, name: str, heading: str, objection: str, may_be_meant: bool) -> Notice:
    """Where some entry has the form of the option, the answer must start with this."""
    remedy = f"If it holds notes, you can call it '{heading} {NOTES_MARK}'."
    if name == "direction" or may_be_meant:
        message = f"{sheet}: the whole column '{heading}' was ignored. {objection.rstrip('.')}. {remedy}"
        return Notice("direction_ignored" if name == "direction" else "column_ignored", message, name)
    message = (
        f"{sheet}: the column '{heading}' was kept as notes, and sets nothing. To use it as an option, correct it. "
        f"{objection.rstrip('.')}. {remedy}"
    )
    return Notice("column_of_notes", message, name)
