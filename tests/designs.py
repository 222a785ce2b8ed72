"""Simulated experiments that several test modules use."""

from dataclasses import replace

import numpy as np

from celltrack_aoup.core.tracks import Polarization, Tracks, Units
from celltrack_aoup.simulation import AOUP, IsotropicOU, simulate
from celltrack_aoup.theory import length_scale

REFERENCE = AOUP(gamma=1, k=0.965, g=10, q=0.1)
LENGTH = length_scale(REFERENCE.D, REFERENCE.P, REFERENCE.S)
PAPER_K = (0.04405, 0.2625, 0.965, 1.7425)


def reference(model=REFERENCE, **changes):
    """50 tracks of 200 frames, P/10 apart."""
    return simulate(model, **{"tracks": 50, "frames": 200, "frame_interval": model.P / 10, **changes})


def from_arrays(frames, positions, angles=None, lineage=None, frame_interval=1.0):
    """Tracks from one array of frames and one of positions for each track."""
    count = len(frames)
    return Tracks(
        offsets=np.concatenate([[0], np.cumsum([len(frame) for frame in frames])]),
        frame=np.concatenate(frames).astype(np.int64),
        position=np.concatenate(positions).astype(float),
        names=np.arange(count).astype(str).astype(object),
        movie=np.zeros(count, np.int64),
        lineage=np.arange(count) if lineage is None else np.asarray(lineage),
        movies=("test",),
        frame_interval=frame_interval,
        units=Units(),
        polarization=None if angles is None else Polarization(np.concatenate(angles), "vector", "test"),
    )


def assert_recovers(estimate, truth):
    """Within the interval's full width, which is four standard errors."""
    assert estimate.resolved
    assert abs(estimate.value - truth) < estimate.high - estimate.low < truth


def with_second_motion(tracks, D, time):
    """Add an independent persistent motion to tracks of equal length."""
    second = simulate(IsotropicOU(D, time), len(tracks), tracks.counts, tracks.frame_interval, seed=99)
    return replace(tracks, position=tracks.position + second.position)
