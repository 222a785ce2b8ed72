"""The compiled filter that predicts each step from the steps before it. docs/derivations.md derives it.

The covariance of two steps is a sum of exponentials in the time between them, so the past acts through one
number per exponential: its ``memory``. The first exponential has the time 0, and stands for position error.
Names that start with ``d_`` are derivatives along each of the shapes, which run along the last axis. A shape
brings an exponential of its own, whose names start with ``own_``.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.compiled import kernel


class Tables(NamedTuple):
    """Per distinct gap: what a step across it is like, in one coordinate."""

    variance: np.ndarray
    kept: np.ndarray
    """The share of each memory that outlasts the gap. The rest of it is the step's expected value."""
    pull: np.ndarray
    """The step's covariance with each memory."""
    d_variance: np.ndarray
    d_error_pull: np.ndarray
    own_kept: np.ndarray
    own_pull: np.ndarray


class Gains(NamedTuple):
    """Per step of a run: the variance of its surprise, and how much of that each memory takes up."""

    variance: np.ndarray
    gain: np.ndarray
    d_log_variance: np.ndarray
    d_gain: np.ndarray
    own_gain: np.ndarray
    known: np.ndarray
    """The covariance of the memories after the step."""


class Sums(NamedTuple):
    """What a pass adds up. The value is -2 log L, and a slope is its derivative along each shape."""

    value: np.ndarray
    prediction_slope: np.ndarray
    """Per unit of spots, the part that comes from predicting the steps."""
    variance_slope: np.ndarray
    """Per unit, the part that comes from the size of the surprises."""
    prediction_curvature: np.ndarray
    """Half the expected second derivatives, over all units."""
    variance_curvature: np.ndarray
    drift_pull: np.ndarray
    """Per unit and coordinate. Over ``drift_weight`` it is the velocity that is left in the unit."""
    drift_weight: np.ndarray
    memory: np.ndarray
    """Per stop, coordinate and exponential."""
    known: np.ndarray


@kernel
def gains_along(gap: np.ndarray, tables: Tables) -> Gains:
    """The gains of a run with these gaps. They do not depend on the positions."""
    count = len(gap)
    rank = tables.kept.shape[1]
    shapes = tables.own_kept.shape[1]
    out = Gains(
        np.empty(count),
        np.empty((count, rank)),
        np.empty((count, shapes)),
        np.empty((count, rank, shapes)),
        np.empty((count, shapes)),
        np.empty((count, rank, rank)),
    )
    known = np.zeros((rank, rank))
    d_known = np.zeros((rank, rank, shapes))
    own_known = np.zeros((rank, shapes))
    d_pull = np.empty((rank, shapes))
    d_variance = np.empty(shapes)
    own_pull = np.empty(shapes)
    for n in range(count):
        g = gap[n]
        variance = tables.variance[g]
        for j in range(shapes):
            d_variance[j] = tables.d_variance[g, j]
            own_pull[j] = tables.own_pull[g, j]
        for i in range(rank):
            kept = tables.kept[g, i]
            explained = 0.0
            for j in range(shapes):
                d_pull[i, j] = own_known[i, j] * (1 - tables.own_kept[g, j])
                d_variance[j] -= (1 - kept) * d_pull[i, j]
                own_pull[j] -= tables.own_kept[g, j] * own_known[i, j] * (1 - kept)
            for k in range(rank):
                seen = 1 - tables.kept[g, k]
                explained += known[i, k] * seen
                for j in range(shapes):
                    d_pull[i, j] += d_known[i, k, j] * seen
            variance -= (1 - kept) * explained
            out.gain[n, i] = tables.pull[g, i] - kept * explained
            for j in range(shapes):
                d_variance[j] -= (1 - kept) * d_pull[i, j]
                d_pull[i, j] = (i == 0) * tables.d_error_pull[j] - kept * d_pull[i, j]
        variance = max(variance, 1e-12)
        precision = 1 / variance
        out.variance[n] = variance
        for j in range(shapes):
            out.d_log_variance[n, j] = d_variance[j] * precision
            out.own_gain[n, j] = own_pull[j] * precision
        for i in range(rank):
            out.gain[n, i] *= precision
        for i in range(rank):
            kept = tables.kept[g, i]
            gain = out.gain[n, i]
            for j in range(shapes):
                out.d_gain[n, i, j] = (d_pull[i, j] - gain * d_variance[j]) * precision
                own_known[i, j] = kept * tables.own_kept[g, j] * own_known[i, j] + gain * own_pull[j]
            for k in range(rank):
                both = kept * tables.kept[g, k]
                other = out.gain[n, k]
                known[i, k] = out.known[n, i, k] = both * known[i, k] + variance * gain * other
                for j in range(shapes):
                    change = (d_pull[i, j] - gain * d_variance[j]) * other + gain * d_pull[k, j]
                    d_known[i, k, j] = both * d_known[i, k, j] + change
    return out


