"""How many days and cells find an effect: the power of the t test between replicates, and the spreads that it needs."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, nctdtr, stdtrit

from ...core.significance import LEVEL, POWER
from .linear_models import indicators, residual_freedom

# With two days, an effect would have to be 12.7 standard errors to count.
_FEWEST_DAYS = 3
MOST_DAYS = 200
# A pilot's spread is taken at this upper confidence limit for the cautious plan (Browne 1995, Stat Med 14:1933).
_CAUTION = 0.8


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
    """The chance that the effect is established, with one dish of each condition on each day."""
    variance = spreads.cell**2 / cells + spreads.dish**2 + (0 if paired else (spreads.day or 0) ** 2)
    freedom = (days - 1) * (1 if paired else 2)
    threshold = stdtrit(freedom, 1 - LEVEL / 2 / comparisons)
    missed = nctdtr(freedom, abs(effect) * np.sqrt(days / (2 * variance)), threshold)
    return 1 - float(np.nan_to_num(missed))


def days_needed(effect: float, spreads: Spreads, cells: int, paired: bool, comparisons: int) -> int | None:
    """The fewest that reach the ``POWER``; None if ``MOST_DAYS`` do not."""
    tried = range(_FEWEST_DAYS, MOST_DAYS + 1)
    return next(
        (days for days in tried if power(effect, spreads, days, cells, paired, comparisons) >= POWER), None
    )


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
