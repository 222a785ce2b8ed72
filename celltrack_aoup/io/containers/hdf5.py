"""HDF5 files, read with h5py so that no code that they hold is run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.messages import InputError
from .sources import File


def is_hdf5(file: File) -> bool:
    return file.magic == b"\x89HDF\r\n\x1a\n"


@contextmanager
def opened_hdf5(file: File) -> Iterator[Any]:
    import h5py

    with file.raw() as stream, h5py.File(stream, "r") as store:
        for name in _links_in(store):
            if isinstance(store.get(name, getlink=True), h5py.ExternalLink) or _is_elsewhere(store.get(name)):
                raise InputError(
                    f"{file.name}: its part '{name}' points to another place, which is not followed. Save the tracks in one file.",
                    code="unknown_format",
                )
        yield store


def _links_in(store: Any) -> list[str]:
    names: list[str] = []
    store.visit_links(names.append)
    return names


def _is_elsewhere(item: Any) -> bool:
    return bool(getattr(item, "external", None) or getattr(item, "is_virtual", False))
