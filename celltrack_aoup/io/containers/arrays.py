"""Containers of arrays: NumPy's .npy files, HDF5 files and Zarr stores.

No code that they hold is run. One that holds Python objects is a pickle, and is never loaded.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...core.messages import InputError
from .sources import File

_HEADER_BYTES = 10_000
# No table of spots has more columns, and no image of cells fewer.
_WIDEST_TABLE = 32
_METADATA = (".zarray", ".zmetadata", "zarr.json")


def is_npy(file: File) -> bool:
    return file.magic.startswith(b"\x93NUMPY")


def load_npy(file: File) -> np.ndarray:
    """The array. One on the disk is mapped, so that only the parts in use take memory."""
    with file.raw() as stream:
        header = stream.read(_HEADER_BYTES).partition(b"}")[0]
        if re.search(rb"'\|O\d*'", header):
            raise InputError(
                f"{file.name}: this NumPy file holds Python objects, and is never opened because it can run code. "
                "Save the numbers alone as a plain array. Cellpose's _seg.npy is such a file: save its masks as "
                "TIFF or PNG, and track them.",
                code="unknown_format",
            )
        stream.seek(0)
        try:
            return np.load(file.path or stream, mmap_mode="r" if file.path else None, allow_pickle=False)
        except MemoryError:
            raise InputError(
                f"{file.name}: the array is too large to unpack in memory. Save it as a plain .npy file.",
                code="too_large",
            ) from None


def holds_images(array: np.ndarray) -> bool:
    """Whether the array is an image or a movie, and not a table or an array of tracks, frames and coordinates."""
    shape = array.squeeze().shape
    if array.dtype.names or len(shape) < 2:
        return False
    if len(shape) == 2:
        return min(shape) > _WIDEST_TABLE and array.dtype.kind in "iub"
    return not (len(shape) == 3 and (shape[2] == 2 or (shape[2] <= 4 and array.dtype.kind == "f")))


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


def _json_in(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        content = json.loads(path.read_bytes())
        return content if isinstance(content, dict) else {}
    return {}


def is_array(folder: Path) -> bool:
    return (folder / ".zarray").is_file() or _json_in(folder / "zarr.json").get("node_type") == "array"


def is_group(folder: Path) -> bool:
    return (folder / ".zgroup").is_file() or _json_in(folder / "zarr.json").get("node_type") == "group"


def attributes_of(folder: Path) -> dict[str, Any]:
    """The attributes of an array or a group, in either version of the format."""
    attributes = _json_in(folder / ".zattrs") or _json_in(folder / "zarr.json").get("attributes")
    return attributes if isinstance(attributes, dict) else {}


def dimension_names(array: Path) -> list[str]:
    """The names of an array's axes, as Zarr itself or xarray stores them; none if it has none."""
    names = _json_in(array / "zarr.json").get("dimension_names") or attributes_of(array).get(
        "_ARRAY_DIMENSIONS"
    )
    return [str(name) for name in names or ()]


def refuse_pickles(name: str, folder: Path) -> None:
    """Refuse a store with a part that is encoded as a pickle, which the library would load without asking."""
    for path in (path for pattern in _METADATA for path in folder.rglob(pattern)):
        if _names_pickle(_json_in(path)):
            raise InputError(
                f"{name}: a part of this Zarr store is a Python pickle, which is never opened because it can run "
                "code. Save it again with plain numbers.",
                code="unknown_format",
            )


def _names_pickle(metadata: Any) -> bool:
    if isinstance(metadata, dict):
        codecs = [str(metadata.get(key)).lower().rpartition(".")[2] for key in ("id", "name")]
        return "pickle" in codecs or _names_pickle(list(metadata.values()))
    return isinstance(metadata, list) and any(map(_names_pickle, metadata))
