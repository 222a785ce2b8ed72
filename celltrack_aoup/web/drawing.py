"""The tracks as the page draws them, with the doubtful ones marked."""

from typing import Any

import numpy as np

from ..core.tracks import Tracks
from ..quality.movie_checks import doubles
from ..quality.steps import Steps

_MOST_SPOTS = 150_000
_MOST_TRACKS = 3000
_MOST_MARKS = 300
_MOST_POINTS_PER_TRACK = 5000


def drawing(tracks: Tracks) -> dict[str, Any]:
    """Of a large experiment, evenly picked tracks and all that are marked."""
    marks = _marks(tracks)
    stride = max(1, -(-len(tracks) // _MOST_TRACKS), min(tracks.spots // _MOST_SPOTS, len(tracks) // 20))
    chosen = (
        np.union1d(np.arange(0, len(tracks), stride), [each["track"] for each in marks]).astype(int).tolist()
    )
    place = {track: index for index, track in enumerate(chosen)}
    return {
        "unit": tracks.units.label(1),
        "movies": tracks.movies,
        "total": len(tracks),
        "axis": tracks.polarization and tracks.polarization.kind,
        "tracks": [_path(tracks, each) for each in chosen],
        "marks": [{**each, "track": place[each["track"]]} for each in marks],
    }


def _path(tracks: Tracks, track: int) -> dict[str, Any]:
    rows = slice(
        tracks.offsets[track], tracks.offsets[track + 1], 1 + tracks.counts[track] // _MOST_POINTS_PER_TRACK
    )
    x, y = (_rounded(each) for each in tracks.position[rows].T[:2])
    angle = tracks.polarization and [
        None if np.isnan(each) else round(each, 2) for each in tracks.polarization.angle[rows].tolist()
    ]
    return {
        "id": tracks.names[track],
        "movie": int(tracks.movie[track]),
        "frame": tracks.frame[rows].tolist(),
        "x": x,
        "y": y,
        "angle": angle,
    }


def _rounded(values: np.ndarray) -> list[float]:
    return list(values.round(6 - int(np.log10(np.abs(values).max() + 1e-9))).tolist())


def _marks(tracks: Tracks) -> list[dict[str, Any]]:
    steps = Steps(tracks)
    jumps = np.flatnonzero(steps.jumps())
    found = {
        "jump": jumps[np.argsort(-steps.length[jumps])],
        "immobile": tracks.offsets[:-1][steps.immobile()],
        "doubled": tracks.offsets[np.unique(np.array(doubles(steps), int))],
    }
    return [
        {
            "kind": kind,
            "track": int(tracks.track_of_spot[spot]),
            "frame": int(tracks.frame[spot]),
            "x": tracks.position[spot, 0].item(),
            "y": tracks.position[spot, 1].item(),
        }
        for kind, spots in found.items()
        for spot in spots[: _MOST_MARKS // len(found)]
    ]
