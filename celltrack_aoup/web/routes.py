"""The page's requests. Each tab has a session, with its trays of files and at most one running job for each task."""

import json
import re
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from ..core.messages import InputError
from .form import declared_fields
from .jobs import Workers
from .manual import manual_file, page_html
from .sessions import Session, Sessions
from .uploads import LIMIT, Tray, inside
from .wording import refusal

_STATIC = Path(__file__).parent / "static"
_REPORT_STYLE = Path(__file__).parent.parent / "report/templates/report.css"
# Some systems' own tables have these wrong.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".svg": "image/svg+xml"}
_TASKS = (
    *("example", "preview", "analyze", "show_results", "plan", "plan_study", "save_work", "open_work"),
    *("list_movies", "check_movies", "split_table", "save_sheet", "compare"),
)
_MOVIE_REPORT = re.compile(r"[\w-]+/results/movies/[\w-]+/report\.html")
_LARGEST_REQUEST = 5 * 10**6


class Routes:
    def __init__(self, folder: Path, workers: Workers, stop: Callable[[], None]) -> None:
        self._workers = workers
        self._stop = stop
        self._sessions = Sessions(folder)

    def application(self, lifespan: Any) -> Starlette:
        routes = [
            Route("/", self._static),
            Route("/static/{name}", self._static),
            Route("/manual/{name:path}", self._manual),
            Route("/quit", self._quit, methods=["POST"]),
            Route("/sessions", self._open, methods=["POST"]),
            Route("/sessions/{session}/leave", self._leave, methods=["POST"]),
            Route("/sessions/{session}/close", self._close, methods=["POST"]),
            Route("/sessions/{session}/jobs/{job}", self._job, methods=["GET", "DELETE"]),
            Route("/sessions/{session}/results/{name:path}", self._result),
            Route("/sessions/{session}/{tray}/files", self._upload, methods=["PUT"]),
            Route("/sessions/{session}/{tray}/files", self._remove, methods=["DELETE"]),
            Route("/sessions/{session}/{tray}/tasks/{task}", self._start, methods=["POST"]),
        ]
        handlers: dict[Any, Any] = {
            InputError: _refused,
            HTTPException: _refused,
            OSError: _refused,
            ClientDisconnect: _refused,
        }
        return Starlette(routes=routes, lifespan=lifespan, exception_handlers=handlers)

    def _session(self, request: Request) -> Session:
        if session := self._sessions.get(request.path_params["session"]):
            return session
        raise HTTPException(404, "This tab's files are gone. Reload the page, and drop them again.")

    def _tray(self, request: Request) -> Tray:
        if tray := self._session(request).trays.get(request.path_params["tray"]):
            return tray
        raise HTTPException(404)

    async def _static(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        return _file(_REPORT_STYLE if name == "report.css" else _found(_STATIC, name))

    def _manual(self, request: Request) -> Response:
        name = request.path_params["name"]
        if not (path := manual_file(name)):
            raise HTTPException(404)
        return HTMLResponse(page_html(name)) if path.suffix == ".md" else _file(path)

    async def _quit(self, request: Request) -> Response:
        self._stop()
        return JSONResponse({})

    def _open(self, request: Request) -> Response:
        name, session = self._sessions.visit(request.query_params.get("resume", ""))
        return JSONResponse(
            {"session": name, "visit": session.visit, "fields": declared_fields(), "limit": LIMIT}
        )

    def _leave(self, request: Request) -> Response:
        self._sessions.leave(request.path_params["session"], request.query_params.get("visit", ""))
        return JSONResponse({})

    def _close(self, request: Request) -> Response:
        self._sessions.close(request.path_params["session"])
        return JSONResponse({})

    async def _upload(self, request: Request) -> Response:
        tray = self._tray(request)
        name = request.query_params.get("name", "")
        path = await tray.receive(name, request.stream(), int(request.headers.get("content-length", 0)))
        await run_in_threadpool(tray.unpack, path)
        return JSONResponse({"name": path.relative_to(tray.folder).as_posix()})

    def _remove(self, request: Request) -> Response:
        tray = self._tray(request)
        self._session(request).cancel(request.path_params["tray"])
        name = request.query_params.get("name")
        tray.remove(inside(tray.folder, name) if name else tray.folder)
        return JSONResponse({})

    async def _start(self, request: Request) -> Response:
        session = self._session(request)
        tray = self._tray(request)
        task = request.path_params["task"]
        if task not in _TASKS:
            raise HTTPException(404)
        form = await _json_object(request)
        name = secrets.token_hex(6)
        await run_in_threadpool(session.make_way, request.path_params["tray"], task)
        arguments = {"tray": tray.folder, "out": session.folder / "results" / name, "form": form}
        job = await run_in_threadpool(self._workers.start, task, arguments)
        session.jobs[name] = session.latest[request.path_params["tray"], task] = job
        return JSONResponse({"job": name})

    def _job(self, request: Request) -> Response:
        session = self._session(request)
        if not (job := session.jobs.get(request.path_params["job"])):
            raise HTTPException(404)
        if request.method == "DELETE":
            job.cancel()
        # Messages name a file as the user knows it, and not by its place in the private folder.
        text = json.dumps(job.state)
        for tray in session.trays.values():
            text = text.replace(json.dumps(str(tray.folder / "x"))[1:-2], "")
        return Response(text, media_type="application/json")

    def _result(self, request: Request) -> Response:
        results = self._session(request).folder / "results"
        name = request.path_params["name"]
        if _MOVIE_REPORT.fullmatch(name):
            movie = _found(results, name.replace("/report.html", "/results.json")).parent
            if not (movie / "report.html").exists():
                self._workers.start("movie_report", {"folder": movie}).wait()
        return _file(_found(results, name))


def _found(folder: Path, name: str) -> Path:
    try:
        path = inside(folder, name)
    except InputError:
        raise HTTPException(404) from None
    if not path.is_file():
        raise HTTPException(404)
    return path


def _file(path: Path) -> Response:
    return FileResponse(path, media_type=_TYPES.get(path.suffix))


async def _json_object(request: Request) -> dict[str, Any]:
    body = b""
    async for block in request.stream():
        if len(body := body + block) > _LARGEST_REQUEST:
            raise HTTPException(413)
    try:
        return dict(json.loads(body))
    except (ValueError, TypeError):
        raise HTTPException(400) from None


async def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, InputError):
        return JSONResponse({"error": refusal(error)}, 413 if error.code == "too_large" else 400)
    if isinstance(error, HTTPException):
        return JSONResponse({"error": {"message": error.detail}}, error.status_code)
    cause = getattr(error, "strerror", None) or "the connection was lost"
    return JSONResponse(
        {
            "error": {
                "message": f"The file could not be stored ({cause}). Free some disk space, and drop it again."
            }
        },
        507,
    )
