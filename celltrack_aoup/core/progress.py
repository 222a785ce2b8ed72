"""Progress of long work. The library never prints: the command installs a listener that does."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")


class Listener:
    """Receives progress. This one stays silent."""

    def steps(self, items: Iterable[T], label: str, total: int) -> Iterable[T]:
        return items

    def status(self, message: str) -> None:
        pass

    def found(self, result: Any) -> None:
        pass


_SILENT = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_SILENT)


@contextmanager
def listening(listener: Listener = _SILENT) -> Iterator[None]:
    """Send the progress of the enclosed work to ``listener``; without one, silence it."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def steps(items: Iterable[T], label: str, total: int) -> Iterable[T]:
    """Iterate over ``items``, reporting each as one of ``total`` steps."""
    return _listener.get().steps(items, label, total)


def status(message: str) -> None:
    """Say what is being done, where the work has no countable steps."""
    _listener.get().status(message)


def found(result: Any) -> None:
    """Pass on the results as soon as their numbers are known, before the controls and the figures."""
    _listener.get().found(result)
