"""The tracks as the page draws and lists them, with the doubtful ones marked."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.options import parse_ids
from ..core.tracks import Tracks
from ..quality.curation import shortest_ids, tracks_by_id
from ..quality.movie_checks import doubles
from ..quality.steps import Steps

_MOST_SPOTS = 150_000
_MOST_TRACKS = 3000
_MOST_MARKS_OF_A_KIND = 100
_MOST_POINTS_PER_TRACK = 5000


def drawing(tracks: Tracks, corrected: Tracks | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The tracks as they were read, so that those which were left out can be taken back.

    Of a large experiment, evenly picked tracks are drawn, and all that are marked or were left out by hand.
    """
    steps = Steps(tracks)
    marks = _marks(steps, with_jumps=not options.get("split_jumps"))
    meanings = tracks_by_id(tracks)
    named_by = {
        track: text for text in parse_ids(options.get("exclude_tracks")) for track in meanings.get(text, ())
    }
    stride = max(1, -(-len(tracks) // _MOST_TRACKS), min(tracks.spots // _MOST_SPOTS, len(tracks) // 20))
    chosen = sorted({*range(0, len(tracks), stride), *(mark["track"] for mark in marks), *named_by})
    place = {track: index for index, track in enumerate(chosen)}
    ids = shortest_ids(tracks)
    columns = _columns(steps)
    is_used = _is_used(tracks, corrected)
    return {
        "units": {
            "length": tracks.units.label(1),
            "time": tracks.units.time,
            "speed": tracks.units.label(1, -1),
        },
        "movies": tracks.movies,
        "total": len(tracks),
        "axis": tracks.polarization and tracks.polarization.kind,
        "tracks": [
            {
                "id": ids[track],
                "named_by": named_by.get(track),
                "used": is_used[track],
                **{name: values[track].item() for name, values in columns.items()},
                **_path(tracks, track),
            }
            for track in chosen
        ],
        "marks": [
            {**mark, "track": place[mark["track"]], "partner": place.get(mark["partner"])} for mark in marks
        ],
    }


def _is_used(tracks: Tracks, corrected: Tracks | None) -> list[bool]:
    """For each track, whether the corrections leave any of it. A piece after a jump has @ and a frame in its name."""
    if corrected is None:
        return [True] * len(tracks)
    left = {
        (movie, text)
        for movie, name in zip(corrected.movie.tolist(), corrected.names, strict=True)
        for text in (name, name.rpartition("@")[0])
    }
    return [key in left for key in zip(tracks.movie.tolist(), tracks.names, strict=True)]


def _columns(steps: Steps) -> dict[str, np.ndarray]:
    """What the table of cells shows of each track."""
    tracks = steps.tracks
    duration = tracks.spans * tracks.frame_interval
    return {
        "spots": tracks.counts,
        "speed": steps.per_track(steps.length) / np.where(duration > 0, duration, 1),
        "distance": np.linalg.norm(steps.per_track(steps.step), axis=1),
        "longest_step": np.maximum.reduceat(steps.length, tracks.offsets[:-1]),
    }


def _path(tracks: Tracks, track: int) -> dict[str, Any]:
    rows = slice(
        tracks.offsets[track], tracks.offsets[track + 1], 1 + tracks.counts[track] // _MOST_POINTS_PER_TRACK
    )
    x, y = (_rounded(values) for values in tracks.position[rows].T[:2])
    angle = tracks.polarization and [
        None if np.isnan(angle) else round(angle, 2) for angle in tracks.polarization.angle[rows].tolist()
    ]
    return {
        "name": tracks.names[track],
        "movie": int(tracks.movie[track]),
        "frame": tracks.frame[rows].tolist(),
        "x": x,
        "y": y,
        "angle": angle,
    }


def _rounded(values: np.ndarray) -> list[float]:
    return list(values.round(6 - int(np.log10(np.abs(values).max() + 1e-9))).tolist())


def _marks(steps: Steps, with_jumps: bool) -> list[dict[str, Any]]:
    """Each with the spot at which it is drawn. One of a doubled track names its ``partner``."""
    tracks = steps.tracks
    jumps = np.flatnonzero(steps.jumps() & with_jumps)
    places: dict[str, list[tuple[int, int | None]]] = {
        "jump": [(spot, None) for spot in jumps[np.argsort(-steps.length[jumps])]],
        "immobile": [(spot, None) for spot in tracks.offsets[:-1][steps.immobile()]],
        "doubled": [
            (tracks.offsets[own], other) for pair in doubles(steps) for own, other in (pair, pair[::-1])
        ],
    }
    return [
        {
            "kind": kind,
            "track": int(tracks.track_of_spot[spot]),
            "partner": partner,
            "frame": int(tracks.frame[spot]),
            "x": tracks.position[spot, 0].item(),
            "y": tracks.position[spot, 1].item(),
        }
        for kind, spots in places.items()
        for spot, partner in spots[:_MOST_MARKS_OF_A_KIND]
    ]
