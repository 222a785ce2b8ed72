"""The difference between two conditions, by the one test that the layout of their repeats calls for.

The choice never looks at the values, so it cannot favour a result.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.significance import Mean, welch_difference
from .linear_models import LinearFit, indicators, least_squares, mixed_model, residual_freedom
from .moderation import moderated
from .thresholds import LEAST_FREEDOM
from .values import Repeat


@dataclass(frozen=True, eq=False)
class Difference:
    mean: Mean
    test: str
    """``paired``, ``mixed_model``, ``welch`` or ``anova``."""
    level: np.ndarray | None = None
    """The reference's mean, where a model has adjusted it for days or labs."""


class Layout:
    """The values of a study's repeats on the scale that is averaged. Its models serve all its contrasts."""

    def __init__(self, values: Mapping[Repeat, np.ndarray], days_are_blocks: bool, within_labs: bool) -> None:
        """With ``within_labs``, every lab must hold the reference, so that conditions and labs can be told apart."""
        self._values = values
        self._days_are_blocks = days_are_blocks
        self._conditions = list(dict.fromkeys(repeat.condition for repeat in values))
        labs = indicators([repeat.lab if within_labs else "" for repeat in values])
        self._fixed = np.hstack([indicators([repeat.condition for repeat in values]), labs[:, 1:]])
        self._has_one_lab = labs.shape[1] == 1

    def difference(
        self, treated: Sequence[Repeat], control: Sequence[Repeat], is_screen: bool = False
    ) -> Difference | None:
        """None where no repeat is left to show how much the values scatter.

        The few repeats of one condition could not stand out in a screen, so there all conditions help to judge the scatter.
        """
        partners = {repeat.day: repeat for repeat in control}
        pairs = (
            len(control)
            if self._days_are_blocks and {repeat.day for repeat in treated} == set(partners)
            else 0
        )
        if (pairs > LEAST_FREEDOM and not is_screen) or (pairs > 1 and not self._has_blocks):
            changes = self._rows(treated) - self._rows([partners[repeat.day] for repeat in treated])
            return Difference(Mean.of(changes), "paired")
        has_own_scatter = min(len(treated), len(control)) > LEAST_FREEDOM and not is_screen
        if not self._has_blocks and self._has_one_lab and has_own_scatter:
            return Difference(
                welch_difference(Mean.of(self._rows(treated)), Mean.of(self._rows(control))), "welch"
            )
        difference = self.combination({treated[0].condition: 1.0, control[0].condition: -1.0})
        if difference is None:
            return None
        mean = self._moderated(difference.mean, treated, control) if is_screen else difference.mean
        return Difference(mean, difference.test, self.mean_of(control[0].condition).value)

    def _moderated(self, difference: Mean, *sides: Sequence[Repeat]) -> Mean:
        """With the two conditions' own variances in place of the pooled one, as far as those seem to differ."""
        squares, freedoms = self._residuals
        if not squares.any():
            return difference
        places = [self._conditions.index(side[0].condition) for side in sides]
        variances, own_freedoms = (values[places] for values in self._variances)
        # A reference that is noisier than it is taken for would shift all contrasts at once, so it keeps its own.
        variances[1] = max(variances[1], squares[places[1]] / max(freedoms[places[1]], 1))
        shares = 1 / np.array([len(side) for side in sides])
        parts = shares * variances
        factor = parts.sum() / (shares.sum() * squares.sum() / freedoms.sum())
        freedom = min(parts.sum() ** 2 / np.sum(parts**2 / own_freedoms), difference.freedom)
        return Mean(difference.value, factor * difference.covariance, float(freedom))

    @cached_property
    def _residuals(self) -> tuple[np.ndarray, np.ndarray]:
        """For each condition, the summed squares of what days and labs leave, and their degrees of freedom."""
        design = np.hstack([self._fixed, self._days]) if self._has_blocks else self._fixed
        leaving = np.eye(len(design)) - design @ np.linalg.pinv(design)
        residuals = leaving @ self._rows(list(self._values))
        members = self._fixed[:, : len(self._conditions)].T
        return members @ np.sum(residuals**2, axis=1), members @ np.diag(leaving) * residuals.shape[1]

    @cached_property
    def _variances(self) -> tuple[np.ndarray, np.ndarray]:
        return moderated(*self._residuals)

    def mean_of(self, condition: str) -> Mean:
        """On an average day in an average lab."""
        average_lab = self._fixed[:, len(self._conditions) :].mean(axis=0)
        return self._model.contrast(np.append([name == condition for name in self._conditions], average_lab))

    @property
    def tells_labs_apart(self) -> bool:
        """Whether the conditions link the labs, so that the effects of both can be estimated."""
        return bool(np.linalg.matrix_rank(self._fixed) == self._fixed.shape[1])

    def combination(self, weights: Mapping[str, float]) -> Difference | None:
        """The conditions' means times their weights, summed: a linear contrast. None without any scatter to judge it by."""
        if len(self._fixed) == self._fixed.shape[1]:
            return None
        vector = np.zeros(self._fixed.shape[1])
        vector[: len(self._conditions)] = [weights.get(condition, 0.0) for condition in self._conditions]
        return Difference(self._model.contrast(vector), "mixed_model" if self._has_blocks else "anova")

    def _rows(self, repeats: Sequence[Repeat]) -> np.ndarray:
        return np.array([self._values[repeat] for repeat in repeats])

    @cached_property
    def _days(self) -> np.ndarray:
        return indicators([repeat.day for repeat in self._values])

    @cached_property
    def _has_blocks(self) -> bool:
        """Whether the days of all conditions together leave enough freedom to compare within them."""
        within_days = residual_freedom(self._fixed, self._days)
        return self._days_are_blocks and LEAST_FREEDOM <= within_days < residual_freedom(self._fixed)

    @cached_property
    def _model(self) -> LinearFit:
        responses = self._rows(list(self._values))
        if self._has_blocks:
            return mixed_model(self._fixed, self._days, responses)
        return least_squares(self._fixed, responses)
