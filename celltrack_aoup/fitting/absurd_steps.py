"""The rare step that no cell could have made. The fit leaves it out, since it would outweigh thousands of others.

References
----------
Chauvenet (1863), A Manual of Spherical and Practical Astronomy, volume 2, 558-566.
"""

import numpy as np

from ..core.refilming import cut_before
from ..core.tracks import Tracks
from ..quality.bad_frames import bad_frames
from ..quality.steps import Steps
from .result import AbsurdStep
from .thresholds import ABSURD_BELOW, LARGEST_SHARE_OF_ABSURD_STEPS


def without_absurd_steps(tracks: Tracks) -> tuple[Tracks, tuple[AbsurdStep, ...]]:
    """The tracks cut at each such step, and those steps, the longest first. They are also cut at any bad frame.

    This is Chauvenet's criterion for lengths with an exponential tail, as those of real cells have. Among 5,000 steps
    it takes those of over 13 times the mean.
    """
    steps = Steps(tracks)
    if (bad := bad_frames(steps)).frames:
        tracks = cut_before(tracks, bad.jumps)
        steps = Steps(tracks)
    count = max(tracks.spots - len(tracks), 1)
    is_absurd = steps.jumps(np.log(count / ABSURD_BELOW))
    spots = np.flatnonzero(is_absurd)
    if not 0 < len(spots) <= max(LARGEST_SHARE_OF_ABSURD_STEPS * count, 1):
        return tracks, ()
    spots = spots[np.argsort(-steps.length[spots], kind="stable")]
    listed = tuple(
        AbsurdStep(
            tracks.movies[tracks.movie[track]],
            str(tracks.names[track]),
            int(tracks.frame[spot]),
            float(steps.length[spot]),
        )
        for spot, track in zip(spots, tracks.track_of_spot[spots], strict=True)
    )
    return cut_before(tracks, is_absurd), listed
