"""Tracks -> warnings about the tracking."""

from ..messages import Notice
from ..tracks import Tracks
from . import movie_checks, step_checks
from .steps import Steps


def check_quality(tracks: Tracks) -> tuple[Notice, ...]:
    """Each finding, with its likely effect on D, P or S and a remedy."""
    steps = Steps(tracks)
    if not steps.single.any():
        return ()
    checks = {
        "drift": movie_checks.drift,
        "linking_jumps": step_checks.jumps,
        "tracked_twice": movie_checks.tracked_twice,
        "immobile_objects": step_checks.immobile,
        "coarse_positions": step_checks.coarse,
        "smoothed_tracks": step_checks.smoothed,
        "speed_changes": movie_checks.speed_changes,
        "lost_at_border": movie_checks.lost_at_border,
    }
    return tuple(Notice(code, message) for code, check in checks.items() if (message := check(steps)))
