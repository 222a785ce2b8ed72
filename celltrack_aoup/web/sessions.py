"""A browser tab's files and jobs. They outlast a reload, and are deleted a while after the tab has closed."""

import secrets
import shutil
import threading
from dataclasses import dataclass, field
from pathlib import Path

from .jobs import Job
from .uploads import Tray

TRAYS = ("analyze", "compare", "plan", "work")
GRACE = 600.0
"""The seconds for which a tab that has left may come back. A browser does not tell a reload from a closed tab."""
# In seconds.
_PATIENCE = 1.0


@dataclass
class Session:
    folder: Path
    trays: dict[str, Tray]
    jobs: dict[str, Job] = field(default_factory=dict)
    latest: dict[tuple[str, str], Job] = field(default_factory=dict)
    """By tray and task. A new job ends the one before it."""
    visit: str = ""
    """Names the page's present load, so that a late goodbye from the one before is ignored."""

    def make_way(self, tray: str, task: str) -> None:
        """End that task's job. One that is nearly done may finish, since a killed worker takes seconds to replace."""
        if job := self.latest.pop((tray, task), None):
            job.wait(_PATIENCE)
            job.discard()

    def cancel(self, tray: str) -> None:
        """End all jobs that use the tray."""
        for key in [key for key in self.latest if key[0] == tray]:
            if job := self.latest.pop(key, None):
                job.discard()


class Sessions:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._sessions: dict[str, Session] = {}

    def get(self, name: str) -> Session | None:
        return self._sessions.get(name)

    def visit(self, wanted: str) -> tuple[str, Session]:
        """The session of this name if it is still there, or else a new one; with its name."""
        name = wanted if wanted in self._sessions else self._new()
        session = self._sessions[name]
        session.visit = secrets.token_hex(4)
        for tray in session.trays.values():
            tray.count()
        return name, session

    def _new(self) -> str:
        name = secrets.token_hex(8)
        folder = self._folder / name
        for tray in TRAYS:
            (folder / tray).mkdir(parents=True)
        self._sessions[name] = Session(folder, {tray: Tray(folder / tray) for tray in TRAYS})
        return name

    def leave(self, name: str, visit: str) -> None:
        """Close the session after the grace, unless its tab has come back."""

        def close_if_gone() -> None:
            if (session := self.get(name)) and session.visit == visit:
                self.close(name)

        timer = threading.Timer(GRACE, close_if_gone)
        timer.daemon = True
        timer.start()

    def close(self, name: str) -> None:
        if session := self._sessions.pop(name, None):
            for tray in TRAYS:
                session.cancel(tray)
            shutil.rmtree(session.folder, ignore_errors=True)
