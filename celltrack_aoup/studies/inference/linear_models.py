"""Conditions and labs as fixed effects, with or without days as random blocks.

References
----------
Kenward and Roger (1997), Small sample inference for fixed effects from restricted maximum likelihood,
Biometrics 53, 983-997.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from ...core.significance import Mean

# The share of the variance that lies within days is searched on this grid, and then refined.
_LOG_SHARES = np.linspace(np.log(1e-6), 0, 40)


def indicators(codes: np.ndarray) -> np.ndarray:
    """A column of 0 and 1 for each code. The codes count from 0."""
    return np.asarray(np.eye(codes.max() + 1)[codes])


def residual_freedom(*effects: np.ndarray) -> int:
    """The degrees of freedom that are left when all these columns are fitted."""
    return len(effects[0]) - int(np.linalg.matrix_rank(np.hstack(effects)))


@dataclass(frozen=True, eq=False)
class LinearFit:
    """The covariances of the coefficients are in units of ``scatter``, which has a row for each response."""

    coefficients: np.ndarray
    scatter: np.ndarray
    covariance: np.ndarray
    freedom: int

    def contrast(self, weights: np.ndarray) -> Mean:
        return Mean(
            weights @ self.coefficients, weights @ self.covariance @ weights * self.scatter, self.freedom
        )


@dataclass(frozen=True, eq=False)
class MixedFit(LinearFit):
    """``covariance`` is Kenward and Roger's, which allows for the uncertainty of the two variances."""

    plain_covariance: np.ndarray
    derivatives: np.ndarray
    """Of the plain covariance, by the variance within days and by that between them."""
    covariance_of_variances: np.ndarray

    def contrast(self, weights: np.ndarray) -> Mean:
        slopes = self.derivatives @ weights @ weights
        variance = weights @ self.plain_covariance @ weights
        freedom = 2 * variance**2 / (slopes @ self.covariance_of_variances @ slopes)
        adjusted = super().contrast(weights)
        return Mean(adjusted.value, adjusted.covariance, float(freedom))


def least_squares(fixed: np.ndarray, responses: np.ndarray) -> LinearFit:
    """The analysis of variance. ``fixed`` must have full rank, and fewer columns than rows."""
    covariance = np.linalg.inv(fixed.T @ fixed)
    coefficients = covariance @ fixed.T @ responses
    residuals = responses - fixed @ coefficients
    freedom = len(fixed) - fixed.shape[1]
    return LinearFit(coefficients, residuals.T @ residuals / freedom, covariance, freedom)


def mixed_model(fixed: np.ndarray, days: np.ndarray, responses: np.ndarray) -> MixedFit:
    """The fit by restricted maximum likelihood (REML), with a random intercept for each day."""
    # In this basis the covariance of the rows is diagonal, whatever the two variances are.
    sizes, basis = np.linalg.eigh(days @ days.T)
    sizes = np.rint(sizes)
    fixed = basis.T @ fixed
    responses = basis.T @ responses

    def variances(log_share: float) -> np.ndarray:
        return np.asarray(np.exp(log_share) - np.expm1(log_share) * sizes)

    def whitened_fit(log_share: float) -> LinearFit:
        spread = np.sqrt(variances(log_share))[:, None]
        return least_squares(fixed / spread, responses / spread)

    def deviance(log_share: float) -> float:
        fit = whitened_fit(log_share)
        determinants = np.log(variances(log_share)).sum() - np.linalg.slogdet(fit.covariance)[1]
        return float(determinants + fit.freedom * np.log(max(np.trace(fit.scatter), 1e-300)))

    node = int(np.argmin([deviance(log_share) for log_share in _LOG_SHARES]))
    bounds = _LOG_SHARES[np.clip([node - 1, node + 1], 0, len(_LOG_SHARES) - 1)]
    best = minimize_scalar(deviance, bounds=bounds, method="bounded", options={"xatol": 1e-8}).x
    return _kenward_roger(
        whitened_fit(best), fixed, 1 / variances(best), np.array([np.ones(len(sizes)), sizes])
    )


def _kenward_roger(
    fit: LinearFit, fixed: np.ndarray, precision: np.ndarray, components: np.ndarray
) -> MixedFit:
    """``components`` holds the diagonal of the rows' covariance under each of the two variances."""
    weighted = precision[:, None] * fixed
    estimator = weighted @ fit.covariance
    projection = np.diag(precision) - estimator @ weighted.T
    covariance_of_variances = np.linalg.pinv(components @ projection**2 @ components.T / 2, rcond=1e-15)
    shifts = components[:, :, None] * estimator
    inflation = sum(
        covariance_of_variances[i, j] * shifts[i].T @ projection @ shifts[j]
        for i in range(2)
        for j in range(2)
    )
    return MixedFit(
        coefficients=fit.coefficients,
        scatter=fit.scatter,
        covariance=fit.covariance + 2 * inflation,
        freedom=fit.freedom,
        plain_covariance=fit.covariance,
        derivatives=estimator.T @ shifts,
        covariance_of_variances=covariance_of_variances,
    )


def share_between_labs(conditions: Sequence[Sequence[np.ndarray]], least_variance: float) -> float | None:
    """The share of the variance between replicates that lies between labs, by a nested analysis of variance.

    ``conditions`` holds, per condition and lab, the replicates' values. A few can agree by luck, so their
    variance is not taken to be below ``least_variance``.
    """
    between = within = between_freedom = within_freedom = size = 0.0
    for labs in conditions:
        counts = np.array([len(values) for values in labs])
        mean = np.concatenate(labs).mean()
        between += sum(len(values) * (values.mean() - mean) ** 2 for values in labs)
        within += sum(len(values) * values.var() for values in labs)
        between_freedom += len(labs) - 1
        within_freedom += counts.sum() - len(labs)
        size += counts.sum() - np.sum(counts**2) / counts.sum()
    if not (between_freedom and within_freedom and within):
        return None
    rest = max(within / within_freedom, least_variance)
    lab = max(between - between_freedom * rest, 0) / size
    return float(lab / (lab + rest))
