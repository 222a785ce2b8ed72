"""``read_tracks``: read each table as a movie, and pool the movies."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from .. import progress
from ..messages import InputError, Notice
from ..tracks import Source, Tracks, recorded
from .containers import from_file
from .headings import key, parse_columns
from .lineages import edges_beside, read_edges
from .movie import read_movie
from .options import ReadOptions
from .table import Table, from_dataframe, sha256

Input: TypeAlias = str | os.PathLike | pd.DataFrame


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
    edges: str | os.PathLike | None = None,
    resample: str | float | None = None,
    resample_method: str | None = None,
) -> Tracks:
    """Read a TrackMate, trackpy or other tidy table. Several of them are pooled as movies of one condition.

    Parameters
    ----------
    source : A path or a DataFrame, or a list of them.
    pixel_size : The length of one unit of the coordinates, such as ``"0.65um"``.
    frame_interval : The time between frames, such as ``"30s"``. It overrides the file's.
    time_unit : The unit of a time column that declares none.
    columns : Headings by role, such as ``"track=position+cell,frame=t"``; the rest is recognized.
    polarization : An angle column, the two columns of a vector (``"px,py"``), ``"motion"`` or ``"none"``. TrackMate's
        ellipse is found by itself.
    polarization_kind : ``"axis"`` (headless; the default for an angle) or ``"vector"``.
    angle_unit : ``"radians"`` or ``"degrees"``.
    angle_convention : ``"y-down"`` (the default), ``"y-up"``, ``"scikit-image"``, ``"cellprofiler3"``,
        ``"cellprofiler4.0"`` or ``"cellprofiler4.2"``.
    polarization_point : The two columns of a second point, such as the nucleus, that the polarization points to.
    min_aspect_ratio : Rounder cells have no axis. The default is 1.2.
    override_units : Let ``pixel_size`` and ``time_unit`` replace units that the file declares.
    xy : Project 3D tracks onto x and y.
    sheet : The sheet of an xlsx workbook.
    edges : TrackMate's edges table, or ``"none"``. By default it is looked for beside the spots.
    resample : A new frame interval, such as ``"2min"``.
    resample_method : ``"nth"`` (the default) keeps every nth frame; ``"interpolate"`` biases S.
    """
    options = ReadOptions(
        pixel_size,
        frame_interval,
        time_unit,
        columns,
        polarization,
        polarization_kind,
        angle_unit,
        override_units,
        xy,
        resample,
        resample_method,
        angle_convention,
        polarization_point,
        min_aspect_ratio,
        sheet,
        None if edges is None else os.fspath(edges),
    )
    single = isinstance(source, str | os.PathLike | pd.DataFrame) or not isinstance(source, Iterable)
    inputs = [source] if single else list(source)  # type: ignore[arg-type]
    if not inputs:
        raise InputError("No file was given. Name at least one table of tracks.")
    numbered = progress.steps(enumerate(inputs, 1), "Reading", len(inputs))
    movies = [_read(each, f"DataFrame {number}", options) for number, each in numbered]
    return recorded(movies[0] if len(movies) == 1 else _pooled(movies), **options.given())


def _read(source: object, fallback_name: str, options: ReadOptions) -> Tracks:
    if isinstance(source, pd.DataFrame):
        return _with_edges(from_dataframe(source, fallback_name), None, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Tracks cannot be read from a {type(source).__name__}. Give a file's path or a DataFrame."
        )
    path = Path(source)
    table = from_file(path, parse_columns(options.columns), options.sheet)
    with ThreadPoolExecutor(1) as pool:
        checksum = pool.submit(sha256, path)
        movie = _with_edges(table, path, options)
    inputs = (replace(movie.source.inputs[0], sha256=checksum.result()),)
    return replace(
        movie, source=replace(movie.source, inputs=inputs, paths=(str(path.resolve()), *movie.source.paths))
    )


def _with_edges(table: Table, path: Path | None, options: ReadOptions) -> Tracks:
    edges = Path(options.edges) if options.edges and options.edges != "none" else None
    if (
        options.edges is None
        and path
        and table.links is None
        and {"id", "trackid"} <= set(map(key, table.headings))
    ):
        edges = edges_beside(path)
    if edges is None:
        return read_movie(table, options)
    try:
        links = read_edges(edges)
    except InputError as error:
        raise InputError(f"{error} Or go without it, with --edges none.") from None
    movie = read_movie(replace(table, links=links), options)
    first = movie.source.inputs[0]
    inputs = (replace(first, columns={**first.columns, "edges": edges.name}),)
    return replace(movie, source=replace(movie.source, inputs=inputs, paths=(str(edges.resolve()),)))


def _pooled(movies: list[Tracks]) -> Tracks:
    first, notices = movies[0], [notice for movie in movies for notice in movie.warnings]
    seen: dict[str | None, str] = {}
    for movie in movies:
        file = movie.source.inputs[0]
        if (movie.units, movie.dimensions) != (first.units, first.dimensions) or (
            abs(movie.frame_interval / first.frame_interval - 1) > 0.002
        ):
            raise InputError(
                f"{first.movies[0]} and {file.name} cannot be pooled, because their units, frame intervals or "
                f"dimensions differ: {first!r} against {movie!r}. Analyze them separately, or make them alike "
                "with --resample or --xy."
            )
        if file.sha256 and file.sha256 in seen:
            message = (
                f"{file.name} is identical to {seen[file.sha256]}: its cells count twice, and the intervals"
            )
            notices.append(Notice("identical_files", f"{message} are too narrow. Give each movie once."))
        seen[file.sha256] = file.name

    polarization = next((movie.polarization for movie in movies if movie.polarization), None)
    if polarization:
        angles = [
            each.polarization.angle if each.polarization else np.full(each.spots, np.nan) for each in movies
        ]
        round_spots = sum(each.polarization.round_spots for each in movies if each.polarization)
        polarization = replace(polarization, angle=np.concatenate(angles), round_spots=round_spots)
        for name in (movie.movies[0] for movie in movies if not movie.polarization):
            notices.append(
                Notice("no_polarization", f"{name}: has no polarization, so the polarized MSD leaves it out.")
            )
    names = [name for movie in movies for name in movie.movies]
    firsts = np.cumsum([0, *(len(movie.movies) for movie in movies)])
    lineages = np.cumsum([0, *(movie.lineage.max() + 1 for movie in movies)])
    return replace(
        first,
        offsets=np.append(0, np.cumsum(np.concatenate([movie.counts for movie in movies]))),
        frame=np.concatenate([movie.frame for movie in movies]),
        position=np.concatenate([movie.position for movie in movies]),
        names=np.concatenate([movie.names for movie in movies]),
        movie=np.concatenate([movie.movie + start for movie, start in zip(movies, firsts, strict=False)]),
        lineage=np.concatenate(
            [movie.lineage + start for movie, start in zip(movies, lineages, strict=False)]
        ),
        movies=tuple(name if names.count(name) == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)),
        polarization=polarization,
        source=Source(
            inputs=tuple(movie.source.inputs[0] for movie in movies),
            paths=tuple(path for movie in movies for path in movie.source.paths),
            dropped=dict(sum((Counter(movie.source.dropped) for movie in movies), Counter())),
            notices=tuple(notices),
        ),
    )
