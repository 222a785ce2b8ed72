"""The comparison of the movies in the page's table."""

from pathlib import Path

from ...core.messages import InputError
from ...core.options import PATH_OPTIONS, StudyOptions
from ...io.atomic_write import write_file
from ...studies.design.listing import read_study
from ...studies.design.movie import Movie
from ...studies.design.rows import sheet_rows
from ...workflows.compare import compare
from ...workflows.workers import usual_jobs
from ..form import Form, parsed
from ..uploads import inside
from ..work_file import Request
from .results import offered_comparison
from .sheet import sheet_bytes, without_sheet_options

_SHEET = ".sheet.csv"


def save_sheet(tray: Path, out: Path, form: Form) -> Form:
    write_file(out / "sheet.csv", sheet_bytes(form["rows"], form.get("options", {})))
    return {"folder": out.name}


def compare_movies(tray: Path, out: Path, form: Form) -> Form:
    """It runs the very sheet that the user can save."""
    request = Request(form.get("options", {}), rows=tuple(form["rows"]))
    parsed("compare", request.options, tray)
    options = parsed("compare", without_sheet_options(request.options), tray)
    write_file(tray / _SHEET, sheet_bytes(request.rows, request.options), overwrite=True)
    try:
        _require_uploads(tray, StudyOptions.pick(options))
        compare(tray / _SHEET, out=out / "results", jobs=usual_jobs(), **options)
    except InputError as error:
        error.args = (str(error).replace(str(tray / _SHEET), "The table").replace(_SHEET, "The table"),)
        raise
    return offered_comparison(out, request)


def _require_uploads(tray: Path, options: StudyOptions) -> None:
    """Refuse a table that leads to any other file. It is judged as the comparison will read it."""
    for row in sheet_rows(tray / _SHEET, needs_condition=False).rows:
        for name in filter(None, (row.cells.get(column) for column in ("file", *PATH_OPTIONS))):
            if name != "none":
                inside(tray, name)

    def require(movie: Movie) -> bool:
        if not movie.lies_in(tray):
            raise InputError(
                f"{movie.file}: its row names a file that is not on this page.", code="not_uploaded"
            )
        return True

    # A plate map can name files too.
    for movie in read_study(tray / _SHEET, {}, options, may_open=require).movies:
        require(movie)
