"""A movie in TIFF files, one frame at a time, with the calibration that they declare."""

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import ElementTree

from ..core.messages import InputError, Notice
from ..core.units import length_factor, time_factor
from .sources import File, file_at

ENDINGS = (".tif", ".tiff")
_MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_CENTIMETRE = 3
_MOST_PIXELS = 2**30

# Damage is reported as an InputError, and not in the library's own words as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Calibration:
    """In µm and minutes; None for what the file does not say."""

    pixel: tuple[float, float] | None = None
    """The height and the width of a pixel."""
    depth: float | None = None
    frame_interval: float | None = None


def is_tiff(file: File) -> bool:
    return file.magic.startswith(_MAGICS)


def frames_in(folder: Path) -> list[Path]:
    """The TIFF files in a folder."""
    return sorted(each for each in folder.iterdir() if each.suffix.lower() in ENDINGS and each.name[0] != ".")


class TiffMovie:
    """A stack, or a folder with one numbered file for each frame."""

    def __init__(self, file: File) -> None:
        self.name = file.name
        self.notices: list[Notice] = []
        self._stack = None if file.folder else file
        self.files = _numbered(file.folder) if file.folder else {}
        with _opened(self._stack or file_at(next(iter(self.files.values())))) as tiff:
            self.calibration = _calibration(tiff)
            self._length = (
                sum(_layout(each, self.name, True)[0] for each in tiff.series) if self._stack else 0
            )
            if self._stack and tiff.series[0].axes == "ZYX":
                message = (
                    f"{self.name}: the stack calls its pages slices in z. They were taken as frames in time."
                )
                self.notices.append(Notice("slices_as_frames", message))

    def __len__(self) -> int:
        return self._length or len(self.files)

    def __iter__(self) -> Iterator[tuple[int, np.ndarray]]:
        """Each frame's number, and its image in rows and columns, or in slices, rows and columns."""
        if self._stack:
            with _opened(self._stack) as tiff:
                yield from enumerate(
                    image for each in tiff.series for image in _images(each, self.name, True)
                )
        for number, path in self.files.items():
            with _opened(file_at(path)) as tiff:
                yield number, next(_images(tiff.series[0], path.name, False))


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    """Other files that its metadata name are never opened."""
    import tifffile

    try:
        with file.raw() as stream, tifffile.TiffFile(stream, _multifile=False) as tiff:
            _require_whole(tiff)
            yield tiff
    except InputError:
        raise
    except Exception:  # The reader and its codecs raise many kinds of error for a damaged file.
        raise InputError(
            f"{file.name}: the TIFF file is damaged or cut off. Save the label movie again.",
            code="damaged_file",
        ) from None


def _require_whole(tiff: Any) -> None:
    """The library reads what is left of a file that was cut off, as if that were all."""
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    goes_on = any(tiff.filehandle.read(tiff.tiff.offsetsize))
    images = sum(each.size // math.prod(each.keyframe.shape) for each in tiff.series)
    if goes_on or images < (tiff.imagej_metadata or {}).get("images", 0):
        raise EOFError


def _numbered(folder: Path) -> dict[int, Path]:
    """The files by the last number in their names, which must be alike otherwise."""
    found = {}
    patterns = {}
    for path in frames_in(folder):
        match = re.fullmatch(r"(.*?)(\d+)(\D*)", path.name)
        patterns[(match[1], match[3]) if match else path.name] = path.name
        found[int(match[2]) if match else -1] = path
    if len(patterns) > 1 or -1 in found or len(found) < len(frames_in(folder)):
        raise InputError(
            f"{folder.name}: its TIFF files are not one numbered series ({', '.join(list(patterns.values())[:3])}). "
            "Put the frames of one label movie in a folder of their own, or name a stack.",
            code="not_a_series",
        )
    return dict(sorted(found.items()))


def _layout(series: Any, name: str, is_stack: bool) -> tuple[int, tuple[int, ...]]:
    """The number of frames, and the shape of one."""
    axes = series.axes
    shape = tuple(series.shape)
    if "C" in axes or not axes.endswith("YX") or len(shape) > 3 + is_stack:
        raise InputError(
            f"{name}: this image has colours or several channels, and a label movie has one number in each pixel. "
            "Save the channel of labels on its own, as a 16-bit or 32-bit TIFF.",
            code="not_labels",
        )
    if not is_stack and "T" in axes:
        raise InputError(
            f"{name}: this is a whole movie, not one frame of its folder. Name the files themselves.",
            code="not_a_series",
        )
    count, frame = (shape[0], shape[1:]) if is_stack and len(shape) > 2 else (1, shape)
    if math.prod(frame) > _MOST_PIXELS:
        raise InputError(
            f"{name}: its frames are too large to read. Crop or bin the movie.", code="too_large"
        )
    return count, frame


def _images(series: Any, name: str, is_stack: bool) -> Iterator[np.ndarray]:
    count, shape = _layout(series, name, is_stack)
    tiff = series.parent
    pages = len(series.pages) // count
    for index in range(count):
        if series.dataoffset is not None:  # ImageJ lists only the first page of a large stack.
            size = math.prod(shape)
            tiff.filehandle.seek(series.dataoffset + index * size * series.dtype.itemsize)
            yield tiff.filehandle.read_array(tiff.byteorder + series.dtype.char, size).reshape(shape)
        elif pages:
            yield tiff.asarray(key=range(index * pages, (index + 1) * pages), series=series).reshape(shape)
        else:
            yield series.asarray()[index]


def _calibration(tiff: Any) -> Calibration:
    if tiff.is_ome:
        pixels = next(
            each for each in ElementTree.fromstring(tiff.ome_metadata).iter() if each.tag.endswith("Pixels")
        )
        x, y, z = (
            _times(
                pixels.get(f"PhysicalSize{axis}"), length_factor(pixels.get(f"PhysicalSize{axis}Unit", "um"))
            )
            for axis in "XYZ"
        )
        interval = _times(pixels.get("TimeIncrement"), time_factor(pixels.get("TimeIncrementUnit", "s")))
        return Calibration((y or x, x) if x else None, z, interval)
    imagej = tiff.imagej_metadata or {}
    page = tiff.pages.first
    # A resolution in inches is a printer's, and says nothing of the microscope.
    unit = length_factor(str(imagej.get("unit", "cm" if page.resolutionunit == _CENTIMETRE else "")))
    x, y = (_times(1 / each if each else None, unit) for each in page.resolution)
    interval = _times(imagej.get("finterval"), time_factor(str(imagej.get("tunit", "sec"))))
    return Calibration((y or x, x) if x else None, _times(imagej.get("spacing"), unit), interval)


def _times(value: str | float | None, factor: float | None) -> float | None:
    return float(value) * factor if value and factor and 0 < float(value) < math.inf else None
