"""All the contrasts, trends and interactions of a study: tested, adjusted, and checked for artefacts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import pandas as pd

from ...core.quantities import OF_THE_CURVE, QUANTITIES
from ...measures.per_cell import moving_cells
from ..design.factors import Factors
from ..replicates.common_design import Pair, Stratum
from ..replicates.estimates import StudyEstimates
from ..replicates.values import Repeat
from .artefacts import CAN_BE_EXPLAINED, StepParts, explanation
from .combinations import Combiner, larger_part
from .pairwise import PairTests
from .records import SCREEN_FROM, C, Combination, Contrast, LevelEffect, adjusted


class StudyContrasts:
    """A contrast of D, P or S uses its pair's common design, where it has one."""

    def __init__(
        self, estimates: StudyEstimates, pairs: list[Pair], pairing: str, adjustment: str | None
    ) -> None:
        """Without an ``adjustment``, a screen gets ``fdr`` and any other study ``holm``."""
        self._estimates = estimates
        self._pairs = pairs
        self._pairing = pairing
        self.adjustment = adjustment or ("fdr" if len(pairs) >= SCREEN_FROM else "holm")
        self._as_filmed = {
            name: PairTests(values, pairing)
            for name, values in estimates.values.items()
            if QUANTITIES[name].is_tested
        }

    @cached_property
    def contrasts(self) -> list[Contrast]:
        """Each condition against its reference, in every quantity."""
        return [
            self._explained(contrast)
            for name in self._as_filmed
            for contrast in adjusted([self._contrast(pair, name) for pair in self._pairs], self.adjustment)
        ]

    def within_labs(self) -> tuple[Contrast, ...]:
        """The effect within each lab, where several filmed both conditions. These are not adjusted."""
        return tuple(
            self._contrast(pair, name, stratum)
            for name in self._as_filmed
            for pair in self._pairs
            if len(pair.strata) > 1
            for stratum in pair.strata
        )

    def trends(self, factors: Factors) -> tuple[Combination, ...]:
        return tuple(
            self._explained(trend)
            for combiner in self._combiners
            for trend in adjusted(combiner.trends(factors), self.adjustment)
        )

    def interactions(self, factors: Factors, trends: Sequence[Combination]) -> tuple[Combination, ...]:
        interactions = []
        for combiner in self._combiners:
            for row in adjusted(combiner.interactions(factors), self.adjustment):
                larger = larger_part(row, trends if row.of_trends else self.contrasts) if row.sign else None
                interactions.append(
                    replace(row, explained_by=self._explained(larger).explained_by if larger else "")
                )
        return tuple(interactions)

    def level_effects(self, factors: Factors) -> tuple[LevelEffect, ...]:
        """An artefact is looked for between the levels' references."""
        references = {group.level: group.reference for group in factors.groups}
        effects = []
        for combiner in self._combiners:
            obstacle = partial(self._unlike_filming, combiner.parameter)
            for row in adjusted(combiner.level_effects(factors, obstacle), self.adjustment):
                between = replace(
                    row, condition=references[row.condition], reference=references[row.reference]
                )
                effects.append(replace(row, explained_by=self._explained(between).explained_by))
        return tuple(effects)

    def _unlike_filming(self, parameter: str, *sides: Sequence[str]) -> str:
        """Why a difference between these two sets of conditions could come from the filming; empty if it could not."""
        one, other = (
            [dish for dish in self._estimates.replicates if dish.condition in side] for side in sides
        )
        if one and other and not {dish.lab for dish in one} & {dish.lab for dish in other}:
            return "No lab filmed both, so a difference may be one between the labs."
        first, second = (
            {f"{results.frame_interval:.3g}" for dish in side for _, results in dish.members}
            for side in (one, other)
        )
        is_unlike = one and other and first != second and parameter in OF_THE_CURVE
        return "They were filmed at different frame intervals, which would change it." * bool(is_unlike)

    @cached_property
    def _combiners(self) -> list[Combiner]:
        return [
            Combiner(
                name,
                tests.values,
                {contrast.condition: contrast for contrast in self.contrasts if contrast.parameter == name},
                self._pairing,
            )
            for name, tests in self._as_filmed.items()
        ]

    def _contrast(self, pair: Pair, name: str, within: Stratum | None = None) -> Contrast:
        tests = self._tests_of(pair, name)
        if within:
            tests = replace(tests, values=tests.values.of_lab(within.lab))
        is_matched = bool(within.design if within else pair.is_matched) and name in OF_THE_CURVE
        blank = Contrast(
            pair.condition, pair.reference, name, matched=is_matched, lab=within.lab if within else ""
        )
        return tests.contrast(blank)

    def _tests_of(self, pair: Pair, name: str) -> PairTests:
        if not (pair.is_matched and name in OF_THE_CURVE):
            return self._as_filmed[name]
        designs = {
            replicate: stratum.design
            for stratum in pair.strata
            for replicate in (*stratum.treated, *stratum.control)
        }
        return replace(self._as_filmed[name], values=self._estimates.fits.values_of(name, designs))

    def _explained(self, contrast: C) -> C:
        if contrast.parameter not in CAN_BE_EXPLAINED or not contrast.sign:
            return contrast
        parts = (
            self._of_moving_cells if contrast.parameter == "moving_autocorrelation" else self._of_all_cells
        )
        return replace(contrast, explained_by=explanation(contrast, parts, self._pairing))

    @cached_property
    def _of_all_cells(self) -> dict[Repeat, StepParts]:
        return self._step_parts(lambda cells: cells)

    @cached_property
    def _of_moving_cells(self) -> dict[Repeat, StepParts]:
        return self._step_parts(moving_cells)

    def _step_parts(self, chosen: Callable[[pd.DataFrame], pd.DataFrame]) -> dict[Repeat, StepParts]:
        estimates = self._estimates
        by_replicate = {}
        for replicate in estimates.replicates:
            fit = estimates.fits.holding(replicate)[0].result.fit
            cells = chosen(estimates.measures.replicates[replicate.key].cells)
            if parts := StepParts.of(cells, fit, estimates.settings.interval, estimates.settings.span):
                by_replicate[replicate.key] = parts
        return by_replicate
