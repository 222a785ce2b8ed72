"""The covariance between the lags of a pooled MSD, for a Gaussian process with a given MSD.

It serves only to weight the fit. Intervals come from the spread between cells, so they stay valid where
the process is not Gaussian or the cells differ.
"""

import numpy as np

from ...core.compiled import kernel
from ..model.terms import Solutions


def msd_covariance(
    lags: np.ndarray, solution: Solutions, exposure: float, spans: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """The covariance, up to the factor 2/dimensions, for tracks with these spans and numbers of spots."""
    reach = int(min(spans.max(), 2 * lags[-1] + 6 * solution.times["P"][0]))
    msd = np.concatenate([[0.0], solution.msd(np.arange(1, reach + 1), exposure)[0]])
    at_least = np.cumsum(np.bincount(spans)[::-1])
    windows = np.cumsum(at_least)[::-1][: reach + 1].astype(float)
    return _covariance(lags, msd, windows, float(counts.sum() / (spans + 1).sum()))


@kernel
def _covariance(lags: np.ndarray, msd: np.ndarray, windows: np.ndarray, present: float) -> np.ndarray:
    """``windows[n]`` counts the stretches of n frames in all tracks; ``present`` is the share of spots seen."""
    result = np.zeros((len(lags), len(lags)))
    reach = len(msd) - 1
    for i in range(len(lags)):
        for j in range(i + 1):
            long = lags[i]
            short = lags[j]
            total = 0.0
            for shift in range(long - reach, reach - short + 1):
                end = shift + short
                shared = (shift == 0) + (shift == long) + (end == 0) + (end == long)
                overlap = msd[abs(long - shift)] + msd[abs(end)] - msd[abs(shift)] - msd[abs(long - end)]
                weight = 1.0 if shared == 0 else 1 / present if shared == 1 else 1 / (present * present)
                total += windows[max(long, end) - min(0, shift)] * weight * overlap * overlap / 4
            result[i, j] = result[j, i] = total / (windows[long] * windows[short])
    return result
