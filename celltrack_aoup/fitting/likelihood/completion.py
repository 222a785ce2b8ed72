"""The MSD that would have been measured if no cell were lost.

A pair of positions that a lost cell would have given is filled in with its expected value, given the track so
far. If the model is right, this removes the bias of losing cells, whatever made them leave.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.compiled import kernel
from ...core.refilming import cut_before
from ...core.tracks import followed_spans
from ...curves.cell_curves import CellCurves, cell_curves
from ...curves.sums import PairSums
from .fisher_scoring import Maximum


@dataclass(frozen=True, eq=False)
class Completed:
    curves: CellCurves
    filled_in: np.ndarray
    """Per lag, the share of the pairs that were not measured."""


def completed_curves(maximum: Maximum, lags: np.ndarray) -> Completed:
    """Each cell's MSD about the drift, with the pairs up to the end of its movie that it did not give."""
    likelihood = maximum.likelihood
    expansion = maximum.expansion
    length = np.sqrt(likelihood.squared_length)
    tracks = maximum.about_the_drift()
    movie_end = np.full(len(tracks.movies), tracks.frame.min())
    np.maximum.at(movie_end, tracks.movie, tracks.frame[tracks.offsets[:-1]] + followed_spans(tracks))

    # Each row of counted steps is a piece, whose cell counts as lost at its stop.
    continues = np.zeros(tracks.spots, bool)
    continues[likelihood.ends[likelihood.counted]] = True
    pieces = cut_before(tracks, ~continues)
    curves = cell_curves(pieces, lags)
    measured_pairs = curves.pairs.sum(axis=0)
    stops = likelihood.stop_spots
    lost = pieces.track_of_spot[stops]
    position = likelihood.on_axes(tracks.position, tracks.movie[tracks.track_of_spot])
    for coordinates, sums in zip(likelihood.coordinates, expansion.sums, strict=True):
        system = likelihood.state_space(expansion.parts, np.arange(1.0, lags[-1] + 1), coordinates)
        lost_pairs = np.zeros_like(curves.pairs)
        _add_lost_pairs(
            lost,
            movie_end[pieces.movie[lost]] - tracks.frame[stops],
            pieces.offsets,
            tracks.frame,
            np.ascontiguousarray(position[:, coordinates.columns]),
            likelihood.trusted,
            lags,
            length * sums.state,
            length**2 * sums.state_covariance,
            length**2 * system.variance,
            system.decay,
            lost_pairs,
            curves.sums,
        )
    curves.pairs[:] += lost_pairs
    firsts = pieces.track_of_spot[tracks.offsets[:-1]]
    per_track = replace(
        curves,
        pairs=np.add.reduceat(curves.pairs, firsts),
        sums=np.add.reduceat(curves.sums, firsts),
        spans=tracks.spans,
        counts=tracks.counts,
        lineage=tracks.independent,
    )
    return Completed(per_track, 1 - measured_pairs / np.maximum(curves.pairs.sum(axis=0), 1))


def completed_msd(maximum: Maximum, lags: np.ndarray) -> pd.DataFrame:
    """The columns ``lag``, ``msd``, ``sem`` and ``filled_in``. Like the measured MSD, this one includes the drift."""
    completed = completed_curves(maximum, lags)
    curves = completed.curves
    squared_speed = np.sum(maximum.velocity**2, axis=1)[maximum.likelihood.tracks.movie]
    sums = curves.sums + curves.pairs * np.outer(squared_speed, lags**2)
    pair_sums = PairSums(
        lags, len(lags) * np.arange(len(sums) + 1), curves.pairs.ravel(), sums.reshape(1, -1)
    )
    return pd.DataFrame(
        {
            "lag": lags,
            "msd": pair_sums.mean(),
            "sem": pair_sums.sem(curves.lineage),
            "filled_in": completed.filled_in,
        }
    )


def compile_completion() -> None:
    """Compile the kernel ahead of its first use, by completing no track."""
    whole = np.empty(0, np.int64)
    vector, matrix, states = (np.empty((0,) * dimensions) for dimensions in (1, 2, 3))
    trusted = np.empty(0, bool)
    _add_lost_pairs(
        whole, whole, whole, whole, matrix, trusted, whole, states, states, vector, matrix, matrix, matrix
    )


@kernel
def _add_lost_pairs(
    lost: np.ndarray,
    frames_left: np.ndarray,
    offsets: np.ndarray,
    frame: np.ndarray,
    position: np.ndarray,
    trusted: np.ndarray,
    lags: np.ndarray,
    state: np.ndarray,
    state_covariance: np.ndarray,
    variance: np.ndarray,
    decay: np.ndarray,
    pairs: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add the expected squared displacements that reach beyond the ends of the ``lost`` tracks.

    ``frames_left``, ``state`` and ``state_covariance`` have a row for each of those tracks. ``variance`` and ``decay`` are
    the tables of steps across 1, 2, 3 and more frames.
    """
    for row in range(len(lost)):
        track = lost[row]
        end = offsets[track + 1] - 1
        for index in range(len(lags)):
            for spot in range(end, offsets[track] - 1, -1):
                ahead = frame[spot] + lags[index] - frame[end]
                if ahead < 1:
                    break
                if ahead > frames_left[row] or not trusted[spot]:
                    continue
                for d in range(position.shape[1]):
                    mean = position[end, d] - position[spot, d]
                    unknown = variance[ahead - 1]
                    for i in range(decay.shape[1]):
                        mean += (1 - decay[ahead - 1, i]) * state[row, d, i]
                        for k in range(decay.shape[1]):
                            unknown -= (
                                (1 - decay[ahead - 1, i])
                                * state_covariance[row, i, k]
                                * (1 - decay[ahead - 1, k])
                            )
                    sums[track, index] += mean * mean + unknown
                pairs[track, index] += 1
