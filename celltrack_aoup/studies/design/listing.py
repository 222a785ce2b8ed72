"""The movies of a study and their options, from a sheet, a folder or one table of spots."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.messages import InputError, Notice, bad_value
from ...core.options import (
    PATH_OPTIONS,
    ROLES,
    STUDY_ROLES,
    ReadOptions,
    StudyOptions,
    parse_columns,
    parse_where,
)
from ...core.prose import grouped
from ...io.atomic_write import Place, csv_bytes, write_file
from ...io.file_names import composed
from .appearance import colours_of, order_of
from .factors import Factors, with_factors
from .folder import scan_folder
from .movie import Movie, PassedOver
from .notes import Trial, with_notes_apart
from .plate_map import with_plate_map
from .published import Published, is_published, published_in
from .row_options import (
    FOR_ALL_ROWS,
    fill_in,
    fill_in_places,
    movies_of,
    taken_for_all_rows,
    with_heading_unit,
)
from .rows import LABELS, NOTES_MARK, OPTIONS, Rows, SheetRow, picked, sheet_rows, without_wildcards
from .spots_table import are_of_spots, holds_spots, table_rows


@dataclass(frozen=True)
class Listing:
    """What a study consists of."""

    movies: list[Movie]
    shared: dict[str, str]
    """The options that hold for the whole study, where they were given."""
    passed_over: list[PassedOver]
    warnings: list[Notice]
    from_folder: bool
    reference: str = ""
    """With a second factor, the treatment that is the reference in each level."""
    factors: Factors | None = None
    published: tuple[Published, ...] = ()
    natural_units: bool = False
    adjust: str | None = None
    order: tuple[str, ...] = ()
    colours: dict[str, str] = field(default_factory=dict)

    @property
    def references(self) -> dict[str, str]:
        """For each condition, the one that it is contrasted with."""
        if self.factors:
            groups = sorted(
                self.factors.groups, key=lambda group: self.order.index(group.condition) if self.order else 0
            )
            return {group.condition: group.reference for group in groups}
        return {movie.condition: self.reference for movie in self.movies}


def read_study(
    source: Place,
    defaults: dict[str, Any],
    study: StudyOptions | None = None,
    may_open: Callable[[Movie], bool] = lambda movie: True,
) -> Listing:
    """Check every row before any work, and list all problems at once. ``defaults`` fill in empty options.

    A movie is opened only to tell an option from notes, and only if ``may_open`` says so.
    """
    source = Path(source)
    study = study or StudyOptions()
    defaults, study_columns = _without_study_columns(defaults)
    for name, value in defaults.items():
        OPTIONS[name].validate(value)
    defaults |= {
        name: str(Path(defaults[name]).resolve())
        for name in PATH_OPTIONS
        if defaults.get(name, "none") != "none"
    }
    base = source if source.is_dir() else source.parent
    problems: list[str] = []

    rows = _rows(source, defaults, study_columns, study)
    published = _published(rows, problems)
    if study.natural_units and (study.within or study.dose or published):
        raise InputError(
            "--natural-units cannot go with --within, --dose or published numbers. Run them as two comparisons.",
            code="conflicting_options",
            option="natural_units",
        )
    rows = without_wildcards(
        replace(rows, rows=[row for row in rows.rows if not is_published(row)]), source, problems
    )
    if study.plate_map:
        rows = with_plate_map(rows, Path(study.plate_map), problems)
    of_the_spots = parse_where(defaults.pop("where", None))
    rows = with_notes_apart(rows, source.name, Trial(base, defaults, may_open))
    if not any(row.where for row in rows.rows):
        rows, of_the_spots = picked(rows, of_the_spots)
    warnings = [*rows.warnings, *_labels_alike(rows.rows, study.within)]
    factors = None
    reference = composed(study.reference) if isinstance(study.reference, str) else study.reference
    if (study.within or study.dose) and rows.rows:
        labelled, factors, reference = with_factors(rows.rows, study.within, study.dose, reference)
        rows = replace(rows, rows=labelled)

    movies = movies_of(rows, base, of_the_spots, not source.is_dir(), problems)
    shared = {name: defaults[name] for name in FOR_ALL_ROWS if name in defaults} | taken_for_all_rows(
        movies, problems
    )
    _refuse_if_unusable(source, movies, rows.passed_over, problems)
    fill_in(movies, defaults | shared)
    fill_in_places(movies, defaults)
    reference = str(reference) if factors else _reference(movies, reference, source)
    order = order_of(movies, factors, study.order)
    if order:
        movies.sort(key=lambda movie: order.index(movie.condition))
    return Listing(
        movies=movies,
        shared=shared,
        passed_over=rows.passed_over,
        warnings=warnings,
        from_folder=source.is_dir(),
        reference=reference,
        factors=factors,
        published=tuple(published),
        natural_units=study.natural_units,
        adjust=study.adjust,
        order=order,
        colours=colours_of(movies, factors, study.colours),
    )


def _without_study_columns(defaults: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """The options with only the spots' roles in ``columns``, and the headings of the study's roles."""
    columns = parse_columns(defaults.get("columns"), (*ROLES, *STUDY_ROLES))
    of_the_study = {role: columns.pop(role) for role in STUDY_ROLES if role in columns}
    if not of_the_study:
        return dict(defaults), {}
    others = {name: value for name, value in defaults.items() if name != "columns"}
    return others | ({"columns": columns} if columns else {}), of_the_study


def _rows(source: Path, defaults: dict[str, Any], study_columns: dict[str, str], study: StudyOptions) -> Rows:
    if source.is_dir():
        if study_columns:
            raise bad_value(
                f"{source.name} is a folder, so it has no column for the {min(study_columns)}.", "columns"
            )
        return _folder_rows(source, study.plate_map)
    reading = ReadOptions.pick(defaults)
    if not study_columns:
        try:
            rows = sheet_rows(source, needs_condition=not (study.plate_map or study.dose))
            if not (rows.rows and are_of_spots(list(rows.rows[0].notes))):
                return rows
        except InputError:
            if not holds_spots(source, reading):
                raise
    factors = {option: heading for option in ("within", "dose") if (heading := getattr(study, option))}
    return table_rows(source, reading, study_columns, factors, bool(study.plate_map))


def _folder_rows(folder: Path, plate_map: Place | None) -> Rows:
    """With a plate map, the folders within are not conditions but replicates."""
    cells, passed_over = scan_folder(folder, 1 if plate_map else 2)
    if plate_map:
        files = [
            row["file"] for row in cells if (folder / row["file"]).resolve() != Path(plate_map).resolve()
        ]
        cells = [{"file": file, "replicate": file.partition("/")[0] * ("/" in file)} for file in files]
    return Rows([SheetRow(number, row) for number, row in enumerate(cells, 1)], passed_over=passed_over)


def _published(rows: Rows, problems: list[str]) -> list[Published]:
    numbers = []
    for row in filter(is_published, rows.rows):
        own_problems: list[str] = []
        numbers += published_in(row, with_heading_unit(row, "frame_interval", rows), own_problems)
        problems += [f"row {row.number}: {problem}" for problem in own_problems]
    return numbers


def _labels_alike(rows: Sequence[SheetRow], within: str | None) -> list[Notice]:
    """A warning for labels that differ only in capitals or spaces. They stay apart, since WT and wt may be meant to."""
    notices = []
    for column in (*LABELS, *([within] if within else [])):
        labels = dict.fromkeys(row.entry(column) for row in rows)
        spellings = grouped(labels, lambda label: re.sub(r"[\s_]", "", label).casefold())
        if alike := [
            " and ".join(f"'{label}'" for label in own) for own in spellings.values() if len(own) > 1
        ]:
            message = (
                f"The {column} is spelt in more than one way: {'; '.join(alike)}. Each spelling counts as a {column} of "
                "its own. If they are the same, spell them alike and run again."
            )
            notices.append(Notice("labels_alike", message))
    return notices


def _refuse_if_unusable(
    source: Path, movies: Sequence[Movie], passed_over: Sequence[PassedOver], problems: Sequence[str]
) -> None:
    if problems:
        lines = [f"{source.name}: correct these rows, and run again.", *dict.fromkeys(problems)]
        raise InputError("\n  ".join(lines), code="bad_rows")
    if not movies:
        example = f" {passed_over[0].file} was passed over: {passed_over[0].reason}" if passed_over else ""
        raise InputError(
            f"{source}: no movies were found. Give a sheet with one row per movie, or a folder of "
            f"condition/replicate/files.{example}",
            code="no_movies",
        )


def _reference(movies: Sequence[Movie], reference: str | None, source: Path) -> str:
    conditions = list(dict.fromkeys(movie.condition for movie in movies))
    if reference is not None and reference not in conditions:
        raise bad_value(
            f"{source.name}: there is no condition '{reference}'. Set --reference to one of: {', '.join(conditions)}.",
            "reference",
        )
    return reference or conditions[0]


def sheet_cells(path: Path, may_open: Callable[[Movie], bool]) -> tuple[list[dict[str, str]], list[Notice]]:
    """A sheet's rows as text, each entry with its heading's unit. Notes that have an option's name are marked as such."""
    rows = with_notes_apart(sheet_rows(path), path.name, Trial(path.parent, {}, may_open))
    marked = {heading: f"{heading} {NOTES_MARK}" for heading in rows.headings.values()}
    cells = [
        {name: with_heading_unit(row, name, rows) for name in row.cells}
        | {marked.get(heading, heading): text for heading, text in row.notes.items()}
        for row in rows.rows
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
