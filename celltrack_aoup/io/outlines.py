"""The cells in one label image, measured by scikit-image."""

import numpy as np
import pandas as pd

from ..core.messages import InputError

_LARGEST_DIRECT_LABEL = 10**6
# A second nucleus counts from this share of the first one's size.
_SECOND_NUCLEUS = 0.3


def whole_numbers(image: np.ndarray, name: str) -> np.ndarray:
    """The image as labels, or a refusal where it cannot hold any."""
    if (
        image.dtype.kind not in "biuf"
        or not (image >= 0).all()
        or (image.dtype.kind == "f" and (image % 1 != 0).any())
    ):
        raise _not_labels(name, "its pixels are not whole numbers from 0 up")
    return image if image.dtype.kind in "iu" else image.astype(np.int64)


def require_one_cell_per_label(labels: np.ndarray, name: str) -> None:
    """Refuse a binary mask or a microscope image, in which each value lies in many places."""
    from skimage import measure

    values = np.count_nonzero(pd.unique(labels.ravel()))
    pieces = measure.label(labels, return_num=True)[1]
    if pieces > max(2 * values, values + 2):
        cause = "all its cells have the same value" if values == 1 else "it looks like a microscope image"
        raise _not_labels(name, cause)


def _not_labels(name: str, cause: str) -> InputError:
    return InputError(
        f"{name}: this is not a tracked label movie, since {cause}. Each cell needs a number of its own, the same "
        "in every frame. Segment and track the cells first, with TrackMate for example.",
        code="not_labels",
    )


def measure_cells(labels: np.ndarray, spacing: tuple[float, ...]) -> pd.DataFrame:
    """By label: ``x``, ``y``, any ``z``, and ``size``; in 2D also the ellipse, and whether the border ``cut`` it."""
    from skimage import measure

    names = None
    if labels.max() > _LARGEST_DIRECT_LABEL:
        codes, names = pd.factorize(np.append(0, labels.ravel()))
        labels = codes[1:].reshape(labels.shape)
    ellipse = ("orientation", "axis_major_length", "axis_minor_length") if labels.ndim == 2 else ()
    found = pd.DataFrame(
        measure.regionprops_table(labels, None, ("label", "centroid", "area", *ellipse), spacing=spacing)
    )
    found = found.rename(columns={f"centroid-{n}": axis for n, axis in enumerate("zyx"[-labels.ndim :])})
    found["size"] = found.pop("area") ** (1 / labels.ndim)
    if ellipse:
        found["angle"] = np.pi / 2 - found.pop("orientation")
        found["cut"] = found["label"].isin(
            np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
        )
    return found if names is None else found.assign(label=names[found["label"]])


def measure_nuclei(nuclei: np.ndarray, cells: np.ndarray, spacing: tuple[float, ...]) -> pd.DataFrame:
    """By the label of each cell that has just one nucleus: its centroid. A nucleus belongs to the cell that holds most of it."""
    from skimage import measure

    pieces = measure.label(nuclei)
    inside = (pieces > 0) & (cells > 0)
    overlaps = pd.DataFrame({"piece": pieces[inside], "cell": cells[inside]}).value_counts().reset_index()
    overlaps = overlaps.drop_duplicates("piece")
    largest = overlaps.groupby("cell")["count"].transform("max")
    owners = overlaps[overlaps["count"] >= _SECOND_NUCLEUS * largest].drop_duplicates("cell", keep=False)
    found = pd.DataFrame(measure.regionprops_table(pieces, None, ("label", "centroid"), spacing=spacing))
    found = found.set_axis(["piece", *"zyx"[-cells.ndim :]], axis=1).merge(owners[["piece", "cell"]])
    return found.drop(columns="piece").rename(columns={"cell": "label"})
