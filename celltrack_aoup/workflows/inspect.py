"""``inspect``: source -> tracks -> what was recognized, and what is wrong with the tracking."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..assays.geometry import with_cues
from ..assays.neighbours import in_patches
from ..core.declaring import explains
from ..core.options import Corrections, CueOptions, ReadOptions
from ..core.tracks import Polarization, Tracks
from ..io.read import Input, as_tracks
from ..quality.checks import check_quality
from ..quality.corrections import correct
from ..results.inspection import AxisCounts, Counts, Inspection


@explains(ReadOptions, Corrections, CueOptions)
def inspect(
    source: Tracks | Input | Iterable[Input],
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
    time_window: str | None = None,
    split_jumps: bool = False,
    subtract_drift: bool = False,
    remove_immobile: bool = False,
    min_track_length: int | None = None,
    exclude_tracks: str | int | Sequence[str | int] | None = None,
    region: str | None = None,
    skip_frames: str | int | Sequence[int] | None = None,
    direction: float | str | None = None,
    wound_line: str | Sequence[float] | None = None,
    centre: str | Sequence[float] | None = None,
) -> Inspection:
    """Say what is recognized in a table, account for every row, and check the tracking. Nothing is fitted.

    Parameters
    ----------
    source : Tracks, or whatever ``read_tracks`` takes
        Tracks have been read already, so they take only the corrections.

    Returns
    -------
    Inspection
        The formats, columns, units, counts and warnings, and the ``tracks`` themselves.

    Examples
    --------
    >>> ct.write_tracks(tracks, "spots.csv")
    >>> found = ct.inspect("spots.csv")
    >>> found.inputs[0].format, found.data.tracks
    ('TrackMate spots', 100)
    """
    options = locals()
    tracks = read_and_correct(source, options)
    analyzed = in_patches(with_cues(tracks, CueOptions.pick(options)))
    return Inspection(
        inputs=tracks.source.inputs,
        units=tracks.units,
        frame_interval=tracks.frame_interval,
        data=Counts(
            tracks=len(tracks),
            spots=tracks.spots,
            dimensions=tracks.dimensions,
            dropped=dict(tracks.source.dropped),
            fewest_spots=int(tracks.counts.min()),
            median_spots=float(np.median(tracks.counts)),
            most_spots=int(tracks.counts.max()),
            missing_frames=int((tracks.spans + 1 - tracks.counts).sum()),
        ),
        polarization=_axis_counts(tracks.polarization),
        warnings=tracks.warnings + check_quality(analyzed),
        geometry=analyzed.cues,
        tracks=tracks,
    )


def _axis_counts(axis: Polarization | None) -> AxisCounts | None:
    if axis is None:
        return None
    return AxisCounts(axis.origin, axis.kind, int(np.isfinite(axis.angle).sum()), axis.round_spots)


def read_and_correct(source: Tracks | Input | Iterable[Input], options: Mapping[str, Any]) -> Tracks:
    """The tracks, by the reading options and the corrections among ``options``."""
    return correct(as_tracks(source, ReadOptions.among(options)), **Corrections.among(options))
