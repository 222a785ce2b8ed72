"""A movie of images, whatever holds it, and what the axes of its array stand for."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.messages import InputError, Notice

UNNAMED = "Q"
"""The letter of an axis that its file does not name. The others are T, Z, Y, X, C, S (colours) and R (positions)."""
_MOST_PIXELS = 2**30
# Red, green, blue and opacity. Few microscopes record more channels either.
_MOST_COLOURS = 4


@dataclass(frozen=True)
class Calibration:
    """In µm and minutes; None for what the file does not say."""

    pixel: tuple[float, float] | None = None
    """The height and the width of a pixel."""
    depth: float | None = None
    frame_interval: float | None = None
    times: Mapping[int, float] = field(default_factory=dict)
    """When each frame was taken, where that is to be used in place of the interval."""


@dataclass(frozen=True)
class ImageMovie:
    """The frames of one field of view."""

    name: str
    length: int
    frames: Callable[[], Iterator[tuple[int, np.ndarray]]]
    """Yields each frame's number, and its image in rows and columns, or in slices, rows and columns."""
    calibration: Calibration = field(default_factory=Calibration)
    position: str = ""
    """What the file calls this field of view."""
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Axes:
    """The meaning of an array's axes."""

    shape: tuple[int, ...]
    roles: str
    """For each axis one of R, T, Z, Y and X, or a dash if it has the length one."""
    notices: tuple[Notice, ...] = ()

    def size(self, role: str) -> int:
        return self.shape[self.roles.index(role)] if role in self.roles else 1

    def image(self, array: Any, frame: int = 0, position: int = 0) -> np.ndarray:
        """One frame of the array, with its axes in the order Z, Y, X."""
        chosen = {"T": frame, "R": position, "-": 0}
        image = np.asarray(array[tuple(chosen.get(role, slice(None)) for role in self.roles)])
        kept = [role for role in self.roles if role not in chosen]
        return image.transpose([kept.index(role) for role in "ZYX" if role in kept])


def axes_of(name: str, letters: str, shape: Sequence[int], is_one_frame: bool = False) -> Axes:
    """The roles of axes that the file names with these ``letters``, or a refusal where they cannot be a label movie's."""
    long = [index for index, size in enumerate(shape) if size > 1]
    sizes = [shape[index] for index in long]
    named = "".join(letters[index] for index in long).replace("I", UNNAMED)
    if len(long) < 2:
        raise InputError(f"{name}: this holds no image. Give a label movie or a table.", code="not_labels")
    if not {"Y", "X"} <= set(named):
        colours = "S" * (len(long) > 2 and sizes[-1] <= _MOST_COLOURS)
        named = named[: -2 - len(colours)].replace("Y", UNNAMED).replace("X", UNNAMED) + "YX" + colours
    others = [(letter, size) for letter, size in zip(named, sizes, strict=True) if letter not in "RYX"]
    if named.endswith("S"):
        raise has_colours(name)
    roles, notices = _roles_in_a_frame(name, others) if is_one_frame else _roles_in_a_movie(name, others)
    unassigned = iter(roles)
    role_of = {
        index: letter if letter in "RYX" else next(unassigned)
        for index, letter in zip(long, named, strict=True)
    }
    axes = Axes(tuple(shape), "".join(role_of.get(index, "-") for index in range(len(shape))))
    if math.prod(map(axes.size, "ZYX")) > _MOST_PIXELS:
        raise InputError(
            f"{name}: its frames are too large to read. Crop or bin the movie.", code="too_large"
        )
    if named == f"{UNNAMED}YX" and not is_one_frame:
        notices += _doubt_of_the_order(name, sizes)
    return Axes(axes.shape, axes.roles, notices)


def has_colours(name: str) -> InputError:
    return InputError(
        f"{name}: this image has colours or several channels, and a label movie has one number in each pixel. "
        "Save the channel of labels on its own, as a 16-bit or 32-bit TIFF.",
        code="not_labels",
    )


def _roles_in_a_frame(name: str, others: list[tuple[str, int]]) -> tuple[str, tuple[Notice, ...]]:
    letters = "".join(letter for letter, _ in others)
    if "T" in letters:
        raise InputError(
            f"{name}: this is a whole movie, not one frame of its folder. Name the files themselves.",
            code="not_a_series",
        )
    if letters not in ("", "Z", UNNAMED):
        raise has_colours(name)
    return "Z" * len(letters), ()


def _roles_in_a_movie(name: str, others: list[tuple[str, int]]) -> tuple[str, tuple[Notice, ...]]:
    """A program that is not told the axes calls the last one channels, and the one before it slices."""
    letters = "".join(letter for letter, _ in others)
    if letters in ("", "T", UNNAMED):
        return "T" * len(letters), ()
    if letters == "Z":
        message = f"{name}: the stack calls its pages slices in z. They were taken as frames in time."
        return "T", (Notice("slices_as_frames", message),)
    if letters in ("C", "S") and others[0][1] > 2:
        message = (
            f"{name}: the stack calls its {others[0][1]} pages channels. They were taken as frames in time."
        )
        return "T", (Notice("channels_as_frames", message),)
    if letters == "ZC" and others[1][1] > _MOST_COLOURS:
        message = (
            f"{name}: the stack says that it has {others[0][1]} slices of {others[1][1]} channels. They were taken as "
            f"{others[0][1]} frames of {others[1][1]} slices."
        )
        return "TZ", (Notice("channels_as_frames", message),)
    if len(letters) == 2 and set(letters) <= {"T", "Z", UNNAMED}:
        return "ZT" if letters[0] == "Z" or letters[1] == "T" else "TZ", ()
    raise has_colours(name)


def _doubt_of_the_order(name: str, sizes: list[int]) -> tuple[Notice, ...]:
    """MATLAB, for one, puts time last."""
    frames, height, width = sizes
    if not (width < min(frames, height) or frames == height != width):
        return ()
    message = (
        f"{name}: it does not name its axes, and was read as {frames} frames of {width} × {height} pixels. If it is "
        f"{width} frames of {height} × {frames} pixels, all results are wrong: save it with time as its first axis."
    )
    return (Notice("axis_order_assumed", message),)


def movies_in_array(name: str, array: Any, letters: str, calibration: Calibration) -> list[ImageMovie]:
    """One movie for each position in an array that can be read in parts."""
    axes = axes_of(name, letters, array.shape)

    def movie_at(position: int) -> ImageMovie:
        def frames() -> Iterator[tuple[int, np.ndarray]]:
            return ((frame, axes.image(array, frame, position)) for frame in range(axes.size("T")))

        return ImageMovie(name, axes.size("T"), frames, calibration, notices=axes.notices)

    return [movie_at(position) for position in range(axes.size("R"))]
