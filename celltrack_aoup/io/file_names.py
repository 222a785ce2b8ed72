"""The names of files and labels, as different operating systems write them."""

import unicodedata
from contextlib import suppress
from pathlib import Path, PurePosixPath

# What Windows Explorer and the macOS Finder leave in folders, drives and archives, in lower case.
_OF_THE_SYSTEM = {
    "thumbs.db",
    "ehthumbs.db",
    "desktop.ini",
    "$recycle.bin",
    "system volume information",
    ".ds_store",
    "__macosx",
}
# Excel marks an open workbook with a file whose name starts with ~$.
_HIDDEN_STARTS = (".", "~$")


def is_system_file(name: str) -> bool:
    """Whether an operating system made the file or folder of this name, or a folder in its relative path."""
    return not _OF_THE_SYSTEM.isdisjoint(name.lower().split("/"))


def is_hidden(name: str) -> bool:
    """Whether users do not see the file or folder of this name, and so cannot mean it as data."""
    return name.startswith(_HIDDEN_STARTS) or is_system_file(name)


def is_hidden_member(name: str) -> bool:
    """Whether the file with this path in an archive is hidden, or lies in a folder that the system made."""
    return is_hidden(PurePosixPath(name).name) or is_system_file(name)


def composed(text: str) -> str:
    """The text in Unicode's form NFC. macOS stores ô as o and an accent, where a keyboard gives one letter."""
    return unicodedata.normalize("NFC", text)


def as_on_disk(path: Path) -> Path:
    """The path with its accents spelt as the disk has them, or as given where no such file is there."""
    with suppress(OSError):
        if str(path).isascii() or path.exists() or path.parent == path:
            return path
        parent = as_on_disk(path.parent)
        alike = [entry for entry in parent.iterdir() if composed(entry.name) == composed(path.name)]
        return alike[0] if len(alike) == 1 else parent / path.name
    return path
