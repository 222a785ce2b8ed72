"""One condition: what is recognized, and the analysis."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ...core.messages import InputError
from ...core.options import AnalysisOptions, Corrections, ReadOptions, parse_columns
from ...io.containers import open_tables
from ...io.headings import header_test
from ...io.images.tiff import is_tiff
from ...io.roles import typable
from ...io.sources import file_at
from ...io.workbooks import sheet_names
from ...workflows.analyze import analyze
from ...workflows.inspect import inspect, read_and_correct
from ..drawing import drawing
from ..form import Form, command, parsed
from ..jobs import refusal
from ..sources import Source, sources_in
from .downloads import downloads

_SHOWN_ROWS = 5
_SHOWN_COLUMNS = 400


def _movies(sources: list[Source], cells: Form) -> tuple[list[str], Form]:
    """The names of the movies, and the options with a lone table of links added to them."""
    movies = [each.name for each in sources if each.kind == "tracks" and each.name != cells.get("nuclei")]
    links = [each.name for each in sources if each.kind == "links" and not each.name.endswith("_track.txt")]
    if not movies:
        movies = [each.name for each in sources if each.kind in ("links", "summary", "sheet")][:1]
        links = []
    if not movies:
        raise InputError(
            "There is no table of tracks here yet. Saved results belong under Compare.", code="no_input"
        )
    if len(movies) == len(links) == 1:
        cells = {**cells, "edges": cells.get("edges") or links[0]}
    return movies, cells


def preview(tray: Path, out: Path, form: Form) -> Form:
    """What is recognized, or the refusal; in either case with the first rows, so that the user can choose."""
    sources = sources_in(tray)
    shown: Form = {"sources": [asdict(each) for each in sources]}
    try:
        movies, cells = _movies(sources, form.get("options", {}))
        shown |= _first_rows(tray / movies[0], cells)
        options = parsed("analyze", cells, tray)
        found = inspect(
            [tray / each for each in movies], **ReadOptions.among(options), **Corrections.among(options)
        )
    except InputError as error:
        return {**shown, "error": refusal(error)}
    return {**shown, "found": found.to_dict(), "drawing": drawing(found.tracks)}


def _first_rows(path: Path, cells: Form) -> Form:
    file = file_at(path, folders=True)
    shown: Form = {"sheets": sheet_names(file)}
    with suppress(InputError):
        if not (file.folder or is_tiff(file)):
            table = open_tables(
                file,
                header_test(parse_columns(cells.get("columns"))),
                ReadOptions(sheet=cells.get("sheet") or None),
            )[0]
            columns = range(min(len(table.headings), _SHOWN_COLUMNS))
            shown["columns"] = [
                {
                    "title": table.title(n) if table.has_header else f"Column {n + 1}",
                    "value": typable(table, n),
                }
                for n in columns
            ]
            shown["rows"] = [
                [cell[:40] for cell in row[: len(columns)]] for row in table.first_rows[:_SHOWN_ROWS]
            ]
    return shown


def analyze_movies(tray: Path, out: Path, form: Form) -> Form:
    movies, cells = _movies(sources_in(tray), form.get("options", {}))
    options = parsed("analyze", cells, tray)
    analysis = analyze(
        read_and_correct([tray / each for each in movies], options), **AnalysisOptions.among(options)
    )
    analysis.save(out / "results", positions=not form.get("without_positions"))
    files = [f"./{each}" if each.startswith("-") else each for each in movies]
    line = command("analyze", files, cells) + " --no-positions" * bool(form.get("without_positions"))
    return {
        **downloads(out),
        "command": line,
        "travel_axis": analysis.anisotropy and analysis.anisotropy.travel_axis,
    }
