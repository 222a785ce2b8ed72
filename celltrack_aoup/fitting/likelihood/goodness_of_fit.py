"""How well a likelihood fit describes the MSD."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..model.terms import Solutions
from ..thresholds import LARGE_MISS, TOLERATED_MISS, TOLERATED_OF_FILLED_IN
from .completion import Completed
from .fisher_scoring import Maximum


@dataclass(frozen=True)
class Goodness:
    p: float
    """How often chance alone would leave a residual this large."""
    deviation: float
    """The largest relative difference between the fitted and the completed MSD."""
    measured_over_fitted: float
    """At the longest lag."""


def goodness_of_fit(
    maximum: Maximum, data: Completed, resampled_msd: np.ndarray, refits: Solutions, model_errors: np.ndarray
) -> Goodness:
    """Judge the largest residual, in standard errors, by its like in the resamples, each with its own fit.

    A few unusual cells can make the resamples so noisy that no miss stands out. So a large miss is also judged by
    ``model_errors``, the relative standard errors of the MSD of cells that do follow the model.
    """
    likelihood = maximum.likelihood

    def misses(msd: np.ndarray, fits: Solutions) -> np.ndarray:
        fitted = np.maximum(fits.msd(data.curves.lags, likelihood.shapes.exposure), 1e-9)
        return np.nan_to_num(np.log(fitted / np.maximum(msd, 1e-9)))

    miss = misses(data.curves.msd / likelihood.squared_length, maximum.solution)
    excess = np.abs(miss) - TOLERATED_MISS - TOLERATED_OF_FILLED_IN * data.filled_in
    noise = misses(resampled_msd, refits)
    noise -= noise.mean(axis=0)
    error = np.maximum(noise.std(axis=0), 1e-3)
    as_large = np.abs(noise / error).max(axis=1) >= (excess / error).max()
    p = (1 + as_large.sum()) / (1 + len(noise))
    large = excess > np.log1p(LARGE_MISS)
    p_by_model = 2 * len(miss) * ndtr(-(excess / model_errors)[large].max(initial=0))
    return Goodness(
        float(min(p, p_by_model)), float(np.abs(np.expm1(miss)).max()), float(np.exp(-miss[0, -1]))
    )
