"""Steps far beyond a cell's usual ones, as when its outline takes in a neighbour. A few would swamp all the others."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.messages import Notice
from ..core.refilming import cut_before
from ..core.tracks import Tracks, keep_spots
from ..quality.steps import Steps
from .thresholds import SHARE_THAT_SPOILS_THE_FIT


@dataclass(frozen=True, eq=False)
class Cut:
    tracks: Tracks
    """Cut wherever either point jumps."""
    notices: tuple[Notice, ...] = ()
    spoils_the_fit: bool = False
    """Whether the cut tracks need a fit of their own."""


def cut_at_jumps(tracks: Tracks) -> Cut:
    """These tracks in the plane without their jumps, and the warning that counts those."""
    steps = Steps(tracks)
    jumps = steps.jumps()
    spoils_the_fit = np.sum(steps.length[jumps] ** 2) > SHARE_THAT_SPOILS_THE_FIT * np.sum(steps.length**2)
    if tracks.polarization and tracks.polarization.has_own_axis:
        second = tracks.position + np.asarray(tracks.polarization.to_second_point)
        known = np.isfinite(second[:, 0])
        jumps[known] |= Steps(keep_spots(replace(tracks, position=second), known)).jumps()
    count = int(jumps.sum())
    if not count:
        return Cut(tracks)
    notice = Notice(
        "jumps_left_out",
        f"The anisotropy test left out {count:,} step{'s' * (count > 1)} of over seven times the usual length. Such a "
        "step is mostly an outline that took in a neighbour, and a few would swamp all the others.",
    )
    return Cut(cut_before(tracks, jumps), (notice,), bool(spoils_the_fit))
