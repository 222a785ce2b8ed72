"""Results as the page offers them: a report in the page's words, its downloads, and the command that repeats it."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np

from ...assays.warnings import open_window
from ...core.cue import Cue
from ...core.plain import from_plain, to_plain
from ...core.tracks import Units
from ...io.atomic_write import write_file
from ...report.analysis import report_files
from ...results.storage import read_results
from ...workflows.analyze import Analysis
from ...workflows.compare import Comparison
from ...workflows.load import load_results
from ..form import Form, command
from ..uploads import inside
from ..wording import worded
from ..work_file import Request, numbers_in
from .sheet import sheet_bytes, without_sheet_options

_REQUEST = "request.json"
_LINK_TO_A_MOVIE = re.compile(r'<a href="movies/[^"]*">(.*?)</a>', re.DOTALL)


def remember(out: Path, request: Request) -> None:
    """Keep beside a result what it was made from."""
    write_file(out / _REQUEST, json.dumps(to_plain(request)).encode())


def request_of(out: Path) -> Request:
    request: Request = from_plain(Request, json.loads((out / _REQUEST).read_bytes()))
    return request


def offered_analysis(analysis: Analysis, out: Path, request: Request) -> Form:
    analysis.save(out / "results", positions=not request.without_positions)
    files = [f"./{name}" if name.startswith("-") else name for name in request.movies]
    line = command("analyze", files, request.options) + " --no-positions" * request.without_positions
    return {
        **_downloads(out, request),
        "command": line if files else None,
        "travel_axis": analysis.anisotropy and analysis.anisotropy.travel_axis,
        "open_window": open_window(analysis.geometry, analysis.units),
        "for_a_plan": _for_a_plan(analysis),
    }


def offered_comparison(out: Path, request: Request) -> Form:
    """Of the comparison that has been saved in ``out``. Its zip holds the sheet too."""
    if request.rows:
        write_file(out / "results/sheet.csv", sheet_bytes(request.rows, request.options))
    line = command("compare", ["sheet.csv"], without_sheet_options(request.options))
    saved = json.loads((out / "results/results.json").read_bytes())
    window = open_window(from_plain(tuple[Cue, ...], saved["geometry"]), from_plain(Units, saved["units"]))
    return {**_downloads(out, request), "command": line if request.rows else None, "open_window": window}


def offered_again(stored: Path, out: Path, request: Request) -> Form:
    """Results that anyone may have saved. Only their numbers are read, and the report is made anew."""
    results = load_results(stored)
    if not isinstance(results, Comparison):
        return offered_analysis(results, out, request)
    for path in numbers_in(stored / "movies"):
        target = out / "results" / path.relative_to(stored)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    results.save(out / "results")
    return offered_comparison(out, request)


def show_results(tray: Path, out: Path, form: Form) -> Form:
    """A results folder that was dropped."""
    return offered_again(inside(tray, form["folder"]), out, Request())


def movie_report(folder: Path) -> Form:
    """Write the report of one of a comparison's movies, which is first made when it is asked for."""
    page = report_files(read_results(folder))["report.html"]
    write_file(folder / "report.html", worded(page.decode()).encode(), overwrite=True)
    return {}


def _downloads(out: Path, request: Request) -> Form:
    """Word the reports for the page, pack the folder, and write a report that needs no other file."""
    folder = out / "results"
    remember(out, request)
    for path in folder.rglob("report.html"):
        path.write_bytes(worded(path.read_bytes().decode()).encode())
    write_file(
        out / "report.html",
        _LINK_TO_A_MOVIE.sub(r"\1", (folder / "report.html").read_bytes().decode()).encode(),
    )
    with zipfile.ZipFile(out / "results.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder))
    return {
        "folder": out.name,
        "figures": sorted(path.name for path in (folder / "figures").iterdir()),
        "has_workbook": (folder / "results.xlsx").exists(),
    }


def _for_a_plan(analysis: Analysis) -> Form | None:
    """The entries with which a plan starts from these cells; None unless they are calibrated and give D and P."""
    fit = analysis.fit
    if (fit.units.length, fit.units.time) != ("um", "min") or not (fit.D.resolved and fit.P.resolved):
        return None
    duration = float(np.median(analysis.curves.spans)) * analysis.frame_interval
    return {
        "expected": {"D": f"{fit.D.value:.3g}", "P": f"{fit.P.value:.3g}min", "S": f"{fit.S.value or 0:.3g}"},
        "options": {
            "tracks": str(analysis.data.tracks),
            "frame_interval": f"{analysis.frame_interval:.6g}min",
            "duration": f"{duration:.6g}min",
            "localization_error": f"{fit.localization_error.value or 0:.3g}um",
        },
        "knows_S": fit.S.resolved,
    }
