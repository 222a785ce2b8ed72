"""Tracked label movies, in which a cell keeps its number, with the Cell Tracking Challenge's lineage file."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from ...core import progress
from ...core.messages import InputError, Notice, blaming
from ...core.options import ReadOptions
from ..outlines import measure_cells, measure_nuclei, require_one_cell_per_label, whole_numbers
from ..polarization import DEFAULT_MIN_ASPECT_RATIO
from ..registry import Format
from ..sources import File, file_at
from ..table import Table, from_dataframe
from ..tiff import ENDINGS, TiffMovie, frames_in, is_tiff

_NAME = "label movie"
_LINEAGE_FILES = ("res_track.txt", "man_track.txt")
_ELLIPSE = ["angle", "axis_major_length", "axis_minor_length"]
_MOST_MIX_UPS = 0.03
# Fewer TIFF files in a folder are more likely to be several stacks.
_FEWEST_FRAMES = 10


def opens(file: File, options: ReadOptions) -> Table | None:
    if not _is_movie(file):
        return None
    movie = TiffMovie(file)
    nuclei = _nuclei(Path(options.nuclei)) if options.nuclei else None
    calibration = movie.calibration
    in_pixels = calibration.pixel is None or bool(options.pixel_size and options.override_units)
    height, width = calibration.pixel or (1.0, 1.0)
    spacing = np.array([calibration.depth or width, height, width]) / (width if in_pixels else 1)
    spots = _measured(movie, nuclei, tuple(spacing.tolist()))
    _require_tracking(spots, file.name)

    notices = list(movie.notices)
    spots = _without_cut_outlines(spots, file.name, notices)
    if nuclei is not None:
        spots = _at_the_nucleus(spots, file.name, notices)
    if "z" in spots and calibration.pixel and not calibration.depth:
        message = (
            f"{file.name}: it does not give the distance between slices, which was taken as a pixel's width."
        )
        notices.append(Notice("z_scaled_like_xy", f"{message} If it differs, use --xy.", "xy"))
    if calibration.frame_interval:
        spots["time"] = spots["frame"] * calibration.frame_interval
    companions = {"nuclei": Path(options.nuclei)} if options.nuclei else {}
    if lineage := file.path and lineage_beside(file.path).get("lineage"):
        spots["parent_track_id"] = spots["label"].map(_parents(lineage, spots)).fillna(0)
        companions["lineage"] = lineage
    lengths = ["x", "y", "z", "cell_x", "cell_y", *_ELLIPSE[1:]]
    units = {"time": "min", "angle": "radians", **dict.fromkeys(lengths, "" if in_pixels else "um")}
    centroid = () if nuclei is None else ("cellx", "celly")
    is_elongated = _mostly_elongated(spots, options)
    return replace(
        from_dataframe(spots.rename(columns={"label": "track"}), file.name),
        units=[units.get(each, "") for each in spots],
        format=_NAME,
        notices=tuple(notices),
        companions=companions,
        axis_column="angle",
        axis_point=() if is_elongated else centroid,
        second_point=centroid if is_elongated else (),
    )


def adapt(table: Table, options: ReadOptions) -> Table:
    if options.nuclei and table.format != _NAME:
        raise InputError(
            f"{table.name}: --nuclei goes with a label movie. For a table, name the columns of a second point with "
            "--second-point.",
            code="conflicting_options",
            option="nuclei",
        )
    return table


def _holds_frames(folder: Path) -> bool:
    return bool(frames_in(folder)) and not (folder / "results.json").exists()


def _is_series(folder: Path) -> bool:
    """One lineage file describes one movie, however short."""
    fewest = 2 if lineage_beside(folder) else _FEWEST_FRAMES
    return _holds_frames(folder) and len(frames_in(folder)) >= fewest


def _is_movie(file: File) -> bool:
    return bool(frames_in(file.folder)) if file.folder else is_tiff(file)


def _nuclei(path: Path) -> TiffMovie:
    with blaming("nuclei"):
        file = file_at(path, folders=True)
        if not _is_movie(file):
            raise InputError(
                f"{file.name}: the nuclei must be a TIFF stack or a folder of frames.", code="not_labels"
            )
        return TiffMovie(file)


def _measured(movie: TiffMovie, nuclei: TiffMovie | None, spacing: tuple[float, ...]) -> pd.DataFrame:
    """One row for each cell in each frame."""
    rows: list[pd.DataFrame] = []
    for frame, labels, marked in progress.steps(_frames(movie, nuclei), "Measuring the cells", len(movie)):
        if not labels.any():
            continue
        if not rows:
            require_one_cell_per_label(labels, movie.name)
        cells = measure_cells(labels, spacing[-labels.ndim :])
        if marked is not None:
            found = measure_nuclei(marked, labels, spacing[-labels.ndim :])
            cells = cells.merge(found, "left", "label", suffixes=("", "_nucleus"))
        rows.append(cells.assign(frame=frame))
    if len(rows) < 2:
        raise InputError(
            f"{movie.name}: fewer than two of its frames hold cells. Give a stack of the whole movie, or the folder of its frames.",
            code="no_usable_rows",
        )
    return pd.concat(rows, ignore_index=True)


def _frames(
    movie: TiffMovie, nuclei: TiffMovie | None
) -> Iterator[tuple[int, np.ndarray, np.ndarray | None]]:
    shape = None
    for own, other in zip_longest(movie, nuclei or ()):
        if nuclei is not None and (own is None or other is None or own[1].shape != other[1].shape):
            raise InputError(
                f"{nuclei.name} and {movie.name} differ in their number of frames or in their size. Segment the "
                "nuclei and the cells in the same movie.",
                code="unlike_movies",
                option="nuclei",
            )
        frame, image = own
        if image.shape != (shape := shape or image.shape):
            raise InputError(
                f"{movie.name}: frame {frame} has another size than the first. Save the frames of one movie, all cropped alike.",
                code="not_a_series",
            )
        marked = None if nuclei is None else whole_numbers(other[1], nuclei.name)
        yield frame, whole_numbers(image, movie.name), marked


def _require_tracking(spots: pd.DataFrame, name: str) -> None:
    """Refuse labels that often leap away while another label takes over their cell's place, or never go on."""
    from scipy.spatial import KDTree

    axes = [axis for axis in "xyz" if axis in spots]
    steps = mix_ups = 0
    for (_, before), (_, after) in pairwise(spots.groupby("frame")):
        both = before.merge(after, on="label", suffixes=("", "_next"))
        moved = np.linalg.norm(
            both[axes].to_numpy() - both[[f"{axis}_next" for axis in axes]].to_numpy(), axis=1
        )
        nearest = KDTree(after[axes]).query(both[axes])[0]
        steps += len(both)
        mix_ups += int(np.sum((moved > both["size"]) & (nearest < np.minimum(both["size"], moved / 4))))
    if mix_ups > max(_MOST_MIX_UPS * steps, 2) or not steps:
        cause = (
            f"in {mix_ups / steps:.0%} of the steps, a label leaps to another cell"
            if steps
            else "no label appears in two frames in a row"
        )
        raise InputError(
            f"{name}: these labels are not tracked: {cause}. A segmenter numbers each frame afresh. Track the cells "
            "first, for example with TrackMate's label image detector, and give its spots table or label image.",
            code="labels_not_tracked",
        )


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


