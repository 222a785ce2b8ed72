"""The Kalman filter of the steps, with the score and the Fisher information. docs/derivations.md derives it.

The covariance of two steps is a sum of exponentials in the time between them, so the past acts through one
number per exponential: its predicted ``state``. The first exponential has the time 0, and stands for position error.
Names that start with ``d_`` are derivatives along each of the shapes, which run along the last axis. A shape
brings an exponential of its own, whose names start with ``own_``.

Throughout the likelihood, a score is a derivative of -2 log L, which is -2 times the textbook's.

References
----------
Kalman (1960), A new approach to linear filtering and prediction problems, Journal of Basic Engineering 82, 35-45.

Schweppe (1965), Evaluation of likelihood functions for Gaussian signals, IEEE Transactions on Information Theory 11,
61-70.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.compiled import kernel


class StateSpace(NamedTuple):
    """Per distinct gap: what a step across it is like, in one coordinate."""

    variance: np.ndarray
    decay: np.ndarray
    """The share of each state that outlasts the gap. The rest of it is the step's expected value."""
    cross: np.ndarray
    """The step's covariance with each state."""
    d_variance: np.ndarray
    d_error_cross: np.ndarray
    own_decay: np.ndarray
    own_cross: np.ndarray


class Gains(NamedTuple):
    """Per step of a run: the variance of its innovation, and how much of that each state takes up."""

    variance: np.ndarray
    gain: np.ndarray
    d_log_variance: np.ndarray
    d_gain: np.ndarray
    own_gain: np.ndarray
    state_covariance: np.ndarray
    """The covariance of the predicted states after the step."""


class Sums(NamedTuple):
    """What a pass adds up. The value is -2 log L, and a score is its derivative along each shape."""

    value: np.ndarray
    prediction_score: np.ndarray
    """Per unit of spots, the part that comes from predicting the steps."""
    variance_score: np.ndarray
    """Per unit, the part that comes from the size of the innovations."""
    prediction_information: np.ndarray
    """The Fisher information, which is half the expected second derivatives, over all units."""
    variance_information: np.ndarray
    drift_score: np.ndarray
    """Per unit and coordinate. Over ``drift_information`` it is the velocity that is left in the unit."""
    drift_information: np.ndarray
    state: np.ndarray
    """Per stop, coordinate and exponential."""
    state_covariance: np.ndarray


@kernel
def kalman_gains(gap: np.ndarray, system: StateSpace) -> Gains:
    """The gains of a run with these gaps. They do not depend on the positions."""
    count = len(gap)
    rank = system.decay.shape[1]
    shapes = system.own_decay.shape[1]
    out = Gains(
        np.empty(count),
        np.empty((count, rank)),
        np.empty((count, shapes)),
        np.empty((count, rank, shapes)),
        np.empty((count, shapes)),
        np.empty((count, rank, rank)),
    )
    state_covariance = np.zeros((rank, rank))
    d_covariance = np.zeros((rank, rank, shapes))
    own_covariance = np.zeros((rank, shapes))
    d_cross = np.empty((rank, shapes))
    d_variance = np.empty(shapes)
    own_cross = np.empty(shapes)
    for n in range(count):
        g = gap[n]
        variance = system.variance[g]
        for j in range(shapes):
            d_variance[j] = system.d_variance[g, j]
            own_cross[j] = system.own_cross[g, j]
        for i in range(rank):
            decay = system.decay[g, i]
            explained = 0.0
            for j in range(shapes):
                d_cross[i, j] = own_covariance[i, j] * (1 - system.own_decay[g, j])
                d_variance[j] -= (1 - decay) * d_cross[i, j]
                own_cross[j] -= system.own_decay[g, j] * own_covariance[i, j] * (1 - decay)
            for k in range(rank):
                seen = 1 - system.decay[g, k]
                explained += state_covariance[i, k] * seen
                for j in range(shapes):
                    d_cross[i, j] += d_covariance[i, k, j] * seen
            variance -= (1 - decay) * explained
            out.gain[n, i] = system.cross[g, i] - decay * explained
            for j in range(shapes):
                d_variance[j] -= (1 - decay) * d_cross[i, j]
                d_cross[i, j] = (i == 0) * system.d_error_cross[j] - decay * d_cross[i, j]
        variance = max(variance, 1e-12)
        precision = 1 / variance
        out.variance[n] = variance
        for j in range(shapes):
            out.d_log_variance[n, j] = d_variance[j] * precision
            out.own_gain[n, j] = own_cross[j] * precision
        for i in range(rank):
            out.gain[n, i] *= precision
        for i in range(rank):
            decay = system.decay[g, i]
            gain = out.gain[n, i]
            for j in range(shapes):
                out.d_gain[n, i, j] = (d_cross[i, j] - gain * d_variance[j]) * precision
                own_covariance[i, j] = (
                    decay * system.own_decay[g, j] * own_covariance[i, j] + gain * own_cross[j]
                )
            for k in range(rank):
                both = decay * system.decay[g, k]
                other = out.gain[n, k]
                state_covariance[i, k] = out.state_covariance[n, i, k] = (
                    both * state_covariance[i, k] + variance * gain * other
                )
                for j in range(shapes):
                    change = (d_cross[i, j] - gain * d_variance[j]) * other + gain * d_cross[k, j]
                    d_covariance[i, k, j] = both * d_covariance[i, k, j] + change
    return out


