"""A movie that is a folder with one numbered TIFF, PNG or NumPy file for each frame."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...core.messages import InputError
from ..containers.arrays import is_npy, load_npy
from ..containers.sources import File, file_at
from ..file_names import is_hidden
from . import tiff
from .movie import UNNAMED, Calibration, ImageMovie, axes_of, has_colours

# Where a folder has files of several kinds, the later ones are previews or a segmenter's own records.
FRAME_ENDINGS = (tiff.ENDINGS, (".png",), (".npy",))
CHALLENGE_TRACKS = "TRA"
"""In the Cell Tracking Challenge's 01_GT, the folder of the tracked labels."""


def frames_in(folder: Path) -> list[Path]:
    """The image files that lie in the folder itself."""
    paths = sorted(path for path in folder.iterdir() if not is_hidden(path.name))
    by_kind = ([path for path in paths if path.suffix.lower() in endings] for endings in FRAME_ENDINGS)
    return next(filter(None, by_kind), [])


def folder_of_frames(folder: Path) -> Path | None:
    """The folder itself if it holds frames, or else the only one in it that does. Saved results hold none."""
    if (folder / "results.json").exists():
        return None
    tracked = folder / CHALLENGE_TRACKS
    if tracked.is_dir() and frames_in(tracked):
        return tracked
    if frames_in(folder):
        return folder
    inner = [path for path in folder.iterdir() if path.is_dir() and not is_hidden(path.name)]
    return inner[0] if len(inner) == 1 and is_numbered(frames_in(inner[0])) else None


def is_numbered(paths: list[Path]) -> bool:
    """Whether the files' names differ in their last number, and in nothing else."""
    parts = [_name_parts(path) for path in paths]
    numbers = {number for _, number in parts}
    return len({stem for stem, _ in parts}) == 1 and len(numbers) == len(paths) and -1 not in numbers


def _name_parts(path: Path) -> tuple[tuple[str, ...], int]:
    match = re.fullmatch(r"(.*?)(\d+)(\D*)", path.name)
    return ((match[1], match[3]), int(match[2])) if match else ((path.name,), -1)


def folder_movie(name: str, folder: Path) -> ImageMovie:
    paths = frames_in(folder)
    if not is_numbered(paths):
        examples = {_name_parts(path)[0]: path.name for path in paths}
        raise InputError(
            f"{name}: its images are not one numbered series ({', '.join(list(examples.values())[:3])}). "
            "Put the frames of one label movie in a folder of their own, or name a stack.",
            code="not_a_series",
        )
    numbered = sorted((_name_parts(path)[1], path) for path in paths)

    def frames() -> Iterator[tuple[int, np.ndarray]]:
        return ((number, _image(file_at(path))) for number, path in numbered)

    first = file_at(numbered[0][1])
    calibration, notices = tiff.frame_calibration(name, first) if tiff.is_tiff(first) else (Calibration(), ())
    return ImageMovie(name, len(paths), frames, calibration, notices=notices)


def _image(file: File) -> np.ndarray:
    if is_npy(file):
        array = load_npy(file)
        return axes_of(file.name, UNNAMED * array.ndim, array.shape, is_one_frame=True).image(array)
    return _png(file) if file.magic.startswith(b"\x89PNG") else tiff.tiff_frame(file)


def _png(file: File) -> np.ndarray:
    """With a palette, the labels are the numbers of its colours. Grey that was saved as colour is grey."""
    from PIL import Image

    try:
        with warnings.catch_warnings(), file.raw() as stream:
            warnings.simplefilter("ignore")
            image = np.asarray(Image.open(stream, formats=["PNG"]))
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise InputError(
            f"{file.name}: the PNG file is damaged, cut off or too large. Save the label movie again.",
            code="damaged_file",
        ) from None
    if image.ndim == 2:
        return image
    if image.shape[2] > 2 and np.ptp(image[..., :3], axis=2).any():
        raise has_colours(file.name)
    return image[..., 0]
