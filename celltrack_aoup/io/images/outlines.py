"""The cells of a label movie, measured by scikit-image."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
import pandas as pd

from ...core import progress
from ...core.messages import InputError, Notice
from .labels import STRAY_SHARE, background_of, border_of, cells_in, whole_numbers
from .movie import ImageMovie

# A second nucleus counts from this share of the first one's size.
_SECOND_NUCLEUS = 0.3
# Where a label's cell is absent, so few pixels of that label are stray ones. A cell that enters the image has more.
_MOST_LONE_STRAY_PIXELS = 2


def measure_movie(
    movie: ImageMovie, nuclei: ImageMovie | None, spacing: tuple[float, ...], notices: list[Notice]
) -> pd.DataFrame:
    """One row for each cell in each frame, with its ``label``, its ``frame`` and what ``_measure_cells`` gives."""
    rows: list[pd.DataFrame] = []
    strays = background = 0
    for frame, labels, marked in progress.steps(_frames(movie, nuclei), "Measuring the cells", movie.length):
        if labels.min() == labels.max():
            continue
        if not rows:
            background = background_of(labels)
        cells = cells_in(labels, background, movie.name, is_first=not rows)
        strays += cells.strays
        measured = _measure_cells(cells.image, spacing[-labels.ndim :])
        if marked is not None:
            centroids = _measure_nuclei(marked, cells.image, spacing[-labels.ndim :])
            measured = measured.merge(centroids, "left", "label", suffixes=("", "_nucleus"))
        rows.append(measured.assign(label=cells.labels[measured["label"]], frame=frame))
    if len(rows) < 2:
        raise InputError(
            f"{movie.name}: fewer than two of its frames hold cells. Give a stack of the whole movie, or the folder of its frames.",
            code="no_usable_rows",
        )
    spots = pd.concat(rows, ignore_index=True)
    pixels = spots.pop("num_pixels")
    largest = pixels.groupby(spots["label"]).transform("max")
    is_stray = (pixels <= _MOST_LONE_STRAY_PIXELS) & (pixels < STRAY_SHARE * largest)
    if strays := strays + int(is_stray.sum()):
        message = (
            f"{movie.name}: {strays:,} specks that bear a cell's label but lie apart from it were left out."
        )
        notices.append(Notice("stray_pixels", message))
    if background:
        message = (
            f"{movie.name}: the value {background} fills most of the image, and was taken as its background."
        )
        notices.append(Notice("background_label", message))
    return spots[~is_stray].reset_index(drop=True)


def unlike_nuclei(name: str, nuclei_name: str) -> InputError:
    return InputError(
        f"{nuclei_name} and {name} differ in their number of frames or in their size. Segment the nuclei and the "
        "cells in the same movie.",
        code="unlike_movies",
        option="nuclei",
    )


def _frames(
    movie: ImageMovie, nuclei: ImageMovie | None
) -> Iterator[tuple[int, np.ndarray, np.ndarray | None]]:
    shape = None
    for own, other in zip_longest(movie.frames(), nuclei.frames() if nuclei else ()):
        if nuclei is not None and (own is None or other is None or own[1].shape != other[1].shape):
            raise unlike_nuclei(movie.name, nuclei.name)
        frame, image = own
        if image.shape != (shape := shape or image.shape):
            raise InputError(
                f"{movie.name}: frame {frame} has another size than the first. Save the frames of one movie, all cropped alike.",
                code="not_a_series",
            )
        marked = None if nuclei is None else whole_numbers(other[1], nuclei.name)
        yield frame, whole_numbers(image, movie.name), marked


def _measure_cells(cells: np.ndarray, spacing: tuple[float, ...]) -> pd.DataFrame:
    """By cell: ``x``, ``y``, any ``z``, and ``size``; in 2D also the ellipse, and whether the border ``cut`` it."""
    from skimage import measure

    ellipse = ("orientation", "axis_major_length", "axis_minor_length") if cells.ndim == 2 else ()
    table = pd.DataFrame(
        measure.regionprops_table(cells, None, ("label", "centroid", "area", *ellipse), spacing=spacing)
    )
    table = table.rename(columns={f"centroid-{n}": axis for n, axis in enumerate("zyx"[-cells.ndim :])})
    table["num_pixels"] = (table["area"] / np.prod(spacing)).round()
    table["size"] = table.pop("area") ** (1 / cells.ndim)
    if ellipse:
        table["angle"] = np.pi / 2 - table.pop("orientation")
        table["cut"] = table["label"].isin(border_of(cells))
    return table


def _measure_nuclei(nuclei: np.ndarray, cells: np.ndarray, spacing: tuple[float, ...]) -> pd.DataFrame:
    """For each cell that has just one nucleus: its centroid. A nucleus belongs to the cell that holds most of it."""
    from skimage import measure

    pieces = measure.label(nuclei, background=background_of(nuclei))
    inside = (pieces > 0) & (cells > 0)
    overlaps = pd.DataFrame({"piece": pieces[inside], "cell": cells[inside]}).value_counts().reset_index()
    overlaps = overlaps.drop_duplicates("piece")
    largest = overlaps.groupby("cell")["count"].transform("max")
    owners = overlaps[overlaps["count"] >= _SECOND_NUCLEUS * largest].drop_duplicates("cell", keep=False)
    table = pd.DataFrame(measure.regionprops_table(pieces, None, ("label", "centroid"), spacing=spacing))
    table = table.set_axis(["piece", *"zyx"[-cells.ndim :]], axis=1).merge(owners[["piece", "cell"]])
    return table.drop(columns="piece").rename(columns={"cell": "label"})
