"""Tracks -> warnings about the tracking, and the corrections that mend it."""

from ..core.messages import Notice
from ..core.tracks import Tracks
from . import movie_checks, step_checks
from .search_radius import link_notices
from .steps import Steps

# Per warning code: the check, and the option that mends what it finds.
_CHECKS = {
    "drift": (movie_checks.drift, "subtract_drift"),
    "rotating_field": (movie_checks.rotation, None),
    "long_gaps": (step_checks.long_gaps, "time_window"),
    "linking_jumps": (step_checks.jumps, "split_jumps"),
    "tracked_twice": (movie_checks.tracked_twice, "exclude_tracks"),
    "immobile_objects": (step_checks.immobile, "remove_immobile"),
    "coarse_positions": (step_checks.coarse, None),
    "smoothed_tracks": (step_checks.smoothed, None),
    "speed_changes": (movie_checks.speed_changes, "time_window"),
    "lost_at_border": (movie_checks.lost_at_border, None),
}


def check_quality(tracks: Tracks) -> tuple[Notice, ...]:
    """Each finding, with its likely effect on D, P or S and a remedy."""
    steps = Steps(tracks)
    if not steps.single.any():
        return ()
    findings = tuple(
        Notice(code, message, option)
        for code, (check, option) in _CHECKS.items()
        if (message := check(steps))
    )
    return (*link_notices(steps), *findings)
