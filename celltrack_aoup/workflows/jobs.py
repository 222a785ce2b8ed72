"""The jobs of a study: where they run, where they get their tracks, and how a second run finds them done."""

import hashlib
import json
import pickle
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd

from .._version import __version__
from ..core import progress
from ..core.messages import InputError
from ..core.tracks import Tracks
from ..io.atomic_write import write_folder
from ..io.columns.where import remembered_checksum
from ..io.containers.open import movie_at
from ..io.containers.sources import File
from ..io.formats.registry import companions_of, holds_tracks
from ..results.folders import folder_of
from ..results.storage import FILE_NAMES
from ..studies.design.folder import STAMP
from ..studies.design.movie import Movie, folder_name, tracks_of

T = TypeVar("T")
R = TypeVar("R")

MOST_KEPT_SPOTS = 2_000_000
"""So many stay in memory between the jobs, which takes about 60 MB. Only the further movies of a screen are read again."""


class StudyJob(ABC, Generic[R]):
    """A picklable piece of work on some movies, whose result can be kept in a folder."""

    movies: Sequence[Movie]
    needs_tracks = True

    @property
    @abstractmethod
    def folder(self) -> str:
        """Where its result is kept, within the study's folder."""

    @property
    @abstractmethod
    def settings(self) -> object:
        """All that the result depends on, beside the movies."""

    @abstractmethod
    def run(self, tracks: list[Tracks]) -> R:
        """``tracks`` holds those of each movie, if it ``needs_tracks``."""

    @abstractmethod
    def files(self, result: R) -> dict[str, bytes]:
        """The result by file name."""

    @abstractmethod
    def read(self, folder: Path) -> R:
        """The result from those files."""


@dataclass(frozen=True, eq=False)
class Task(Generic[R]):
    """A job as it goes to a worker."""

    job: StudyJob[R]
    tracks: list[Tracks | None]
    """None for a movie that must be read again."""
    folder: Path | None
    stamp: bytes

    def finish(self) -> R:
        with progress.listening():
            pairs = zip(self.job.movies, self.tracks, strict=True) if self.job.needs_tracks else ()
            result = self.job.run([tracks_of(movie) if kept is None else kept for movie, kept in pairs])
        if self.folder:
            inputs = [path for movie in self.job.movies for path in movie.inputs]
            write_folder(self.folder, {**self.job.files(result), STAMP: self.stamp}, inputs)
        return result

    def earlier_result(self) -> R | None:
        """That of an earlier run of the very same job, if it is still whole."""
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            if self.folder and (self.folder / STAMP).read_bytes() == self.stamp:
                return self.job.read(self.folder)
        return None


@dataclass(frozen=True, eq=False)
class Run:
    """One run of a study. It keeps the tracks that it has read, and with ``out`` the result of every job."""

    executor: Executor | None = None
    out: Path | None = None
    seed: int = 0
    _fingerprints: dict[str, str] = field(default_factory=dict)
    _spots: dict[str, int] = field(default_factory=dict)
    _tracks: dict[str, Tracks] = field(default_factory=dict)

    def map(self, work: Callable[[T], R], items: Sequence[T], label: str) -> Iterator[R]:
        results = self.executor.map(work, items) if self.executor else map(work, items)
        return iter(progress.steps(results, label, len(items)))

    def results(
        self, jobs: Sequence[StudyJob[R]], label: str, finish: Callable[[Task[R]], R] = Task.finish
    ) -> Iterator[R]:
        """Each job's result: that of an earlier run, or else a new one."""
        tasks = [self._task(job) for job in jobs]
        earlier = [task.earlier_result() for task in tasks]
        undone = [task for task, result in zip(tasks, earlier, strict=True) if result is None]
        self.fetch([movie for task in undone if task.job.needs_tracks for movie in task.job.movies])
        undone = [
            replace(task, tracks=[self.tracks_of(movie) for movie in task.job.movies]) for task in undone
        ]
        new = self.map(finish, undone, label)
        yield from (next(new) if result is None else result for result in earlier)
        next(new, None)  # Ends the progress.

    def keep(self, movie: Movie, spots: int, tracks: Tracks | None) -> None:
        """Reserve the room for a movie's tracks, if there is any left. A resumed run has not read them yet."""
        if sum(self._spots.values()) + spots <= MOST_KEPT_SPOTS:
            self._spots[folder_name(movie)] = spots
            if tracks is not None:
                self._tracks[folder_name(movie)] = tracks

    def fetch(self, movies: Sequence[Movie]) -> None:
        """Read those of the movies that have room, and that were not read in this run."""
        wanted = {name: movie for movie in movies if (name := folder_name(movie)) in self._spots}
        unread = {name: movie for name, movie in wanted.items() if name not in self._tracks}
        self._tracks.update(
            zip(unread, self.map(_read_quietly, list(unread.values()), "Movies"), strict=True)
        )

    def tracks_of(self, movie: Movie) -> Tracks | None:
        """Those that are kept. What a job works out on them goes with its own copy."""
        tracks = self._tracks.get(folder_name(movie))
        return None if tracks is None else replace(tracks)

    def _task(self, job: StudyJob[R]) -> Task[R]:
        if self.out is None:
            return Task(job, [], None, b"")
        for movie in job.movies:
            if folder_name(movie) not in self._fingerprints:
                self._fingerprints[folder_name(movie)] = fingerprint(movie)
        fingerprints = [self._fingerprints[folder_name(movie)] for movie in job.movies]
        return Task(job, [], self.out / job.folder, digest(fingerprints, job.settings).encode())


def _read_quietly(movie: Movie) -> Tracks:
    with progress.listening():
        return tracks_of(movie)


def digest(*facts: object) -> str:
    """A name for these facts in this version of the package."""
    return hashlib.sha256(json.dumps([__version__, *facts], sort_keys=True, default=str).encode()).hexdigest()


def fingerprint(movie: Movie) -> str:
    """It changes with the movie's content and with its options. That of an unreadable movie is never the same."""
    try:
        return digest(movie.options, _checksums(movie))
    except (InputError, OSError):
        return uuid.uuid4().hex


def _checksums(movie: Movie) -> list[str]:
    files = [movie.path, *companions_of(movie.path)] if movie.path else []
    if movie.saved_results:
        files = [folder_of(movie.saved_results) / name for name in sorted(FILE_NAMES)]
    checksum = remembered_checksum if "where" in movie.options else File.sha256
    readable = [path for path in (*files, *movie.further_files) if path.is_file() or holds_tracks(path)]
    in_memory = [] if movie.in_memory is None else [_checksum_of(movie.in_memory)]
    return [*(checksum(movie_at(path)) for path in readable), *in_memory]


def _checksum_of(source: Tracks | pd.DataFrame) -> str:
    """The bytes are only hashed, and never loaded."""
    return hashlib.sha256(pickle.dumps(replace(source) if isinstance(source, Tracks) else source)).hexdigest()
