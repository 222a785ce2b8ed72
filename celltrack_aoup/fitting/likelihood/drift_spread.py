"""Whether some cells keep running ahead of the drift and others behind it, and along which heading.

References
----------
Hemerik, Goeman and Finos (2020), Robust testing in generalized linear models by sign flipping score contributions,
Journal of the Royal Statistical Society B 82, 841-864.
"""

import numpy as np

from ...core.cue import axes_along
from ...core.tracks import Tracks
from ...curves.cell_curves import cell_curves
from ..uncertainty.bootstrap import canonical_order, numbered_in_order
from .fisher_scoring import Maximum
from .score_tests import p_by_signs

# Products within a block are left out, so that a walk that is merely wider along the drift, as in a channel, does
# not count. With four blocks to a track, three quarters of the products remain.
_BLOCKS = 4
# Beyond this many cells, several take their random sign together.
_MOST_SIGNS = 400


def drift_spread_test(maximum: Maximum, drifts: bool, levels: tuple[float, ...]) -> tuple[float, np.ndarray]:
    """The p-value of no spread, and each movie's heading.

    A cell's lasting velocity makes the velocities of its blocks alike. So does a slow persistent motion, but in all
    directions. The test therefore takes their products along the heading less those across it, and gives each cell's
    sum a random sign. Where the cells have no mean drift, as after it was subtracted, any axis in x and y may show it.
    """
    likelihood = maximum.likelihood if drifts else maximum.likelihood.sample or maximum.likelihood
    tracks = likelihood.tracks
    block, track = likelihood.blocks(max(int(np.ceil(likelihood.typical_steps / _BLOCKS)), 1))
    expansion = likelihood.expand(maximum.expansion.parts, maximum.expansion.velocity, block)
    movie = tracks.movie[track]
    movies = len(tracks.movies)
    left = _totals(movie, expansion.drift_score, movies) / np.maximum(
        _totals(movie, expansion.drift_information, movies), 1e-300
    )
    drift = expansion.velocity + left
    score = expansion.drift_score - expansion.drift_information * left[movie]
    if drifts:
        score = np.einsum("nij,nj->ni", axes_along(drift)[movie], score)

    # The real part of a product of complex numbers is that along the first axis less that along the second.
    velocity = score[:, 0] + 1j * score[:, 1]
    products = _totals(track, velocity, len(tracks)) ** 2 - _totals(track, velocity**2, len(tracks))
    group = _sign_groups(tracks)
    per_cell = np.zeros((group.max() + 1, movies), complex)
    np.add.at(per_cell, (group, tracks.movie), products)

    def statistic(sums: np.ndarray) -> np.ndarray:
        return np.asarray((sums.real if drifts else np.abs(sums)).sum(axis=-1))

    observed = per_cell.sum(axis=0)
    p = p_by_signs(per_cell, statistic, float(statistic(observed) - 1e-9 * np.abs(per_cell).sum()), levels)
    if p >= max(levels):
        return p, drift
    whole_score = expansion.drift_score + expansion.drift_information * expansion.velocity[movie]
    return p, _principal_axes(whole_score, track, tracks)


def _sign_groups(tracks: Tracks) -> np.ndarray:
    """Per track, the number of the random sign that its cell takes. Names and the order of rows do not change it."""
    order = canonical_order(cell_curves(tracks, np.array([1, 2])))
    group = np.empty(len(tracks), np.int64)
    group[order] = numbered_in_order(tracks.independent[order]) % _MOST_SIGNS
    return group


def _principal_axes(score: np.ndarray, track: np.ndarray, tracks: Tracks) -> np.ndarray:
    """Per movie, the axis along which the blocks of a track agree most. A weak drift alone would show it poorly."""
    of_tracks = _totals(track, score, len(tracks))
    movies = len(tracks.movies)
    products = _totals(tracks.movie, of_tracks[:, :, None] * of_tracks[:, None], movies)
    products -= _totals(tracks.movie[track], score[:, :, None] * score[:, None], movies)
    return np.linalg.eigh(products)[1][:, :, -1]


def _totals(owner: np.ndarray, values: np.ndarray, owners: int) -> np.ndarray:
    totals = np.zeros((owners, *values.shape[1:]), values.dtype)
    np.add.at(totals, owner, values)
    return totals
