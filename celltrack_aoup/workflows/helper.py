"""A second process for a command, which loads its libraries while the command loads its own, and then shares the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .workers import Worker, leave_unguarded_script, load, usual_jobs


class Helper:
    """Takes one job at a time. Without a process, or if that fails, the job is done here."""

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
    worker = Worker(_serve, module, daemon=True)
    try:
        yield Helper(worker.pipe)
    finally:
        worker.end()


def _serve(pipe: Any, module: str) -> None:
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
