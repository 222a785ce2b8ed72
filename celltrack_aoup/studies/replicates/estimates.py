"""Every quantity in every repeat of a study, and from those the rows of its conditions, replicates and fields."""

from collections.abc import Container, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...core.estimate import Estimate
from ...core.prose import grouped
from ...core.quantities import (
    ANISOTROPY,
    COMPARED,
    MEASURES,
    OF_THE_CURVE,
    OF_THE_MODEL,
    OF_THE_NAMED_MOTION,
    QUANTITIES,
    RATIOS,
)
from ..design.movie import Movie
from ..inference.linear_models import share_between_labs
from .anisotropy import ConditionVerdict, condition_verdict
from .common_design import Pair
from .fits import Fits
from .grouping import Replicate, field_names
from .measures import MeasureSettings, StudyMeasures
from .values import Repeat, RepeatValues, over_repeats, scaled

Row = dict[str, Any]
"""Labels, counts, and an ``Estimate`` under the name of each parameter."""
_OWN_HEADINGS = {
    *COMPARED,
    "parameter",
    "unit",
    "value",
    "low",
    "high",
    "resolved",
    "reason",
    "field",
    "link",
}


class StudyEstimates:
    """All as filmed, except the rows that are ``matched``."""

    def __init__(
        self, replicates: list[Replicate], fits: Fits, terms: Sequence[str], settings: MeasureSettings
    ) -> None:
        self.replicates = replicates
        self.fits = fits
        self.settings = settings
        self.measures = StudyMeasures(replicates)
        self._by_condition = grouped(replicates, lambda replicate: replicate.condition)
        fitted = [
            name
            for name in OF_THE_MODEL
            if QUANTITIES[name].term in ("", *terms) and (name != ANISOTROPY or fits.anisotropy)
        ]
        self.values = {name: fits.values_of(name, dict.fromkeys(replicates)) for name in fitted}
        self.values |= {name: self.measures.values_of(name) for name in settings.names}

    def verdicts(self) -> tuple[ConditionVerdict, ...]:
        """The anisotropy test of each condition that has an axis."""
        return tuple(
            condition_verdict(
                condition,
                self.fits.pooled_tests(condition),
                [test for replicate in replicates for test in self.fits.anisotropy.get(replicate, ())],
            )
            for condition, replicates in self._by_condition.items()
            if any(replicate.has_axis for replicate in replicates)
        )

    def replicate_rows(self) -> list[Row]:
        return [
            replicate_labels(replicate, self.fits)
            | {
                name: values.replicates[replicate.key].estimate
                for name, values in self.values.items()
                if name != ANISOTROPY or replicate.has_axis
            }
            for replicate in self.replicates
        ]

    def field_rows(self) -> tuple[Row, ...]:
        return tuple(
            {"condition": replicate.condition, "replicate": replicate.label, "lab": replicate.lab}
            | {"file": member[0].file, "field": field}
            | {
                name: values.fields[Repeat(replicate.condition, replicate.lab, key)].estimate
                for name, values in self.values.items()
                if name != ANISOTROPY
            }
            for replicate in self.replicates
            if replicate.is_alone and sum(len(results.data.movies) for _, results in replicate.members) > 1
            for member in replicate.members
            for field, key in field_names(member).items()
        )

    def condition_rows(self) -> list[Row]:
        pooled = {
            verdict.condition: {ANISOTROPY: verdict.excess_perpendicular_diffusion}
            for verdict in self.verdicts()
            if verdict.reason_code != "not_pooled"
        }
        return [
            condition_labels(replicates)
            | {name: _mean(name, values, replicates) for name, values in self.values.items()}
            | pooled.get(condition, {})
            for condition, replicates in self._by_condition.items()
        ]

    def matched_rows(self, pairs: Sequence[Pair]) -> tuple[Row, ...]:
        """Both conditions of each pair that was brought to a common design, on that design."""
        return tuple(
            {
                "contrast": pair.condition,
                "condition": side[0].condition,
                **asdict(stratum.design),
                "lab": stratum.lab,
            }
            | {
                name: _mean(name, self.fits.values_of(name, dict.fromkeys(side, stratum.design)), side)
                for name in OF_THE_CURVE
            }
            for pair in pairs
            for stratum in pair.strata
            if stratum.design
            for side in (stratum.control, stratum.treated)
        )

    def shares_between_labs(self) -> dict[str, float | None]:
        return {name: self._share_between_labs(name) for name in OF_THE_NAMED_MOTION}

    def _share_between_labs(self, name: str) -> float | None:
        values = self.values[name].replicates
        means = {key: scaled(value, name in RATIOS) for key, value in values.items() if value.mean}
        conditions = [
            [
                np.array([means[key].value[0] for key in in_lab])
                for in_lab in grouped(in_condition, lambda key: key.lab).values()
            ]
            for in_condition in grouped(means, lambda key: key.condition).values()
        ]
        variance_from_cells = float(np.mean([mean.variance for mean in means.values()] or 0))
        return share_between_labs(conditions, variance_from_cells)


def replicate_labels(replicate: Replicate, fits: Fits) -> Row:
    """The start of its row: all but the estimates."""
    misfit = fits.misfit(replicate)
    row = {
        "condition": replicate.condition,
        "replicate": replicate.label,
        "lab": replicate.lab,
        "movies": len(replicate.members),
        "cells": replicate.cells,
        "poor_fit": misfit is not None,
        "misfit": misfit,
    }
    return row | shared_notes([movie for movie, _ in replicate.members], row)


def condition_labels(replicates: Sequence[Replicate]) -> Row:
    """The start of a condition's row: all but the estimates."""
    cells = sum(replicate.cells for replicate in replicates)
    row = {"condition": replicates[0].condition, "replicates": len(replicates), "cells": cells}
    return row | shared_notes([movie for replicate in replicates for movie, _ in replicate.members], row)


def _mean(name: str, repeats: RepeatValues, replicates: Sequence[Replicate]) -> Estimate:
    """Over a condition's replicates. A measure of a single replicate is averaged over its fields."""
    values = [
        repeats.replicates[replicate.key] for replicate in replicates if replicate.key in repeats.replicates
    ]
    if name in MEASURES and len(values) == 1:
        fields = [
            value
            for key, value in repeats.fields.items()
            if key.condition == replicates[0].condition and value.mean
        ]
        values = fields or values
    return over_repeats(name, values)


def shared_notes(movies: Sequence[Movie], taken: Container[str]) -> dict[str, str]:
    """The sheet's other columns in which these movies agree. A heading that a table uses itself gets sheet_ in front."""
    return {
        f"sheet_{heading}" if heading in taken or heading in _OWN_HEADINGS else heading: text
        for heading, text in movies[0].notes.items()
        if all(movie.notes.get(heading) == text for movie in movies)
    }
