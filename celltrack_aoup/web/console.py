"""Time to clean up when the user closes the console window on Windows."""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
