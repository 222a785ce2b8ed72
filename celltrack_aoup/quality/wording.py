"""What was done to the tracks, for a Methods paragraph."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.prose import capitalized, counted, listed

_CORRECTIONS = {
    "region": "only spots in the rectangle x, y = {} were kept",
    "time_window": "only the time window {} was kept",
    "skip_frames": "the tracks were cut at frame {}, which was left out",
    "split_jumps": "tracks were cut at implausibly long steps",
    "subtract_drift": "each frame's mean motion was subtracted",
    "remove_immobile": "objects that never left their place were left out",
    "min_track_length": "tracks of fewer than {} spots were left out",
}
_REASONS = {
    "untracked": "they belong to no track",
    "hidden_by_tracker": "the tracker rejected them or filled them in",
    "missing_position": "they have no position",
    "missing_time": "they have no time",
    "same_track_and_frame": "their track has another spot in the same frame",
    "not_selected": "they are not among the chosen rows",
    "resampled_away": "they lie between the frames that were kept",
    "excluded_track": "their tracks were excluded by hand",
    "outside_region": "they lie outside the region",
    "outside_time_window": "they lie outside the time window",
    "skipped_frame": "they lie in a frame that was skipped",
    "immobile": "their objects never move",
    "short_track": "their tracks are too short",
}


def why_left_out(reason: str) -> str:
    """A key of ``dropped`` as a clause about the spots."""
    return _REASONS.get(reason, reason.replace("_", " "))


def corrections_in_words(options: Sequence[Mapping[str, Any]]) -> str:
    """One sentence on the corrections, from the recorded options of each movie; empty if there were none."""
    applied = Counter(
        wording.format(own[name])
        for own in options
        for name, wording in _CORRECTIONS.items()
        if own.get(name)
    )
    parts = [
        text + f" (in {count} of {len(options)} movies)" * (count < len(options))
        for text, count in applied.items()
    ]
    return f"{capitalized(listed(parts))}." if parts else ""


def left_out_by_hand(movies: Sequence[tuple[Mapping[str, Any], Mapping[str, int]]]) -> str:
    """Such as "2 tracks (400 spots) and 31 spots outside the region", from each movie's options and dropped rows."""
    tracks = sum(len(options.get("exclude_tracks") or ()) for options, _ in movies)
    excluded, outside = (
        sum(dropped.get(reason, 0) for _, dropped in movies)
        for reason in ("excluded_track", "outside_region")
    )
    parts = [f"{counted(tracks, 'track')} ({counted(excluded, 'spot')})"] * bool(tracks)
    return listed(parts + [f"{counted(outside, 'spot')} outside the region"] * bool(outside))
