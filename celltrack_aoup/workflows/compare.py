"""``compare``: sheet -> movies -> one model -> replicates, as filmed and matched -> contrasts."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ..core import progress
from ..core.declaring import explains
from ..core.messages import InputError, bad_value
from ..core.options import StudyOptions
from ..core.seeds import seed_sequence
from ..io.files import Place, check_folder, write_folder
from ..results.analysis import Results
from ..studies.duplicates import without_duplicates
from ..studies.folder import FITS
from ..studies.matching import Design
from ..studies.model import CommonModel, common_model
from ..studies.movie import Movie
from ..studies.outcomes import sorted_out
from ..studies.replicates import PoolResult, Replicate, replicates_of
from ..studies.sheet import ROW_OPTIONS, Listing, read_study
from ..studies.storage import study_files
from ..studies.study import Study
from ..studies.summary import Fits, Pair, Summary, pairs_with
from ..studies.wording import pair_warnings, study_warnings
from .movies import Reducer, add_report
from .pools import Pool
from .workers import workers

T = TypeVar("T")
R = TypeVar("R")

_MOST_MOVIE_REPORTS = 24


class Comparison(Study):
    """All that ``compare`` found. ``to_dict()`` is results.json, and ``tables()`` gives the CSV tables."""

    def save(self, folder: Place, report: bool = True) -> None:
        """Write the results folder. Without ``report``, it holds only the JSON and CSV files."""
        _save(self, folder, report, None)


def _save(study: Study, folder: Place, report: bool, running: Executor | None) -> None:
    files = study_files(study)
    if report:
        from ..report.comparison import FIGURES, comparison_figure, comparison_page

        for figure in _each(running, partial(comparison_figure, study), FIGURES, "Figures"):
            files |= figure
        files["report.html"] = comparison_page(study, Path(folder), files)
    write_folder(folder, files, _inputs([movie for movie, _ in study.movies]))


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
    **defaults: Any,
) -> Comparison:
    """Compare conditions, with the replicate as the unit.

    Parameters
    ----------
    sheet : path
        A table with one row per movie, or a folder of condition/replicate/files.
    out : path, optional
        Save the results here, each movie's as it finishes. A second run redoes only what has changed.
    report : bool, default True
        With ``out``, write the pages and figures too.
    executor : concurrent.futures.Executor, optional
        Run the movies on this, in place of ``jobs`` local processes.
    **defaults
        Options of ``read_tracks``, ``correct`` and ``fit``, for the rows that leave them empty.

    Returns
    -------
    Comparison
        The ``conditions``, ``replicates`` and ``contrasts``, and the movies that ``failed``.

    Examples
    --------
    >>> for name, P in [("control", 20), ("treated", 40)]:
    ...     cells = ct.simulate(ct.AOUP.from_furth(2, P, 0.1), frame_interval=2, seed=P)
    ...     ct.write_tracks(cells, f"study/{name}/day1/spots.csv")
    >>> ct.compare("study", reference="control")
    Comparison(2 movies, 2 conditions, reference 'control')
    """
    if unknown := set(defaults) - set(ROW_OPTIONS):
        raise InputError(f"compare has no option {min(unknown)}. Check its spelling.", code="unknown_option")
    seed_sequence(seed)
    given = {**defaults, "match": match, "paired": paired}
    listing = read_study(
        sheet, {name: each for name, each in given.items() if each is not None and each is not False}
    )
    reference = _reference(listing, reference, sheet)
    if out is not None:
        check_folder(out, [sheet, *_inputs(listing.movies)])
    folder = None if out is None else Path(out).resolve()
    with workers(executor, jobs, scheduler) as running:
        outcomes = _each(running, Reducer(folder, seed), listing.movies, "Movies")
        comparison = _compared(listing, outcomes, reference, seed, running, folder)
        progress.found(comparison)
        if folder and report and len(listing.movies) <= _MOST_MOVIE_REPORTS:
            _each(running, partial(add_report, folder), [each for each, _ in comparison.movies], "Reports")
        if out is not None:
            _save(comparison, out, report, None if scheduler or executor else running)
    return comparison


def _compared(
    listing: Listing,
    outcomes: list[Results | InputError],
    reference: str,
    seed: int,
    running: Executor | None,
    folder: Path | None,
) -> Comparison:
    done, failed, not_spots = sorted_out(listing, outcomes)
    done, duplicates, duplicate_warnings = without_duplicates(done)
    model, model_warnings = common_model(done)
    replicates = replicates_of(done)
    matching = listing.shared.get("match", "auto") == "auto"
    pairs = pairs_with(reference, replicates, model, matching)
    summary = Summary(replicates, pairs, _fits(replicates, pairs, model, seed, running, folder), model)
    comparison = Comparison(
        units=done[0][1].units,
        reference=reference,
        conditions=summary.conditions(),
        replicates=summary.replicates(),
        contrasts=summary.contrasts(listing.shared.get("paired", "auto")),
        share_between_labs=summary.shares_between_labs(),
        failed=failed,
        warnings=[*pair_warnings(pairs, matching), *model_warnings, *duplicate_warnings, *listing.warnings],
        movies=done,
        seed=seed,
        method=model.method,
        terms=model.terms,
        matched=summary.matched(),
        anisotropy=summary.verdicts(),
        passed_over=(*duplicates, *not_spots, *listing.passed_over),
    )
    return replace(comparison, warnings=[*comparison.warnings, *study_warnings(comparison)])


def _inputs(movies: list[Movie]) -> list[Path]:
    return [each for movie in movies for each in (movie.path, movie.path / "results.json")]


def _reference(listing: Listing, reference: str | None, sheet: Place) -> str:
    conditions = list(dict.fromkeys(movie.condition for movie in listing.movies))
    if reference is not None and reference not in conditions:
        raise bad_value(
            f"{Path(sheet).name}: there is no condition '{reference}'. Set --reference to one of: {', '.join(conditions)}.",
            "reference",
        )
    return reference or conditions[0]


def _each(running: Executor | None, job: Callable[[T], R], items: Sequence[T], label: str) -> list[R]:
    results = running.map(job, items) if running else map(job, items)
    return list(progress.steps(results, label, len(items)))


def _fits(
    replicates: list[Replicate],
    pairs: list[Pair],
    model: CommonModel,
    seed: int,
    running: Executor | None,
    folder: Path | None,
) -> Fits:
    """Fit every replicate as filmed, and on each common design that it takes part in."""
    wanted: list[tuple[Replicate, Design | None]] = [(each, None) for each in replicates]
    wanted += [(each, pair.design) for pair in pairs for each in (*pair.treated, *pair.control)]
    store = folder / FITS if folder else None
    jobs = [
        ((replicate, design), Pool.of(members, model, design, seed, store))
        for replicate, design in dict.fromkeys(wanted)
        for members in replicate.pools()
    ]
    fits: dict[tuple[Replicate, Design | None], list[PoolResult]] = {}
    for (key, _), fit in zip(
        jobs, _each(running, Pool.fit, [pool for _, pool in jobs], "Replicates"), strict=True
    ):
        fits.setdefault(key, []).append(fit)
    return fits
