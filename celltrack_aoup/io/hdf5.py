"""HDF5 files, read with h5py so that no code that they hold is run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .sources import File


def is_hdf5(file: File) -> bool:
    return file.magic == b"\x89HDF\r\n\x1a\n"


@contextmanager
def opened_hdf5(file: File) -> Iterator[Any]:
    import h5py

    with file.raw() as stream, h5py.File(stream, "r") as store:
        yield store
