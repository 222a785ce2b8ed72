"""What the size of the input decides, before numpy is loaded and before anything is read."""

import os
from collections.abc import Sequence
from pathlib import Path

# In bytes. A smaller table is read before a helper has started. A larger one's tracks would be in memory twice.
_LARGE = range(10**7, 10**9)
# Linux reuses the memory of arrays up to 32 MB, which is a column of this many rows.
_MOST_REUSED_ROWS = 4 * 10**6
_SAMPLED_BYTES = 1 << 16


def is_large_table(files: Sequence[str]) -> bool:
    """Whether reading takes so long that it pays to load the libraries meanwhile."""
    try:
        return Path(files[0]).suffix == ".csv" and sum(Path(file).stat().st_size for file in files) in _LARGE
    except OSError:
        return False


def choose_page_size(files: Sequence[str]) -> None:
    """Clearing huge pages costs more than they save, unless the arrays are too large for their memory to be reused."""
    if sum(map(_estimated_rows, files)) < _MOST_REUSED_ROWS:
        os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")


def _estimated_rows(file: str) -> float:
    """From the lines at its start. A folder, a pipe or a missing file has none."""
    path = Path(file)
    try:
        if not path.is_file():
            return 0
        with path.open("rb") as stream:
            return stream.read(_SAMPLED_BYTES).count(b"\n") * max(path.stat().st_size / _SAMPLED_BYTES, 1)
    except OSError:
        return 0
