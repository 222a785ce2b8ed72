"""Work runs in processes of its own, so that it can be cancelled, and so that its failure leaves the server standing."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..core import progress
from ..core.messages import InputError
from ..core.shell import libraries_explained
from ..workflows.workers import Worker
from .wording import refusal

T = TypeVar("T")

# A preview and a check run at once, and one more worker waits.
_MOST_IDLE = 3
_LOST = "The work ended early, perhaps because the computer ran out of memory. Your files are still here; try fewer at a time."


@dataclass
class Job:
    """``state`` is what the page polls: ``running``, ``done``, ``failed`` or ``cancelled``, with what belongs to that."""

    worker: Worker
    state: dict[str, Any] = field(default_factory=lambda: {"status": "running", "label": "Starting"})
    lock: threading.Lock = field(default_factory=threading.Lock)

    def cancel(self) -> None:
        with self.lock:
            if self.state["status"] == "running":
                self.state = {"status": "cancelled"}
                self.worker.end()

    def discard(self) -> None:
        """Cancel it, or forget its result."""
        self.cancel()
        self.state = {"status": "cancelled"}

    def wait(self, seconds: float = math.inf) -> None:
        """Until it has ended, or for so long."""
        give_up = time.monotonic() + seconds
        while self.state["status"] == "running" and time.monotonic() < give_up:
            time.sleep(0.02)


class Workers:
    """One worker always waits with its libraries loaded."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle = [Worker(_work)]
        self._jobs: list[Job] = []

    def start(self, task: str, arguments: dict[str, Any]) -> Job:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.process.is_alive()]
            job = Job(self._idle.pop() if self._idle else Worker(_work))
            self._idle = self._idle or [Worker(_work)]
            self._jobs = [*(other for other in self._jobs if other.state["status"] == "running"), job]
        threading.Thread(target=self._follow, args=[job, task, arguments], daemon=True).start()
        return job

    def _follow(self, job: Job, task: str, arguments: dict[str, Any]) -> None:
        with suppress(EOFError, OSError):
            job.worker.pipe.send((task, arguments))
            while job.state["status"] == "running":
                news = job.worker.pipe.recv()
                with job.lock:
                    if job.state["status"] == "running":
                        job.state = {**job.state, **news}
        with job.lock:
            if job.state["status"] == "running":
                job.state = {"status": "failed", "error": {"message": _LOST, "code": "worker_lost"}}
                job.worker.end()
        with self._lock:
            if job.worker.process.is_alive() and len(self._idle) < _MOST_IDLE:
                self._idle.append(job.worker)
            else:
                job.worker.end()

    def close(self) -> None:
        for job in self._jobs:
            job.cancel()
        with self._lock:
            for worker in self._idle:
                worker.end()


class _Reporter(progress.Listener):
    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe

    def steps(self, items: Iterable[T], label: str, total: int) -> Iterator[T]:
        told = 0.0
        for done, item in enumerate(items):
            if time.monotonic() - told > 0.1:
                told = time.monotonic()
                self._pipe.send({"label": label, "share": done / total if total > 1 else None})
            yield item

    def status(self, message: str) -> None:
        self._pipe.send({"label": message, "share": None})

    def found(self, result: Any) -> None:
        if fit := getattr(result, "fit", None):
            self._pipe.send({"early": [f"{name} = {fit.describe(name)}" for name in "DPS"]})


def _tasks() -> Mapping[str, Callable[..., Any]]:
    """The tasks by name. The first call loads the numerical libraries."""
    with libraries_explained():
        from .tasks import TASKS
    return TASKS


def _work(pipe: Any) -> None:
    with suppress(InputError):  # The first task meets the same failure, and reports it.
        _tasks()
    with suppress(EOFError, BrokenPipeError):
        while True:
            task, arguments = pipe.recv()
            try:
                with progress.listening(_Reporter(pipe)), libraries_explained():
                    pipe.send({"status": "done", "result": _tasks()[task](**arguments)})
            except InputError as error:
                pipe.send({"status": "failed", "error": refusal(error)})
            except MemoryError:
                pipe.send({"status": "failed", "error": {"message": _LOST, "code": "worker_lost"}})
            except Exception as error:  # The page must hear of any failure, and the worker can go on.
                message = f"This failed in a way that it should not ({type(error).__name__}: {error}). Please report it."
                pipe.send({"status": "failed", "error": {"message": message, "code": "internal"}})
