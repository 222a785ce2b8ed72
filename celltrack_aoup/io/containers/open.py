"""Open a file by what it holds, not by its name."""

import io
import lzma
import os
import pickle
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions
from ..file_names import is_hidden, is_hidden_member
from ..formats.registry import FORMATS, holds_tracks
from ..table.headings import HeaderTest
from ..table.table import Table, from_dataframe
from .csv import from_text
from .sources import File, file_at
from .unsupported import refuse_foreign_archive, refuse_foreign_file
from .workbooks import OLD_WORKBOOK, Parser, from_workbook, is_workbook

_MOST_LISTED = 6
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RuntimeError,
    SyntaxError,
    BadZipFile,
    zlib.error,
    lzma.LZMAError,
    pickle.UnpicklingError,
)


def open_tables(
    file: File, is_header: HeaderTest, options: ReadOptions | None = None, parse: Parser = from_text
) -> list[Table]:
    """The table in a file, or one for each sheet of a workbook. ``parse`` reads text, and a sheet's cells as text."""
    with unless_damaged(file):
        tables = _tables(file.unpacked(), is_header, options or ReadOptions(), parse)
    return [replace(table, path=file.path) for table in tables]


def open_table(file: File, is_header: HeaderTest, parse: Parser = from_text) -> Table:
    """The one table in a file."""
    first, *others = open_tables(file, is_header, None, parse)
    if others:
        raise InputError(
            f"{file.name}: several of its sheets have the same headings. Save the right one in a file of its own.",
            code="ambiguous_sheet",
        )
    return first


@contextmanager
def unless_damaged(file: File) -> Iterator[None]:
    """Turn whatever a library raises for a broken file into a refusal."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{file.name}: the file is damaged, cut off, or not a table of tracks. Export it again as CSV.",
            code="damaged_file",
        ) from None


def _tables(file: File, is_header: HeaderTest, options: ReadOptions, parse: Parser) -> list[Table]:
    members = _members(file)
    if members and not is_workbook(members):
        file = _only_member(file, members)
        members = _members(file)
    if is_workbook(members) or file.magic.startswith(OLD_WORKBOOK):
        return from_workbook(file, is_header, options.sheet, parse)
    if options.sheet and not file.magic.startswith(b"MATLAB "):
        raise InputError(
            f"{file.name}: --sheet applies only to workbooks and MATLAB files. Leave it out.",
            code="not_a_workbook",
            option="sheet",
        )
    return [_table(file, is_header, options, parse)]


def _table(file: File, is_header: HeaderTest, options: ReadOptions, parse: Parser) -> Table:
    refuse_foreign_file(file)
    if file.magic.startswith(b"PAR1"):
        with file.raw() as stream:
            return replace(from_dataframe(pd.read_parquet(stream), file.name), format="Parquet")
    for format in FORMATS:
        if format.opens and (table := format.opens(file, options)):
            return table
    if file.is_xml:
        raise InputError(
            f"{file.name}: this XML holds no tracks of TrackMate, MaMuT, Icy or the ISBI challenge. Save the "
            "tracker's project, or export its table of spots as CSV.",
            code="unknown_format",
        )
    return parse(file.name, file.open, is_header)


def _members(file: File) -> list[str]:
    """The files in a zip archive, without those that an operating system adds; none for any other file."""
    if not file.magic.startswith(b"PK\3\4"):
        return []
    with file.raw() as stream, ZipFile(stream) as archive:
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
    return [name for name in names if not is_hidden_member(name)]


def _only_member(file: File, members: list[str]) -> File:
    refuse_foreign_archive(file.name, members)
    if len(members) > 1:
        raise InputError(
            f"{file.name}: this zip archive holds {len(members):,} files, such as {members[0]} and {members[1]}. "
            "Unpack it, and give the tables of spots.",
            code="unknown_format",
        )
    return File(file.name, lambda: ZipFile(file.path or file.raw()).open(members[0])).unpacked()


def movie_at(path: Path) -> File:
    """The file at ``path``, or the folder there if some format reads it as one movie."""
    with suppress(OSError):
        if holds_tracks(path):
            return File(path.resolve().name, io.BytesIO, path, path)
    if os.path.isdir(path):  # noqa: PTH112  Unlike Path.is_dir, it never raises.
        raise _no_movie_in(path)
    return file_at(path)


def _no_movie_in(folder: Path) -> InputError:
    names = []
    with suppress(OSError):
        names = sorted(path.name for path in folder.iterdir() if not is_hidden(path.name))
    content = (
        f"It holds {', '.join(names[:_MOST_LISTED])}{' and more' * (len(names) > _MOST_LISTED)}."
        if names
        else "It is empty."
    )
    return InputError(
        f"{folder}: this folder is not one movie. {content} Name the files of tracks, or the folder of one movie's "
        "frames. For a whole study, use compare.",
        code="unreadable",
    )
