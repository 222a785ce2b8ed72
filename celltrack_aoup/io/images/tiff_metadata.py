"""The calibration that a TIFF file declares: in OME's XML, in ImageJ's description, or as a bare resolution."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from defusedxml import ElementTree

from ...core.messages import Notice
from ...core.units import length_factor, time_factor
from .movie import Axes, Calibration

Declared = tuple[Calibration, tuple[Notice, ...]]

_CENTIMETRE = 3
_MICROMETRES_PER_INCH = 25_400
# The largest camera pixels, without any magnification, in µm.
_COARSEST_PIXEL = 20
_DOTS_PER_INCH = (72, 75, 96, 100, 120, 144, 150, 180, 200, 220, 240, 300, 350, 400, 600, 1200)
# Time stamps that keep this close to the planned interval only add their jitter to it.
_ON_SCHEDULE = 0.02


def calibrations(name: str, tiff: Any, layouts: Sequence[Axes]) -> list[Declared]:
    """For each of the first series, whose axes are given: its calibration, and what to say of it."""
    if not tiff.is_ome:
        return [_of_imagej(name, tiff)] * len(layouts)
    images = _children(ElementTree.fromstring(tiff.ome_metadata), "Image")
    by_name = {image.get("Name"): image for image in reversed(images)}
    if len(images) != len(tiff.series):  # The others lie in further files.
        images = [by_name.get(series.name, images[0]) for series in tiff.series]
    return [
        _of_ome(name, _children(image, "Pixels")[0], series.axes[axes.roles.find("T")])
        for image, series, axes in zip(images, tiff.series, layouts, strict=False)
    ]


def _children(element: Any, tag: str) -> list[Any]:
    return [child for child in element if child.tag.rpartition("}")[2] == tag]


def _of_ome(name: str, pixels: Any, frame_axis: str) -> Declared:
    x, y, z = (
        _scaled(pixels.get(f"PhysicalSize{axis}"), length_factor(pixels.get(f"PhysicalSize{axis}Unit", "um")))
        for axis in "XYZ"
    )
    planned = _scaled(pixels.get("TimeIncrement"), time_factor(pixels.get("TimeIncrementUnit", "s")))
    calibration, notices = _unless_of_a_screen(name, Calibration((y or x, x) if x else None, z, planned))
    times = _plane_times(pixels, frame_axis if frame_axis in "ZC" else "T")
    if not times:
        return calibration, notices
    measured = float(np.median(np.diff(list(times.values())) / np.diff(list(times))))
    if planned and abs(measured / planned - 1) <= _ON_SCHEDULE:
        return calibration, notices
    if planned:
        message = (
            f"{name}: its frames were planned {planned:.4g} min apart, but their time stamps lie {measured:.4g} min "
            "apart. The time stamps were used. If they are wrong, give --frame-interval."
        )
        notices += (Notice("time_stamps_used", message, "frame_interval"),)
    return replace(calibration, times=times), notices


def _plane_times(pixels: Any, frame_axis: str) -> dict[int, float]:
    """By frame, the minute at which its first plane was taken. Empty unless there are several, and they rise."""
    times: dict[int, float] = {}
    for plane in _children(pixels, "Plane"):
        factor = time_factor(plane.get("DeltaTUnit", "s"))
        if factor and math.isfinite(time := float(plane.get("DeltaT", "nan")) * factor):
            frame = int(plane.get(f"The{frame_axis}", 0))
            times[frame] = min(time, times.get(frame, math.inf))
    times = dict(sorted(times.items()))
    return times if len(times) > 1 and (np.diff(list(times.values())) > 0).all() else {}


def _of_imagej(name: str, tiff: Any) -> Declared:
    """ImageJ leaves out the unit of y and of z where it is that of x, and a distance of 1 between slices."""
    imagej = tiff.imagej_metadata or {}
    page = tiff.pages.first
    # A resolution in inches is a printer's, and says nothing of the microscope.
    unit = str(imagej.get("unit", "cm" if page.resolutionunit == _CENTIMETRE else ""))
    x, y = (
        _scaled(1 / dots if dots else None, length_factor(str(imagej.get(key, unit))))
        for dots, key in zip(page.resolution, ("unit", "yunit"), strict=True)
    )
    depth = _scaled(imagej.get("spacing", "unit" in imagej), length_factor(str(imagej.get("zunit", unit))))
    interval = _scaled(imagej.get("finterval"), time_factor(str(imagej.get("tunit", "sec"))))
    calibration = Calibration((y or x, x) if x else None, depth if x else None, interval)
    return _unless_of_a_screen(name, calibration, in_centimetres=length_factor(unit) == length_factor("cm"))


def _unless_of_a_screen(name: str, calibration: Calibration, in_centimetres: bool = False) -> Declared:
    """The calibration, without its lengths where they are a screen's or a printer's resolution."""
    if calibration.pixel is None or (width := calibration.pixel[1]) <= _COARSEST_PIXEL:
        return calibration, ()
    dots = _MICROMETRES_PER_INCH / width
    if not in_centimetres and not any(math.isclose(dots, usual, rel_tol=1e-3) for usual in _DOTS_PER_INCH):
        return calibration, ()
    message = (
        f"{name}: it gives its pixels a width of {width:,.0f} µm ({dots:.0f} dots per inch). That is a screen's or a "
        "printer's resolution, and was not used."
    )
    return replace(calibration, pixel=None, depth=None), (Notice("screen_resolution", message, "pixel_size"),)


def _scaled(value: str | float | None, factor: float | None) -> float | None:
    return float(value) * factor if value and factor and 0 < float(value) < math.inf else None
