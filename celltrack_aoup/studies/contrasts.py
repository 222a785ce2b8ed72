"""One parameter's contrasts: which repeats count, and what their difference says.

References
----------
Lord, Velle, Mullins and Fritz-Laylin (2020), SuperPlots: communicating reproducibility and variability in cell
biology, Journal of Cell Biology 219, e202001064.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.significance import welch_difference
from .differences import Difference, Layout
from .statistics import RATIOS, Contrast
from .values import Repeat, Value, enough, is_logarithmic, scaled, shared_variance

Values = Mapping[Repeat, Value]
METHODS = {"paired": "paired", "mixed_model": "blocked", "welch": "unpaired", "anova": "unpaired"}
NOT_MEASURED = "could not be measured"
LACKS_A_VALUE = "Left out, for lack of a value"


@dataclass(frozen=True, eq=False)
class Evidence:
    """One parameter in the repeats of a study."""

    replicates: Values
    fields: Values = field(default_factory=dict)
    """Those of each replicate that is its condition's only one in its lab."""
    _layouts: dict[object, Layout] = field(default_factory=dict, init=False)

    def of_lab(self, lab: str) -> "Evidence":
        return Evidence(
            *(
                {key: value for key, value in part.items() if key.lab == lab}
                for part in (self.replicates, self.fields)
            )
        )

    def contrast(self, blank: Contrast, pairing: str = "auto", is_screen: bool = False) -> Contrast:
        """``blank`` with its effect and p, or with a note on why it was not tested."""
        sides = (blank.condition, blank.reference)
        treated, control = (_usable(self.replicates, condition) for condition in sides)
        for condition, usable in zip(sides, (treated, control), strict=True):
            if reason := self._shortage(condition, usable):
                return replace(blank, note=reason)
        without_value = [
            key for key in self.replicates if key.condition in sides and key not in (*treated, *control)
        ]
        notes = [f"{LACKS_A_VALUE}: {_named(without_value)}."] if without_value else []

        labs = {key.lab for key in treated} & {key.lab for key in control}
        if labs and (alone := [key for key in (*treated, *control) if key.lab not in labs]):
            notes.append(f"Left out, since their lab has only one of the two conditions: {_named(alone)}.")
            treated, control = ([key for key in side if key.lab in labs] for side in (treated, control))
        shared_days = {key.day for key in treated} & {key.day for key in control}
        if pairing == "yes" and len(shared_days) < 2:
            notes.append(
                "Fewer than two replicates have a partner of the same name, so they are not compared in pairs."
            )
        elif pairing == "yes" and (
            single := [key for key in (*treated, *control) if key.day not in shared_days]
        ):
            notes.append(f"Left out, for lack of a partner: {_named(single)}.")
            treated, control = (
                [key for key in side if key.day in shared_days] for side in (treated, control)
            )

        values = self.replicates
        unit = "replicates"
        if len(treated) == len(control) == 1:
            notes.append("With one replicate each, this holds for these dishes only.")
            own_fields = [
                [key for key in _usable(self.fields, side[0].condition) if key.lab == side[0].lab]
                for side in (treated, control)
            ]
            unit = "fields" if all(own_fields) and sum(map(len, own_fields)) > 2 else "cells"
            if unit == "fields":
                values = self.fields
                treated, control = own_fields
        if unit != "cells" and 1 in (len(treated), len(control)):
            notes.append(f"One condition has a single {unit[:-1]}, which is taken to vary as the others do.")

        logarithmic = is_logarithmic(blank.parameter, [values[key] for key in (*treated, *control)])
        if unit == "cells":
            difference = _between_cells(values[treated[0]], values[control[0]], logarithmic)
        else:
            blocks = unit == "replicates" and pairing != "no"
            layout = self._layout(values, blank, (*treated, *control), labs, blocks, logarithmic)
            difference = layout.difference(treated, control, is_screen)
            if difference and blocks and len(shared_days) > 1 and METHODS[difference.test] == "unpaired":
                notes.append("The conditions share too few days to allow for differences between days.")
        if difference is None:
            return replace(blank, note="A single cell cannot show how much cells differ. Track more of them.")
        blank = replace(blank, unit_of_analysis=unit, note=" ".join(notes))
        return _recorded(
            blank, difference, [values[key] for key in treated], [values[key] for key in control], logarithmic
        )

    def _shortage(self, condition: str, usable: Sequence[Repeat]) -> str:
        """Why a condition has too few values; empty if it has enough."""
        values = [value for key, value in self.replicates.items() if key.condition == condition]
        if enough(len(usable), len(values)):
            return ""
        reason = next((value.estimate.reason for value in values if not value.mean), None)
        where = f"{len(values) - len(usable)} of the {len(values)} replicates of " if usable else ""
        return f"It {NOT_MEASURED} in {where}{condition}, so there is no comparison. {reason or ''}".rstrip()

    def _layout(
        self,
        values: Values,
        blank: Contrast,
        tested: Sequence[Repeat],
        labs: set[str],
        blocks: bool,
        logarithmic: bool,
    ) -> Layout:
        """The tested repeats, with those of the other conditions in the same labs. They help to judge the scatter."""
        members = tuple(
            key
            for key, value in values.items()
            if key in tested
            or (
                key.condition not in (blank.condition, blank.reference)
                and (not labs or key.lab in labs)
                and value.mean
                and not value.is_limit
                and (not logarithmic or value.mean.value[0] > 0)
            )
        )
        identity = (members, blocks, bool(labs), logarithmic)
        if identity not in self._layouts:
            rows = {key: scaled(values[key], logarithmic).value for key in members}
            self._layouts[identity] = Layout(rows, blocks, within_labs=bool(labs))
        return self._layouts[identity]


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
    mean = difference.mean
    counts = treated[0].cells, control[0].cells
    if blank.unit_of_analysis != "cells":
        mean = mean.widened(shared_variance(treated) + shared_variance(control))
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
            f"It {NOT_MEASURED} in {limited}, so there is no comparison. We know only how large it is at most.",
        )
    note = f"This effect is a minimum: in {limited}, we know only how large the value is at most. {contrast.note}"
    if treated_is_limit:
        return replace(contrast, from_limits=True, low=None, mean=None, note=note.rstrip())
    return replace(contrast, from_limits=True, high=None, mean_reference=None, note=note.rstrip())


def _untested(contrast: Contrast, reason: str) -> Contrast:
    return Contrast(contrast.condition, contrast.reference, contrast.parameter, note=reason, lab=contrast.lab)
