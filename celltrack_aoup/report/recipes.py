"""How a reader can repeat a test's p from the workbook. A recipe is given only where it does give that p."""

import math
from collections.abc import Mapping

import numpy as np

from ..core.quantities import DRIFT, RATIOS
from ..core.significance import Mean, welch_difference
from ..studies.contrasts.records import Contrast

Columns = Mapping[str, Mapping[str, float]]
"""A quantity's sheet: for each condition, its values by the name of their row."""
_BY_THE_ERROR = (
    "Prism has no test that gives this p from the sheets. With t = {effect} / Standard error and f = Degrees of freedom, it is "
    "BETA.DIST(f/(f+t^2), f/2, 0.5, TRUE) in Excel."
)
_NONE = "Prism has no test that gives this p, and it does not follow from the numbers in this row."


def recipe(test: Contrast, sheet: str, columns: Columns) -> str:
    """For the unadjusted p; empty for what was not tested."""
    if not test.is_tested:
        return ""
    is_ratio = test.parameter in RATIOS
    treated, control = (
        {
            row: math.log(value) if is_ratio else value
            for row, value in columns.get(name, {}).items()
            if value > 0 or not is_ratio
        }
        for name in (test.condition, test.reference)
    )
    changes = np.array([[value - control[row]] for row, value in treated.items() if row in control])
    candidates = {}
    if len(changes) > 1:
        candidates["Ratio paired t test" if is_ratio else "Paired t test"] = Mean.of(changes)
    if min(len(treated), len(control)) > 1:
        sides = (Mean.of(np.array(list(side.values()))[:, None]) for side in (treated, control))
        candidates["Unpaired t test with Welch's correction" + ", on the logarithms" * is_ratio] = (
            welch_difference(*sides)
        )
    for name, mean in candidates.items():
        if test.kind == "contrast" and math.isclose(mean.p, test.p or 0.0, rel_tol=1e-6):
            return f"{name} of the columns {test.condition} and {test.reference} in the sheet {sheet}."
    if test.parameter == DRIFT or not test.standard_error:
        return _NONE
    return _BY_THE_ERROR.format(effect="LN(Effect)" if is_ratio else "Effect")
