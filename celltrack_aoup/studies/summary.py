"""From the replicates' values to the rows of a study."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property

import numpy as np

from ..core.estimate import Estimate
from ..core.prose import grouped
from . import statistics
from .combinations import Combination, Combiner, larger_part
from .contrasts import Evidence
from .design.factors import Factors
from .explanations import Motion, explanation
from .fitted import Fits
from .matching import Design
from .measured import MeasureSettings, StudyMeasures
from .model import CommonModel
from .motions import OF_THE_NAMED_MOTION, unlike_motions
from .pairs import Pair, Stratum
from .replicates import Replicate, field_names
from .statistics import (
    ADJUSTMENTS,
    ANISOTROPY,
    MEASURES,
    PARAMETERS,
    RATIOS,
    SCREEN_FROM,
    TESTED_MEASURES,
    C,
    Contrast,
)
from .study import Row, shared_notes
from .values import Repeat, over_repeats, scaled
from .verdicts import ConditionVerdict, condition_verdict

_MATCHED = (*PARAMETERS, "D_slow")
_CAN_BE_EXPLAINED = ("mean_speed", "direction_autocorrelation")


class Summary:
    """Conditions and replicates are as filmed. A contrast of D, P or S uses its pair's design."""

    def __init__(
        self,
        replicates: list[Replicate],
        pairs: list[Pair],
        fits: Fits,
        model: CommonModel,
        settings: MeasureSettings,
    ) -> None:
        self._replicates = replicates
        self._pairs = pairs
        self._fits = fits
        self._settings = settings
        self._measures = StudyMeasures(replicates)
        self._by_condition = grouped(replicates, lambda replicate: replicate.condition)
        fitted = [*PARAMETERS, *(["drift_speed"] if "drift" in model.terms else [])]
        fitted += [ANISOTROPY] if fits.anisotropy else []
        fitted += ["D_slow", *(["drift_spread"] if "drift_spread" in model.terms else [])]
        self._evidence = {name: fits.evidence(name, dict.fromkeys(replicates)) for name in fitted}
        self._evidence |= {name: self._measures.evidence(name) for name in settings.names}
        self._tested = [name for name in self._evidence if name not in MEASURES or name in TESTED_MEASURES]

    def verdicts(self) -> tuple[ConditionVerdict, ...]:
        return tuple(
            condition_verdict(
                condition,
                self._fits.pooled_tests(condition),
                [test for replicate in replicates for test in self._fits.anisotropy.get(replicate, ())],
            )
            for condition, replicates in self._by_condition.items()
            if any(replicate.has_axis for replicate in replicates)
        )

    def replicates(self) -> list[Row]:
        return [
            replicate_labels(replicate, self._fits)
            | {
                name: evidence.replicates[replicate.key].estimate
                for name, evidence in self._evidence.items()
                if name != ANISOTROPY or replicate.has_axis
            }
            for replicate in self._replicates
        ]

    def fields(self) -> tuple[Row, ...]:
        return tuple(
            {"condition": replicate.condition, "replicate": replicate.label, "lab": replicate.lab}
            | {"file": member[0].file, "field": field}
            | {
                name: evidence.fields[Repeat(replicate.condition, replicate.lab, key)].estimate
                for name, evidence in self._evidence.items()
                if name != ANISOTROPY
            }
            for replicate in self._replicates
            if replicate.is_alone and sum(len(results.data.movies) for _, results in replicate.members) > 1
            for member in replicate.members
            for field, key in field_names(member).items()
        )

    def conditions(self) -> list[Row]:
        pooled = {
            verdict.condition: {ANISOTROPY: verdict.excess_perpendicular_diffusion}
            for verdict in self.verdicts()
            if verdict.reason_code != "not_pooled"
        }
        return [
            condition_labels(own)
            | {name: _mean(name, evidence, own) for name, evidence in self._evidence.items()}
            | pooled.get(condition, {})
            for condition, own in self._by_condition.items()
        ]

    def matched(self) -> tuple[Row, ...]:
        return tuple(
            {
                "contrast": pair.condition,
                "condition": side[0].condition,
                **asdict(stratum.design),
                "lab": stratum.lab,
            }
            | {
                name: _mean(name, self._fits.evidence(name, dict.fromkeys(side, stratum.design)), side)
                for name in _MATCHED
            }
            for pair in self._pairs
            for stratum in pair.strata
            if stratum.design
            for side in (stratum.control, stratum.treated)
        )

    def contrasts(self, pairing: str, adjustment: str) -> list[Contrast]:
        contrasts = []
        for name in self._tested:
            raw = [self._contrast(pair, name, pairing) for pair in self._pairs]
            contrasts += [self._explained(contrast, pairing) for contrast in ADJUSTMENTS[adjustment](raw)]
        return contrasts

    def combinations(
        self, factors: Factors | None, contrasts: Sequence[Contrast], pairing: str, adjustment: str
    ) -> tuple[tuple[Combination, ...], tuple[Combination, ...]]:
        """The trends with the dose, and the differences between the levels of a second factor."""
        all_trends: list[Combination] = []
        all_interactions: list[Combination] = []
        adjusted = ADJUSTMENTS[adjustment]
        for name in self._tested if factors else ():
            assert factors is not None
            own = {contrast.condition: contrast for contrast in contrasts if contrast.parameter == name}
            combiner = Combiner(name, self._evidence[name], own, pairing)
            trends = [self._explained(trend, pairing) for trend in adjusted(combiner.trends(factors))]
            all_trends += trends
            for row in adjusted(combiner.interactions(factors)):
                larger = larger_part(row, trends if row.of_trends else contrasts) if row.sign else None
                cause = self._explained(larger, pairing).explained_by if larger else ""
                all_interactions.append(replace(row, explained_by=cause))
        return tuple(all_trends), tuple(all_interactions)

    def lab_contrasts(self, pairing: str) -> tuple[Contrast, ...]:
        """The effect within each lab, where several filmed both conditions. These are not adjusted."""
        return tuple(
            self._contrast(pair, name, pairing, stratum)
            for name in self._tested
            for pair in self._pairs
            if len(pair.strata) > 1
            for stratum in pair.strata
        )

    def _contrast(self, pair: Pair, name: str, pairing: str, within: Stratum | None = None) -> Contrast:
        evidence = self._evidence_for(pair, name)
        blank = _blank(pair, name)
        if within:
            evidence = evidence.of_lab(within.lab)
            pair = replace(pair, strata=[within])
            blank = replace(_blank(pair, name), lab=within.lab)
        if name in OF_THE_NAMED_MOTION and (
            reason := next(filter(None, map(self._unlike_motions, pair.strata)), "")
        ):
            return replace(blank, note=reason)
        return evidence.contrast(blank, pairing, len(self._pairs) >= SCREEN_FROM)

    def _unlike_motions(self, stratum: Stratum) -> str:
        pools = {
            side[0].condition: dict.fromkeys(
                pool for replicate in side for pool in self._fits.holding(replicate, stratum.design)
            )
            for side in (stratum.treated, stratum.control)
        }
        intervals = [pool.members[0][1].frame_interval for own in pools.values() for pool in own]
        fits = {condition: [pool.result.fit for pool in own] for condition, own in pools.items()}
        return unlike_motions(fits, stratum.design.frame_interval if stratum.design else max(intervals))

    def _evidence_for(self, pair: Pair, name: str) -> Evidence:
        if not (pair.is_matched and name in _MATCHED):
            return self._evidence[name]
        designs: dict[Replicate, Design | None] = {
            replicate: stratum.design
            for stratum in pair.strata
            for replicate in (*stratum.treated, *stratum.control)
        }
        return self._fits.evidence(name, designs)

    def _explained(self, contrast: C, pairing: str) -> C:
        if contrast.parameter not in _CAN_BE_EXPLAINED or not contrast.sign:
            return contrast
        return replace(contrast, explained_by=explanation(contrast, self._motions, pairing))

    @cached_property
    def _motions(self) -> dict[Repeat, Motion]:
        motions = {}
        for replicate in self._replicates:
            fit = self._fits.holding(replicate)[0].result.fit
            if motion := Motion.of(self._measures.replicates[replicate.key], fit, self._settings.interval):
                motions[replicate.key] = motion
        return motions

    def shares_between_labs(self) -> dict[str, float | None]:
        return {name: self._share_between_labs(name) for name in PARAMETERS}

    def _share_between_labs(self, name: str) -> float | None:
        values = self._evidence[name].replicates
        means = {key: scaled(value, name in RATIOS) for key, value in values.items() if value.mean}
        conditions = [
            [
                np.array([means[key].value[0] for key in keys])
                for keys in grouped(own, lambda key: key.lab).values()
            ]
            for own in grouped(means, lambda key: key.condition).values()
        ]
        own_variance = float(np.mean([mean.variance for mean in means.values()] or 0))
        return statistics.share_between_labs(conditions, own_variance)


