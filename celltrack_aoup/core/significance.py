"""The tests that several stages share: Student's t, Box's F, Hotelling's T² and Fisher's combination.

References
----------
Hotelling (1931), The generalization of Student's ratio, Annals of Mathematical Statistics 2, 360-378.

Huynh and Feldt (1976), Estimation of the Box correction for degrees of freedom from sample data in randomized block
and split-plot designs, Journal of Educational Statistics 1, 69-82.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, fdtrc, fdtri, ndtri

LEVEL = 0.05
Z_95 = float(ndtri(1 - LEVEL / 2))
"""The half-width of a 95% interval, in standard errors that are known."""
ALARM_LEVEL = 0.002
"""The p-value below which any check on the tracks warns."""
POWER = 0.8
"""The share of experiments in which a plan is to find a true effect: the usual aim of a power analysis."""
# The F distribution needs finite degrees of freedom. So many are as good as a known variance.
KNOWN_VARIANCE = 1e6
# A float overflows beyond exp(709).
_LARGEST_EXPONENT = 700


@dataclass(frozen=True, eq=False)
class Mean:
    """``value`` has one entry, or one for each coordinate of a vector."""

    value: np.ndarray
    covariance: np.ndarray
    freedom: float
    """The degrees of freedom of the covariance."""

    @classmethod
    def of(cls, values: np.ndarray) -> "Mean":
        """The mean of two or more independent rows."""
        count = len(values)
        return cls(values.mean(axis=0), np.atleast_2d(np.cov(values.T)) / count, count - 1)

    def widened(self, variance: float) -> "Mean":
        """The same with a further error, which lends no degrees of freedom."""
        return replace(self, covariance=self.covariance + variance * np.eye(len(self.value)))

    @property
    def variance(self) -> float:
        """Summed over the coordinates."""
        return float(np.trace(self.covariance))

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.value))

    @property
    def p(self) -> float:
        """How often a true mean of zero would give one at least this far from it."""
        if self.variance <= 0:
            return float(self.length == 0)
        return float(fdtrc(*self._freedoms(), self.length**2 / self.variance))

    @property
    def margin(self) -> float:
        """The distance from ``value`` within which the truth lies, at 95%."""
        return (
            float(np.sqrt(fdtri(*self._freedoms(), 1 - LEVEL) * self.variance)) if self.variance > 0 else 0.0
        )

    def limits_of_a_logarithm(self) -> np.ndarray:
        """``limits`` with the logarithm undone. An endless upper limit stays a number."""
        return np.exp(np.minimum(self.limits(), _LARGEST_EXPONENT))

    def limits(self) -> tuple[float, float, float]:
        """The value and the ends of its 95% interval; for a vector, those of its length."""
        if len(self.value) > 1:
            return self.length, max(self.length - self.margin, 0.0), self.length + self.margin
        value = float(self.value[0])
        return value, value - self.margin, value + self.margin

    def _freedoms(self) -> tuple[float, float]:
        """Box's approximation, with Huynh and Feldt's estimate of how many directions the errors fill.

        Hotelling's test needs no such estimate, but three days would leave it one degree of freedom.
        """
        freedom = min(self.freedom, KNOWN_VARIANCE)
        seen = 1 / float(np.sum((self.covariance / self.variance) ** 2))
        directions = 1.0
        if freedom > 1 + 1e-9:
            corrected = ((freedom + 1) * seen - 2) / max(freedom - seen, 1e-9)
            directions = float(np.clip(corrected, 1, len(self.value)))
        return directions, directions * freedom


def weighted_mean(values: np.ndarray, weights: np.ndarray, lineage: np.ndarray) -> Mean | None:
    """The mean of the known rows, with the covariance of a jackknife over lineages; None without such rows.

    The degrees of freedom follow from Kish's effective number of lineages. With only one, they are 0.
    """
    known = np.isfinite(values).all(axis=1) & (weights > 0)
    if not known.any():
        return None
    values = values[known]
    weights = weights[known] / weights[known].sum()
    mean = weights @ values
    cell = np.unique(lineage[known], return_inverse=True)[1]
    shares = np.bincount(cell, weights)
    if len(shares) == 1:
        return Mean(mean, np.zeros((len(mean), len(mean))), 0)
    pulls = np.column_stack([np.bincount(cell, weights * column) for column in (values - mean).T])
    shifts = pulls / (1 - shares)[:, None]
    return Mean(mean, shifts.T @ shifts * (1 - 1 / len(shares)), max(1 / np.sum(shares**2) - 1, 1))


def welch_difference(one: Mean, other: Mean) -> Mean:
    """The difference of two independent means, with Welch and Satterthwaite's degrees of freedom."""
    spread = sum(side.variance**2 / min(side.freedom, KNOWN_VARIANCE) for side in (one, other))
    freedom = (one.variance + other.variance) ** 2 / spread if spread else min(one.freedom, other.freedom)
    return Mean(one.value - other.value, one.covariance + other.covariance, freedom)


def hotelling_p(mean: Mean) -> float:
    """Hotelling's T² test of a true mean of zero. With infinite degrees of freedom, it is the χ² test."""
    count = len(mean.value)
    t_squared = mean.value @ np.linalg.pinv(mean.covariance, hermitian=True) @ mean.value
    if mean.freedom == np.inf:
        return float(chdtrc(count, t_squared))
    freedom = mean.freedom - count + 1
    return float(fdtrc(count, freedom, t_squared * freedom / (mean.freedom * count)))


def fisher_combination(p_values: Sequence[float]) -> float:
    """The p-value of several independent tests together; 1 without any."""
    statistic = -2 * np.log(np.maximum(p_values, 1e-300)).sum()
    return float(chdtrc(2 * len(p_values), statistic)) if p_values else 1.0
