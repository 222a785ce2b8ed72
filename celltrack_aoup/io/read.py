"""``read_tracks``: source -> file -> common table -> movie, and the movies pooled."""

import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from ..core import progress
from ..core.declaring import explains
from ..core.messages import InputError
from ..core.options import ReadOptions
from ..core.tracks import Tracks, recorded
from .columns.where import remembered_checksum, remembered_tables, selected, spots_of, tables_in
from .containers.open import movie_at
from .containers.sources import File, file_from, path_behind
from .table.table import Table, from_dataframe
from .tracks.build import read_movie
from .tracks.pooling import pooled
from .tracks.same_cells import same_cells

Input: TypeAlias = str | os.PathLike[str] | pd.DataFrame | IO[Any]


@explains(ReadOptions)
def read_tracks(
    source: Input | Iterable[Input],
    *,
    pixel_size: str | None = None,
    frame_interval: str | None = None,
    time_unit: str | None = None,
    columns: str | Mapping[str, str] | None = None,
    polarization: str | None = None,
    polarization_kind: str | None = None,
    angle_unit: str | None = None,
    angle_convention: str | None = None,
    polarization_point: str | None = None,
    min_aspect_ratio: float | None = None,
    override_units: bool = False,
    xy: bool = False,
    sheet: str | None = None,
    edges: str | os.PathLike[str] | None = None,
    resample: str | float | None = None,
    resample_method: str | None = None,
    polarization_axis: str | None = None,
    nuclei: str | os.PathLike[str] | None = None,
    decimal_mark: str | None = None,
    second_point: str | None = None,
    where: str | Sequence[str] | Mapping[str, Any] | None = None,
) -> Tracks:
    """Read a TrackMate, trackpy or other table, or a tracked label movie. Several are pooled as movies of one condition.

    Parameters
    ----------
    source : path, DataFrame or open stream, or a list of them
        A stream may be binary or text. It is read into memory from where it stands, and is left open.

    Returns
    -------
    Tracks
        In µm and minutes where the calibration is known. Its ``warnings`` say what the reader noticed.

    Examples
    --------
    >>> import io
    >>> table = io.StringIO("particle,frame,x,y\\n1,0,0,0\\n1,1,2,0\\n1,2,2,4\\n")
    >>> ct.read_tracks(table, pixel_size="0.5um", frame_interval="30s")
    Tracks(1 tracks, 3 spots, 2D in um, 0.5 min per frame)
    """
    options = ReadOptions.pick(locals())
    inputs = _listed(source)
    if not inputs:
        raise InputError("No file was given. Name at least one table of tracks.", code="no_input")
    numbered = progress.steps(enumerate(inputs, 1), "Reading", len(inputs))
    movies = [_read(item, number, options) for number, item in numbered]
    tracks = movies[0] if len(movies) == 1 else pooled(movies)
    return recorded(tracks, *same_cells(movies), **options.given())


def _listed(source: Any) -> list[Any]:
    single = isinstance(source, str | os.PathLike | pd.DataFrame) or hasattr(source, "read")
    return [source] if single or not isinstance(source, Iterable) else list(source)


def as_tracks(source: Tracks | Input | Iterable[Input], options: Mapping[str, Any]) -> Tracks:
    """What ``read_tracks`` gives with these options. Tracks come back as they are, and take none."""
    if not isinstance(source, Tracks):
        return read_tracks(source, **options)
    if unused := ReadOptions.pick(options).given():
        raise InputError(
            f"These tracks have been read already, so {min(unused)} cannot apply. Give it to read_tracks.",
            code="conflicting_options",
            option=min(unused),
        )
    return source


def _read(source: Any, number: int, options: ReadOptions) -> Tracks:
    if isinstance(source, pd.DataFrame):
        return _movie(from_dataframe(source, f"DataFrame {number}"), options)
    if isinstance(source, str | os.PathLike):
        return _read_file(movie_at(Path(source)), Path(source), options)
    if hasattr(source, "read"):
        return _read_file(file_from(source, f"Stream {number}"), path_behind(source), options)
    raise InputError(
        f"Tracks cannot be read from a {type(source).__name__}. Give a file's path, an open stream or a DataFrame.",
        code="unknown_source",
    )


def _movie(table: Table, options: ReadOptions) -> Tracks:
    return read_movie(selected([spots_of(table, options)], options)[0], options)


def _read_file(file: File, path: Path | None, options: ReadOptions) -> Tracks:
    """The file's tracks, with its checksum, and with ``path`` among those that must not be overwritten."""
    if options.where:
        tables = remembered_tables(file, options)
    else:
        tables = [spots_of(table, options) for table in tables_in(file, options)]
    with ThreadPoolExecutor(1) as pool:
        checksum = pool.submit(remembered_checksum if options.where else File.sha256, file)
        sheets = [read_movie(table, options) for table in selected(tables, options)]
    movie = sheets[0] if len(sheets) == 1 else pooled(sheets)
    rows = sum(entry.rows for entry in movie.source.inputs)
    inputs = (replace(movie.source.inputs[0], name=file.name, rows=rows, sha256=checksum.result()),)
    paths = (*(str(member.resolve()) for member in [path, *file.members()] if member), *movie.source.paths)
    return replace(movie, source=replace(movie.source, inputs=inputs, paths=paths))
