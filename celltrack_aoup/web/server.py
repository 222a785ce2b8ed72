"""Start the page, and remove every upload when it stops."""

import os
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

import uvicorn
from starlette.applications import Starlette

from ..core.messages import InputError
from .cleanup import finishing_on_close, private_folder
from .guard import Guard
from .jobs import Workers
from .routes import Routes

HOST = "127.0.0.1"


def serve(port: int, open_browser: bool, announce: Callable[[str], None]) -> None:
    """Run until the user quits. ``announce`` gets the full address once the page answers."""
    server: uvicorn.Server | None = None

    def stop(*_: object) -> None:
        if server:
            server.should_exit = True

    with _listening(port) as listener, finishing_on_close(stop), private_folder() as folder:
        port = listener.getsockname()[1]
        workers = Workers()

        @asynccontextmanager
        async def lifespan(app: Starlette) -> AsyncIterator[None]:
            announce(f"http://{HOST}:{port}/{guard.token}/")
            if open_browser:
                threading.Thread(
                    target=webbrowser.open, args=[f"http://{HOST}:{port}/{guard.ticket}"], daemon=True
                ).start()
            yield

        routes = Routes(folder, workers, stop)
        guard = Guard(
            routes.application(lifespan),
            f"{HOST}:{port}",
            secrets.token_urlsafe(24),
            secrets.token_urlsafe(24) if open_browser else None,
        )
        server = uvicorn.Server(
            uvicorn.Config(
                guard, log_level="critical", timeout_graceful_shutdown=2, ws="none", server_header=False
            )
        )
        # uvicorn passes a signal on to these handlers when it has stopped, so that the folder is still removed.
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), stop)
        try:
            workers.start("rehearse", {})
            server.run([listener])
        finally:
            workers.close()


def _listening(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows, reusing an address would let another user's program share the port.
    listener.setsockopt(
        socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE" if os.name == "nt" else "SO_REUSEADDR"), 1
    )
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Leave out --port, and a free one is chosen.",
            code="port_in_use",
            option="port",
        ) from None
    return listener
