"""What the page can ask of a worker. Each task gets its tray of files, a folder to write to, and the filled form."""

import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.declaring import Option
from ..core.messages import InputError
from ..core.options import PATH_OPTIONS, AnalysisOptions, Corrections, ReadOptions, parse_columns
from ..core.plain import to_plain
from ..io.containers import open_tables
from ..io.export import write_tracks
from ..io.files import csv_bytes, write_file, write_folder
from ..io.headings import header_test
from ..io.roles import typable
from ..io.sources import file_at
from ..io.tiff import is_tiff
from ..io.workbooks import sheet_names
from ..plots.plan import plot_precision
from ..plots.style import figure_files, new_figure
from ..simulation import AOUP, simulate
from ..studies.sheet import SHEET_COLUMNS, sheet_cells
from ..workflows.analyze import analyze
from ..workflows.compare import compare
from ..workflows.inspect import inspect, read_and_correct
from ..workflows.plan import plan
from ..workflows.workers import usual_jobs
from .drawing import drawing
from .form import command, parsed
from .jobs import refusal
from .names import labels_from, likely_reference
from .sources import Source, sources_in
from .uploads import inside

Form = dict[str, Any]

_SHOWN_ROWS = 5
_SHOWN_COLUMNS = 400
_EXPECTED = {name: Option(name, None, "", "quantity" if name == "P" else "number") for name in "DPS"}


def example(tray: Path, out: Path, form: Form) -> Form:
    """Simulate one movie, or for a comparison three days of two conditions."""
    movies = {"simulated_example.csv": 20}
    if tray.name == "compare":
        movies = {
            f"simulated_{name}_day{day}.csv": P
            for name, P in (("control", 20), ("treated", 40))
            for day in (1, 2, 3)
        }
    for seed, (name, P) in enumerate(movies.items()):
        model = AOUP.from_furth(D=P / 10, P=P, S=0.1)
        cells = simulate(model, 50, 200, "2min", seed=seed, localization_error=0.3, angle_error=0.15)
        write_tracks(cells, tray / name, overwrite=True)
    return {}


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
    return movies, {**cells, "edges": cells.get("edges") or links[0]} if len(movies) == len(
        links
    ) == 1 else cells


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
    line = command("analyze", movies, cells) + " --no-positions" * bool(form.get("without_positions"))
    return {
        **_downloads(out),
        "command": line,
        "travel_axis": analysis.anisotropy and analysis.anisotropy.travel_axis,
    }


def _downloads(out: Path) -> Form:
    """Pack the results folder, and list its figures."""
    with zipfile.ZipFile(out / "results.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted((out / "results").rglob("*")):
            archive.write(path, path.relative_to(out / "results"))
    return {"folder": out.name, "figures": sorted(each.name for each in (out / "results/figures").iterdir())}


def list_movies(tray: Path, out: Path, form: Form) -> Form:
    """The movies with the labels that their names suggest, and the rows of a sheet that was just dropped."""
    sources = sources_in(tray)
    movies = [each for each in sources if each.kind in ("tracks", "results")]
    names = [each.name for each in movies]
    rows = [
        {"file": each.name, "kind": each.kind, **labels}
        for each, labels in zip(movies, labels_from(names), strict=True)
    ]
    listed: Form = {
        "movies": rows,
        "others": [asdict(each) for each in sources if each not in movies and each.kind != "sheet"],
    }
    for sheet in (each.name for each in sources if each.kind == "sheet"):
        try:
            listed["sheet"], notices = sheet_cells(tray / sheet)
        finally:
            (tray / sheet).unlink()
        listed["notes"] = [each.message for each in notices]
    return {
        **listed,
        "reference": likely_reference([each["condition"] for each in (*listed.get("sheet", ()), *rows)]),
    }


def _sheet(rows: list[Form]) -> bytes:
    table = pd.DataFrame(rows, columns=list(SHEET_COLUMNS), dtype=object).fillna("").astype(str)
    always = table.columns.isin(["file", "condition", "replicate", "lab"])
    return csv_bytes(table.loc[:, always | (table != "").any()])


def save_sheet(tray: Path, out: Path, form: Form) -> Form:
    write_file(out / "sheet.csv", _sheet(form["rows"]))
    return {"folder": out.name}


def compare_movies(tray: Path, out: Path, form: Form) -> Form:
    """The sheet is made here, and names only uploads."""
    for row in form["rows"]:
        for name in ("file", *PATH_OPTIONS):
            if name == "file" or row.get(name, "") not in ("", "none"):
                _plainly_named(tray, str(row.get(name, "")))
    cells = form.get("options", {})
    options = parsed("compare", cells, tray)
    write_file(tray / ".sheet.csv", _sheet(form["rows"]), overwrite=True)
    try:
        compare(tray / ".sheet.csv", out=out / "results", jobs=usual_jobs(), **options)
    except InputError as error:
        error.args = (str(error).replace(".sheet.csv", "The table"),)
        raise
    write_file(out / "sheet.csv", _sheet(form["rows"]))
    return {**_downloads(out), "command": command("compare", ["sheet.csv"], cells)}


def _plainly_named(tray: Path, name: str) -> None:
    """A sheet's reader trims its cells, which must not turn the name of an upload into another path."""
    inside(tray, name)
    if re.match(r"\s|'", name):
        raise InputError(
            f"{name}: its name starts with a space or an apostrophe. Rename it, and drop it again.",
            code="not_uploaded",
        )


def plan_experiment(tray: Path, out: Path, form: Form) -> Form:
    expected = {name: str(form.get("expected", {}).get(name, "")).strip() for name in _EXPECTED}
    values = {name: _EXPECTED[name].parse(text) for name, text in expected.items()}
    cells = form.get("options", {})
    found = plan(**values, **parsed("plan", cells, tray))
    figure = new_figure(6, 3.8)
    plot_precision(found, figure.subplots())
    write_folder(out, figure_files("precision", figure))
    line = command("plan", [], cells).replace(
        " plan",
        " plan " + " ".join(f"--{name} {str(value).replace(' ', '')}" for name, value in values.items()),
        1,
    )
    return {"folder": out.name, "plan": to_plain(found), "command": line}


TASKS: dict[str, Callable[..., Form]] = {
    "example": example,
    "preview": preview,
    "analyze": analyze_movies,
    "list_movies": list_movies,
    "save_sheet": save_sheet,
    "compare": compare_movies,
    "plan": plan_experiment,
}
