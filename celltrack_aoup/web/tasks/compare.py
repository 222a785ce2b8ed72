"""Many movies: their table, and the comparison."""

import re
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from ...core.messages import InputError
from ...core.options import PATH_OPTIONS
from ...io.files import csv_bytes, write_file
from ...studies.rows import SHEET_COLUMNS
from ...studies.sheet import sheet_cells
from ...workflows.compare import compare
from ...workflows.workers import usual_jobs
from ..form import Form, command, parsed
from ..names import labels_from, likely_reference
from ..sources import sources_in
from ..uploads import inside
from .downloads import downloads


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
    return {**downloads(out), "command": command("compare", ["sheet.csv"], cells)}


def _plainly_named(tray: Path, name: str) -> None:
    """A sheet's reader trims its cells, which must not turn the name of an upload into another path."""
    inside(tray, name)
    if re.match(r"\s|'", name):
        raise InputError(
            f"{name}: its name starts with a space or an apostrophe. Rename it, and drop it again.",
            code="not_uploaded",
        )
