"""The movies in a TIFF file, read one frame at a time."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...core.messages import InputError, Notice
from ..containers.sources import File
from .movie import Axes, Calibration, ImageMovie, axes_of
from .tiff_metadata import calibrations

ENDINGS = (".tif", ".tiff")
_MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

# Damage is reported as an InputError, and not in the library's own words as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def is_tiff(file: File) -> bool:
    return file.magic.startswith(_MAGICS)


def tiff_movies(file: File) -> list[ImageMovie]:
    """One movie for each stage position. Series that are no positions follow one another in time."""
    with _opened(file) as tiff:
        layouts = [axes_of(file.name, series.axes, series.shape) for series in tiff.series]
        metadata = calibrations(file.name, tiff, layouts)
        names = [series.name if series.kind == "ome" else "" for series in tiff.series]
        is_ome = tiff.series[0].kind == "ome"
    movies = [
        ImageMovie(
            file.name,
            axes.size("T"),
            partial(_frames, file, [(index, axes)], position),
            calibration,
            names[index],
            (*axes.notices, *notices),
        )
        for index, (axes, (calibration, notices)) in enumerate(zip(layouts, metadata, strict=True))
        for position in range(axes.size("R"))
    ]
    has_stacks = any(movie.length > 1 for movie in movies)
    if len(layouts) == 1 or (is_ome and has_stacks):
        return movies
    message = (
        f"{file.name}: its {len(layouts)} stacks were joined end to end as one movie. If they are different fields "
        "of view, save each in a file of its own."
    )
    joined = replace(
        movies[0],
        length=sum(axes.size("T") for axes in layouts),
        frames=partial(_frames, file, list(enumerate(layouts)), 0),
        notices=movies[0].notices + (Notice("stacks_joined", message),) * has_stacks,
    )
    return [joined]


def tiff_frame(file: File) -> np.ndarray:
    """The image of a file that is one frame of a movie."""
    with _opened(file) as tiff:
        series = tiff.series[0]
        axes = axes_of(file.name, series.axes, series.shape, is_one_frame=True)
        return axes.image(series.asarray())


def frame_calibration(name: str, file: File) -> tuple[Calibration, tuple[Notice, ...]]:
    """What such a file says of the movie called ``name``."""
    with _opened(file) as tiff:
        layouts = [axes_of(file.name, tiff.series[0].axes, tiff.series[0].shape, is_one_frame=True)]
        return calibrations(name, tiff, layouts)[0]


def _frames(file: File, parts: list[tuple[int, Axes]], position: int) -> Iterator[tuple[int, np.ndarray]]:
    with _opened(file) as tiff:
        stacks = ((_Planes(tiff.series[index], axes), axes) for index, axes in parts)
        yield from enumerate(
            axes.image(planes, frame, position) for planes, axes in stacks for frame in range(axes.size("T"))
        )


class _Planes:
    """A series that can be indexed like an array, and reads only the planes that are asked for."""

    def __init__(self, series: Any, axes: Axes) -> None:
        self._series = series
        self._rows = axes.roles.index("Y")
        self._plane = axes.size("Y"), axes.size("X")
        leading = axes.shape[: self._rows]
        self._numbers = np.arange(math.prod(leading)).reshape(leading)
        self._is_stored_by_plane = axes.roles[self._rows :].replace("-", "") == "YX" and (
            series.dataoffset is not None or len(series.pages) == self._numbers.size
        )

    def __getitem__(self, index: tuple[int | slice, ...]) -> np.ndarray:
        if not self._is_stored_by_plane:
            return self._whole[index]
        numbers = self._numbers[index[: self._rows]]
        planes = [self._read(int(number)) for number in np.ravel(numbers)]
        return np.reshape(planes, (*np.shape(numbers), *self._plane))

    @cached_property
    def _whole(self) -> np.ndarray:
        return np.asarray(self._series.asarray())

    def _read(self, number: int) -> np.ndarray:
        series = self._series
        tiff = series.parent
        if series.dataoffset is None:
            return np.asarray(tiff.asarray(key=number, series=series))
        # ImageJ lists only the first page of a large stack.
        size = math.prod(self._plane)
        tiff.filehandle.seek(series.dataoffset + number * size * series.dtype.itemsize)
        return np.asarray(tiff.filehandle.read_array(tiff.byteorder + series.dtype.char, size))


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
    images = sum(series.size // math.prod(series.keyframe.shape) for series in tiff.series)
    if goes_on or images < (tiff.imagej_metadata or {}).get("images", 0):
        raise EOFError
