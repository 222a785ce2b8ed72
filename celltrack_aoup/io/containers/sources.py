"""Where bytes come from: a path or an open stream, compressed or not."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any, cast

from ...core.messages import InputError
from ..file_names import is_system_file

_LARGEST_FILE = 30 * 10**9
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}


@dataclass(frozen=True)
class File:
    """Bytes that can be read any number of times."""

    name: str
    raw: Callable[[], IO[bytes]]
    """Opens the bytes as they are stored."""
    path: Path | None = None
    folder: Path | None = None
    """Set for a folder that holds one movie. It has no bytes of its own."""

    def members(self) -> list[Path]:
        """The files in such a folder, less those that the system adds when someone looks into it."""
        paths = self.folder.rglob("*") if self.folder else ()
        return sorted(path for path in paths if path.is_file() and not is_system_file(path.name))

    @cached_property
    def magic(self) -> bytes:
        """The first stored bytes, which tell the container."""
        with self.raw() as stream:
            return stream.read(8)

    def open(self) -> IO[bytes]:
        """The content, without any compression."""
        for magic, unpack in _COMPRESSIONS.items():
            if self.magic.startswith(magic):
                return cast(IO[bytes], unpack(self.path or self.raw()))
        return self.raw()

    def unpacked(self) -> "File":
        """The content as a file of its own; this very file if it is not compressed."""
        return File(self.name, self.open) if self.magic.startswith(tuple(_COMPRESSIONS)) else self

    @cached_property
    def is_xml(self) -> bool:
        with self.open() as stream:
            start = stream.read(200).replace(b"\0", b"")
        return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")

    def sha256(self) -> str:
        digest = hashlib.sha256()
        for member in self.members():
            digest.update(file_at(member).sha256().encode())
        with self.raw() as stream:
            while block := stream.read(1 << 22):
                digest.update(block)
        return digest.hexdigest()


def file_at(path: Path) -> File:
    """The file at ``path``, or a refusal that says why it cannot be read."""
    try:
        path.open("rb").close()
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(
            f"{path}: cannot be read ({cause}). Check the file's name and folder.", code="unreadable"
        ) from None
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(
            f"{path.name}: it is larger than {_LARGEST_FILE // 10**9} GB. Split it by movie, and use compare.",
            code="too_large",
        )
    return File(path.name, lambda: path.open("rb"), path)


def path_behind(stream: IO[Any]) -> Path | None:
    """The path that a stream was opened with, if it tells."""
    name = getattr(stream, "name", None)
    return Path(name) if name and isinstance(name, str | os.PathLike) else None


def file_from(stream: IO[Any], fallback_name: str) -> File:
    """What is left in a binary or text stream, held in memory. The stream stays open."""
    path = path_behind(stream)
    name = path.name if path else fallback_name
    try:
        content = stream.read()
    except (OSError, ValueError, EOFError) as error:
        raise InputError(
            f"{name}: the stream cannot be read ({error}). Open it for reading in binary mode, or give the path.",
            code="unreadable",
        ) from None
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    return File(name, lambda: io.BytesIO(data))
