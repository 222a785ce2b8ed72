"""How many days and cells find an effect: the power of the t test between replicates, and the spreads that it needs."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import chdtri, nctdtr, ndtr, stdtrit

from ...core.significance import LEVEL, POWER
from .differences import moderated_freedom
from .linear_models import indicators, residual_freedom

# With two days, an effect would have to be 12.7 standard errors to count.
_FEWEST_DAYS = 3
MOST_DAYS = 200
# A pilot's spread is taken at this upper confidence limit for the cautious plan (Browne 1995, Stat Med 14:1933).
_CAUTION = 0.8
# So many points of a lattice with these irrational steps give the power to about 0.002.
_POINTS = 1000
_LATTICE = (2**0.5, 3**0.5)


@dataclass(frozen=True)
class Spreads:
    """Standard deviations of the measure; of its logarithm, where the effect is a ratio."""

    cell: float
    """Between the cells of a dish."""
    dish: float
    """Between the dishes of a day, beyond what their cells explain."""
    day: float | None
    """Between days; None where a pilot cannot tell it from that of the dishes, which then holds both."""


def power(
    effect: float, spreads: Spreads, days: int, cells: int, paired: bool, comparisons: int = 1
) -> float:
    """The chance that ``compare`` establishes the effect, with one dish of each condition on each day.

    With several ``comparisons`` it is the only effect, so Holm's method and the false discovery rate ask the same of it.
    """
    variance = spreads.cell**2 / cells + spreads.dish**2 + (0 if paired else (spreads.day or 0) ** 2)
    size = abs(effect) * np.sqrt(days / (2 * variance))
    # Each side's sample variance over the true one, and that of the other conditions.
    one, other, rest = _scatters(days - 1, days - 1, (days - 1) * max(comparisons - 1, 1))
    own, freedom = one, np.full(len(one), days - 1.0)
    if not paired:  # Welch's test
        own, freedom = (one + other) / 2, (days - 1) * (one + other) ** 2 / (one**2 + other**2)
    if comparisons > 1:
        whole = (days - 1) * (comparisons + (not paired))
        lent = moderated_freedom(freedom, whole)
        of_the_rest = (days - 1) * (comparisons - 1)
        others = ((whole - of_the_rest - freedom) * own + of_the_rest * rest) / (whole - freedom)
        own, freedom = np.maximum(others + (own - others) * freedom / lent, own), lent
    return float(np.mean(ndtr(size - np.sqrt(own) * stdtrit(freedom, 1 - LEVEL / 2 / comparisons))))


@cache
def _scatters(*freedoms: int) -> np.ndarray:
    """For each, χ² over its degrees of freedom, at points that cover their joint distribution evenly."""
    shares = (np.arange(_POINTS)[:, None] + 0.5) * [1 / _POINTS, *_LATTICE] % 1
    return np.asarray((chdtri(freedoms, shares) / freedoms).T)


def replicates_needed(size: float, freedom: float, replicates: int, comparisons: int) -> int:
    """How many give an effect the ``POWER``, if it is ``size`` standard errors of a test of so many ``replicates``.

    It is always more than there are, and at most ``MOST_DAYS``.
    """
    tried = np.arange(replicates + 1, max(MOST_DAYS, replicates + 1) + 1)
    freedoms = freedom * (tried - 1) / (replicates - 1)
    threshold = stdtrit(freedoms, 1 - LEVEL / 2 / comparisons)
    missed = np.nan_to_num(nctdtr(freedoms, size * np.sqrt(tried / replicates), threshold))
    return int(np.append(tried[missed <= 1 - POWER], tried[-1])[0])


def days_needed(effect: float, spreads: Spreads, cells: int, paired: bool, comparisons: int) -> int | None:
    """The fewest that reach the ``POWER``; None if ``MOST_DAYS`` do not."""
    tried = range(_FEWEST_DAYS, MOST_DAYS + 1)
    place = bisect_left(
        tried, POWER, key=lambda days: power(effect, spreads, days, cells, paired, comparisons)
    )
    return tried[place] if place < len(tried) else None


def spreads_of(
    values: np.ndarray, errors: np.ndarray, cells: np.ndarray, condition: np.ndarray, day: np.ndarray
) -> tuple[Spreads, Spreads]:
    """The spreads by an analysis of variance of a pilot's dishes, and the same at their cautious limit.

    Each dish has its value, that value's standard error, its number of cells, and its two codes.
    """
    own_variances = errors**2
    cell = float(np.sqrt(np.mean(own_variances * cells)))
    conditions = indicators(condition)
    days = indicators(day)
    has_days = 0 < residual_freedom(conditions, days) < residual_freedom(conditions)
    design = np.hstack([conditions, days]) if has_days else conditions
    within = _residual_variance(design, values)
    between = float(np.sqrt(max(_residual_variance(conditions, values) - within, 0))) if has_days else None
    freedom = residual_freedom(design)
    usual, cautious = (
        Spreads(cell, float(np.sqrt(max(variance - own_variances.mean(), 0))), between)
        for variance in (within, max(within, own_variances.mean()) * freedom / chdtri(freedom, _CAUTION))
    )
    return usual, cautious


def _residual_variance(design: np.ndarray, values: np.ndarray) -> float:
    residuals = values - design @ np.linalg.lstsq(design, values, rcond=None)[0]
    return float(residuals @ residuals / residual_freedom(design))
