"""Tracked label movies, in which a cell keeps its number, with the Cell Tracking Challenge's lineage file."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.messages import InputError, Notice, blaming, explained_by
from ...core.options import ReadOptions
from ..containers.arrays import is_npy
from ..containers.open import movie_at, unless_damaged
from ..containers.sources import File, file_at
from ..images.folders import CHALLENGE_TRACKS, folder_of_frames, frames_in, is_numbered
from ..images.following import require_tracking, with_tracks
from ..images.movie import Calibration, ImageMovie
from ..images.open import holds_a_movie, image_movies
from ..images.outlines import measure_movie, unlike_nuclei
from ..images.tiff import ENDINGS, is_tiff
from ..images.zarr_images import images_in
from ..table.table import Table, from_dataframe
from ..tracks.lineages import components
from ..tracks.polarization import DEFAULT_MIN_ASPECT_RATIO
from .registry import Format

NAME = "label movie"
_LINEAGE_FILES = ("res_track.txt", "man_track.txt")
_ELLIPSE = ["angle", "axis_major_length", "axis_minor_length"]
# Fewer image files in a folder are more likely to be several stacks.
_FEWEST_FRAMES = 10


def opens(file: File, options: ReadOptions) -> Table | None:
    movies = image_movies(file)
    if not movies:
        return None
    nuclei = _nuclei(Path(options.nuclei), movies) if options.nuclei else [None] * len(movies)
    in_pixels = _is_in_pixels(file.name, movies, options)
    lineage = file.path and _lineage_near(file.path)
    notices = list(dict.fromkeys(notice for movie in movies for notice in movie.notices))
    with explained_by(notices):
        positions = [
            _spots(movie, own, in_pixels, notices) for movie, own in zip(movies, nuclei, strict=True)
        ]
    if len(movies) > 1:
        positions = [
            spots.assign(position=name)
            for spots, name in zip(positions, _position_names(movies), strict=True)
        ]
    spots = _without_cut_outlines(pd.concat(positions, ignore_index=True), file.name, notices)
    companions = {}
    if options.nuclei:
        spots = _at_the_nucleus(spots, file.name, notices)
        companions["nuclei"] = Path(options.nuclei)
    labels = spots.pop("label")
    spots["lineage_id"] = _families(lineage, labels) if lineage else labels
    if lineage:
        companions["lineage"] = lineage
    lengths = ["x", "y", "z", "cell_x", "cell_y", *_ELLIPSE[1:]]
    units = {"time": "min", "angle": "radians", **dict.fromkeys(lengths, "" if in_pixels else "um")}
    centroid = ("cellx", "celly") if options.nuclei else ()
    is_elongated = _mostly_elongated(spots, options)
    return replace(
        from_dataframe(spots, file.name),
        units=[units.get(heading, "") for heading in spots],
        format=NAME,
        notices=tuple(dict.fromkeys(notices)),
        companions=companions,
        axis_column="angle",
        axis_point=() if is_elongated else centroid,
        second_point=centroid if is_elongated else (),
    )


def adapt(table: Table, options: ReadOptions) -> Table:
    if options.nuclei and table.format != NAME:
        raise InputError(
            f"{table.name}: --nuclei goes with a label movie. For a table, name the columns of a second point with "
            "--second-point.",
            code="conflicting_options",
            option="nuclei",
        )
    return table


def _is_one_movie(folder: Path) -> bool:
    """One lineage file describes one movie, however short."""
    if images_in(folder):
        return True
    if folder_of_frames(folder) not in (folder, folder / CHALLENGE_TRACKS):
        return False
    frames = frames_in(folder_of_frames(folder) or folder)
    fewest = 2 if _lineage_near(folder) or (folder / CHALLENGE_TRACKS).is_dir() else _FEWEST_FRAMES
    return len(frames) >= fewest and (frames[0].suffix.lower() in ENDINGS or is_numbered(frames))


def _nuclei(path: Path, movies: list[ImageMovie]) -> list[ImageMovie]:
    with blaming("nuclei"):
        file = movie_at(path)
        with unless_damaged(file):
            nuclei = image_movies(file)
        if not nuclei:
            raise InputError(
                f"{file.name}: the nuclei must be a stack or a folder of frames.", code="not_labels"
            )
    if len(nuclei) != len(movies):
        raise unlike_nuclei(movies[0].name, file.name)
    return nuclei


def _is_in_pixels(name: str, movies: list[ImageMovie], options: ReadOptions) -> bool:
    if options.pixel_size and options.override_units:
        return True
    uncalibrated = [movie.calibration.pixel is None for movie in movies]
    if any(uncalibrated) and not all(uncalibrated):
        raise InputError(
            f"{name}: only some of its positions give the size of a pixel. Give --pixel-size with --override-units.",
            code="mixed_units",
            option="pixel_size",
        )
    return uncalibrated[0]


def _position_names(movies: list[ImageMovie]) -> list[str]:
    """Those of the file, or numbers from 1 unless each has its own."""
    names = [movie.position for movie in movies]
    return names if len(set(names) - {""}) == len(names) else [str(n + 1) for n in range(len(names))]


def _spots(
    movie: ImageMovie, nuclei: ImageMovie | None, in_pixels: bool, notices: list[Notice]
) -> pd.DataFrame:
    """The tracked outlines of one field of view, with their time if the file gives it."""
    calibration = movie.calibration
    spots = measure_movie(movie, nuclei, _spacing(calibration, in_pixels), notices)
    require_tracking(spots, movie.name)
    spots = with_tracks(spots, movie.name, notices)
    if "z" in spots and calibration.pixel and not calibration.depth:
        message = (
            f"{movie.name}: it does not give the distance between slices, which was taken as a pixel's width."
        )
        notices.append(Notice("z_scaled_like_xy", f"{message} If it differs, use --xy.", "xy"))
    if calibration.times:
        return spots.assign(time=spots["frame"].map(calibration.times))
    return (
        spots.assign(time=spots["frame"] * calibration.frame_interval)
        if calibration.frame_interval
        else spots
    )


def _spacing(calibration: Calibration, in_pixels: bool) -> tuple[float, ...]:
    """The size of a voxel in z, y and x."""
    height, width = calibration.pixel or (1.0, 1.0)
    return tuple(size / (width if in_pixels else 1) for size in (calibration.depth or width, height, width))


def _without_cut_outlines(spots: pd.DataFrame, name: str, notices: list[Notice]) -> pd.DataFrame:
    if "cut" in spots and spots["cut"].any():
        message = (
            f"{name}: {spots['cut'].sum():,} of {len(spots):,} outlines touch the border of the image. They have no axis, "
            "and their centroid is that of the visible part."
        )
        notices.append(Notice("cut_outlines", message))
        spots.loc[spots["cut"], _ELLIPSE] = np.nan
    return spots


def _mostly_elongated(spots: pd.DataFrame, options: ReadOptions) -> bool:
    """Whether the outlines give an axis. Where they do not, the line from the nucleus to the centroid stands in."""
    if "angle" not in spots:
        return False
    aspect = (spots["axis_major_length"] / spots["axis_minor_length"]).dropna()
    return bool((aspect >= (options.min_aspect_ratio or DEFAULT_MIN_ASPECT_RATIO)).mean() >= 0.5)


def _at_the_nucleus(spots: pd.DataFrame, name: str, notices: list[Notice]) -> pd.DataFrame:
    """The nucleus becomes the position, and the centroid the second point."""
    spots = spots.rename(columns={axis: f"cell_{axis}" for axis in "xyz"})
    spots = spots.rename(columns={f"{axis}_nucleus": axis for axis in "xyz"})
    if "cut" in spots:
        spots.loc[spots["cut"], ["cell_x", "cell_y"]] = np.nan
    if lacking := int(spots["x"].isna().sum()):
        message = f"{name}: {lacking:,} of {len(spots):,} outlines hold no nucleus, or two, and so give no position."
        notices.append(Notice("no_nucleus", message, "nuclei"))
    return spots


def _lineage_near(movie: Path) -> Path | None:
    """The lineage file among the frames of a folder, or beside a stack."""
    folder = (folder_of_frames(movie) or movie) if movie.is_dir() else movie.parent
    return next((folder / name for name in _LINEAGE_FILES if (folder / name).is_file()), None)


def companions(movie: Path) -> dict[str, Path]:
    """The lineage file, if this is a folder or an image and has one."""
    with suppress(InputError, OSError):
        lineage = _lineage_near(movie)
        if lineage and (movie.is_dir() or _is_image(movie)):
            return {"lineage": lineage}
    return {}


def _is_image(path: Path) -> bool:
    return path.suffix.lower() in ENDINGS or is_tiff(file := file_at(path)) or is_npy(file)


def _families(path: Path, labels: pd.Series) -> np.ndarray:
    """A number that relatives share. A line holds a label, the first and last frame of a stretch, and its mother or 0."""
    with suppress(ValueError, OSError, OverflowError):
        lines = pd.read_csv(path, sep=r"\s+", header=None, dtype=np.int64, encoding="utf-8-sig")
        lines = lines.set_axis(["label", "first", "last", "mother"], axis=1)
        if labels.isin(lines["label"]).mean() > 0.5:
            known = pd.Index(pd.concat([labels, lines["label"], lines["mother"]]).unique())
            births = lines[lines["mother"] > 0]
            families = components(
                known.get_indexer(births["label"]), known.get_indexer(births["mother"]), len(known)
            )
            return np.asarray(families[known.get_indexer(labels)])
    raise InputError(
        f"{path.name}: this is not the lineage of these labels. Each line needs a label, its first frame, its last "
        "frame and its mother. Correct the file, or move it out of the folder.",
        code="edges_mismatch",
    )


FORMAT = Format(
    NAME,
    opens=opens,
    adapt=adapt,
    takes_folder=holds_a_movie,
    is_one_movie=_is_one_movie,
    holds_images=True,
    companions=companions,
)
