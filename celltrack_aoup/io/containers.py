"""Open a file by what it holds, not by its name."""

import lzma
import pickle
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from zipfile import BadZipFile, ZipFile

import pandas as pd

from ..core.messages import InputError
from ..core.options import ReadOptions
from .foreign import refuse_foreign_archive, refuse_foreign_file
from .headings import HeaderTest
from .names import is_hidden_member
from .registry import FORMATS
from .sources import File
from .table import Table, from_dataframe
from .text import from_text
from .workbooks import OLD_WORKBOOK, Parser, from_workbook, is_workbook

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
    return [replace(each, path=file.path) for each in tables]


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
    for each in FORMATS:
        if each.opens and (table := each.opens(file, options)):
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
        names = [each.filename for each in archive.infolist() if not each.is_dir()]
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
