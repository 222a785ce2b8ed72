"""``compare``: run a study's movies on any executor, and save the comparison."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import progress
from .comparison.reduction import Reducer
from .comparison.sheet import FITTING, READING, read_study
from .comparison.study import Study, summarize
from .corrections import CORRECTIONS
from .files import Place, check_folder, csv_bytes, write_folder
from .messages import InputError
from .simulation.experiment import seed_sequence
from .storage import json_text

_MOST_MOVIE_REPORTS = 24


class Comparison(Study):
    """All that ``compare`` found. ``to_dict()`` is results.json, and ``tables()`` gives the CSV tables."""

    def save(self, folder: Place, report: bool = True) -> None:
        files = {f"{name}.csv": csv_bytes(table) for name, table in self.tables().items()}
        files["results.json"] = json_text(self.to_dict()).encode()
        if report:
            from .report.comparison import comparison_files

            files |= comparison_files(self, Path(folder))
        write_folder(
            folder,
            files,
            [each for movie, _ in self.movies for each in (movie.path, movie.path / "results.json")],
        )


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
    sheet : A table with one row per movie, or a folder of condition/replicate/files.
    reference : The condition that the others are contrasted with; by default the first.
    out : Save the results here, each movie's as it finishes. A second run redoes only what has changed.
    report : With ``out``, write the pages and figures too.
    jobs, executor, scheduler : Where the movies run: on this many local processes, on any
        ``concurrent.futures`` executor, or on the Dask cluster at this address.
    **defaults : Reading options and corrections for the rows that leave them empty.
    """
    if unknown := set(defaults) - {*READING, *CORRECTIONS, *FITTING}:
        raise InputError(f"compare has no option {min(unknown)}. Check its spelling.")
    seed_sequence(seed)
    movies = read_study(
        sheet, {name: value for name, value in defaults.items() if value is not None and value is not False}
    )
    conditions = list(dict.fromkeys(movie.condition for movie in movies))
    if reference is not None and reference not in conditions:
        raise InputError(
            f"{Path(sheet).name}: there is no condition '{reference}'. Set --reference to one of: {', '.join(conditions)}."
        )
    pages = None
    if out is not None:
        check_folder(
            out, [sheet, *(each for movie in movies for each in (movie.path, movie.path / "results.json"))]
        )
        if report and len(movies) <= _MOST_MOVIE_REPORTS:
            from .report.analysis import report_files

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
                "--scheduler needs Dask. Install it with: python -m pip install distributed"
            ) from None
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {scheduler}. Check the address, or use --jobs."
            ) from None
        with client:
            yield client.get_executor(pure=False)
    elif executor is None and jobs > 1:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"))
        try:
            yield pool
        except BrokenExecutor:
            raise InputError(
                "A worker process ended early, perhaps out of memory. Run again with fewer --jobs."
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield executor
