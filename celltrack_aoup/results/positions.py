"""The tracks in a results folder, exactly as they were analyzed, so that ``compare`` can fit them again."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.messages import Notice
from ..core.plain import from_plain, to_plain
from ..core.tracks import Polarization, Source, Tracks
from .analysis import Results
from .folders import json_text, numbers_as_csv, read_table

_LENGTHS = ["size_along", "size_across"]
_TO_SECOND_POINT = ["to_second_x", "to_second_y"]


@dataclass(frozen=True)
class _Axis:
    is_vector: bool
    origin: str
    from_motion: bool
    round_spots: int
    is_short: bool = False
    shares_error: bool = False
    has_own_axis: bool = False


@dataclass(frozen=True)
class _Record:
    """positions.json: what the tracks know beyond their spots, and results.json does not say."""

    options: dict[str, Any]
    warnings: tuple[Notice, ...]
    polarization: _Axis | None
    starts: tuple[float, ...] = ()


def position_files(tracks: Tracks) -> dict[str, bytes]:
    # The way to the second point is stored in place of that point, since a subtraction would round it.
    spots = tracks.to_dataframe().drop(columns=["x2", "y2"], errors="ignore")
    axis = None
    if polarization := tracks.polarization:
        axis = _Axis(
            is_vector=polarization.kind == "vector",
            origin=polarization.origin,
            from_motion=polarization.from_motion,
            round_spots=polarization.round_spots,
            is_short=polarization.axis == "short",
            shares_error=polarization.shares_error,
            has_own_axis=polarization.has_own_axis,
        )
        if polarization.lengths is not None:
            spots[_LENGTHS] = polarization.lengths
        if polarization.to_second_point is not None:
            spots[_TO_SECOND_POINT] = polarization.to_second_point
    record = to_plain(_Record(tracks.source.options, tracks.warnings, axis, tracks.starts))
    header = ",".join(f'"{name}"' for name in spots)
    return {"positions.csv": numbers_as_csv(spots, header), "positions.json": json_text(record).encode()}


def read_positions(folder: Path, results: Results) -> Tracks | None:
    """The tracks that ``results`` were made from; None where the folder has no positions.csv."""
    if not (folder / "positions.csv").exists():
        return None
    record = from_plain(_Record, json.loads((folder / "positions.json").read_bytes()))
    spots = read_table(folder / "positions.csv")
    cells = results.tables["cells"]
    axis = record.polarization
    polarization = None
    if axis:
        has_second_point = _TO_SECOND_POINT[0] in spots
        polarization = Polarization(
            angle=np.array(spots["theta"], float),
            kind="vector" if axis.is_vector else "axis",
            origin=axis.origin,
            from_motion=axis.from_motion,
            round_spots=axis.round_spots,
            axis="short" if axis.is_short else "long",
            lengths=np.array(spots[_LENGTHS], float) if _LENGTHS[0] in spots else None,
            shares_error=axis.shares_error,
            to_second_point=np.array(spots[_TO_SECOND_POINT], float) if has_second_point else None,
            has_own_axis=axis.has_own_axis and has_second_point,
        )
    tracks = Tracks(
        offsets=np.append(0, np.cumsum(results.curves.counts)),
        frame=np.array(spots["frame"], np.int64),
        position=np.array(spots[list("xyz"[: results.data.dimensions])], float, order="C"),
        names=np.array(cells["track"], object),
        movie=pd.Index(results.data.movies).get_indexer(cells["movie"]).astype(np.int64),
        lineage=np.array(cells["lineage"], np.int64) if "patch" in cells else results.curves.lineage,
        movies=results.data.movies,
        frame_interval=results.frame_interval,
        units=results.units,
        polarization=polarization,
        source=Source(results.provenance.inputs, (), record.options, results.data.dropped, record.warnings),
        starts=record.starts,
        cues=results.geometry,
    )
    whole = np.array_equal(spots["particle"], tracks.track_of_spot) and len(cells) == len(tracks)
    rising = whole and (np.diff(tracks.frame)[np.diff(tracks.track_of_spot) == 0] > 0).all()
    if not (
        rising and np.array_equal(tracks.spans, results.curves.spans) and np.isfinite(tracks.position).all()
    ):
        raise ValueError("positions.csv does not match results.json")
    if (tracks.movie < 0).any():
        raise ValueError("cells.csv does not match results.json")
    return tracks
