"""The file of "Save my work": a zip archive with the movies, the page's entries, and the numbers of its results.

It may come from anyone. So it holds no report and no command: those are made anew from its checked content.
"""

import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from .._version import __version__
from ..core import progress
from ..core.messages import InputError
from ..core.plain import from_plain, to_plain
from .uploads import extract, require_room, safe_path

ENDING = ".celltrack"
FORMAT_VERSION = 1
# It is the first member, so that the page knows the file by its first bytes, whatever it is called.
_INDEX = "celltrack-work.json"
_LARGEST_INDEX = 20 * 10**6
_NUMBERS = (".json", ".csv")


@dataclass(frozen=True)
class MovieRow:
    """A line of the table of movies."""

    cells: dict[str, str]
    kind: str = ""
    """That of its file, or ``published``; empty while the file is missing."""
    settled: bool = False
    """Whether the user or a sheet has labelled it, so that its name is not guessed from again."""


@dataclass(frozen=True)
class Request:
    """What a result was made from."""

    options: dict[str, str] = field(default_factory=dict)
    movies: tuple[str, ...] = ()
    rows: tuple[dict[str, str], ...] = ()
    expected: dict[str, str] = field(default_factory=dict)
    without_positions: bool = False


@dataclass(frozen=True)
class TaskEntries:
    """The entries of one task."""

    options: dict[str, str] = field(default_factory=dict)
    rows: tuple[MovieRow, ...] = ()
    tables: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each table that holds a whole study, the columns of its labels."""
    expected: dict[str, str] = field(default_factory=dict)
    without_positions: bool = False
    request: Request | None = None
    """None without a result, and empty for one that was dropped as a finished folder."""
    outdated: bool = False
    """Whether the entries were changed after the result was made."""


@dataclass(frozen=True)
class Work:
    name: str
    view: str
    parts: dict[str, TaskEntries]
    """By task."""


def numbers_in(folder: Path) -> Iterator[Path]:
    """The JSON and CSV files of a results folder, from which all else in it can be made again."""
    return (
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and _holds_numbers(path.relative_to(folder))
    )


def _holds_numbers(relative: Path) -> bool:
    return relative.suffix in _NUMBERS and not any(part.startswith(".") for part in relative.parts)


def write_work(path: Path, work: Work, trays: Mapping[str, Path], results: Mapping[str, Path]) -> None:
    """``trays`` and ``results`` hold the folders of each task."""
    members = {
        f"files/{task}/{file.relative_to(tray).as_posix()}": file
        for task, tray in trays.items()
        for file in sorted(tray.rglob("*"))
        if file.is_file()
    }
    members |= {
        f"results/{task}/{file.relative_to(folder).as_posix()}": file
        for task, folder in results.items()
        for file in numbers_in(folder)
    }
    require_room(path.name, sum(file.stat().st_size for file in members.values()), len(members))
    path.parent.mkdir(parents=True)
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        archive.writestr(
            _INDEX,
            json.dumps(
                {"format_version": FORMAT_VERSION, "version": __version__, **to_plain(work)}, indent=1
            ),
        )
        for name, file in progress.steps(members.items(), "Saving your work", len(members)):
            archive.write(file, name)


def read_work(path: Path, name: str, trays: Mapping[str, Path], results: Mapping[str, Path]) -> Work:
    """Unpack the file, which the user knows by ``name``, into the folders of each task. Nothing else is written."""
    try:
        with ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            require_room(name, sum(member.file_size for member in members), len(members))
            work = _index(archive, name)
            for member in progress.steps(members, "Opening your work", len(members)):
                if target := _place_of(member.filename, trays, results):
                    extract(archive, member, target)
    except InputError:
        raise
    except (
        BadZipFile,
        EOFError,
        OSError,
        RuntimeError,
        zlib.error,
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
    ):
        raise InputError(
            f"{name}: this saved work is damaged or cut off, and was not opened. Copy it again, or ask for a new copy.",
            code="damaged_file",
        ) from None
    return work


def _index(archive: ZipFile, name: str) -> Work:
    if archive.getinfo(_INDEX).file_size > _LARGEST_INDEX:
        raise ValueError("the index is too large")
    content: dict[str, Any] = json.loads(archive.read(_INDEX))
    if content["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{name}: it was saved by a newer celltrack-aoup. Install the newest one.", code="newer_format"
        )
    work: Work = from_plain(Work, content)
    return work


def _place_of(member: str, trays: Mapping[str, Path], results: Mapping[str, Path]) -> Path | None:
    kind, task, *rest = (*PurePosixPath(member).parts, "", "")
    relative = safe_path("/".join(rest))
    if kind == "files" and task in trays:
        return trays[task] / relative
    return (
        results[task] / relative
        if kind == "results" and task in results and _holds_numbers(relative)
        else None
    )
