"""NumPy's .npy files. One that holds Python objects is a pickle, and is never loaded."""

import re

import numpy as np

from ...core.messages import InputError
from .sources import File

_HEADER_BYTES = 10_000
# No table of spots has more columns, and no image of cells fewer.
_WIDEST_TABLE = 32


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