@kernel
def kalman_filter(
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
    system: StateSpace,
    usual: Gains,
    sums: Sums,
) -> None:
    """Add these runs to ``sums``.

    ``gap`` indexes, per step, the tables and ``frames``. ``usual`` holds the gains of a run whose gaps all have
    the index 0. ``velocity`` is the drift of each run, and ``unit`` is the row that each step is summed into.
    A step that is not ``counted`` only helps to predict the next. The states are recorded after each step
    that has a ``stop`` number.
    """
    rank = system.decay.shape[1]
    shapes = system.own_decay.shape[1]
    dimensions = step.shape[1]
    longest = len(usual.variance)
    d_innovations = np.empty((longest * dimensions, shapes))
    precisions = np.empty(longest * dimensions)
    usual_weights = np.zeros(longest)
    own_weights = np.zeros(longest)
    d_innovation = np.empty(shapes)
    for run in range(first_run, last_run):
        first = offsets[run]
        count = offsets[run + 1] - offsets[run]
        uneven = False
        for n in range(count):
            uneven |= gap[first + n] != 0
        gains = kalman_gains(gap[first : first + count], system) if uneven else usual
        state = np.zeros((dimensions, rank))
        d_state = np.zeros((dimensions, rank, shapes))
        own_state = np.zeros((dimensions, shapes))
        drift_state = np.zeros(rank)
        for n in range(count):
            g = gap[first + n]
            row = unit[first + n]
            precision = counted[first + n] / gains.variance[n]
            own_weights[n] = counted[first + n] * dimensions / 2
            usual_weights[n] += 0.0 if uneven else own_weights[n]
            drift_innovation = frames[g]
            for i in range(rank):
                drift_innovation -= (1 - system.decay[g, i]) * drift_state[i]
            for i in range(rank):
                drift_state[i] = system.decay[g, i] * drift_state[i] + gains.gain[n, i] * drift_innovation
            squares = 0.0
            for d in range(dimensions):
                innovation = step[first + n, d] - velocity[run, d] * frames[g]
                for j in range(shapes):
                    d_innovation[j] = (system.own_decay[g, j] - 1) * own_state[d, j]
                for i in range(rank):
                    seen = 1 - system.decay[g, i]
                    innovation -= seen * state[d, i]
                    for j in range(shapes):
                        d_innovation[j] -= seen * d_state[d, i, j]
                for i in range(rank):
                    decay = system.decay[g, i]
                    gain = gains.gain[n, i]
                    state[d, i] = decay * state[d, i] + gain * innovation
                    for j in range(shapes):
                        change = gains.d_gain[n, i, j] * innovation + gain * d_innovation[j]
                        d_state[d, i, j] = decay * d_state[d, i, j] + change
                for j in range(shapes):
                    own_state[d, j] = (
                        system.own_decay[g, j] * own_state[d, j] + gains.own_gain[n, j] * innovation
                    )
                for j in range(shapes):
                    sums.prediction_score[row, j] += 2 * innovation * precision * d_innovation[j]
                    d_innovations[n * dimensions + d, j] = d_innovation[j]
                precisions[n * dimensions + d] = precision
                squares += innovation * innovation * precision
                sums.drift_score[row, d] += innovation * drift_innovation * precision
            expected = counted[first + n] * dimensions
            for j in range(shapes):
                sums.variance_score[row, j] += gains.d_log_variance[n, j] * (expected - squares)
            sums.value[run] += squares + expected * math.log(gains.variance[n])
            sums.drift_information[row] += drift_innovation * drift_innovation * precision
            at = stop[first + n]
            if at >= 0:
                for i in range(rank):
                    for d in range(dimensions):
                        sums.state[at, d, i] = state[d, i]
                    for k in range(rank):
                        sums.state_covariance[at, i, k] = gains.state_covariance[n, i, k]
        _add_squares(d_innovations[: count * dimensions], precisions, sums.prediction_information)
        if uneven:
            _add_squares(gains.d_log_variance, own_weights, sums.variance_information)
    _add_squares(usual.d_log_variance, usual_weights, sums.variance_information)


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
