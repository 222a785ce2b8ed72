"""``compare``: run a study's movies on any executor, and save the comparison."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..core import progress
from ..core.declaring import explains
from ..core.messages import InputError
from ..core.options import StudyOptions
from ..core.seeds import seed_sequence
from ..io.files import Place, check_folder, csv_bytes, write_folder
from ..results.storage import json_text
from ..studies.sheet import ROW_OPTIONS, read_study
from ..studies.study import Study, summarize
from .movies import Reducer

_MOST_MOVIE_REPORTS = 24


class Comparison(Study):
    """All that ``compare`` found. ``to_dict()`` is results.json, and ``tables()`` gives the CSV tables."""

    def save(self, folder: Place, report: bool = True) -> None:
        """Write the results folder. Without ``report``, it holds only the JSON and CSV files."""
        files = {f"{name}.csv": csv_bytes(table) for name, table in self.tables().items()}
        files["results.json"] = json_text(self.to_dict()).encode()
        if report:
            from ..report.comparison import comparison_files

            files |= comparison_files(self, Path(folder))
        write_folder(
            folder,
            files,
            [each for movie, _ in self.movies for each in (movie.path, movie.path / "results.json")],
        )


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
        Options of ``read_tracks`` and ``correct``, ``localization_error`` and ``exposure``, for the rows
        that leave them empty.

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
    movies = read_study(
        sheet, {name: value for name, value in defaults.items() if value is not None and value is not False}
    )
    conditions = list(dict.fromkeys(movie.condition for movie in movies))
    if reference is not None and reference not in conditions:
        raise InputError(
            f"{Path(sheet).name}: there is no condition '{reference}'. Set --reference to one of: {', '.join(conditions)}.",
            code="bad_value",
            option="reference",
        )
    pages = None
    if out is not None:
        check_folder(
            out, [sheet, *(each for movie in movies for each in (movie.path, movie.path / "results.json"))]
        )
        if report and len(movies) <= _MOST_MOVIE_REPORTS:
            from ..report.analysis import report_files

            pages = report_files
    reducer = Reducer(None if out is None else Path(out).resolve(), seed, pages)
    with _workers(executor, jobs, scheduler) as workers:
        outcomes = list(
            progress.steps((workers.map if workers else map)(reducer, movies), "Movies", len(movies))
        )
    comparison = Comparison(**vars(summarize(movies, outcomes, reference or conditions[0], seed)))
    if out is not None:
        comparison.save(out, report)
    return comparison


@contextmanager
def _workers(executor: Executor | None, jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler:
        try:
            from distributed import Client

            client = Client(scheduler, timeout=15, set_as_default=False)
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it with: python -m pip install distributed",
                code="missing_package",
                option="scheduler",
            ) from None
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {scheduler}. Check the address, or use --jobs.",
                code="no_scheduler",
                option="scheduler",
            ) from None
        with client:
            yield client.get_executor(pure=False)
    elif executor is None and jobs > 1:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"))
        try:
            yield pool
        except BrokenExecutor:
            raise InputError(
                "A worker process ended early, perhaps out of memory. Run again with fewer --jobs.",
                code="worker_lost",
                option="jobs",
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield executor
