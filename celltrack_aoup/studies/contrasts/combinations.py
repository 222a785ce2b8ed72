"""Trends with the dose, the effect of a second factor, and whether other effects differ between its levels.

Each is a linear contrast of the conditions' means, in the model of days and labs that plain contrasts use.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.prose import grouped, listed
from ...core.quantities import RATIOS
from ..design.factors import Factors, Series
from ..inference.differences import trend_weights
from ..replicates.values import (
    RepeatValues,
    Values,
    estimate_from,
    is_logarithmic,
    observations_of,
    shared_variance,
)
from .records import METHODS, C, Combination, Contrast, LevelEffect, parts_of, precision_of


def larger_part(interaction: Combination, effects: Sequence[Contrast]) -> Contrast:
    """The one farther from no change, with the interaction's p and artefact. What explains it explains the interaction."""

    def size(effect: Contrast) -> float:
        return abs(np.log(effect.value or 1.0) if effect.parameter in RATIOS else effect.value or 0.0)

    larger = max(parts_of(interaction, effects), key=size)
    return replace(larger, p_adjusted=interaction.p_adjusted, explained_by=interaction.explained_by)


@dataclass(frozen=True, eq=False)
class Combiner:
    """For one parameter."""

    parameter: str
    values: RepeatValues
    contrasts: Mapping[str, Contrast]
    """Each condition's against its reference."""
    pairing: str

    def trends(self, factors: Factors) -> list[Combination]:
        return [
            self._tested(self._blank_trend(series), self._weights(series, series), factors)
            for series in factors.series
        ]

    def interactions(self, factors: Factors) -> list[Combination]:
        """Each further level against the first that has the same treatment. With doses, the trends are compared."""
        return self._of_trends(factors) if factors.series else self._of_effects(factors)

    def level_effects(
        self, factors: Factors, obstacle: Callable[[Sequence[str], Sequence[str]], str]
    ) -> list[LevelEffect]:
        """Each further level against the first. ``obstacle`` says why two sets of conditions cannot be compared."""
        by_level = grouped(factors.groups, lambda group: group.level)
        (first, of_the_first), *others = by_level.items()
        effects = []
        for level, groups in others:
            pairs = [
                (own, other) for own in groups for other in of_the_first if own.treatment == other.treatment
            ]
            sides = [[group.condition for group in side] for side in zip(*pairs, strict=True)]
            weights = {
                name: sign / len(pairs) for sign, side in zip((1, -1), sides, strict=True) for name in side
            }
            blank = LevelEffect(
                level, first, self.parameter, treatments=tuple(own.treatment for own, _ in pairs)
            )
            reason = obstacle(*sides)
            effects.append(replace(blank, note=reason) if reason else self._tested(blank, weights, factors))
        return effects

    def _blank_trend(self, series: Series) -> Combination:
        lowest, *_, highest = series.conditions
        return Combination(highest, lowest, self.parameter, treatment=series.name, level=series.level)

    @staticmethod
    def _weights(series: Series, other: Series) -> dict[str, float]:
        """On the scale of doses that it shares with the ``other``."""
        doses = sorted({*series.doses, *other.doses})
        places = np.arange(len(doses)) if series.by_rank or other.by_rank else np.array(doses)
        weights = trend_weights(places[np.searchsorted(doses, series.doses)], float(np.ptp(places)))
        return dict(zip(series.conditions, weights.tolist(), strict=True))

    def _of_trends(self, factors: Factors) -> list[Combination]:
        interactions = []
        for series in factors.series:
            first = next(other for other in factors.series if other.name == series.name)
            if first is not series:
                against = {condition: -weight for condition, weight in self._weights(first, series).items()}
                blank = replace(
                    self._blank_trend(series),
                    reference=first.conditions[-1],
                    against_level=first.level,
                    of_trends=True,
                )
                interactions.append(self._tested(blank, self._weights(series, first) | against, factors))
        return interactions

    def _of_effects(self, factors: Factors) -> list[Combination]:
        interactions = []
        treated = [group for group in factors.groups if group.condition != group.reference]
        for group in treated:
            first = next(other for other in treated if other.treatment == group.treatment)
            if first is not group:
                weights = {
                    group.condition: 1.0,
                    group.reference: -1.0,
                    first.condition: -1.0,
                    first.reference: 1.0,
                }
                blank = Combination(
                    group.condition, first.condition, self.parameter, treatment=group.treatment
                )
                interactions.append(
                    self._tested(
                        replace(blank, level=group.level, against_level=first.level), weights, factors
                    )
                )
        return interactions

    def _obstacle(self, conditions: list[str], factors: Factors) -> str:
        """Why these conditions cannot be combined; empty if they can."""
        measured = {repeat.condition for repeat, value in self.values.replicates.items() if value.mean}
        for condition in conditions:
            contrast = self.contrasts.get(condition)
            if contrast and not contrast.is_tested:
                return contrast.note
            if condition not in measured or (
                contrast is None and factors.group(condition).reference != condition
            ):
                return f"It could not be measured in {condition}."
            if contrast and contrast.from_limits:
                return f"We know only how large it is at most in {condition} or in {contrast.reference}."
            if contrast and contrast.matched:
                return f"{condition} and {contrast.reference} were filmed differently, which would change it."
        return ""

    def _tested(self, blank: C, weights: dict[str, float], factors: Factors) -> C:
        if obstacle := self._obstacle(list(weights), factors):
            return replace(blank, note=obstacle)
        values = {
            repeat: value
            for repeat, value in self.values.replicates.items()
            if repeat.condition in weights and value.mean
        }
        logarithmic = is_logarithmic(self.parameter, list(values.values()))
        if self.parameter in RATIOS and not logarithmic:
            return replace(blank, note=_why_no_ratio(values))
        observations = observations_of(values, logarithmic, by_day=self.pairing != "no", by_lab=True)
        if not observations.tells_labs_apart:
            observations = observations_of(values, logarithmic, by_day=self.pairing != "no", by_lab=False)
        conditions = list(dict.fromkeys(repeat.condition for repeat in values))
        test = observations.between_groups if isinstance(blank, LevelEffect) else observations.combination
        difference = test(np.array([weights[condition] for condition in conditions]))
        if difference is None:
            return replace(
                blank, note="It needs more than one replicate of each condition. Repeat the experiment."
            )
        shared = shared_variance(
            *(
                (weight, [value for repeat, value in values.items() if repeat.condition == condition])
                for condition, weight in weights.items()
            )
        )
        mean = difference.mean.widened(shared)
        limits = mean.limits_of_a_logarithm() if logarithmic else np.array(mean.limits())
        value, low, high = limits.tolist()
        if isinstance(blank, Combination) and not blank.against_level:
            means = (observations.mean_of(conditions.index(condition)) for condition in weights)
            blank = replace(
                blank, means=tuple(estimate_from(self.parameter, mean, logarithmic) for mean in means)
            )
        if isinstance(blank, LevelEffect):
            days = [
                {repeat.day for repeat in values if sign * weights[repeat.condition] > 0} for sign in (1, -1)
            ]
            blank = replace(blank, n=len(days[0]), n_reference=len(days[1]))
        left_out = sum(repeat.condition in weights for repeat in self.values.replicates) - len(values)
        return replace(
            blank,
            value=value,
            low=low,
            high=high,
            p=mean.p,
            n=blank.n or len(values),
            left_out=left_out,
            method=METHODS[difference.test],
            test=difference.test,
            unit_of_analysis="replicates",
            **precision_of(mean),
        )


def _why_no_ratio(values: Values) -> str:
    still = dict.fromkeys(
        repeat.condition for repeat, value in values.items() if value.mean and not value.mean.value[0] > 0
    )
    return (
        f"In {listed(list(still))}, the cells of some replicates never move, so there is no ratio. To test the other "
        "conditions, pick them with --where."
    )
