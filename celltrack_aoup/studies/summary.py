"""From the replicates' fits to conditions and contrasts."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from ..core.estimate import Estimate
from ..polarity.result import Anisotropy
from . import statistics
from .matching import Design, common_design, design_of_movie, differ
from .model import CommonModel
from .replicates import PoolResult, Replicate, grouped
from .statistics import PARAMETERS, Contrast
from .study import Row
from .verdicts import ConditionVerdict, condition_verdict

Fits = Mapping[tuple[Replicate, Design | None], Sequence[PoolResult]]
"""The fits of a replicate's pools: as filmed under None, and on each common design that it takes part in."""

_ANISOTROPY = "excess_perpendicular_diffusion"


@dataclass(frozen=True, eq=False)
class Pair:
    """A condition and the reference."""

    treated: list[Replicate]
    control: list[Replicate]
    unlike: bool
    """Whether they were filmed differently, in a study where that matters."""
    design: Design | None
    """What both are brought to; None to contrast them as filmed."""

    @property
    def condition(self) -> str:
        return self.treated[0].condition


def pairs_with(reference: str, replicates: list[Replicate], model: CommonModel, matching: bool) -> list[Pair]:
    """Each other condition with the reference, and their common design where they need and have one."""
    by_condition = grouped(replicates, lambda each: each.condition)
    control = by_condition.pop(reference, [])
    pairs = []
    for treated in by_condition.values() if control else ():
        movies = [[results for each in side for _, results in each.members] for side in (treated, control)]
        designs = [list(map(design_of_movie, side)) for side in movies]
        unlike = not model.exact and differ(*designs)
        bare = any(each.warns("no_positions") for side in movies for each in side)
        design = common_design(*designs) if unlike and matching and not bare else None
        pairs.append(Pair(treated, control, unlike, design))
    return pairs


class Summary:
    """The rows of a study. Conditions and replicates are as filmed; a contrast uses its pair's design."""

    def __init__(
        self, replicates: list[Replicate], pairs: list[Pair], fits: Fits, model: CommonModel
    ) -> None:
        self._replicates = replicates
        self._pairs = pairs
        self._fits = fits
        self._by_condition = grouped(replicates, lambda each: each.condition)
        self._names = [*PARAMETERS, *(["drift_speed"] if "drift" in model.terms else [])]
        if any(each.has_axis for each in replicates):
            self._names.append(_ANISOTROPY)

    def _tests(self, replicate: Replicate) -> list[Anisotropy]:
        """The anisotropy test of each pool. Movies that were saved without their tracks keep their own."""
        return [
            test
            for pool, members in zip(self._fits[replicate, None], replicate.pools(), strict=True)
            for test in (
                [pool.anisotropy] if pool.anisotropy else [results.anisotropy for _, results in members]
            )
            if test
        ]

    def verdicts(self) -> tuple[ConditionVerdict, ...]:
        return tuple(
            condition_verdict(name, {each.key: self._tests(each) for each in replicates if each.has_axis})
            for name, replicates in self._by_condition.items()
            if any(each.has_axis for each in replicates)
        )

    def _estimate(self, replicate: Replicate, name: str, design: Design | None = None) -> Estimate:
        if name == _ANISOTROPY:
            found = [getattr(each, name) for each in self._tests(replicate)]
        else:
            found = [
                getattr(each.fit, name) for each in self._fits[replicate, design] if getattr(each.fit, name)
            ]
        return (
            statistics.by_precision(name, found)
            if found
            else Estimate(reason="Its movies do not measure it.")
        )

    def _estimates(
        self, replicates: list[Replicate], name: str, design: Design | None
    ) -> dict[str, Estimate]:
        """By the replicates' keys. Those without an axis have no part in D⊥ - D∥, unless all lack one."""
        if name == _ANISOTROPY:
            replicates = [each for each in replicates if each.has_axis] or replicates
        return {each.key: self._estimate(each, name, design) for each in replicates}

    def _means(self, replicates: list[Replicate], design: Design | None, names: Sequence[str]) -> Row:
        return {
            name: statistics.over_replicates(name, self._estimates(replicates, name, design))
            for name in names
        }

    def _cells(self, replicate: Replicate) -> int:
        return sum(each.fit.cells for each in self._fits[replicate, None])

    def replicates(self) -> list[Row]:
        return [
            {
                "condition": each.condition,
                "replicate": each.label,
                "lab": each.lab,
                "movies": len(each.members),
                "cells": self._cells(each),
                "poor_fit": any(
                    one.fit.models and not one.fit.models.adequate for one in self._fits[each, None]
                ),
                **{
                    name: self._estimate(each, name)
                    for name in self._names
                    if name != _ANISOTROPY or each.has_axis
                },
            }
            for each in self._replicates
        ]

    def conditions(self) -> list[Row]:
        pooled = {
            each.condition: {_ANISOTROPY: each.excess_perpendicular_diffusion}
            for each in self.verdicts()
            if each.reason_code != "not_pooled"
        }
        return [
            {"condition": name, "replicates": len(each), "cells": sum(map(self._cells, each))}
            | self._means(each, None, self._names)
            | pooled.get(name, {})
            for name, each in self._by_condition.items()
        ]

    def matched(self) -> tuple[Row, ...]:
        return tuple(
            {"contrast": pair.condition, "condition": side[0].condition, **asdict(pair.design)}
            | self._means(side, pair.design, PARAMETERS)
            for pair in self._pairs
            if pair.design
            for side in (pair.control, pair.treated)
        )

    def contrasts(self, pairing: str) -> list[Contrast]:
        return [
            adjusted
            for name in self._names
            for adjusted in statistics.holm([self._contrast(pair, name, pairing) for pair in self._pairs])
        ]

    def _contrast(self, pair: Pair, name: str, pairing: str) -> Contrast:
        design = pair.design if name in PARAMETERS else None
        sides = [self._estimates(side, name, design) for side in (pair.treated, pair.control)]
        blank = Contrast(pair.condition, pair.control[0].condition, name, matched=design is not None)
        return statistics.contrast(blank, sides[0], sides[1], pairing)

    def shares_between_labs(self) -> dict[str, float | None]:
        labs = [grouped(each, lambda one: one.lab).values() for each in self._by_condition.values()]
        return {
            name: statistics.share_between_labs(
                name,
                [[[self._estimate(each, name) for each in lab] for lab in condition] for condition in labs],
            )
            for name in PARAMETERS
        }
