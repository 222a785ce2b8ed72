"""What the figures of a comparison need of one movie: three curves, its turning angles, and some of its tracks."""

from functools import partial

import numpy as np
import pandas as pd

from ..core.significance import weighted_mean
from ..core.tracks import Tracks, movie_rows
from ..core.turning import turned
from .displacements import Displacements, TrackMeans
from .persistence import first_slope, over_the_first_slope, step_products
from .scales import Scales

ANGLE_EDGES = np.linspace(0, 180, 13)
MOST_DRAWN_TRACKS = 50
_MOST_TRACKS_OF_A_FIELD = 200
_SPOTS_IN_A_FIELD = 12
_MOST_DRAWN_SPOTS = 200
_MOST_LAGS = 20
_CURVE_COLUMNS = ["curve", "time", "field", "value", "sem", "count"]


def measure_curves(tracks: Tracks, scales: Scales) -> pd.DataFrame:
    """Per field, the MSD and the direction autocorrelation up to the span, with standard errors between cells."""
    moves = Displacements(tracks)
    rows = []
    for steps in _drawn_steps(scales):
        time = steps * scales.interval
        curves = {
            "msd": moves.at_time(time, moves.square),
            "direction_autocorrelation": moves.at_time(scales.interval, partial(moves.cosine, apart=steps)),
        }
        for curve, per_track in curves.items():
            for field in range(len(tracks.movies)):
                counts = per_track.counts * (tracks.movie == field)
                if mean := weighted_mean(per_track.means, counts, tracks.independent):
                    rows.append((curve, time, field, mean.value[0], mean.variance**0.5, counts.sum()))
    return pd.DataFrame(rows, columns=_CURVE_COLUMNS)


def psi_curve(
    tracks: Tracks, scales: Scales, direction: float | str | None, is_moving: np.ndarray
) -> pd.DataFrame:
    """As ``measure_curves``: the terms of the slope ratio, which are ψ over the MSD's first slope, from two steps apart."""
    alike = step_products(Displacements(tracks), scales, direction)
    slope = first_slope(alike.means)
    rows = []
    for steps in _drawn_steps(scales)[1:]:
        for field in range(len(tracks.movies)):
            counts = alike.counts * is_moving * (tracks.movie == field)
            if mean := over_the_first_slope(alike.means[:, steps], slope, counts, tracks.independent):
                rows.append(
                    ("psi", steps * scales.interval, field, mean.value[0], mean.variance**0.5, counts.sum())
                )
    return pd.DataFrame(rows, columns=_CURVE_COLUMNS)


def _drawn_steps(scales: Scales) -> list[int]:
    return list(np.unique(np.linspace(1, scales.steps, _MOST_LAGS).round().astype(int)).tolist())


def turning_angles(tracks: Tracks, scales: Scales) -> pd.DataFrame:
    """Per field, the share of turns in each bin, in the columns of ``measure_curves`` with ``angle`` for the time."""
    moves = Displacements(tracks)
    bins = len(ANGLE_EDGES) - 1

    def shares(lag: int) -> TrackMeans:
        angles = moves.turning_angles(lag)
        place = np.minimum(angles // ANGLE_EDGES[1], bins - 1)
        return moves.per_track(*(np.where(np.isnan(angles), np.nan, place == index) for index in range(bins)))

    per_track = moves.at_time(scales.interval, shares, nodes=2)
    rows = []
    for field in range(len(tracks.movies)):
        counts = per_track.counts * (tracks.movie == field)
        if mean := weighted_mean(per_track.means, counts, tracks.independent):
            centres = (ANGLE_EDGES[1:] + ANGLE_EDGES[:-1]) / 2
            errors = np.sqrt(np.diag(mean.covariance))
            rows += [
                (angle, field, *pair, counts.sum())
                for angle, *pair in zip(centres, mean.value, errors, strict=True)
            ]
    return pd.DataFrame(rows, columns=["angle", "field", "value", "sem", "count"])


def drawn_tracks(tracks: Tracks, scales: Scales, duration: float) -> pd.DataFrame:
    """Evenly picked tracks that last at least half of ``duration``, cut to that and moved to the origin.

    Faster frames are thinned to the measures' interval, so that all conditions look equally rough. A cue points right.
    """
    tracks = turned(tracks)
    frames = duration / tracks.frame_interval
    long_enough = np.flatnonzero(tracks.spans >= max(min(frames, tracks.spans.max()) / 2, 1))
    picked = np.unique(np.linspace(0, len(long_enough) - 1, MOST_DRAWN_TRACKS).round().astype(int))
    stride = max(round(scales.interval / tracks.frame_interval), int(np.ceil(frames / _MOST_DRAWN_SPOTS)))
    parts = []
    for track in long_enough[picked]:
        rows = np.arange(tracks.offsets[track], tracks.offsets[track + 1])
        elapsed = tracks.frame[rows] - tracks.frame[rows[0]]
        rows = rows[(elapsed % stride == 0) & (elapsed <= frames + 1e-6)]
        parts.append(
            np.column_stack(
                [np.full(len(rows), track), tracks.position[rows, :2] - tracks.position[rows[0], :2]]
            )
        )
    return pd.DataFrame(np.vstack(parts), columns=["particle", "x", "y"]).astype({"particle": int})


def tracks_in_the_field(tracks: Tracks) -> pd.DataFrame:
    """Evenly picked tracks at their real places, each with a few spots from its first to its last."""
    parts = []
    for field, (rows, _) in enumerate(movie_rows(tracks)):
        picked = np.arange(rows.start, rows.stop, 1 + (rows.stop - rows.start) // _MOST_TRACKS_OF_A_FIELD)
        places = np.linspace(0, tracks.counts[picked] - 1, _SPOTS_IN_A_FIELD, axis=1).round().astype(int)
        spots = np.unique(tracks.offsets[picked, None] + places)
        x, y = tracks.position[spots, :2].T
        parts.append(pd.DataFrame({"field": field, "particle": tracks.track_of_spot[spots], "x": x, "y": y}))
    return pd.concat(parts, ignore_index=True)
