"""The pixels of one frame -> its separate cells, each with its label."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.messages import InputError

STRAY_SHARE = 0.05
"""A piece with less than this share of its label's largest one is neither a cell nor a part that matters."""
# Daughters differ less in size than this, and a protrusion that the segmenter cut off is smaller.
_PART_SHARE = 0.25
# Such a part lies within so many widths of its cell.
_PART_REACH = 2
# Noise breaks a microscope image into pieces of fewer pixels.
_SMALLEST_CELL = 4
# More cells than three divisions give do not share a label when a movie starts.
_LARGEST_FIRST_FAMILY = 8


@dataclass(frozen=True)
class Cells:
    """The cells of one frame."""

    image: np.ndarray
    """Each cell has a number of its own here, even where several have one label."""
    labels: np.ndarray
    """By that number, the label in the movie."""
    strays: int
    """How many stray pieces were left out."""


def whole_numbers(image: np.ndarray, name: str) -> np.ndarray:
    """The image as labels, or a refusal where it cannot hold any. A label that overflowed into the sign is restored."""
    if image.dtype.kind not in "biuf" or (
        image.dtype.kind == "f" and not (np.isfinite(image).all() and (image % 1 == 0).all())
    ):
        raise _not_labels(name, "its pixels are not whole numbers")
    if image.dtype.kind == "i" and image.itemsize <= 2:
        return image.astype(f"u{image.itemsize}")
    return image if image.dtype.kind in "iu" else image.astype(np.int64)


def background_of(labels: np.ndarray) -> int:
    """The value that fills most of the image and of its border, or else 0."""
    values, counts = np.unique(border_of(labels), return_counts=True)
    value = values[counts.argmax()]
    return int(value) if 2 * counts.max() > counts.sum() and (labels == value).mean() > 0.5 else 0


def border_of(image: np.ndarray) -> np.ndarray:
    """The pixels of the first and the last row and column."""
    return np.concatenate([image[..., [0, -1], :].ravel(), image[..., [0, -1]].ravel()])


def cells_in(labels: np.ndarray, background: int, name: str, is_first: bool) -> Cells:
    """The connected pieces of each label, without stray pixels, and with a cell's small parts joined to it.

    The first frame must look like labels. In later ones, a family may have grown to any number of cells.
    """
    from skimage import measure

    image, count = measure.label(labels, background=background, return_num=True)
    inside = image > 0
    numbers = image[inside]
    label_of = np.zeros(count + 1, np.int64)
    label_of[numbers] = labels[inside]
    if len(pd.unique(label_of[1:])) == count:
        return Cells(image, label_of, 0)
    pieces = pd.DataFrame({"label": label_of, "pixels": np.bincount(numbers)}).iloc[1:]
    is_stray = pieces["pixels"] < STRAY_SHARE * pieces.groupby("label")["pixels"].transform("max")
    kept = pieces[~is_stray]
    if is_first:
        _require_labels(kept, name)
    cell_of = np.zeros(count + 1, np.int64)
    cell_of[kept.index] = kept.index
    shared = kept[kept.duplicated("label", keep=False)]
    if len(shared):
        sums = np.column_stack([np.bincount(numbers, along) for along in np.nonzero(inside)])
        for _, family in shared.groupby("label"):
            pixels = family["pixels"].to_numpy()
            cell_of[family.index] = family.index[_owners(pixels, sums[family.index] / pixels[:, None])]
    return Cells(cell_of[image], label_of, int(is_stray.sum()))


def _owners(pixels: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """For each piece of one label, the piece that it is a part of, which may be itself."""
    distance = np.linalg.norm(centres[:, None] - centres, axis=2)
    widths = pixels ** (1 / centres.shape[1])
    may_own = (pixels[:, None] < _PART_SHARE * pixels) & (distance < _PART_REACH * widths)
    owners = np.where(
        may_own.any(axis=1), np.where(may_own, distance, np.inf).argmin(axis=1), range(len(pixels))
    )
    return np.asarray(owners[owners])


def _require_labels(pieces: pd.DataFrame, name: str) -> None:
    """Refuse a binary mask, a mask of classes or a microscope image, in which each value lies in many places."""
    values = pieces["label"].nunique()
    if len(pieces) <= max(2 * values, values + 2):
        return
    if values == 1:
        raise _not_labels(name, "all its cells have the same value")
    if pieces["pixels"].median() < _SMALLEST_CELL:
        raise _not_labels(name, "it looks like a microscope image")
    if len(pieces) > _LARGEST_FIRST_FAMILY * values:
        raise _not_labels(name, f"its {len(pieces):,} regions have only {values} values between them")


def _not_labels(name: str, cause: str) -> InputError:
    return InputError(
        f"{name}: this is not a tracked label movie, since {cause}. Each cell needs a number of its own, the same "
        "in every frame. Segment and track the cells first, with TrackMate for example.",
        code="not_labels",
    )
