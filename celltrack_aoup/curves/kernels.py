"""The compiled loops over pairs of frames. Each track is laid on a grid with a mask, so gaps cost nothing."""

import math

import numpy as np

from ..core.compiled import kernel

SQUARES, DISTANCES, PRODUCTS, PROJECTIONS = range(4)
QUANTITIES = (1, 1, 1, 4)
# A track with more frames than this for each of its spots is not laid on a grid.
_SPARSEST = 50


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
        own = frame[first:last] - frame[first]
        sparse = own[-1] > _SPARSEST * len(own)
        grid = _on_a_grid(series[first:last], np.arange(len(own)) if sparse else own)
        for index in range(counts[track]):
            entry = starts[track] + index
            if sparse:
                ends = _pairs_side_by_side(grid, own, lags[index])
                pairs[entry] = _add_up(kind, ends, ends.shape[1] // 2, sums[:, entry])
            else:
                pairs[entry] = _add_up(kind, grid, lags[index], sums[:, entry])


@kernel
def _on_a_grid(series: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Rows 0 to 3 take the series; row 4 marks the spots, and row 5 those whose values are all known."""
    grid = np.zeros((6, places[-1] + 1))
    for spot in range(len(places)):
        at = places[spot]
        grid[4, at] = grid[5, at] = 1.0
        for column in range(series.shape[1]):
            if math.isnan(series[spot, column]):
                grid[5, at] = 0.0
            else:
                grid[column, at] = series[spot, column]
    return grid


@kernel
def _pairs_side_by_side(spots: np.ndarray, frame: np.ndarray, lag: int) -> np.ndarray:
    """A grid with the first spot of each pair in its first half, and the second in its second."""
    ends = np.zeros((2, len(frame)), np.int64)
    count = later = 0
    for spot in range(len(frame)):
        while later < len(frame) - 1 and frame[later] < frame[spot] + lag:
            later += 1
        ends[0, count] = spot
        ends[1, count] = later
        count += frame[later] == frame[spot] + lag
    grid = np.zeros((6, 2 * count))
    for pair in range(count):
        for row in range(6):
            grid[row, pair] = spots[row, ends[0, pair]]
            grid[row, count + pair] = spots[row, ends[1, pair]]
    return grid


@kernel
def _add_up(kind: int, grid: np.ndarray, lag: int, sums: np.ndarray) -> float:
    """Fill in the sums over the pairs that lie ``lag`` apart, and return their number."""
    n = grid.shape[1] - lag
    x0 = grid[0, :n]
    y0 = grid[1, :n]
    z0 = grid[2, :n]
    known0 = grid[5, :n]
    x1 = grid[0, lag:]
    y1 = grid[1, lag:]
    z1 = grid[2, lag:]
    known1 = grid[5, lag:]
    count = total = 0.0
    if kind == SQUARES:
        for t in range(n):
            both = known0[t] * known1[t]
            count += both
            total += both * ((x1[t] - x0[t]) ** 2 + (y1[t] - y0[t]) ** 2 + (z1[t] - z0[t]) ** 2)
    elif kind == DISTANCES:
        for t in range(n):
            both = known0[t] * known1[t]
            count += both
            total += both * math.sqrt((x1[t] - x0[t]) ** 2 + (y1[t] - y0[t]) ** 2 + (z1[t] - z0[t]) ** 2)
    elif kind == PRODUCTS:
        for t in range(n):
            both = known0[t] * known1[t]
            count += both
            total += both * (x0[t] * x1[t] + y0[t] * y1[t] + z0[t] * z1[t])
    else:
        cos = z0
        sin = grid[3, :n]
        present1 = grid[4, lag:]
        across_squared = along_size = across_size = 0.0
        for t in range(n):
            both = known0[t] * present1[t]
            dx, dy = both * (x1[t] - x0[t]), both * (y1[t] - y0[t])
            along = dx * cos[t] + dy * sin[t]
            across = dx * sin[t] - dy * cos[t]
            count += both
            total += along * along
            across_squared += across * across
            along_size += abs(along)
            across_size += abs(across)
        sums[1], sums[2], sums[3] = across_squared, along_size, across_size
    sums[0] = total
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
