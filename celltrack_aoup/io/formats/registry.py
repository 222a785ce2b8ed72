"""What a tracker's format consists of, and the list of those that are known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...core.options import ReadOptions
from ..containers.sources import File
from ..table.headings import DIALECTS, Dialect
from ..table.table import Table


@dataclass(frozen=True)
class Format:
    """All that is special about one tracker. Headings are given by their keys; see ``headings.key``."""

    name: str
    signature: str = ""
    """A heading that gives the tracker away."""
    opens: Callable[[File, ReadOptions], Table | None] | None = None
    """Reads a kind of file that only this tracker writes, and returns None for any other."""
    takes_folder: Callable[[Path], bool] | None = None
    """Whether a folder is one that ``opens`` reads."""
    is_one_movie: Callable[[Path], bool] | None = None
    """Whether a folder that nobody named is such a one, and not a collection of movies."""
    holds_images: bool = False
    """Whether such a folder could as well be the microscope's own images."""
    companions: Callable[[Path], Mapping[str, Path]] | None = None
    """The files that go with a movie's file or folder by their names: its ``edges``, ``lineage`` or ``summary``."""
    adapt: Callable[[Table, ReadOptions], Table] | None = None
    """Notes what the tracker's own columns mean. It sees every table, since users rename and merge columns."""
    dialect: Dialect = field(default_factory=Dialect)


FORMATS: list[Format] = []


def register(*formats: Format) -> None:
    """Add formats. Where a table bears the signatures of several, the first gives it its name."""
    FORMATS.extend(formats)
    DIALECTS.extend(format.dialect for format in formats)


def holds_tracks(folder: Path) -> bool:
    """Whether this is a folder that some format reads as one movie."""
    return folder.is_dir() and any(format.takes_folder(folder) for format in FORMATS if format.takes_folder)


def is_one_movie(folder: Path, or_images: bool = True) -> bool:
    """Whether a search for movies is to take this folder as one. Without ``or_images``, label movies do not count."""
    formats = (format for format in FORMATS if or_images or not format.holds_images)
    return any(format.is_one_movie(folder) for format in formats if format.is_one_movie)


def companions_of(movie: Path) -> dict[Path, str]:
    """The further files that belong to this movie, each with its role."""
    by_format = (format.companions(movie).items() for format in FORMATS if format.companions)
    return {path: role for items in by_format for role, path in items}


def recognized(table: Table, options: ReadOptions) -> Table:
    """The table with its tracker's name, and with all that the formats know of its columns."""
    for format in FORMATS:
        if not table.format and format.signature and format.signature in table.keys:
            table = replace(table, format=format.name)
        if format.adapt:
            table = format.adapt(table, options)
    return table if table.format else replace(table, format="table")
