"""Compile numerical kernels, cache them on disk, and run them on several threads.

Kernels release the GIL and are spread over plain Python threads. Unlike numba's own threading layers,
these are safe inside any executor and after a fork, on every platform.
"""

import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from . import progress

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")
U = TypeVar("U")

# Sums may be reordered so that they vectorize; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
_WORK_PER_THREAD = 2_000_000
# Beyond this many, jobs that are part Python only wait for each other.
_MOST_JOB_THREADS = 4
_this_thread = threading.local()


def kernel(function: F) -> F:
    """Compile ``function`` on first use.

    numba caches it beside the source or, from a read-only install, in the user's cache folder. Where
    neither can be written, or the cache is damaged, it is compiled again in each process.
    """
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except (RuntimeError, OSError):
        return cast(F, numba.njit(**_OPTIONS)(function))
    if cache := getattr(compiled, "_cache", None):
        cache.load_overload = _forgiving(cache.load_overload)
        cache.save_overload = _forgiving(cache.save_overload)
    return cast(F, compiled)


def _forgiving(use_cache: Callable[..., Any]) -> Callable[..., Any]:
    def attempt(*arguments: Any) -> Any:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return use_cache(*arguments)
        return None

    return attempt


def start_numba() -> bool:
    """Spend now the moment that the first call of any kernel takes. Returns whether kernels were compiled before."""
    with event.install_recorder("numba:compile") as compiling:
        _nothing()
    return not compiling.buffer


@kernel
def _nothing() -> None:
    pass


def over_tracks(work: Callable[[int, int], object], cumulative_cost: np.ndarray) -> None:
    """Call ``work(first, last)`` on runs of tracks that together cover them all, in parallel if it pays.

    ``cumulative_cost`` starts at 0 and has one more entry than there are tracks; a unit is about one
    nanosecond. ``NUMBA_NUM_THREADS`` limits the threads.
    """
    count = len(cumulative_cost) - 1
    total = float(cumulative_cost[-1])
    threads = int(min(_free_threads(), total // _WORK_PER_THREAD, count))
    if threads < 2:
        work(0, count)
        return
    work(0, 0)  # Compiles here, where the progress listener can hear of it.
    cuts = np.searchsorted(cumulative_cost, np.linspace(0, total, 4 * threads + 1)[1:-1])
    runs = list(pairwise(np.unique([0, *cuts, count]).tolist()))
    with ThreadPoolExecutor(threads) as pool:
        futures = [pool.submit(work, *run) for run in runs]
        shown = progress.steps(futures, "Working through the tracks", len(runs)) if total > 4e9 else futures
        for future in shown:
            future.result()


def on_threads(job: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Like ``map``, for many small jobs that spend most of their time in kernels.

    The first runs here, so that any compiling is announced. The others report no progress.
    """
    yield from map(job, items[:1])
    pool = ThreadPoolExecutor(min(_free_threads(), _MOST_JOB_THREADS), initializer=_mark_as_shared)
    try:
        yield from pool.map(job, items[1:])
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def second_thread() -> Iterator[Executor]:
    """For work that can go on beside this thread's. It runs in the order given, and reports no progress."""
    pool = ThreadPoolExecutor(1)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def side_by_side(here: Callable[[], T], second: Callable[[], R], third: Callable[[], U]) -> tuple[T, R, U]:
    """The results of three pieces of work, each on a thread of its own. Only the first reports its progress."""
    with second_thread() as one, second_thread() as other:
        futures = one.submit(second), other.submit(third)
        return here(), futures[0].result(), futures[1].result()


def _mark_as_shared() -> None:
    _this_thread.shares_the_cores = True


def _free_threads() -> int:
    if getattr(_this_thread, "shares_the_cores", False):
        return 1
    return int(getattr(numba.config, "NUMBA_NUM_THREADS", 1))


class _CompileAnnouncer(event.Listener):
    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith(__name__.partition(".")[0]):
            progress.status("Compiling the numerical routines. This happens once, on first use.")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileAnnouncer())
