"""One parameter's contrasts: which repeats count, and what their difference says.

References
----------
Lord, Velle, Mullins and Fritz-Laylin (2020), SuperPlots: communicating reproducibility and variability in cell
biology, Journal of Cell Biology 219, e202001064.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.quantities import RATIOS
from ...core.significance import welch_difference
from ..inference.differences import Difference, Observations
from ..replicates.values import (
    Repeat,
    RepeatValues,
    Value,
    Values,
    enough,
    is_logarithmic,
    observations_of,
    scaled,
    shared_variance,
)
from .records import METHODS, Contrast, precision_of


@dataclass(frozen=True)
class _Chosen:
    """The repeats that a contrast rests on."""

    treated: list[Repeat]
    control: list[Repeat]
    unit: str
    notes: tuple[str, ...]
    left_out: int
    """The replicates that gave no value."""

    @property
    def shared_labs(self) -> set[str]:
        return {key.lab for key in self.treated} & {key.lab for key in self.control}

    @property
    def shared_days(self) -> set[tuple[str, str]]:
        return {key.day for key in self.treated} & {key.day for key in self.control}

    def only(self, is_kept: Callable[[Repeat], bool], why_not: str) -> "_Chosen":
        """Some of them, with a note that names the others."""
        others = [key for key in (*self.treated, *self.control) if not is_kept(key)]
        treated, control = (list(filter(is_kept, side)) for side in (self.treated, self.control))
        notes = (*self.notes, f"{why_not}: {_named(others)}.") if others else self.notes
        return replace(self, treated=treated, control=control, notes=notes)


@dataclass(frozen=True, eq=False)
class PairTests:
    """The contrasts of one parameter, which share their models."""

    values: RepeatValues
    pairing: str = "auto"
    _observations: dict[object, Observations] = field(default_factory=dict, init=False)

    def contrast(self, blank: Contrast) -> Contrast:
        """``blank`` with its effect and p, or with a note on why it was not tested."""
        replicates = self.values.replicates
        for condition in (blank.condition, blank.reference):
            if reason := _shortage(replicates, condition):
                return replace(blank, note=reason)
        chosen = _chosen(replicates, blank, self.pairing)
        if len(chosen.treated) == len(chosen.control) == 1:
            chosen = _within_single_dishes(chosen, self.values.fields)
        values = self.values.fields if chosen.unit == "fields" else replicates
        treated, control = ([values[key] for key in side] for side in (chosen.treated, chosen.control))
        notes = list(chosen.notes)
        if chosen.unit != "cells" and 1 in (len(treated), len(control)):
            notes.append(
                f"One condition has a single {chosen.unit[:-1]}, which is taken to vary as the others do."
            )

        logarithmic = is_logarithmic(blank.parameter, [*treated, *control])
        by_day = chosen.unit == "replicates" and self.pairing != "no"
        if chosen.unit == "cells":
            difference = _between_cells(treated[0], control[0], logarithmic)
        else:
            difference = self._difference(values, blank, chosen, by_day, logarithmic)
        if difference is None:
            return replace(
                blank,
                note="A single cell, or cells that move as one, cannot show how much cells differ. Track more of them, in more fields.",
            )
        if by_day and len(chosen.shared_days) > 1 and METHODS[difference.test] == "unpaired":
            notes.append("The conditions share too few days to allow for differences between days.")
        blank = replace(blank, unit_of_analysis=chosen.unit, note=" ".join(notes), left_out=chosen.left_out)
        return _recorded(blank, difference, treated, control, logarithmic)

    def _difference(
        self, values: Values, blank: Contrast, chosen: _Chosen, by_day: bool, logarithmic: bool
    ) -> Difference | None:
        """The repeats of the other conditions in the same labs help to judge the scatter."""
        tested = {*chosen.treated, *chosen.control}
        labs = chosen.shared_labs
        members = {
            key: value
            for key, value in values.items()
            if key in tested
            or (
                key.condition not in (blank.condition, blank.reference)
                and (not labs or key.lab in labs)
                and value.mean
                and not value.is_limit
                and (not logarithmic or value.mean.value[0] > 0)
            )
        }
        identity = (tuple(members), by_day, bool(labs), logarithmic)
        if identity not in self._observations:
            self._observations[identity] = observations_of(members, logarithmic, by_day, by_lab=bool(labs))
        code = list(dict.fromkeys(key.condition for key in members)).index
        return self._observations[identity].difference(code(blank.condition), code(blank.reference))


def _shortage(replicates: Values, condition: str) -> str:
    """Why a condition has too few values; empty if it has enough."""
    values = [value for key, value in replicates.items() if key.condition == condition]
    lacking = [value for value in values if not value.mean]
    if enough(len(values) - len(lacking), len(values)):
        return ""
    reason = lacking[0].estimate.reason if lacking else None
    where = f"{len(lacking)} of the {len(values)} replicates of " if len(lacking) < len(values) else ""
    return (
        f"It could not be measured in {where}{condition}, so there is no comparison. {reason or ''}".rstrip()
    )


def _chosen(replicates: Values, blank: Contrast, pairing: str) -> _Chosen:
    """The replicates that have a value, a lab that filmed both conditions and, if the user asks for pairs, a partner."""
    sides = (blank.condition, blank.reference)
    without_value = [key for key, value in replicates.items() if key.condition in sides and not value.mean]
    notes = (f"Left out, for lack of a value: {_named(without_value)}.",) if without_value else ()
    treated, control = (_usable(replicates, condition) for condition in sides)
    chosen = _Chosen(treated, control, "replicates", notes, len(without_value))
    if labs := chosen.shared_labs:
        chosen = chosen.only(
            lambda key: key.lab in labs, "Left out, since their lab has only one of the two conditions"
        )
    if pairing != "yes":
        return chosen
    days = chosen.shared_days
    if len(days) < 2:
        note = "Fewer than two replicates have a partner of the same name, so they are not compared in pairs."
        return replace(chosen, notes=(*chosen.notes, note))
    return chosen.only(lambda key: key.day in days, "Left out, for lack of a partner")


def _within_single_dishes(chosen: _Chosen, fields: Values) -> _Chosen:
    """With one replicate each, their fields are the repeats, or failing those their cells."""
    notes = (*chosen.notes, "With one replicate each, this holds for these dishes only.")
    treated, control = (
        [key for key in _usable(fields, dish.condition) if key.lab == dish.lab]
        for dish in (*chosen.treated, *chosen.control)
    )
    if treated and control and len(treated) + len(control) > 2:
        return _Chosen(treated, control, "fields", notes, chosen.left_out)
    return replace(chosen, unit="cells", notes=notes)


def _usable(values: Values, condition: str) -> list[Repeat]:
    return [key for key, value in values.items() if key.condition == condition and value.mean]


def _named(repeats: Sequence[Repeat]) -> str:
    return ", ".join(" ".join(filter(None, (key.condition, key.lab, key.name))) for key in repeats)


def _between_cells(treated: Value, control: Value, logarithmic: bool) -> Difference | None:
    sides = scaled(treated, logarithmic), scaled(control, logarithmic)
    return Difference(welch_difference(*sides), "welch") if all(side.freedom for side in sides) else None


def _recorded(
    blank: Contrast,
    difference: Difference,
    treated: Sequence[Value],
    control: Sequence[Value],
    logarithmic: bool,
) -> Contrast:
    mean = difference.mean.widened(shared_variance((1, treated), (-1, control)))
    counts = treated[0].cells, control[0].cells
    if blank.unit_of_analysis != "cells":
        counts = len(treated), len(control)
    level = difference.level
    if level is None:
        level = np.mean([scaled(value, logarithmic).value for value in control], axis=0)
    treated_mean, control_mean = (_quoted(centre, logarithmic) for centre in (level + mean.value, level))
    limits = np.array(mean.limits())
    if logarithmic:
        limits = mean.limits_of_a_logarithm()
    elif blank.parameter in RATIOS:
        if not control_mean:
            return _untested(
                blank,
                f"The cells of {blank.reference} never move, so there is no ratio to them. Choose another --reference.",
            )
        limits = np.maximum(1 + limits / control_mean, 0)
    elif blank.parameter == "S":
        limits = limits.clip(-1, 1)
    value, low, high = limits.tolist()
    contrast = replace(
        blank,
        value=value,
        low=low,
        high=high,
        p=mean.p,
        method="cells" if blank.unit_of_analysis == "cells" else METHODS[difference.test],
        test=difference.test,
        n=counts[0],
        n_reference=counts[1],
        mean=treated_mean,
        mean_reference=control_mean,
        **(precision_of(mean) if logarithmic or blank.parameter not in RATIOS else {}),
    )
    return _with_limits(contrast, *(any(part.is_limit for part in side) for side in (treated, control)))


def _quoted(centre: np.ndarray, logarithmic: bool) -> float:
    """A mean on its own scale; for a vector, its length."""
    if len(centre) > 1:
        return float(np.linalg.norm(centre))
    return float(np.exp(centre[0]) if logarithmic else centre[0])


def _with_limits(contrast: Contrast, treated_is_limit: bool, control_is_limit: bool) -> Contrast:
    """An upper limit can show only that its own condition is the lower one."""
    if not (treated_is_limit or control_is_limit):
        return contrast
    limited = contrast.condition if treated_is_limit else contrast.reference
    if treated_is_limit == control_is_limit or ((contrast.value or 0) < 1) != treated_is_limit:
        return _untested(
            contrast,
            f"It could not be measured in {limited}, so there is no comparison. We know only how large it is at most.",
        )
    note = f"This effect is a minimum: in {limited}, we know only how large the value is at most. {contrast.note}"
    contrast = replace(contrast, standard_error=None, degrees_of_freedom=None)
    if treated_is_limit:
        return replace(contrast, from_limits=True, low=None, mean=None, note=note.rstrip())
    return replace(contrast, from_limits=True, high=None, mean_reference=None, note=note.rstrip())


def _untested(contrast: Contrast, reason: str) -> Contrast:
    return Contrast(contrast.condition, contrast.reference, contrast.parameter, note=reason, lab=contrast.lab)
