"""The difference between two conditions, by the one test that the layout of their repeats calls for.

The choice never looks at the values, so it cannot favour a result.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.significance import Mean, welch_difference
from .linear_models import LinearFit, indicators, least_squares, mixed_model, residual_freedom
from .multiplicity import moderated

# With one degree of freedom, an effect must be 12.7 standard errors to count; with two, 4.3. So a variance that rests
# on one is not used where there is a choice: neither that within days, nor that of a condition's two repeats.
_LEAST_FREEDOM = 2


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
        self._conditions = int(condition.max()) + 1
        labs = indicators(np.zeros_like(condition) if lab is None else lab)
        self._fixed = np.hstack([indicators(condition), labs[:, 1:]])
        self._has_one_lab = labs.shape[1] == 1

    def difference(self, treated: int, control: int, is_screen: bool = False) -> Difference | None:
        """That of two conditions. None where no repeat is left to show how much the values scatter.

        The few repeats of one condition could not stand out in a screen, so there all conditions help to judge the scatter.
        """
        sides = [self._values[self._condition == code] for code in (treated, control)]
        changes = self._changes_within_days(treated, control)
        if (len(changes) > _LEAST_FREEDOM and not is_screen) or (len(changes) > 1 and self._blocks is None):
            return Difference(Mean.of(changes), "paired")
        has_own_scatter = min(map(len, sides)) > _LEAST_FREEDOM and not is_screen
        if self._blocks is None and self._has_one_lab and has_own_scatter:
            return Difference(welch_difference(*map(Mean.of, sides)), "welch")
        weights = np.zeros(self._conditions)
        weights[[treated, control]] = 1, -1
        difference = self.combination(weights)
        if difference is None:
            return None
        mean = self._moderated(difference.mean, [treated, control]) if is_screen else difference.mean
        return Difference(mean, difference.test, self.mean_of(control).value)

    def combination(self, weights: np.ndarray) -> Difference | None:
        """The conditions' means times their weights, summed: a linear contrast. None without any scatter to judge it by."""
        if len(self._fixed) == self._fixed.shape[1]:
            return None
        of_the_labs = np.zeros(self._fixed.shape[1] - self._conditions)
        mean = self._model.contrast(np.append(weights, of_the_labs))
        return Difference(mean, "anova" if self._blocks is None else "mixed_model")

    def mean_of(self, condition: int) -> Mean:
        """On an average day in an average lab."""
        average_lab = self._fixed[:, self._conditions :].mean(axis=0)
        return self._model.contrast(np.append(np.arange(self._conditions) == condition, average_lab))

    @property
    def tells_labs_apart(self) -> bool:
        """Whether the conditions link the labs, so that the effects of both can be estimated."""
        return bool(np.linalg.matrix_rank(self._fixed) == self._fixed.shape[1])

    def _changes_within_days(self, treated: int, control: int) -> np.ndarray:
        """A row for each day, if the two conditions have just the same days; otherwise no rows."""
        own, other = (np.flatnonzero(self._condition == code) for code in (treated, control))
        if self._day is None or set(self._day[own]) != set(self._day[other]):
            return self._values[:0]
        partner = dict(zip(self._day[other], other, strict=True))
        return np.asarray(self._values[own] - self._values[[partner[day] for day in self._day[own]]])

    def _moderated(self, difference: Mean, sides: list[int]) -> Mean:
        """With the two conditions' own variances in place of the pooled one, as far as those seem to differ."""
        squares, freedoms = self._residuals
        if not squares.any():
            return difference
        variances, own_freedoms = (values[sides] for values in self._variances)
        # A reference that is noisier than it is taken for would shift all contrasts at once, so it keeps its own.
        variances[1] = max(variances[1], squares[sides[1]] / max(freedoms[sides[1]], 1))
        shares = 1 / np.bincount(self._condition)[sides]
        parts = shares * variances
        factor = parts.sum() / (shares.sum() * squares.sum() / freedoms.sum())
        freedom = min(parts.sum() ** 2 / np.sum(parts**2 / own_freedoms), difference.freedom)
        return Mean(difference.value, factor * difference.covariance, float(freedom))

    @cached_property
    def _residuals(self) -> tuple[np.ndarray, np.ndarray]:
        """For each condition, the summed squares of what days and labs leave, and their degrees of freedom."""
        design = self._fixed if self._blocks is None else np.hstack([self._fixed, self._blocks])
        leaving = np.eye(len(design)) - design @ np.linalg.pinv(design)
        residuals = leaving @ self._values
        members = self._fixed[:, : self._conditions].T
        return members @ np.sum(residuals**2, axis=1), members @ np.diag(leaving) * residuals.shape[1]

    @cached_property
    def _variances(self) -> tuple[np.ndarray, np.ndarray]:
        return moderated(*self._residuals)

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


def trend_weights(places: np.ndarray, span: float) -> np.ndarray:
    """For means at these places, the weights that give the rise of their least-squares line over the ``span``."""
    centred = places - places.mean()
    return np.asarray(span * centred / (centred @ centred))
