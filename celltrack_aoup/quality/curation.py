"""What the user leaves out by hand: tracks by their IDs, and spots outside a rectangle."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..core.messages import InputError, bad_value
from ..core.options import parse_region
from ..core.tracks import Tracks
from ..core.units import coordinate

_MOST_LISTED = 6


def tracks_by_id(tracks: Tracks) -> dict[str, list[int]]:
    """The tracks that each ID stands for.

    The tracker's ID 5 covers all the segments that it was cut into, and 5#1 only the first. The movie may stand in
    front of either, as in ``B3/5`` for a well of the table, or in ``day1.csv/5`` for a file.
    """
    meanings = defaultdict(list)
    for track, (name, movie) in enumerate(zip(tracks.names, tracks.movie, strict=True)):
        own = name.rpartition("/")[2]
        for prefix in {"", name.removesuffix(own), f"{tracks.movies[movie]}/"}:
            for segment in {own if "#" in own else f"{own}#1", own, re.sub(r"[#@].*", "", own)}:
                meanings[prefix + segment].append(track)
    return dict(meanings)


def shortest_ids(tracks: Tracks) -> list[str]:
    """For each track, the simplest ID that stands for no other."""
    meanings = tracks_by_id(tracks)
    ids = []
    for track, (name, movie) in enumerate(zip(tracks.names, tracks.movie, strict=True)):
        in_full = f"{tracks.movies[movie]}/{name.rpartition('/')[2]}"
        candidates = (name, f"{name}#1", in_full, f"{in_full}#1")
        ids.append(next((text for text in candidates if meanings.get(text) == [track]), in_full))
    return ids


def named_tracks(tracks: Tracks, ids: Sequence[str]) -> np.ndarray:
    """For each track, whether one of the IDs names it. An ID of no track, or of several movies, is refused."""
    meanings = tracks_by_id(tracks)
    where = ", ".join(tracks.movies[:_MOST_LISTED])
    if unknown := [text for text in ids if text not in meanings]:
        raise InputError(
            f"{where}: there is no track {', '.join(unknown[:_MOST_LISTED])} to leave out. Its tracks have IDs such as "
            f"{', '.join(tracks.names[:3])}. Correct --exclude-tracks.",
            code="unknown_track",
            option="exclude_tracks",
        )
    is_named = np.zeros(len(tracks), bool)
    for text in ids:
        movies = np.unique(tracks.movie[meanings[text]])
        if len(movies) > 1:
            raise InputError(
                f"{where}: {len(movies)} movies have a track {text}. Put the movie in front of it in --exclude-tracks, "
                f"as in {shortest_ids(tracks)[meanings[text][0]]}.",
                code="ambiguous_track",
                option="exclude_tracks",
            )
        is_named[meanings[text]] = True
    return is_named


def spots_in_region(tracks: Tracks, region: str) -> np.ndarray:
    """For each spot, whether it lies in the rectangle or on its edge."""
    inside = np.ones(tracks.spots, bool)
    for values, (start, end) in zip(tracks.position.T, parse_region(region), strict=False):
        low = coordinate(start, tracks.units.length, "region") if start else -np.inf
        high = coordinate(end, tracks.units.length, "region") if end else np.inf
        if low > high:
            raise bad_value(
                f"--region runs backwards, from {start} to {end}. Give the lower end first.", "region"
            )
        inside &= (values >= low) & (values <= high)
    return inside
