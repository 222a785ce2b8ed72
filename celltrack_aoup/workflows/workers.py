"""Where a study's jobs run: in this process, in several, on any executor, or on a Dask cluster."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from ..core.messages import InputError


@contextmanager
def workers(executor: Executor | None, jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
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
