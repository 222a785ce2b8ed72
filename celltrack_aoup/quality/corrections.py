"""Corrections that a user asks for. Each is recorded in the tracks' options, dropped rows and warnings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.declaring import explains
from ..core.messages import InputError, Notice, bad_value
from ..core.options import Corrections, parse_frames, parse_ids
from ..core.prose import counted
from ..core.refilming import cut_before
from ..core.tracks import Tracks, gaps, keep_spots, recorded, require_tracks, times_in_the_movie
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
    skip_frames: str | int | Sequence[int] | None = None,
) -> Tracks:
    """Apply the chosen corrections, in the order of these parameters. Frames are skipped before jumps are cut.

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
    if frames := parse_frames(skip_frames):
        tracks = _without_frames(tracks, frames)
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
    frame = times_in_the_movie(tracks) / tracks.frame_interval
    return (frame >= start - 1e-6) & (frame <= end + 1e-6)


def _without_frames(tracks: Tracks, frames: list[int]) -> Tracks:
    """The tracks are cut there too, since a stage that was knocked may stay where it went."""
    if absent := np.setdiff1d(frames, tracks.frame).tolist():
        raise bad_value(
            f"{', '.join(tracks.movies)}: there is no frame {absent[0]} to leave out. The frames run from "
            f"{tracks.frame.min()} to {tracks.frame.max()}. Correct --skip-frames.",
            "skip_frames",
        )
    kept = _keep(
        tracks, ~np.isin(tracks.frame, frames), "skipped_frame", skip_frames=",".join(map(str, frames))
    )
    crosses = np.diff(np.searchsorted(frames, kept.frame), prepend=0) > 0
    message = f"Tracks were cut at {counted(len(frames), 'skipped frame')}. That makes more tracks, but their pieces count as one cell."
    return recorded(_cut(kept, crosses & (gaps(kept) > 0)), Notice("frames_skipped", message))


def _split(tracks: Tracks) -> Tracks:
    jumps = Steps(tracks).jumps()
    notice = Notice("jumps_split", f"Tracks were cut at {counted(int(jumps.sum()), 'jump')}.")
    return recorded(_cut(tracks, jumps), notice, split_jumps=True)


def _cut(tracks: Tracks, spots: np.ndarray) -> Tracks:
    """Before these spots. Each later piece has @ and its first frame in its name."""
    pieces = cut_before(tracks, spots)
    for piece in np.searchsorted(pieces.offsets, np.flatnonzero(spots)):
        pieces.names[piece] = f"{pieces.names[piece]}@{tracks.frame[pieces.offsets[piece]]}"
    return pieces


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
