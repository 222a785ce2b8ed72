"""The temporary folder for the uploads, which does not outlast the program however that ends."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "celltrack-aoup-"
# The system frees this lock when its program ends, even if that is killed.
_LOCK = ".lock"
# Written once the lock is held. A folder without it is not ours to remove, whatever its name.
_MARK = ".uploads-of-the-page"


@contextmanager
def private_folder() -> Iterator[Path]:
    """A new folder that only this user can open. Those that killed programs have left are removed first."""
    _remove_abandoned()
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        with FileLock(folder / _LOCK):
            (folder / _MARK).touch()
            yield folder


def _remove_abandoned() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        # A lock that is held raises TimeoutError, which is an OSError.
        with suppress(OSError):
            if _is_own(folder) and (folder / _MARK).exists():
                with FileLock(folder / _LOCK, timeout=0):
                    pass
                shutil.rmtree(folder, ignore_errors=True)


def _is_own(folder: Path) -> bool:
    """Whether this user made it. On Windows each user has a temporary folder of their own."""
    return not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid()
