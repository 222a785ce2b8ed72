"""Nothing outlasts the program, however that ends: the uploads' private folder, and Windows' closing console."""

import ctypes
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "celltrack-aoup-"
# The system frees this lock when its program ends, even if that is killed.
_LOCK = ".lock"
# Written once the lock is held. A folder without it is not ours to remove, whatever its name.
_MARK = ".uploads-of-the-page"


@contextmanager
def private_folder() -> Iterator[Path]:
    """A new folder that only this user can open. Those that killed programs have left are removed first."""
    _remove_abandoned()
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        with FileLock(folder / _LOCK):
            (folder / _MARK).touch()
            yield folder


def _remove_abandoned() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        # A lock that is held raises TimeoutError, which is an OSError.
        with suppress(OSError):
            if _is_own(folder) and (folder / _MARK).exists():
                with FileLock(folder / _LOCK, timeout=0):
                    pass
                shutil.rmtree(folder, ignore_errors=True)


def _is_own(folder: Path) -> bool:
    """Whether this user made it. On Windows each user has a temporary folder of their own."""
    return not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid()


# CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT. Ctrl+C and Ctrl+Break come as signals.
_CLOSING_EVENTS = (2, 5, 6)
# Windows calls a handler from a thread of its own, so each must live as long as the process.
_handlers: list[object] = []


@contextmanager
def finishing_on_close(stop: Callable[[], None]) -> Iterator[None]:
    """When the window closes, call ``stop``, and keep the process alive until the enclosed work has ended.

    Windows ends the process as soon as the handler returns, and after five seconds at the latest. Other systems
    send SIGHUP and wait, so nothing is needed there.
    """
    finished = threading.Event()

    def handle(event: int) -> bool:
        if event not in _CLOSING_EVENTS:
            return False
        stop()
        return finished.wait()

    if sys.platform == "win32":
        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(handle)
        _handlers.append(handler)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        finished.set()
