"""What is recognized in the dropped movies, with their first rows and their tracks."""

from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ...assays.warnings import open_window
from ...core.messages import InputError
from ...core.options import Corrections, CueOptions, ReadOptions, parse_columns
from ...core.tracks import Tracks
from ...io.columns.roles import typable
from ...io.containers.open import open_tables, unless_damaged
from ...io.containers.sources import file_at
from ...io.containers.workbooks import sheet_names
from ...io.images.open import image_movies
from ...io.read import read_tracks
from ...io.table.headings import header_test
from ...quality.corrections import correct
from ...results.inspection import Inspection
from ...results.storage import read_results
from ...workflows.inspect import inspect
from ..drawing import drawing
from ..form import Form, parsed
from ..names import nuclei_among
from ..sources import Upload, sources_in
from ..uploads import inside
from ..wording import refusal, worded

_SHOWN_ROWS = 5
_SHOWN_COLUMNS = 400


def pooled_movies(sources: list[Upload], entries: Form) -> tuple[list[str], Form]:
    """The names of one condition's movies, and the options with a lone table of links or movie of nuclei added."""
    pairs = nuclei_among([source.name for source in sources if source.kind == "labels"])
    if len(pairs) == 1 and not entries.get("nuclei"):
        entries = {**entries, "nuclei": next(iter(pairs.values()))}
    movies = [source.name for source in sources if source.is_movie and source.name != entries.get("nuclei")]
    links = [
        source.name for source in sources if source.kind == "links" and not source.name.endswith("_track.txt")
    ]
    if not movies:
        movies = [source.name for source in sources if source.kind in ("links", "summary", "sheet")][:1]
        links = []
    if not movies:
        raise InputError("There is no table of tracks here yet. Drop one to analyze it.", code="no_input")
    if len(movies) == len(links) == 1:
        entries = {**entries, "edges": entries.get("edges") or links[0]}
    return movies, entries


def preview(tray: Path, out: Path, form: Form) -> Form:
    """Of the ``movie`` that the form names, or else of all. A refusal comes with whatever could be shown before it."""
    sources = [] if "movie" in form else sources_in(tray)
    shown: Form = {"sources": [asdict(source) for source in sources]}
    entries = form.get("options", {})
    tracks = corrected = None
    try:
        movies, entries = ([form["movie"]], entries) if "movie" in form else pooled_movies(sources, entries)
        paths = [inside(tray, name) for name in movies]
        shown |= {"nuclei": entries.get("nuclei"), **_first_rows(paths[0], entries)}
        options = parsed(tray.name, entries, tray)
        tracks = tracks_in(paths, options)
        corrected = correct(tracks, **Corrections.among(options))
        shown |= _inspected(corrected, CueOptions.among(options))
    except InputError as error:
        shown["error"] = refusal(error)
    if tracks is not None:
        shown["drawing"] = drawing(tracks, corrected, options)
        shown["drawing"]["geometry"] = shown.get("found", {}).get("geometry", [])
    return shown


def _inspected(tracks: Tracks, cue: Form) -> Form:
    """What was ``found``. Where the geometry is refused, the rest stays on show, so that the user can draw it."""
    try:
        inspection = inspect(tracks, **cue)
        return {
            "found": described(inspection),
            "open_window": open_window(inspection.geometry, inspection.units),
        }
    except InputError as error:
        inspection = inspect(tracks)
        others = tuple(notice for notice in inspection.warnings if notice.option != "direction")
        return {"found": described(replace(inspection, warnings=others)), "error": refusal(error)}


def tracks_in(paths: list[Path], options: dict[str, Any]) -> Tracks:
    """Those of raw files, or of a results folder, to which no reading option applies."""
    if not (paths[0] / "results.json").is_file():
        return read_tracks(paths, **ReadOptions.among(options))
    tracks = read_results(paths[0]).tracks
    if tracks is None:
        raise InputError(
            f"{paths[0].name}: these results were saved without their tracks.", code="no_positions"
        )
    return tracks


def described(inspection: Inspection) -> Form:
    """As ``inspect --json`` gives it, with the warnings in the page's words."""
    content = inspection.to_dict()
    return content | {
        "warnings": [notice | {"message": worded(notice["message"])} for notice in content["warnings"]]
    }


def _first_rows(path: Path, entries: Form) -> Form:
    if path.is_dir():
        return {}
    file = file_at(path)
    shown: Form = {"sheets": sheet_names(file)}
    with suppress(InputError), unless_damaged(file):
        if not image_movies(file):
            is_header = header_test(parse_columns(entries.get("columns")))
            table = open_tables(file, is_header, ReadOptions(sheet=entries.get("sheet") or None))[0]
            columns = range(min(len(table.headings), _SHOWN_COLUMNS))
            shown["columns"] = [
                {
                    "title": table.title(n) if table.has_header else f"Column {n + 1}",
                    "value": typable(table, n),
                }
                for n in columns
            ]
            shown["rows"] = [
                [entry[:40] for entry in row[: len(columns)]] for row in table.first_rows[:_SHOWN_ROWS]
            ]
    return shown
