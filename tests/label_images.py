"""Label movies of squares, whose centroids are known exactly."""

import numpy as np

FRAMES = 10
SHAPE = 64, 96
_STEPS = np.random.default_rng(0).integers(-1, 2, (3, FRAMES, 2))
PATHS = np.array([[16, 16], [48, 20], [76, 44]])[:, None] + _STEPS.cumsum(axis=1)
"""By cell and frame, x and y in pixels."""


def paint(movie, frame, centre, label, radius=4):
    x, y = centre
    movie[frame, y - radius : y + radius + 1, x - radius : x + radius + 1] = label


def squares(labels=(1, 2, 3), dtype="u2"):
    movie = np.zeros((FRAMES, *SHAPE), dtype)
    for label, path in zip(labels, PATHS, strict=True):
        for frame, centre in enumerate(path):
            paint(movie, frame, centre, label)
    return movie


def codes(tracks):
    return [notice.code for notice in tracks.warnings if not notice.code.startswith("uncalibrated")]


def assert_are_the_squares(tracks, pixel=1.0):
    assert tracks.counts.tolist() == [FRAMES] * 3
    np.testing.assert_allclose(tracks.position[:, :2], PATHS.reshape(-1, 2) * pixel)
