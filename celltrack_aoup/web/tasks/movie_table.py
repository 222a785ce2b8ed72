"""The table of a comparison's movies: its rows, and whether each movie can be read."""

from dataclasses import asdict
from pathlib import Path

from ...assays.geometry import with_cues
from ...core import progress
from ...core.messages import InputError
from ...core.options import Corrections, CueOptions, ReadOptions
from ...io.columns.where import forget_tables
from ...quality.corrections import correct
from ...results.storage import read_results
from ...studies.design.listing import sheet_cells
from ...studies.design.spots_table import table_rows
from ...studies.storage import read_study_results
from ..form import Form, parsed
from ..names import labels_from, likely_reference, nuclei_among
from ..sources import Upload, sources_in
from ..uploads import inside
from ..wording import refusal, worded
from .preview import tracks_in


def list_movies(tray: Path, out: Path, form: Form) -> Form:
    """The movies with the labels that their names suggest, and the rows of a sheet that was just dropped."""
    sources = sources_in(tray)
    nuclei = nuclei_among([source.name for source in sources if source.kind == "labels"])
    aside = {*nuclei.values(), form.get("options", {}).get("plate_map")}
    movies = [
        source
        for source in sources
        if (source.is_movie or source.kind == "results") and source.name not in aside
    ]
    rows = [
        {
            "kind": source.kind,
            "cells": {"file": source.name, **labels}
            | ({"nuclei": nuclei[source.name]} if source.name in nuclei else {}),
        }
        for source, labels in zip(movies, labels_from([source.name for source in movies]), strict=True)
    ]
    rows += [
        row
        for source in sources
        if source.kind == "comparison"
        for row in _rows_of_a_comparison(tray, source)
    ]
    listed: Form = {
        "movies": rows,
        "others": [asdict(source) for source in sources if source not in movies and source.kind != "sheet"],
    }
    for sheet in (source.name for source in sources if source.kind == "sheet"):
        try:
            listed["sheet"], notices = sheet_cells(tray / sheet, may_open=lambda movie: movie.lies_in(tray))
        finally:
            (tray / sheet).unlink()
        listed["notes"] = [worded(notice.message) for notice in notices]
    if "sheet" in listed:  # As in the command, the first condition of a sheet is the reference.
        return {**listed, "reference": next((row["condition"] for row in listed["sheet"] if row["file"]), "")}
    return {**listed, "reference": likely_reference([row["cells"]["condition"] for row in listed["movies"]])}


def _rows_of_a_comparison(tray: Path, source: Upload) -> list[Form]:
    """Those of its movies whose own results came with it."""
    return [
        {"kind": "results", "cells": {**movie.labels(), "file": movie.path.relative_to(tray).as_posix()}}
        for movie, _ in read_study_results(tray / source.name).movies
        if movie.path
    ]


def split_table(tray: Path, out: Path, form: Form) -> Form:
    """A row for each movie in one table that holds a whole study. ``labels`` names its columns, by role."""
    options = parsed("compare", form.get("options", {}), tray)
    factors: Form = {option: options[option] for option in ("within", "dose") if option in options}
    labels = {role: heading for role, heading in form["labels"].items() if heading}
    try:
        rows = table_rows(
            inside(tray, form["file"]), ReadOptions.pick(options), labels, factors, by_wells=False
        )
    finally:
        forget_tables()
    return {
        "rows": [
            {
                **row.notes,
                **row.cells,
                "file": form["file"],
                "where": "; ".join(f"{column}={value}" for column, (value,) in row.where.items()),
            }
            for row in rows.rows
        ],
        "reference": likely_reference([row.cells.get("condition", "") for row in rows.rows]),
        "notes": [worded(notice.message) for notice in rows.warnings],
    }


def check_movies(tray: Path, out: Path, form: Form) -> Form:
    """For each ``movie`` with its ``options``: what is in it, or the refusal."""
    movies = form["movies"]
    try:
        return {
            "checks": [
                _check(tray, movie) for movie in progress.steps(movies, "Checking the movies", len(movies))
            ]
        }
    finally:
        forget_tables()


def _check(tray: Path, movie: Form) -> Form:
    try:
        path = inside(tray, movie["movie"])
        options = parsed("compare", movie["options"], tray)
        saved = read_results(path) if (path / "results.json").is_file() else None
        if saved and saved.tracks is None:
            return {
                "tracks": saved.data.tracks,
                "units": asdict(saved.units),
                "frame_interval": saved.frame_interval,
            }
        with progress.listening():
            tracks = saved.tracks if saved and saved.tracks is not None else tracks_in([path], options)
            tracks = correct(tracks, **Corrections.among(options))
            with_cues(tracks, CueOptions.pick(options))
    except InputError as error:
        return {"error": refusal(error)}
    return {"tracks": len(tracks), "units": asdict(tracks.units), "frame_interval": tracks.frame_interval}
