"""The movies of images in a file or a folder, by what it holds."""

from pathlib import Path

from ..containers.arrays import holds_images, is_npy, load_npy
from ..containers.sources import File
from .folders import folder_movie, folder_of_frames
from .movie import UNNAMED, Calibration, ImageMovie, movies_in_array
from .tiff import is_tiff, tiff_movies
from .zarr_images import images_in, zarr_movies


def holds_a_movie(folder: Path) -> bool:
    return bool(images_in(folder) or folder_of_frames(folder))


def image_movies(file: File) -> list[ImageMovie]:
    """One movie for each field of view; none if the file holds no images."""
    if file.folder:
        if images_in(file.folder):
            return zarr_movies(file.name, file.folder)
        frames = folder_of_frames(file.folder)
        return [folder_movie(file.name, frames)] if frames else []
    if is_tiff(file):
        return tiff_movies(file)
    if is_npy(file) and holds_images(array := load_npy(file)):
        return movies_in_array(file.name, array, UNNAMED * array.ndim, Calibration())
    return []