def replicate_labels(replicate: Replicate, fits: Fits) -> Row:
    """The start of its row: all but the estimates."""
    models = [pool.result.fit.models for pool in fits.holding(replicate)]
    row = {
        "condition": replicate.condition,
        "replicate": replicate.label,
        "lab": replicate.lab,
        "movies": len(replicate.members),
        "cells": replicate.cells,
        "poor_fit": any(own and not own.adequate for own in models),
    }
    return row | shared_notes([movie for movie, _ in replicate.members], row)


def condition_labels(replicates: Sequence[Replicate]) -> Row:
    """The start of a condition's row: all but the estimates."""
    cells = sum(replicate.cells for replicate in replicates)
    row = {"condition": replicates[0].condition, "replicates": len(replicates), "cells": cells}
    return row | shared_notes([movie for replicate in replicates for movie, _ in replicate.members], row)


def _blank(pair: Pair, name: str) -> Contrast:
    return Contrast(pair.condition, pair.reference, name, matched=pair.is_matched and name in _MATCHED)


def _mean(name: str, evidence: Evidence, replicates: Sequence[Replicate]) -> Estimate:
    """Over a condition's replicates. A measure of a single replicate is averaged over its fields."""
    values = [
        evidence.replicates[replicate.key] for replicate in replicates if replicate.key in evidence.replicates
    ]
    if name in MEASURES and len(values) == 1:
        fields = [
            value
            for key, value in evidence.fields.items()
            if key.condition == replicates[0].condition and value.mean
        ]
        values = fields or values
    return over_repeats(name, values)
