"""The measures in each replicate and field of a study, at one interval and span."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.estimate import Estimate
from ...core.messages import InputError
from ...core.options import MeasureOptions
from ...core.prose import grouped
from ...core.quantities import MEASURES, OF_DIRECTION, QUANTITIES
from ...core.significance import Z_95
from ...measures.per_cell import FREE_SPREADING, independent_of
from ...measures.pooled import (
    DRIFT_SUBTRACTED,
    MOST_MOVING,
    estimate_of,
    outlasts_a_step,
    pooled_measure,
    without_free_spreading,
)
from ...measures.profiles import PROFILES, bin_widths
from ...measures.scales import Scales, scales_for, typical_duration
from ..design.movie import Reduced
from .grouping import Replicate, field_names
from .values import Repeat, RepeatValues, Value, of_measure

_NOT_STORED = (
    "It was saved without its positions, and without this measure at the study's interval and span. Give the raw "
    "file, or save it again with its positions."
)


@dataclass(frozen=True)
class MeasureSettings:
    """How a study's measures were taken: ``measures`` in results.json."""

    interval: float
    span: float
    directions: tuple[float | str, ...] = ()
    """The distinct directions of the movies, as in their ``measures``; empty where none was given."""
    persistence: str = "direction_autocorrelation"
    """The measure that decides the persistence."""
    some_stand_still: bool = False
    """Whether the share of moving cells is compared."""

    @property
    def are_turned(self) -> bool:
        """Whether the figures turn the tracks so that every direction points right."""
        return len(self.directions) > 1 or any(isinstance(direction, str) for direction in self.directions)

    @property
    def names(self) -> list[str]:
        suited = (None, "given" if self.directions else "free")
        is_wanted = {
            "moving_share": self.some_stand_still,
            "moving_autocorrelation": self.persistence == "moving_autocorrelation",
        }
        return [
            name for name in MEASURES if QUANTITIES[name].direction in suited and is_wanted.get(name, True)
        ]


def settings_of(
    done: Sequence[Reduced], scales: Scales, directions: tuple[float | str, ...]
) -> MeasureSettings:
    """The choice of the measure of persistence takes all conditions together, so it cannot favour a result."""
    shares = [
        pooled_measure(Measured(members, in_plane=False).cells, "moving_share")
        for members in grouped(done, lambda member: member[0].condition).values()
    ]
    some_stand_still = any(share and share.value[0] <= MOST_MOVING for share in shares)
    is_stored = all("slope_pairs" in results.tables["cells"] for _, results in done)
    if is_stored and outlasts_a_step(Measured(done, in_plane=False).cells):
        persistence = "slope_ratio"
    else:
        persistence = (
            "moving_autocorrelation" if some_stand_still and is_stored else "direction_autocorrelation"
        )
    return MeasureSettings(scales.interval, scales.span, directions, persistence, some_stand_still)


def shortest_typical_duration(done: Sequence[Reduced]) -> float:
    """How long a typical track lasts, in the condition where that is shortest."""
    return min(
        typical_duration(
            np.concatenate([(results.curves.counts - 1) * results.frame_interval for _, results in members])
        )
        for members in grouped(done, lambda member: member[0].condition).values()
    )


def study_scales(done: Sequence[Reduced], options: MeasureOptions) -> Scales:
    intervals = [results.frame_interval for _, results in done]
    return scales_for(options, intervals, shortest_typical_duration(done), done[0][1].units.time)


def profile_widths(done: Sequence[Reduced], scales: Scales) -> dict[str, float]:
    """Bins that all movies share, and that reach as far as their own profiles do."""

    def reach(name: str) -> float:
        places = (results.tables[name][PROFILES[name]] for _, results in done if name in results.tables)
        return max((float(place.max()) for place in places if len(place)), default=0.0)

    return bin_widths(reach("speed_over_time"), reach("velocity_by_distance"), scales.interval)


def directions_of(done: Sequence[Reduced]) -> list[float | str | None]:
    """Each movie's direction. A control without a gradient is measured along that of the others, if they agree."""
    directions = [
        MeasureOptions(
            direction=movie.options.get("direction", results.measures and results.measures.direction)
        ).heading
        for movie, results in done
    ]
    given = set(directions) - {None}
    if None in directions and (geometry := next((way for way in given if isinstance(way, str)), None)):
        raise InputError(
            f"{done[directions.index(None)][0].file} has no direction, while other movies have {geometry}. Fill in the "
            "column direction for every movie. For a control, also give the line or centre that it would have.",
            code="missing_option",
            option="direction",
        )
    if None in directions and len(given) > 1:
        raise InputError(
            f"{done[directions.index(None)][0].file} has no direction, and those of the other movies differ. Fill in "
            "the column direction for every movie. For a control, give the way that the gradient would point.",
            code="missing_option",
            option="direction",
        )
    return [*given] * len(done) if len(given) == 1 else directions


class Measured:
    """The cells of some movies together."""

    def __init__(self, members: Sequence[Reduced], in_plane: bool, field: str | None = None) -> None:
        """With ``field``, only the cells of the field that has this name in its file. ``in_plane`` drops any drift in z."""
        tables = [results.tables["cells"] for _, results in members]
        firsts = np.cumsum(
            [0, *(max(table["lineage"].max(), independent_of(table).max()) + 1 for table in tables)]
        )
        cells = pd.concat(
            [
                table.assign(lineage=table["lineage"] + first, patch=independent_of(table) + first)
                for table, first in zip(tables, firsts, strict=False)
            ]
        )
        cells = cells.drop(columns="velocity_z", errors="ignore") if in_plane else cells
        self.cells = cells if field is None else cells[cells["movie"] == field]
        self._is_bare = all(results.warns("no_positions") for _, results in members)
        self._drift_subtracted = any(
            results.provenance.options.get("subtract_drift") for _, results in members
        )

    def value(self, name: str) -> Value:
        if name in OF_DIRECTION and self._drift_subtracted:
            return Value(Estimate(reason=DRIFT_SUBTRACTED), None)
        mean = pooled_measure(self.cells, name)
        if mean is None and self._is_bare:
            return Value(Estimate(reason=_NOT_STORED), None)
        value = of_measure(name, mean, self.cells.loc[self.cells["spots"] > 1, "lineage"].nunique())
        if mean is None or (lessened := without_free_spreading(self.cells, name)) is None:
            return value
        # More days do not narrow it, but it cancels between conditions that spread alike.
        doubt = float(mean.value[0] - lessened.value[0]) / Z_95
        return replace(
            value, estimate=estimate_of(self.cells, name), shared_error=doubt, shared_by=FREE_SPREADING
        )


class StudyMeasures:
    def __init__(self, replicates: Sequence[Replicate]) -> None:
        in_plane = any(
            results.data.dimensions == 2 for replicate in replicates for _, results in replicate.members
        )
        self.replicates = {replicate.key: Measured(replicate.members, in_plane) for replicate in replicates}
        self._fields = {
            Repeat(replicate.condition, replicate.lab, name): Measured([member], in_plane, field)
            for replicate in replicates
            for member in (replicate.members if replicate.is_alone else ())
            for field, name in field_names(member).items()
        }

    def values_of(self, name: str) -> RepeatValues:
        return RepeatValues(
            *(
                {key: cells.value(name) for key, cells in part.items()}
                for part in (self.replicates, self._fields)
            )
        )
