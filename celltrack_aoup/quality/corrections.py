"""Corrections that a user asks for. Each is recorded in the tracks' options, dropped rows and warnings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.declaring import explains
from ..core.messages import InputError, Notice
from ..core.options import Corrections, parse_ids
from ..core.prose import counted
from ..core.refilming import cut_before
from ..core.tracks import Tracks, keep_spots, recorded, require_tracks
from ..core.units import in_units
from ..curves.lags import whole_frames
from .curation import named_tracks, spots_in_region
from .steps import Steps


@explains(Corrections)
def correct(
    tracks: Tracks,
    *,
    exclude_tracks: str | int | Sequence[str | int] | None = None,
    region: str | None = None,
    time_window: str | None = None,
    split_jumps: bool = False,
    subtract_drift: bool = False,
    remove_immobile: bool = False,
    min_track_length: int | None = None,
) -> Tracks:
    """Apply the chosen corrections, in the order of these parameters.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.

    Returns
    -------
    Tracks
        New tracks, whose ``source`` records each correction and the spots that it left out.

    Examples
    --------
    >>> ct.correct(tracks, time_window=":1h").source.dropped
    {'outside_time_window': 16900}
    """
    require_tracks(tracks)
    Corrections.pick(locals())
    if ids := parse_ids(exclude_tracks):
        kept = np.repeat(~named_tracks(tracks, ids), tracks.counts)
        earlier = tracks.source.options.get("exclude_tracks", [])
        tracks = _keep(tracks, kept, "excluded_track", exclude_tracks=[*earlier, *ids])
    if region is not None:
        tracks = _keep(tracks, spots_in_region(tracks, region), "outside_region", region=region)
    if time_window is not None:
        tracks = _keep(tracks, _within(tracks, time_window), "outside_time_window", time_window=time_window)
    if split_jumps:
        tracks = _split(tracks)
    if subtract_drift:
        tracks = _without_drift(tracks)
    if remove_immobile:
        tracks = _keep(
            tracks, np.repeat(~Steps(tracks).immobile(), tracks.counts), "immobile", remove_immobile=True
        )
    if min_track_length is not None:
        long = tracks.counts >= whole_frames("--min-track-length", min_track_length)
        tracks = _keep(
            tracks, np.repeat(long, tracks.counts), "short_track", min_track_length=min_track_length
        )
    return tracks


def _keep(tracks: Tracks, keep: np.ndarray, reason: str, **option: object) -> Tracks:
    if not keep.any():
        name = next(iter(option))
        flag = name.replace("_", "-")
        raise InputError(
            f"{', '.join(tracks.movies)}: --{flag} leaves no spot. Loosen it, or leave it out.",
            code="nothing_left",
            option=name,
        )
    return recorded(keep_spots(tracks, keep, reason), **option)


def _within(tracks: Tracks, window: str) -> np.ndarray:
    ends = str(window).split(":")
    if len(ends) != 2:
        raise InputError(
            f"--time-window '{window}' needs a start and an end, such as 1h:5h, 30min: or :2h.",
            code="bad_value",
            option="time_window",
        )
    start, end = (
        in_units(text, tracks.units.time, "time window", "time_window") / tracks.frame_interval
        if text.strip()
        else default
        for text, default in zip(ends, (-np.inf, np.inf), strict=True)
    )
    first = np.array(tracks.starts)[tracks.movie[tracks.track_of_spot]] if tracks.starts else 0.0
    frame = tracks.frame + first / tracks.frame_interval
    return (frame >= start - 1e-6) & (frame <= end + 1e-6)


def _split(tracks: Tracks) -> Tracks:
    jumps = Steps(tracks).jumps()
    cuts = np.flatnonzero(jumps)
    split = cut_before(tracks, jumps)
    for piece in np.searchsorted(split.offsets, cuts):
        split.names[piece] += f"@{tracks.frame[split.offsets[piece]]}"
    return recorded(
        split, Notice("jumps_split", f"Tracks were cut at {counted(len(cuts), 'jump')}."), split_jumps=True
    )


def _without_drift(tracks: Tracks) -> Tracks:
    """The drift is the mean step between a movie's successive frames, bridging frames without any spot."""
    steps = Steps(tracks)
    position = tracks.position.copy()
    fewest = np.inf
    for movie in np.unique(tracks.movie):
        rows = np.flatnonzero(steps.movie == movie)
        frames, index = np.unique(tracks.frame[rows], return_inverse=True)
        used = (steps.gap[rows] > 0) & (steps.gap[rows] == np.diff(frames, prepend=frames[0])[index])
        cells = np.bincount(index[used], minlength=len(frames))
        typical = float(np.median(cells[index]))
        if typical < 3:
            raise InputError(
                f"{tracks.movies[movie]}: too few cells share a frame to tell drift from their own motion. Register the movie instead.",
                code="few_cells",
                option="subtract_drift",
            )
        fewest = min(fewest, typical)
        for axis in range(tracks.dimensions):
            mean = np.bincount(index[used], steps.step[rows[used], axis], len(frames)) / np.maximum(cells, 1)
            position[rows, axis] -= np.cumsum(mean)[index]
    message = (
        f"The mean motion of about {fewest:.0f} cells per frame was subtracted as drift. This also removes any real "
        f"collective motion, and lowers D by about {1 / fewest:.1%}."
    )
    return recorded(
        replace(tracks, position=position), Notice("drift_subtracted", message), subtract_drift=True
    )
