"""The difference between two conditions, by the one test that the layout of their repeats calls for.

The choice never looks at the values, so it cannot favour a result.

References
----------
Smyth (2004), Linear models and empirical Bayes methods for assessing differential expression in microarray
experiments, Statistical Applications in Genetics and Molecular Biology 3, article 3.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtri

from ...core.significance import Mean, welch_difference
from .linear_models import LinearFit, indicators, least_squares, mixed_model, residual_freedom

# With one degree of freedom, an effect must be 12.7 standard errors to count; with two, 4.3. So a variance that rests
# on one is not used where there is a choice: neither that within days, nor that of a condition's two repeats.
_LEAST_FREEDOM = 2
# However many conditions there are, this still allows their standard deviations to differ by a quarter.
_MOST_LENT = 8
# Chance makes so large a variance in one condition of a thousand, so capping it there hardly lowers the sum.
_WILD_BELOW = 0.001
# What rounding leaves of none.
_NO_FREEDOM = 1e-6


@dataclass(frozen=True, eq=False)
class Difference:
    mean: Mean
    test: str
    """``paired``, ``mixed_model``, ``welch`` or ``anova``."""
    level: np.ndarray | None = None
    """The reference's mean, where a model has adjusted it for days or labs."""


class Observations:
    """The values of a study's repeats on the scale that is averaged. Its models serve all its contrasts."""

    def __init__(
        self, values: np.ndarray, condition: np.ndarray, day: np.ndarray | None, lab: np.ndarray | None
    ) -> None:
        """``values`` has a row for each repeat, and the others its code, counted from 0.

        Without ``day`` there are no blocks. With ``lab``, every lab must hold the reference, so that conditions and labs
        can be told apart.
        """
        self._values = values
        self._condition = condition
        self._day = day
        self._lab = lab
        self._conditions = int(condition.max()) + 1
        labs = indicators(np.zeros_like(condition) if lab is None else lab)
        self._fixed = np.hstack([indicators(condition), labs[:, 1:]])
        self._has_one_lab = labs.shape[1] == 1

    def difference(self, treated: int, control: int) -> Difference | None:
        """That of two conditions. None where no repeat is left to show how much the values scatter.

        Three days leave a pair two degrees of freedom. So any further conditions help to judge the scatter.
        """
        sides = [self._values[self._condition == code] for code in (treated, control)]
        changes = self._changes_within_days(treated, control)
        is_paired = len(changes) == len(sides[0]) == len(sides[1]) > 1
        is_alone = self._conditions == 2
        if is_paired and (self._blocks is None or is_alone):
            return Difference(Mean.of(changes), "paired")
        if is_alone and self._blocks is None and self._has_one_lab and min(map(len, sides)) > _LEAST_FREEDOM:
            return Difference(welch_difference(*map(Mean.of, sides)), "welch")
        weights = np.zeros(self._conditions)
        weights[[treated, control]] = 1, -1
        difference = self.combination(weights)
        if difference is None:
            return None
        mean = difference.mean
        if is_paired:  # The days cancel exactly, however little they differ.
            residuals, freedoms = self._residuals
            mean = Mean(
                mean.value, 2 * residuals.T @ residuals / freedoms.sum() / len(changes), freedoms.sum()
            )
        if not is_alone:
            repeats = min(map(len, sides)) if self._blocks is None else len(changes)
            mean = self._moderated(
                mean, *self._own_scatter(treated, control, changes), repeats > _LEAST_FREEDOM
            )
        return Difference(mean, difference.test, self.mean_of(control).value)

    def combination(self, weights: np.ndarray) -> Difference | None:
        """The conditions' means times their weights, summed: a linear contrast. None without any scatter to judge it by."""
        if len(self._fixed) == self._fixed.shape[1]:
            return None
        of_the_labs = np.zeros(self._fixed.shape[1] - self._conditions)
        mean = self._model.contrast(np.append(weights, of_the_labs))
        return Difference(mean, "anova" if self._blocks is None else "mixed_model")

    def between_groups(self, weights: np.ndarray) -> Difference | None:
        """The conditions of positive weight against the others, as the whole plots of a split-plot design.

        A group's dishes of one day come from one culture, so they count once, as their mean. A day that lacks a
        condition is not biased by it, since each condition's offset from its group is taken off first.
        """
        if self._day is None or (of_single_dishes := self.combination(weights)) is None:
            return self.combination(weights)
        group = (weights < 0).astype(int)
        plots, first, plot = np.unique(
            2 * self._day + group[self._condition], return_index=True, return_inverse=True
        )
        if len(plots) == len(plot):
            return of_single_dishes
        means = np.array([self.mean_of(condition).value for condition in range(self._conditions)])
        offsets = means - [means[group == own].mean(axis=0) for own in group]
        members = indicators(plot)
        values = (members / members.sum(axis=0)).T @ (self._values - offsets[self._condition])
        labs = None if self._lab is None else self._lab[first]
        return Observations(values, plots % 2, plots // 2, labs).difference(0, 1)

    def mean_of(self, condition: int) -> Mean:
        """On an average day in an average lab."""
        average_lab = self._fixed[:, self._conditions :].mean(axis=0)
        return self._model.contrast(np.append(np.arange(self._conditions) == condition, average_lab))

    @property
    def tells_labs_apart(self) -> bool:
        """Whether the conditions link the labs, so that the effects of both can be estimated."""
        return bool(np.linalg.matrix_rank(self._fixed) == self._fixed.shape[1])

    def _changes_within_days(self, treated: int, control: int) -> np.ndarray:
        """A row for each day that has both conditions."""
        if self._day is None:
            return self._values[:0]
        own, other = (np.flatnonzero(self._condition == code) for code in (treated, control))
        _, mine, theirs = np.intersect1d(self._day[own], self._day[other], return_indices=True)
        return np.asarray(self._values[own[mine]] - self._values[other[theirs]])

    def _own_scatter(self, treated: int, control: int, changes: np.ndarray) -> tuple[float, float]:
        """The variance of one repeat that the two conditions show by themselves, and its degrees of freedom."""
        if self._blocks is not None:
            return (
                (Mean.of(changes).variance * len(changes) / 2, len(changes) - 1)
                if len(changes) > 1
                else (0.0, 0)
            )
        residuals, freedoms = self._residuals
        sides = [self._condition == code for code in (treated, control)]
        own_freedoms = np.array([freedoms[side].sum() for side in sides])
        shares = np.array([1 / side.sum() for side in sides]) * (own_freedoms > _NO_FREEDOM)
        parts = (
            shares * [np.sum(residuals[side] ** 2) for side in sides] / np.maximum(own_freedoms, _NO_FREEDOM)
        )
        if not parts.any():
            return 0.0, 0
        # As in Welch's test.
        return parts.sum() / shares.sum(), parts.sum() ** 2 / np.sum(
            parts**2 / np.maximum(own_freedoms, _NO_FREEDOM)
        )

    def _moderated(self, difference: Mean, own: float, own_freedom: float, is_reliable: bool) -> Mean:
        """Smyth's moderated t: the pair's own variance, drawn towards that of the other repeats.

        Those show how a typical pair scatters, but never that this pair is typical. So they lend only the square root of
        all degrees of freedom, and never lower a variance that ``is_reliable``. That keeps the level where one
        condition is far noisier.
        """
        residuals, freedoms = self._residuals
        squares, whole = np.sum(residuals**2), freedoms.sum()
        if not (squares and 0 < own_freedom < whole - _NO_FREEDOM):
            return difference
        freedom = moderated_freedom(own_freedom, whole)
        if freedom == whole and not is_reliable:  # All is lent, so this is the plain block model.
            return difference
        others = max(self._tamed_squares - own_freedom * own, 0) / (whole - own_freedom)
        variance = max(others + (own - others) * own_freedom / freedom, own * is_reliable)
        covariance = variance * whole / squares * difference.covariance
        return Mean(difference.value, covariance, float(min(freedom, difference.freedom)))

    @cached_property
    def _tamed_squares(self) -> float:
        """The summed squared residuals, in which one wild condition counts only as far as chance could have made it."""
        residuals, freedoms = self._residuals
        freedom = np.bincount(self._condition, freedoms)
        squares = np.bincount(self._condition, np.sum(residuals**2, axis=1))[freedom > _NO_FREEDOM]
        freedom = freedom[freedom > _NO_FREEDOM]
        typical = np.median(squares / chdtri(freedom, 0.5))
        return float(np.minimum(squares, (typical or np.inf) * chdtri(freedom, _WILD_BELOW)).sum())

    @cached_property
    def _residuals(self) -> tuple[np.ndarray, np.ndarray]:
        """For each repeat, what conditions, days and labs leave of its value, and its share of their degrees of freedom."""
        design = self._fixed if self._blocks is None else np.hstack([self._fixed, self._blocks])
        leaving = np.eye(len(design)) - design @ np.linalg.pinv(design)
        return leaving @ self._values, np.diag(leaving)

    @cached_property
    def _blocks(self) -> np.ndarray | None:
        """The days' indicators, if all conditions together leave enough freedom to compare within them."""
        if self._day is None:
            return None
        days = indicators(self._day)
        return (
            days
            if _LEAST_FREEDOM <= residual_freedom(self._fixed, days) < residual_freedom(self._fixed)
            else None
        )

    @cached_property
    def _model(self) -> LinearFit:
        if self._blocks is None:
            return least_squares(self._fixed, self._values)
        return mixed_model(self._fixed, self._blocks, self._values)


def moderated_freedom(own: Any, whole: float) -> Any:
    """A pair's own degrees of freedom with those that the other conditions lend it, of ``whole`` in all."""
    return np.minimum(np.maximum(own, _LEAST_FREEDOM) + min(np.sqrt(whole), _MOST_LENT), whole)


def trend_weights(places: np.ndarray, span: float) -> np.ndarray:
    """For means at these places, the weights that give the rise of their least-squares line over the ``span``."""
    centred = places - places.mean()
    return np.asarray(span * centred / (centred @ centred))
