"""``compare``: sheet -> each movie's analysis -> the study -> its folder."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from ..core import progress
from ..core.compiled import second_thread
from ..core.declaring import explains
from ..core.messages import InputError
from ..core.options import MeasureOptions, StudyOptions
from ..core.plain import to_plain
from ..core.seeds import seed_sequence
from ..io.atomic_write import Place, check_folder, write_folder
from ..io.columns.where import forget_tables
from ..report.text.caveats import main_warnings
from ..report.text.headline import headline
from ..report.text.statements import details
from ..studies.design.folder import WORKBOOK
from ..studies.design.listing import Listing, read_study
from ..studies.design.movie import folder_name
from ..studies.design.rows import ROW_OPTIONS
from ..studies.result import Study, parts_of_study
from ..studies.storage import study_files
from .jobs import Run
from .movies import add_reports
from .study import study_of
from .workers import LocalPool, load, workers

_MOST_MOVIE_REPORTS = 24


class Comparison(Study):
    """All that ``compare`` found. ``to_dict()`` is results.json, and ``tables()`` gives the CSV tables."""

    def to_dict(self) -> dict[str, Any]:
        """All of results.json."""
        return {
            **super().to_dict(),
            "headline": list(map(str, headline(self))),
            "main_warnings": to_plain(main_warnings(self)),
            "details": list(map(str, details(self))),
        }

    def save(self, folder: Place, report: bool = True) -> None:
        """Write the results folder. Without ``report``, it holds only the JSON and CSV files."""
        _save(self, folder, report, Run())


def _save(study: Study, folder: Place, report: bool, run: Run) -> None:
    files = study_files(study)
    if report:
        from ..report.comparison import comparison_page, files_to_paste, legend_of
        from ..report.comparison_figures import comparison_figure, figure_names
        from ..report.workbook import workbook

        with second_thread() as beside:
            book = beside.submit(workbook, study, legend_of(study))
            for figure in run.map(partial(comparison_figure, study), figure_names(study), "Figures"):
                files |= figure
            files[WORKBOOK] = book.result()
        files |= files_to_paste(study)
        files["report.html"] = comparison_page(study, Path(folder), files)
    write_folder(folder, files, [path for movie, _ in study.movies for path in movie.inputs])


@explains(StudyOptions)
def compare(
    sheet: Place,
    reference: str | None = None,
    *,
    out: Place | None = None,
    report: bool = True,
    jobs: int = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
    seed: int = 0,
    match: str | None = None,
    paired: str | None = None,
    measure_interval: float | str | None = None,
    measure_span: float | str | None = None,
    direction: float | str | None = None,
    wound_line: str | Sequence[float] | None = None,
    centre: str | Sequence[float] | None = None,
    within: str | None = None,
    dose: str | None = None,
    plate_map: Place | None = None,
    natural_units: bool = False,
    adjust: str | None = None,
    order: str | Sequence[str] | None = None,
    colours: str | Mapping[str, str] | None = None,
    **defaults: Any,
) -> Comparison:
    """Compare conditions, with the replicate as the unit.

    Parameters
    ----------
    sheet : path
        A table with one row per movie, a folder of condition/replicate/files, or one table of all spots.
    out : path, optional
        Save the results here, each movie's as it finishes. A second run redoes only what has changed.
    report : bool, default True
        With ``out``, write the pages, the figures and the workbook too.
    executor : concurrent.futures.Executor, optional
        Run the movies on this, in place of ``jobs`` local processes.
    **defaults
        Options of ``read_tracks``, ``correct`` and ``fit``, for the rows that leave them empty.

    Returns
    -------
    Comparison
        The ``findings``, the ``conditions``, ``replicates`` and ``contrasts`` behind them, and the movies that ``failed``.

    Examples
    --------
    >>> for name, P in [("control", 20), ("treated", 40)]:
    ...     cells = ct.simulate(ct.AOUP.from_furth(2, P, 0.1), frame_interval=2, seed=P)
    ...     ct.write_tracks(cells, f"study/{name}/day1/spots.csv")
    >>> ct.compare("study", reference="control")
    Comparison(2 movies, 2 conditions, reference 'control')
    """
    colours = defaults.pop("colors", colours)
    if unknown := set(defaults) - set(ROW_OPTIONS):
        raise InputError(f"compare has no option {min(unknown)}. Check its spelling.", code="unknown_option")
    seed_sequence(seed)
    options = StudyOptions.pick(locals())
    given = {**defaults, "match": match, "paired": paired, **MeasureOptions.among(locals())}
    given = {name: value for name, value in given.items() if value is not None and value is not False}
    try:
        listing = read_study(sheet, given, options)
        if out is not None:
            _check_folders(out, listing, [sheet, *filter(None, [plate_map])])
        return compare_listed(listing, options, out, report, executor)
    finally:
        forget_tables()


def compare_listed(
    listing: Listing, options: StudyOptions, out: Place | None, report: bool, executor: Executor | None
) -> Comparison:
    """``compare``, once it is known which movie is what. They may be files or tables in memory."""
    folder = None if out is None else Path(out).resolve()
    with workers(executor, options.jobs, options.scheduler) as running, second_thread() as beside:
        # Only processes of ours draw the figures. They would wait at the end for this one to load the report.
        drawers = running if isinstance(running, LocalPool) else None
        if drawers and folder and report:
            beside.submit(load, "report.comparison")
        run = Run(running, folder, options.seed)
        comparison = Comparison(**parts_of_study(study_of(listing, run)))
        progress.found(comparison)
        if folder and report and len(listing.movies) <= _MOST_MOVIE_REPORTS:
            add_reports(comparison.movies, run)
        if out is not None:
            _save(comparison, out, report, Run(drawers))
    return comparison


def _check_folders(out: Place, listing: Listing, sheets: list[Place]) -> None:
    """Find before the work what would keep its results from being saved."""
    check_folder(out, [*sheets, *(path for movie in listing.movies for path in movie.inputs)])
    for movie in listing.movies:
        check_folder(Path(out) / "movies" / folder_name(movie))