def lineage_beside(movie: Path) -> dict[str, Path]:
    """The lineage file in a folder of frames, or beside a stack."""
    if not (movie.is_dir() or movie.suffix.lower() in ENDINGS):
        return {}
    folder = movie if movie.is_dir() else movie.parent
    return next(({"lineage": folder / name} for name in _LINEAGE_FILES if (folder / name).is_file()), {})


def _parents(path: Path, spots: pd.DataFrame) -> pd.Series:
    """Each label's mother, or 0. A line holds the label, its first and last frame, and its mother."""
    try:
        lines = pd.read_csv(path, sep=r"\s+", header=None, dtype=np.int64, encoding="utf-8-sig")
        parents = lines.set_axis(["label", "first", "last", "parent"], axis=1).set_index("label")["parent"]
        if parents.index.is_unique and spots["label"].isin(parents.index).mean() > 0.5:
            return parents
    except (ValueError, OSError, OverflowError):
        pass
    raise InputError(
        f"{path.name}: this is not the lineage of these labels. Each line needs a label, its first frame, its last "
        "frame and its mother. Correct the file, or move it out of the folder.",
        code="edges_mismatch",
    )


FORMAT = Format(
    _NAME,
    opens=opens,
    adapt=adapt,
    takes_folder=_holds_frames,
    is_one_movie=_is_series,
    companions=lineage_beside,
)
