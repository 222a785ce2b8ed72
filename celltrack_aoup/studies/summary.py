"""From the replicates' values to the rows of a study."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property

import numpy as np

from ..core.estimate import Estimate
from . import statistics
from .contrasts import Evidence
from .explanations import Motion, explanation
from .fitted import Fits
from .matching import Design
from .measured import MeasureSettings, StudyMeasures
from .model import CommonModel
from .motions import OF_THE_NAMED_MOTION, unlike_motions
from .pairs import Pair, Stratum
from .replicates import Replicate, field_names, grouped
from .statistics import ANISOTROPY, MEASURES, PARAMETERS, RATIOS, TESTED_MEASURES, Contrast
from .study import Row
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
            {
                "condition": replicate.condition,
                "replicate": replicate.label,
                "lab": replicate.lab,
                "movies": len(replicate.members),
                "cells": replicate.cells,
                "poor_fit": any(
                    pool.result.fit.models and not pool.result.fit.models.adequate
                    for pool in self._fits.holding(replicate)
                ),
                **{
                    name: evidence.replicates[replicate.key].estimate
                    for name, evidence in self._evidence.items()
                    if name != ANISOTROPY or replicate.has_axis
                },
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
            {
                "condition": condition,
                "replicates": len(own),
                "cells": sum(replicate.cells for replicate in own),
            }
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

    def contrasts(self, pairing: str) -> list[Contrast]:
        contrasts = []
        for name in self._tested:
            raw = [self._contrast(pair, name, pairing) for pair in self._pairs]
            contrasts += [self._explained(contrast, pairing) for contrast in statistics.holm(raw)]
        return contrasts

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
        return evidence.contrast(blank, pairing)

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

    def _explained(self, contrast: Contrast, pairing: str) -> Contrast:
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
