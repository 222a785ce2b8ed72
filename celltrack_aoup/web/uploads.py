"""Each tab's own files, in a private folder. No name that a browser or an archive gives can lead out of it."""

import re
import shutil
import zlib
from collections.abc import AsyncIterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from ..core.messages import InputError
from ..io.file_names import is_system_file

LIMIT = 5 * 10**9
"""How many bytes one tray may hold."""
_MOST_FILES = 20_000
_LONGEST_NAME = 120
_DEEPEST = 12


def safe_path(name: str) -> Path:
    """The name as a relative path that every system can store, and that a sheet's reader does not trim."""
    parts = [
        re.sub(r"""[<>:"|?*\x00-\x1f]|^[\s']""", "_", part).rstrip(" .") for part in re.split(r"[/\\]", name)
    ]
    parts = [re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", r"\1_", part) for part in parts if part]
    shortened = [
        part.encode("utf-8", "ignore")[-2 * _LONGEST_NAME :].decode("utf-8", "ignore") for part in parts
    ]
    return Path(*filter(None, shortened[-_DEEPEST:]) if any(shortened) else ["file"])


def require_room(name: str, size: int, files: int = 1) -> None:
    """Refuse so many bytes, or so many files, if they are beyond the page's limits."""
    if size > LIMIT or files > _MOST_FILES:
        raise InputError(
            f"{name}: the page takes at most {LIMIT / 10**9:g} GB and {_MOST_FILES:,} files at a time. Remove some "
            "files, or use the command, which has no such limit.",
            code="too_large",
        )


def extract(archive: ZipFile, member: ZipInfo, target: Path) -> None:
    """Write a member as a plain file. No more comes out of it than the size that it declares."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as source, target.open("wb") as stream:
        shutil.copyfileobj(source, stream)


@dataclass
class Tray:
    """The files that were dropped for one task."""

    folder: Path
    used: int = 0

    async def receive(self, name: str, content: AsyncIterator[bytes], announced: int) -> Path:
        """Write the bytes as they come. A file that fails or breaks the limit leaves nothing behind."""
        self._make_room(name, announced)
        self.used -= announced
        path = self._free_place(safe_path(name))
        try:
            with path.open("xb") as stream:
                async for block in content:
                    self._make_room(name, len(block))
                    stream.write(block)
        except BaseException:
            self.remove(path)
            raise
        return path

    def unpack(self, path: Path) -> None:
        """Replace a zip archive of several files, such as saved results, by a folder."""
        if path.suffix.lower() != ".zip":
            return
        folder = self._free_place(safe_path(path.relative_to(self.folder).with_suffix("").as_posix()))
        try:
            with ZipFile(path) as archive:
                members = [
                    member
                    for member in archive.infolist()
                    if not member.is_dir() and not is_system_file(member.filename)
                ]
                if len(members) < 2:
                    return
                self._make_room(path.name, sum(member.file_size for member in members), len(members))
                for member in members:
                    extract(archive, member, folder / safe_path(member.filename))
        except (BadZipFile, RuntimeError, EOFError, OSError, zlib.error):
            self.remove(folder)
            self.remove(path)
            raise InputError(
                f"{path.name}: the archive is damaged or locked. Unpack it, and drop its files.",
                code="damaged_file",
            ) from None
        except InputError:
            self.remove(path)
            raise
        self.remove(path)

    def remove(self, path: Path) -> None:
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.count()

    def count(self) -> None:
        """Take the size of what is there, which a worker may have added to."""
        self.used = sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())

    def _make_room(self, name: str, size: int, files: int = 1) -> None:
        require_room(name, self.used + size, files)
        self.used += size

    def _free_place(self, relative: Path) -> Path:
        """A second file of the same name goes into a numbered folder, where its companions will join it."""
        places = (self.folder / ("" if n == 1 else f"({n})") / relative for n in count(1))
        path = next(
            place for place in places if not place.exists() and not any(map(Path.is_file, place.parents))
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        return path


def inside(folder: Path, name: str, option: str | None = None) -> Path:
    """The file or folder with this name among the uploads, or a refusal."""
    path = folder / safe_path(name)
    if path.relative_to(folder).as_posix() != name or not path.exists():
        raise InputError(
            f"{name} is not among the files on this page. Drop it here first.",
            code="not_uploaded",
            option=option,
        )
    return path
