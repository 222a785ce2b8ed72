"""Sums over pairs of frames, kept per track so that pooling and resampling are cheap."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse

from ..core.compiled import over_tracks
from ..core.tracks import Tracks
from . import kernels

# Beyond this many lags a track's squared displacements come from FFTs. The first lags are still summed
# directly, because their small values would suffer most from the FFT's rounding.
_FFT_FROM = 400
_DIRECT_LAGS = 16


@dataclass(frozen=True, eq=False)
class PairSums:
    """Per track and lag: the number of pairs, and the sums of one or more quantities over them.

    Track ``i`` has the entries ``starts[i]:starts[i + 1]``, one for each of the first lags that fit in it.
    """

    lags: np.ndarray
    starts: np.ndarray
    pairs: np.ndarray
    sums: np.ndarray
    """Of shape (quantities, entries)."""

    @cached_property
    def track(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    @cached_property
    def lag_index(self) -> np.ndarray:
        return np.arange(len(self.pairs)) - np.repeat(self.starts[:-1], np.diff(self.starts))

    def total(self, values: np.ndarray) -> np.ndarray:
        """Per lag, the sum over all tracks of ``values``, which has one number per entry."""
        return np.bincount(self.lag_index, values, len(self.lags))

    def mean(self, quantity: int = 0) -> np.ndarray:
        """Per lag, the mean over all pairs in all tracks; NaN without a pair."""
        return ratio(self.total(self.sums[quantity]), self.total(self.pairs))

    def dense(self, values: np.ndarray) -> np.ndarray:
        """``values`` as a matrix of tracks by lags. For a few lags only."""
        matrix = np.zeros((len(self.starts) - 1, len(self.lags)))
        matrix[self.track, self.lag_index] = values
        return matrix

    def sem(self, lineage: np.ndarray, quantity: int = 0) -> np.ndarray:
        """The standard error of ``mean`` from the spread between lineages; NaN with fewer than two."""
        lag = self.lag_index
        pairs = self.pairs
        residual = self.sums[quantity] - np.nan_to_num(self.mean(quantity))[lag] * pairs
        distinct, group = np.unique(lineage, return_inverse=True)
        if len(distinct) < len(lineage):
            shape = len(distinct), max(len(self.lags), 1)
            merged = (
                sparse.coo_array((residual + 1j * pairs, (group[self.track], lag)), shape).tocsr().tocoo()
            )
            lag = merged.col
            pairs = merged.data.imag
            residual = merged.data.real
        cells = np.bincount(lag, pairs > 0, len(self.lags))
        variance = np.bincount(lag, residual**2, len(self.lags)) * ratio(cells, cells - 1)
        return ratio(np.sqrt(variance), self.total(self.pairs))


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """``above / below``, and NaN where ``below`` is not positive."""
    return above / np.where(below > 0, below, np.nan)


def _sums(
    tracks: Tracks, series: np.ndarray, lags: np.ndarray, kind: int, most: int | None = None
) -> PairSums:
    """Run the kernel on ``series``: one row per spot, NaN where it has no value."""
    lags = np.asarray(lags, np.int64)
    counts = np.searchsorted(lags, tracks.spans, side="right")
    starts = np.concatenate([[0], np.cumsum(counts)])
    direct = counts if most is None else np.where(counts > most, _DIRECT_LAGS, counts)
    result = PairSums(lags, starts, np.zeros(starts[-1]), np.zeros((kernels.QUANTITIES[kind], starts[-1])))
    series = np.ascontiguousarray(series, float)

    def work(first: int, last: int) -> None:
        offsets = tracks.offsets[first : last + 1]
        run = slice(first, last)
        kernels.pair_sums(
            kind, offsets, tracks.frame, series, lags, starts[run], direct[run], result.pairs, result.sums
        )
        for track in first + np.flatnonzero(direct[run] < counts[run]):
            spots = slice(tracks.offsets[track], tracks.offsets[track + 1])
            entries = slice(starts[track] + _DIRECT_LAGS, starts[track + 1])
            by_fft = _by_fft(tracks.frame[spots], series[spots], lags[_DIRECT_LAGS : counts[track]])
            result.pairs[entries], result.sums[0, entries] = by_fft

    over_tracks(work, np.concatenate([[0], np.cumsum(tracks.spans * np.minimum(counts + 10, most or 10**9))]))
    return result


def _by_fft(frame: np.ndarray, position: np.ndarray, lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs and summed squared displacements of one track, gaps or not, in O(n log n)."""
    length = frame[-1] - frame[0] + 1
    size = fft.next_fast_len(int(length + lags[-1]), real=True)
    centred = (position - position.mean(axis=0)).T
    grid = np.zeros((len(centred) + 2, size))
    grid[:, frame - frame[0]] = [np.ones(len(frame)), (centred**2).sum(axis=0), *centred]
    spectra = fft.rfft(grid)
    power = spectra.real**2 + spectra.imag**2
    squares = 2 * ((spectra[0].conj() * spectra[1]).real - power[2:].sum(axis=0))
    pairs, sums = fft.irfft([power[0], squares], size)[:, lags]
    pairs = np.rint(pairs)
    return pairs, np.where(pairs > 0, np.maximum(sums, 0), 0)


def squared_displacements(tracks: Tracks, lags: np.ndarray) -> PairSums:
    return _sums(tracks, tracks.position, lags, kernels.SQUARES, _FFT_FROM)


def distances(tracks: Tracks, lags: np.ndarray) -> PairSums:
    return _sums(tracks, tracks.position, lags, kernels.DISTANCES)


def products(tracks: Tracks, series: np.ndarray, lags: np.ndarray) -> PairSums:
    """Dot products of the rows of ``series`` that lie a lag apart. Rows that hold NaN are skipped."""
    return _sums(tracks, series, lags, kernels.PRODUCTS)


def projections(tracks: Tracks, angle: np.ndarray, lags: np.ndarray) -> PairSums:
    """Displacements in x and y, projected on the axis at their start.

    The quantities are the squares along and across the axis, then the absolute values.
    """
    series = np.column_stack([tracks.position[:, :2], np.cos(angle), np.sin(angle)])
    return _sums(tracks, series, lags, kernels.PROJECTIONS)


def ahead(tracks: Tracks, values: np.ndarray, lag: int) -> np.ndarray:
    """For each spot, the row of ``values`` that belongs to its track ``lag`` frames later, or NaN."""
    later = kernels.later_spot(tracks.offsets, tracks.frame, lag)
    result = np.take(values, later, axis=0)
    result[later < 0] = np.nan
    return result
