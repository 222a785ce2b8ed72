"""The solver of both methods: least squares with sizes that are at least 0, at each node of a grid in time.

It needs no starting values, and finds the global minimum even where a size sits at its bound or a time is
not constrained at all. It solves thousands of resampled experiments in one call.
"""

import numpy as np

from ...core.compiled import kernel


@kernel
def _tableau(gram: np.ndarray, active: int, out: np.ndarray) -> bool:
    """Make the matrix that turns ``linear`` into the sizes of the active terms and the pull on the others.

    ``active`` has a bit for each term. Returns whether those terms can be told apart.
    """
    count = len(gram)
    for i in range(count):
        for j in range(count):
            out[i, j] = gram[i, j]
    for k in range(count):
        if active >> k & 1:
            pivot = out[k, k]
            if not pivot > 1e-10 * gram[k, k]:
                return False
            for i in range(count):
                for j in range(count):
                    if i != k and j != k:
                        out[i, j] -= out[i, k] * out[k, j] / pivot
            for i in range(count):
                out[k, i] /= pivot
                out[i, k] /= -pivot
            out[k, k] = 1 / pivot
    for k in range(count):
        if not active >> k & 1:
            for i in range(count):
                out[i, k] = 1.0 * (i == k)
    return True


@kernel
def _solve_node(gram: np.ndarray, linear: np.ndarray, active: np.ndarray, out: np.ndarray) -> None:
    """Per row, the sizes and then their gain, by Murty's pivoting from the terms that were ``active`` last."""
    count = len(gram)
    tableaus = np.empty((1 << count, count, count))
    regular = np.zeros(1 << count, np.int8)  # 0 until it is known, then 1 or -1.
    for row in range(len(linear)):
        chosen = active[row]
        entering = refused = 0
        for _ in range(2 << count):
            if regular[chosen] == 0:
                regular[chosen] = 1 if _tableau(gram, chosen, tableaus[chosen]) else -1
            if regular[chosen] < 0:
                refused |= entering
                chosen = chosen & ~entering if entering else 0
                entering = 0
                continue
            wrong = 0
            gain = 0.0
            for i in range(count - 1, -1, -1):
                value = 0.0
                for j in range(count):
                    value += tableaus[chosen, i, j] * linear[row, j]
                if chosen >> i & 1:
                    out[row, i] = max(value, 0.0)
                    gain += value * linear[row, i]
                    wrong = 1 << i if value < 0 else wrong
                else:
                    out[row, i] = 0.0
                    wrong = 1 << i if value > 1e-11 * abs(linear[row, i]) and not refused >> i & 1 else wrong
            out[row, count] = -np.inf if chosen & wrong else gain
            if not wrong:
                break
            entering = wrong & ~chosen
            chosen ^= wrong
        active[row] = chosen


@kernel
def scan(log_time: np.ndarray, constant: np.ndarray, linear: np.ndarray, gram: np.ndarray) -> np.ndarray:
    """Minimize constant - 2·linear·sizes + sizes·gram·sizes, over the sizes and the nodes.

    The shapes are ``constant`` (rows), ``linear`` (nodes, rows, terms) and ``gram`` (nodes, terms, terms).
    Returns, per row, the sizes, the logarithm of the time, and the minimum.
    """
    nodes, rows, count = linear.shape
    by_node = np.empty((nodes, rows, count + 1))
    active = np.zeros(rows, np.int64)
    for node in range(nodes):
        _solve_node(gram[node], linear[node], active, by_node[node])
    result = np.empty((rows, count + 2))
    for row in range(rows):
        best = 0
        for node in range(nodes):
            if constant[row] - by_node[node, row, count] < constant[row] - by_node[best, row, count]:
                best = node
        before = max(best - 1, 0)
        after = min(best + 1, nodes - 1)
        shift = to_before = to_after = 0.0
        if before < best < after:  # Move to the vertex of the parabola through the neighbours.
            left = log_time[before] - log_time[best]
            right = log_time[after] - log_time[best]
            rise_left = (by_node[best, row, count] - by_node[before, row, count]) / left
            rise_right = (by_node[best, row, count] - by_node[after, row, count]) / right
            if np.inf > rise_right - rise_left > 0:
                shift = (rise_right * left - rise_left * right) / (2 * (rise_right - rise_left))
                to_before = shift * (shift - right) / (left * (left - right))
                to_after = shift * (shift - left) / (right * (right - left))
        for column in range(count + 1):
            value = centre = by_node[best, row, column]
            if shift:
                value += to_before * (by_node[before, row, column] - centre)
                value += to_after * (by_node[after, row, column] - centre)
            result[row, column] = max(value, 0.0) * (centre > 0)
        result[row, count + 1] = constant[row] - result[row, count]
        result[row, count] = log_time[best] + shift
    return result
