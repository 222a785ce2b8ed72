"""The label movie in a Zarr store: a plain array, or an OME-Zarr image with its axes and their scale."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...core.messages import InputError
from ...core.units import length_factor, time_factor
from ..containers.arrays import attributes_of, dimension_names, is_array, is_group, refuse_pickles
from .movie import UNNAMED, Calibration, ImageMovie, movies_in_array

_LETTERS = {"t": "T", "time": "T", "frame": "T", "c": "C", "channel": "C", "z": "Z", "y": "Y", "x": "X"}
# So many pixels are kept, so that a chunk which spans many frames is not unpacked for each of them.
_MOST_KEPT_PIXELS = 2**26


def images_in(store: Path) -> list[Path]:
    """The arrays and OME images of a store. One with a group of labels gives those alone."""
    if not (is_array(store) or is_group(store)):
        return []
    if labels := images_in(store / "labels"):
        return labels
    if is_array(store) or _multiscale(store):
        return [store]
    parts = (part for part in sorted(store.iterdir()) if part.is_dir() and not part.is_symlink())
    return [image for part in parts for image in images_in(part)]


def zarr_movies(name: str, store: Path) -> list[ImageMovie]:
    import zarr

    image, *others = images_in(store)
    if others:
        listed = ", ".join(path.relative_to(store).as_posix() for path in (image, *others[:5]))
        raise InputError(
            f"{name}: it holds several arrays. Name the folder of the tracked labels: {listed}.",
            code="unknown_format",
        )
    multiscale = _multiscale(image)
    finest = image / multiscale["datasets"][0]["path"] if multiscale else image
    if not finest.resolve().is_relative_to(image.resolve()):
        raise ValueError("the array lies outside its store")
    refuse_pickles(name, finest)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        array = zarr.open_array(str(finest), mode="r")
    # Before version 0.3, OME-Zarr had the same five axes always, and before 0.4 it gave only their names.
    listed_axes = multiscale.get("axes", "tczyx") if multiscale else dimension_names(finest)
    axes = [axis if isinstance(axis, dict) else {"name": axis} for axis in listed_axes]
    letters = "".join(_LETTERS.get(str(axis["name"]).lower(), UNNAMED) for axis in axes)
    if len(letters) != array.ndim:
        return movies_in_array(name, _Buffered(array), UNNAMED * array.ndim, Calibration())
    return movies_in_array(name, _Buffered(array), letters, _calibration(multiscale, axes, letters))


def _multiscale(folder: Path) -> dict[str, Any]:
    attributes = attributes_of(folder)
    return next(iter(attributes.get("ome", attributes).get("multiscales", ())), {})


def _calibration(multiscale: dict[str, Any], axes: list[dict[str, str]], letters: str) -> Calibration:
    """The scale of the finest level, times that of all levels."""
    scale = np.ones(len(axes))
    for level in (multiscale, *multiscale.get("datasets", ())[:1]):
        for transformation in level.get("coordinateTransformations", ()):
            scale *= transformation.get("scale", 1)
    steps = {
        letter: float(step * factor)
        for letter, axis, step in zip(letters, axes, scale, strict=True)
        if (factor := (time_factor if letter == "T" else length_factor)(axis.get("unit") or "")) and step > 0
    }
    pixel = (steps.get("Y", steps["X"]), steps["X"]) if "X" in steps else None
    return Calibration(pixel, steps.get("Z") if pixel else None, steps.get("T"))


class _Buffered:
    """An array that keeps the chunks along its first axis which were read last."""

    def __init__(self, array: Any) -> None:
        self.shape = array.shape
        self._array = array
        self._length = min(array.chunks[0], _MOST_KEPT_PIXELS // max(math.prod(array.shape[1:]), 1))
        self._start = -1
        self._kept = np.empty(0)

    def __getitem__(self, index: tuple[Any, ...]) -> np.ndarray:
        if self._length < 2 or isinstance(index[0], slice):
            return np.asarray(self._array[index])
        start = index[0] - index[0] % self._length
        if start != self._start:
            self._start, self._kept = start, self._array[start : start + self._length]
        return np.asarray(self._kept[(index[0] - start, *index[1:])])
