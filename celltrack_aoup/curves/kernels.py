"""The compiled loops over pairs of frames. Each track is laid on a grid with a mask, so gaps cost nothing."""

import math

import numpy as np

from ..core.compiled import kernel

SQUARES, DISTANCES, PRODUCTS, PROJECTIONS = range(4)
QUANTITIES = (1, 1, 1, 4)
# A track with more frames than this for each of its spots is not laid on a grid.
_SPARSEST = 50
# The rows of a grid. For projections, the axis takes the place of z.
_ROWS = 6
_X, _Y, _Z, _SIN, _PRESENT, _KNOWN = range(_ROWS)
_COS = _Z


@kernel
def pair_sums(
    kind: int,
    offsets: np.ndarray,
    frame: np.ndarray,
    series: np.ndarray,
    lags: np.ndarray,
    starts: np.ndarray,
    counts: np.ndarray,
    pairs: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Fill in each track's entries for its first ``counts`` lags. See ``PairSums`` for the layout."""
    for track in range(len(offsets) - 1):
        if counts[track] == 0:
            continue
        first = offsets[track]
        last = offsets[track + 1]
        sparse = frame[last - 1] - frame[first] > _SPARSEST * (last - first)
        spots = _on_a_grid(series[first:last], frame[first:last], sparse)
        for index in range(counts[track]):
            entry = starts[track] + index
            if sparse:
                ends = _pairs_side_by_side(spots, frame[first:last], lags[index])
                pairs[entry] = _add_up(kind, ends, ends.shape[1] // 2, sums, entry)
            else:
                pairs[entry] = _add_up(kind, spots, lags[index], sums, entry)


@kernel
def _on_a_grid(series: np.ndarray, frame: np.ndarray, without_gaps: bool) -> np.ndarray:
    """Rows 0 to 3 take the series. The others mark the spots, and those whose values are all known."""
    grid = np.zeros((_ROWS, len(frame) if without_gaps else frame[-1] - frame[0] + 1))
    for spot in range(len(frame)):
        at = spot if without_gaps else frame[spot] - frame[0]
        grid[_PRESENT, at] = grid[_KNOWN, at] = 1.0
        for column in range(series.shape[1]):
            if math.isnan(series[spot, column]):
                grid[_KNOWN, at] = 0.0
            else:
                grid[column, at] = series[spot, column]
    return grid


@kernel
def _pairs_side_by_side(spots: np.ndarray, frame: np.ndarray, lag: int) -> np.ndarray:
    """A grid with the first spot of each pair in its first half, and the second in its second."""
    ends = np.empty((2, len(frame)), np.int64)
    count = later = 0
    for spot in range(len(frame)):
        while later < len(frame) - 1 and frame[later] < frame[spot] + lag:
            later += 1
        ends[0, count] = spot
        ends[1, count] = later
        count += frame[later] == frame[spot] + lag
    grid = np.empty((_ROWS, 2 * count))
    for pair in range(count):
        for row in range(_ROWS):
            grid[row, pair] = spots[row, ends[0, pair]]
            grid[row, count + pair] = spots[row, ends[1, pair]]
    return grid


@kernel
def _add_up(kind: int, grid: np.ndarray, lag: int, sums: np.ndarray, entry: int) -> float:
    """Fill in the entry's sums over the pairs that lie ``lag`` apart, and return their number."""
    lag = max(lag, 0)  # The compiler so knows that no index counts from the end, and vectorizes the loops.
    count = total = 0.0
    if kind == PRODUCTS:
        for t in range(grid.shape[1] - lag):
            both = grid[_KNOWN, t] * grid[_KNOWN, t + lag]
            xx = grid[_X, t] * grid[_X, t + lag]
            yy = grid[_Y, t] * grid[_Y, t + lag]
            zz = grid[_Z, t] * grid[_Z, t + lag]
            count += both
            total += both * (xx + yy + zz)
    elif kind == PROJECTIONS:
        across_squared = along_size = across_size = 0.0
        for t in range(grid.shape[1] - lag):
            both = grid[_KNOWN, t] * grid[_PRESENT, t + lag]
            dx = both * (grid[_X, t + lag] - grid[_X, t])
            dy = both * (grid[_Y, t + lag] - grid[_Y, t])
            along = dx * grid[_COS, t] + dy * grid[_SIN, t]
            across = dx * grid[_SIN, t] - dy * grid[_COS, t]
            count += both
            total += along * along
            across_squared += across * across
            along_size += abs(along)
            across_size += abs(across)
        sums[1, entry], sums[2, entry], sums[3, entry] = across_squared, along_size, across_size
    else:
        for t in range(grid.shape[1] - lag):
            both = grid[_KNOWN, t] * grid[_KNOWN, t + lag]
            dx = grid[_X, t + lag] - grid[_X, t]
            dy = grid[_Y, t + lag] - grid[_Y, t]
            dz = grid[_Z, t + lag] - grid[_Z, t]
            square = dx * dx + dy * dy + dz * dz
            count += both
            total += both * (square if kind == SQUARES else math.sqrt(square))
    sums[0, entry] = total
    return count


@kernel
def later_spot(offsets: np.ndarray, frame: np.ndarray, lag: int) -> np.ndarray:
    """For each spot, the row of its track's spot ``lag`` frames later, or -1."""
    later = np.empty(len(frame), np.int64)
    for track in range(len(offsets) - 1):
        other = offsets[track]
        end = offsets[track + 1]
        for spot in range(offsets[track], end):
            while other < end and frame[other] < frame[spot] + lag:
                other += 1
            later[spot] = other if other < end and frame[other] == frame[spot] + lag else -1
    return later
