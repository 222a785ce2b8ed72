"""Further processes: an executor or a Dask cluster for a study's jobs, the helper of a command, and the page's workers.

docs/validation.md says what each of them saves.
"""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from ..core.messages import InputError
from .cluster import cluster_at

# Windows can wait for no more processes at once.
_MOST_JOBS = 61
_MOST_USUAL_JOBS = 4


class LocalPool(ProcessPoolExecutor):
    """Processes of ours. They are spawned, so unlike forked ones they inherit nothing that a thread has half done."""

    def __init__(self, jobs: int) -> None:
        super().__init__(min(jobs, _MOST_JOBS), multiprocessing.get_context("spawn"), start_worker)


def usual_jobs() -> int:
    """One for each core, as far as a laptop's memory allows."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_USUAL_JOBS)


@contextmanager
def workers(executor: Executor | None, jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    leave_unguarded_script()
    if scheduler:
        with cluster_at(scheduler) as cluster:
            yield cluster
    elif executor is None and jobs > 1:
        pool = LocalPool(jobs)
        try:
            _require_main_guard(pool)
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


@contextmanager
def early_workers(jobs: int, module: str) -> Iterator[Executor | None]:
    """Local workers that load this module of the package while their command loads its own. One job needs none."""
    with workers(None, jobs, None) as pool:
        if pool:
            for _ in range(min(jobs, usual_jobs())):
                pool.submit(load, module)
        yield pool


def load(module: str) -> None:
    """Import a module of the package, such as ``io.read``."""
    import_module(f"..{module}", __package__)


class Worker:
    """A process that serves one end of a pipe. Unlike those of an executor, it can be ended in the middle of a job."""

    def __init__(self, serve: Callable[..., None], *arguments: Any, daemon: bool = False) -> None:
        """The process calls ``serve(pipe, *arguments)``. A daemon can start no processes of its own."""
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=[serve, far_end, *arguments], daemon=daemon)
        self.process.start()
        far_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()


def _serve(serve: Callable[..., None], *arguments: Any) -> None:
    start_worker()
    serve(*arguments)


def leave_unguarded_script() -> None:
    """End a new worker that finds itself running the user's script again. Its parent will notice."""
    # A spawned process gets its name before it runs the script, and learns of its parent only afterwards.
    is_spawned = multiprocessing.current_process().name.startswith("SpawnProcess-")
    if is_spawned and multiprocessing.parent_process() is None:
        os._exit(1)


def collect_garbage_rarely() -> None:
    """The libraries load a great many objects that stay. Searching them for garbage takes a fifth of the start."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def start_worker() -> None:
    """Set up a process of ours, and let it end when the one that started it does."""
    collect_garbage_rarely()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it without a traceback.

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _require_main_guard(pool: Executor) -> None:
    try:
        pool.submit(int).result()
    except BrokenExecutor:
        raise InputError(
            "The worker processes could not start. With jobs above 1, each of them runs your script again, so save "
            'it as a file and put its work under the line if __name__ == "__main__":. Or give jobs=1.',
            code="no_main_guard",
            option="jobs",
        ) from None


class Helper:
    """A command's second process, which loads its libraries while the command loads its own, and then shares the work.

    It takes one job at a time. Without a process, or if that fails, the job is done here.
    """

    def __init__(self, pipe: Any = None) -> None:
        self._pipe = pipe

    @property
    def has_process(self) -> bool:
        return self._pipe is not None

    def start(self, job: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Begin ``job(*arguments)``. Returns a function that waits for its result."""
        sent = False
        with suppress(OSError):
            if self._pipe:
                self._pipe.send((job, arguments))
                sent = True

        def result() -> Any:
            with suppress(OSError, EOFError):
                if sent and (answer := self._pipe.recv()):
                    return answer[0]
            return job(*arguments)

        return result


ALONE = Helper()


@contextmanager
def helper(module: str | None) -> Iterator[Helper]:
    """A helper that begins by importing this module of the package. With None, or on one core, it has no process."""
    leave_unguarded_script()
    if module is None or usual_jobs() < 2:
        yield ALONE
        return
    worker = Worker(_help, module, daemon=True)
    try:
        yield Helper(worker.pipe)
    finally:
        worker.end()


def _help(pipe: Any, module: str) -> None:
    # A library that cannot be loaded here fails in the command too, which explains it.
    with suppress(OSError, EOFError, ImportError):
        load(module)
        while True:
            job, arguments = pipe.recv()
            try:
                answer = [job(*arguments)]
            except Exception:  # The command repeats the job, and so meets the failure itself.
                answer = []
            pipe.send(answer)