@kernel
def filter_runs(
    first_run: int,
    last_run: int,
    offsets: np.ndarray,
    gap: np.ndarray,
    frames: np.ndarray,
    step: np.ndarray,
    counted: np.ndarray,
    stop: np.ndarray,
    velocity: np.ndarray,
    unit: np.ndarray,
    tables: Tables,
    usual: Gains,
    sums: Sums,
) -> None:
    """Add these runs to ``sums``.

    ``gap`` indexes, per step, the tables and ``frames``. ``usual`` holds the gains of a run whose gaps all have
    the index 0. ``velocity`` is the drift of each run, and ``unit`` is the row that each step is summed into.
    A step that is not ``counted`` only helps to predict the next. The memories are recorded after each step
    that has a ``stop`` number.
    """
    rank = tables.kept.shape[1]
    shapes = tables.own_kept.shape[1]
    dimensions = step.shape[1]
    longest = len(usual.variance)
    d_surprises = np.empty((longest * dimensions, shapes))
    precisions = np.empty(longest * dimensions)
    usual_weights = np.zeros(longest)
    own_weights = np.zeros(longest)
    d_surprise = np.empty(shapes)
    for run in range(first_run, last_run):
        first = offsets[run]
        count = offsets[run + 1] - offsets[run]
        uneven = False
        for n in range(count):
            uneven |= gap[first + n] != 0
        gains = gains_along(gap[first : first + count], tables) if uneven else usual
        memory = np.zeros((dimensions, rank))
        d_memory = np.zeros((dimensions, rank, shapes))
        own_memory = np.zeros((dimensions, shapes))
        drift_memory = np.zeros(rank)
        for n in range(count):
            g = gap[first + n]
            row = unit[first + n]
            precision = counted[first + n] / gains.variance[n]
            own_weights[n] = counted[first + n] * dimensions / 2
            usual_weights[n] += 0.0 if uneven else own_weights[n]
            drift_surprise = frames[g]
            for i in range(rank):
                drift_surprise -= (1 - tables.kept[g, i]) * drift_memory[i]
            for i in range(rank):
                drift_memory[i] = tables.kept[g, i] * drift_memory[i] + gains.gain[n, i] * drift_surprise
            squares = 0.0
            for d in range(dimensions):
                surprise = step[first + n, d] - velocity[run, d] * frames[g]
                for j in range(shapes):
                    d_surprise[j] = (tables.own_kept[g, j] - 1) * own_memory[d, j]
                for i in range(rank):
                    seen = 1 - tables.kept[g, i]
                    surprise -= seen * memory[d, i]
                    for j in range(shapes):
                        d_surprise[j] -= seen * d_memory[d, i, j]
                for i in range(rank):
                    kept = tables.kept[g, i]
                    gain = gains.gain[n, i]
                    memory[d, i] = kept * memory[d, i] + gain * surprise
                    for j in range(shapes):
                        change = gains.d_gain[n, i, j] * surprise + gain * d_surprise[j]
                        d_memory[d, i, j] = kept * d_memory[d, i, j] + change
                for j in range(shapes):
                    own_memory[d, j] = (
                        tables.own_kept[g, j] * own_memory[d, j] + gains.own_gain[n, j] * surprise
                    )
                for j in range(shapes):
                    sums.prediction_slope[row, j] += 2 * surprise * precision * d_surprise[j]
                    d_surprises[n * dimensions + d, j] = d_surprise[j]
                precisions[n * dimensions + d] = precision
                squares += surprise * surprise * precision
                sums.drift_pull[row, d] += surprise * drift_surprise * precision
            expected = counted[first + n] * dimensions
            for j in range(shapes):
                sums.variance_slope[row, j] += gains.d_log_variance[n, j] * (expected - squares)
            sums.value[run] += squares + expected * math.log(gains.variance[n])
            sums.drift_weight[row] += drift_surprise * drift_surprise * precision
            at = stop[first + n]
            if at >= 0:
                for i in range(rank):
                    for d in range(dimensions):
                        sums.memory[at, d, i] = memory[d, i]
                    for k in range(rank):
                        sums.known[at, i, k] = gains.known[n, i, k]
        _add_squares(d_surprises[: count * dimensions], precisions, sums.prediction_curvature)
        if uneven:
            _add_squares(gains.d_log_variance, own_weights, sums.variance_curvature)
    _add_squares(usual.d_log_variance, usual_weights, sums.variance_curvature)


@kernel
def _add_squares(rows: np.ndarray, weights: np.ndarray, total: np.ndarray) -> None:
    """Add the weighted outer product of each row with itself. A library's threads would fight with ours."""
    count, size = rows.shape
    padded = (size + 2) // 3 * 3
    columns = np.zeros((padded, count))
    roots = np.sqrt(weights[:count])
    for i in range(size):
        for row in range(count):
            columns[i, row] = roots[row] * rows[row, i]
    products = np.empty((padded, padded))
    for i in range(0, padded, 3):
        for j in range(0, i + 1, 3):
            _nine_products(columns, i, j, products)
    for i in range(size):
        for j in range(size):
            total[i, j] += products[max(i, j), min(i, j)]


@kernel
def _nine_products(columns: np.ndarray, i: int, j: int, out: np.ndarray) -> None:
    """The dot products of three columns from ``i`` with three from ``j``. Taken together, they need fewer loads."""
    a, b, c = columns[i], columns[i + 1], columns[i + 2]
    x, y, z = columns[j], columns[j + 1], columns[j + 2]
    ax = ay = az = bx = by = bz = cx = cy = cz = 0.0
    for n in range(len(a)):
        ax, ay, az = ax + a[n] * x[n], ay + a[n] * y[n], az + a[n] * z[n]
        bx, by, bz = bx + b[n] * x[n], by + b[n] * y[n], bz + b[n] * z[n]
        cx, cy, cz = cx + c[n] * x[n], cy + c[n] * y[n], cz + c[n] * z[n]
    out[i, j], out[i, j + 1], out[i, j + 2] = ax, ay, az
    out[i + 1, j], out[i + 1, j + 1], out[i + 1, j + 2] = bx, by, bz
    out[i + 2, j], out[i + 2, j + 1], out[i + 2, j + 2] = cx, cy, cz
