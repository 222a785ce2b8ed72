"""Checks on single tracks. Each returns its finding, or None."""

import numpy as np

from ..core.prose import counted
from ..core.tracks import after_long_gap
from .steps import Steps
from .thresholds import (
    FEWEST_BENDS,
    LEAST_MEMORY_OF_BENDS,
    MOST_MEMORY_OF_BENDS,
    MOST_SAME_STEPS,
    MOST_ZERO_COORDINATES,
    MOST_ZERO_STEPS,
    SAME_STEP,
    SMALLEST_IMMOBILE_SHARE,
    SMALLEST_SHARE_OF_JUMPS,
)

# The first so many spots show how the positions were written.
_SAMPLE = 200_000


def jumps(steps: Steps) -> str | None:
    is_jump = steps.jumps()
    share = np.sum(steps.length[is_jump] ** 2) / max(np.sum(steps.length**2), 1e-300)
    if share < SMALLEST_SHARE_OF_JUMPS:
        return None
    return (
        f"The tracks have {counted(int(is_jump.sum()), 'jump')} of over seven times a usual step. Jumps may be links "
        f"between different cells. They make up {share:.0%} of the spreading from frame to frame. That raises the MSD, and "
        "can move D, P and S either way. "
        "Lower the tracker's linking distance, or cut the tracks there with --split-jumps."
    )


def long_gaps(steps: Steps) -> str | None:
    follows_gap = after_long_gap(steps.tracks)
    if not follows_gap.any():
        return None
    finding = (
        f"Tracks have {counted(int(follows_gap.sum()), 'gap')} longer than all the rest of the track, such as one of "
        f"{steps.gap[follows_gap][0]:,} frames that ends at frame {steps.tracks.frame[follows_gap][0]:,}."
    )
    effect = "D, P and S are not affected, but the end of the MSD curve is."
    if steps.tracks.source.dropped.get("outside_region"):
        return f"{finding} A cell that leaves your region and comes back makes such a gap. {effect}"
    return (
        f"{finding} These may be stray rows or mistyped frame numbers. {effect} Correct those rows, or leave them "
        "out with --time-window."
    )


def immobile(steps: Steps) -> str | None:
    is_immobile = steps.immobile()
    if steps.tracks.counts[is_immobile].sum() < SMALLEST_IMMOBILE_SHARE * steps.tracks.spots:
        return None
    return (
        f"{is_immobile.sum():,} of {len(is_immobile):,} tracks never leave their place. If they are debris or dead cells, they "
        "lower D in proportion to their share. Leave them out with --remove-immobile."
    )


def _unchanged(steps: Steps) -> tuple[float, float]:
    """The shares of one-frame steps that are zero in x or y, and wholly zero."""
    step = steps.step[:_SAMPLE][steps.single[:_SAMPLE], :2] == 0
    return (float(step.mean()), float(step.all(axis=1).mean())) if len(step) else (0.0, 0.0)


def coarse(steps: Steps) -> str | None:
    coordinates, whole = _unchanged(steps)
    if whole < MOST_ZERO_STEPS and coordinates < MOST_ZERO_COORDINATES:
        return None
    return (
        f"{whole:.0%} of the steps are exactly zero, and {coordinates:.0%} are zero in x or in y: positions are coarse "
        "or repeated, as in tracking by hand. A position that waits and then catches up looks like jiggling, "
        "so S may be too high. Track automatically with sub-pixel positions, or at a higher magnification."
    )


def smoothed(steps: Steps) -> str | None:
    """Look at the change between successive steps, whose correlations the model bounds on both sides."""
    step = steps.step[:_SAMPLE]
    single = steps.single[:_SAMPLE]
    known = single[1:] & single[:-1] & (steps.length[1:_SAMPLE] > 0)
    if known.sum() < FEWEST_BENDS:
        return None
    change = np.diff(step, axis=0) * known[:, None]
    size = np.linalg.norm(change, axis=1)
    straight = np.mean((size < SAME_STEP * steps.length[1:_SAMPLE])[known])
    effect = "This erases the cells' jiggling, so S and the position error come out too low. Export the raw positions."
    if straight > MOST_SAME_STEPS > _unchanged(steps)[0]:
        return f"{straight:.0%} of the spots lie exactly midway between their neighbours: gaps seem to be filled in. {effect}"
    change /= np.maximum(size, 1e-300)[:, None]
    memory = [
        np.sum(change[n:] * change[:-n]) / max(np.sum(known[n:] & known[:-n]), FEWEST_BENDS)
        for n in range(1, 11)
    ]
    if memory[0] > MOST_MEMORY_OF_BENDS or min(memory[1:]) < LEAST_MEMORY_OF_BENDS:
        return f"The tracks bend as a moving average does: they seem to be smoothed. {effect}"
    return None
