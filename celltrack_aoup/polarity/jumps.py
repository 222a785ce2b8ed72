"""Steps far beyond a cell's usual ones, as when its outline takes in a neighbour. A few would swamp all the others."""

from dataclasses import replace

import numpy as np

from ..core.messages import Notice
from ..core.refilming import cut_before
from ..core.tracks import Tracks, keep_spots
from ..quality.steps import Steps


def cut_at_jumps(tracks: Tracks) -> tuple[Tracks, tuple[Notice, ...]]:
    """Tracks in the plane, cut wherever either point jumps, and the warning that says so. Without jumps, the same object."""
    jumps = Steps(tracks).jumps()
    if tracks.polarization and tracks.polarization.has_own_axis:
        second = tracks.position + np.asarray(tracks.polarization.to_second_point)
        known = np.isfinite(second[:, 0])
        jumps[known] |= Steps(keep_spots(replace(tracks, position=second), known)).jumps()
    if not jumps.any():
        return tracks, ()
    count = int(jumps.sum())
    notice = Notice(
        "jumps_left_out",
        f"The anisotropy test left out {count:,} step{'s' * (count > 1)} of over seven times the usual length. Such a "
        "step is mostly an outline that took in a neighbour, and a few would swamp all the others.",
    )
    return cut_before(tracks, jumps), (notice,)
