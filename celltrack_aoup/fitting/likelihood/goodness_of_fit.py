"""How well a likelihood fit describes the MSD, and whether the cells turn back more than free ones, as between walls.

References
----------
Rao (1948), Large sample tests of statistical hypotheses concerning several parameters with applications to problems
of estimation, Proceedings of the Cambridge Philosophical Society 44, 50-57.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from ...core.significance import ALARM_LEVEL
from ...core.tracks import Tracks
from ..model.terms import PERSISTENT, Part, Solutions
from ..thresholds import LARGE_MISS, SMALLEST_LOSS_TO_WALLS, TOLERATED_MISS, TOLERATED_OF_FILLED_IN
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
    of_the_resamples, of_the_model = _widening_by_patches(likelihood.tracks)
    noise = misses(resampled_msd, refits)
    noise -= noise.mean(axis=0)
    error = np.maximum(noise.std(axis=0), 1e-3)
    as_large = np.abs(noise / error).max(axis=1) >= (excess / error).max() / of_the_resamples
    p = (1 + as_large.sum()) / (1 + len(noise))
    large = excess > np.log1p(LARGE_MISS)
    p_by_model = 2 * len(miss) * ndtr(-(excess / model_errors)[large].max(initial=0) / of_the_model)
    return Goodness(
        float(min(p, p_by_model)), float(np.abs(np.expm1(miss)).max()), float(np.exp(-miss[0, -1]))
    )


def _widening_by_patches(tracks: Tracks) -> tuple[float, float]:
    """The factors on the errors from resamples and from the model, which takes every cell as independent.

    A few patches show their own scatter only as well as Student's t allows.
    """
    if tracks.patches is None:
        return 1.0, 1.0
    patches = max(len(np.unique(tracks.independent)), 2)
    by_student = stdtrit(patches - 1, ALARM_LEVEL) / ndtri(ALARM_LEVEL) * np.sqrt(patches / (patches - 1))
    return float(by_student), float(np.sqrt(len(tracks) / patches))


def confinement(maximum: Maximum) -> float | None:
    """The share of the MSD at the longest lag that walls take away; None unless that is clear.

    A cell in a harmonic trap has the MSD of a free one less that of a slower persistent motion. This is Rao's score
    test of such a negative term. It rests on the filter's innovations, so cells that leave the field do not imitate it.
    """
    shapes = maximum.likelihood.shapes
    expansion = maximum.expansion
    parts = [part for part in maximum.solution.parts() if part.size > 0]
    lag = float(shapes.longest_lag)
    P = max((part.time for part in parts if part.term.time), default=0.0)
    if not parts or lag < P:
        return None
    trap = Part(PERSISTENT, -1.0, max(lag, 2 * P))
    sizes = [shapes.of_curve([replace(part, size=1.0)]) for part in parts]
    times = [
        shapes.of_curve([replace(part, time=1.01 * part.time) for part in timed]) - shapes.of_curve(timed)
        for name in maximum.model.times
        if (timed := [part for part in parts if part.term.time == name])
    ]
    direction = _beyond(shapes.of_curve([trap]), np.vstack([*sizes, *times]), expansion.information)

    information = float(direction @ expansion.information @ direction)
    scores = np.bincount(maximum.likelihood.tracks.independent, -expansion.scores @ direction / 2)
    # Cells that stay near home by chance also scatter little, so the model's own variance is the floor.
    variance = max(information, float(np.sum((scores - scores.mean()) ** 2)))
    if information <= 0 or scores.sum() < -ndtri(ALARM_LEVEL) * np.sqrt(variance):
        return None
    lags = np.array([lag])
    lacking = scores.sum() / information * trap.term.shape(lags, trap.time, shapes.exposure)[0]
    loss = float(lacking / (lacking + maximum.solution.msd(lags, shapes.exposure)[0, 0]))
    return loss if loss >= SMALLEST_LOSS_TO_WALLS else None


def _beyond(change: np.ndarray, others: np.ndarray, information: np.ndarray) -> np.ndarray:
    """A change of the curve, less all that the changes in the rows of ``others`` could imitate."""
    others = others / np.sqrt(
        np.maximum(np.sum(others @ information * others, axis=1, keepdims=True), 1e-300)
    )
    weighted = others @ information
    return change - np.linalg.lstsq(weighted @ others.T, weighted @ change, rcond=1e-9)[0] @ others
