"""Steps in the frame of the cue. The first coordinate then runs along the cue, as x does in a gradient to the right."""

from dataclasses import replace

import numpy as np

from .tracks import Tracks, movie_rows


def in_the_cues_frame(tracks: Tracks, step: np.ndarray) -> np.ndarray:
    """The step that starts at each spot, turned by the cue there. That of a movie without a cue stays as it is."""
    step = step.copy() if tracks.cues else step
    for cue, (_, spots) in zip(tracks.cues, movie_rows(tracks), strict=False):
        if cue:
            step[spots] = np.einsum("nij,nj->ni", cue.axes(tracks.position[spots]), step[spots])
    return step


def headings(tracks: Tracks) -> np.ndarray:
    """Per spot, the unit vector of the cue; that of x in a movie without one."""
    heading = np.tile(np.eye(tracks.dimensions)[0], (tracks.spots, 1))
    for cue, (_, spots) in zip(tracks.cues, movie_rows(tracks), strict=False):
        if cue:
            heading[spots] = cue.axes(tracks.position[spots])[:, 0]
    return heading


def turned(tracks: Tracks) -> Tracks:
    """The tracks that the turned steps add up to; without a cue, the tracks themselves.

    Their positions are no places in the field, so walls, borders and neighbours need the real ones.
    """
    if not tracks.cues:
        return tracks
    step = in_the_cues_frame(tracks, np.diff(tracks.position, axis=0, append=0))
    step[tracks.offsets[1:] - 1] = 0
    path = np.cumsum(step, axis=0) - step
    position = path - np.repeat(path[tracks.offsets[:-1]], tracks.counts, axis=0)
    return replace(tracks, position=position, cues=(), polarization=None)


def distances_from_the_cue(tracks: Tracks) -> np.ndarray:
    """Per spot, from its movie's wound line or centre; NaN in a movie without one."""
    distance = np.full(tracks.spots, np.nan)
    for cue, (_, spots) in zip(tracks.cues, movie_rows(tracks), strict=False):
        if cue:
            distance[spots] = cue.distance(tracks.position[spots])
    return distance
