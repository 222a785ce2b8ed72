"""Whether a condition's effect differs between the labs that filmed it.

References
----------
Welch (1951), On the comparison of several mean values: an alternative approach, Biometrika 38, 330-336.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc

from ...core.prose import grouped
from ...core.quantities import DRIFT, RATIOS
from ...core.significance import Mean, welch_difference
from .records import Contrast, LabDifference, adjusted

_TOO_FEW = "It needs the effect in two labs, each with replicates of its own."


def lab_differences(within_labs: Sequence[Contrast], adjustment: str) -> tuple[LabDifference, ...]:
    """For each quantity and condition. The labs' images need not point the same way, so a drift has none."""
    by_parameter = grouped(
        (test for test in within_labs if test.parameter != DRIFT), lambda test: test.parameter
    )
    return tuple(
        row
        for tests in by_parameter.values()
        for row in adjusted(
            list(map(_difference, grouped(tests, lambda test: test.condition).values())), adjustment
        )
    )


def _difference(tests: Sequence[Contrast]) -> LabDifference:
    first = tests[0]
    usable = [test for test in tests if test.standard_error and test.unit_of_analysis == "replicates"]
    if len(usable) < 2:
        return LabDifference(first.condition, first.reference, first.parameter, note=_TOO_FEW)
    is_ratio = first.parameter in RATIOS
    usable.sort(key=lambda test: test.value or 0.0)
    effects = [
        Mean(
            np.array([np.log(test.value or 1.0) if is_ratio else test.value]),
            np.full((1, 1), (test.standard_error or 0.0) ** 2),
            test.degrees_of_freedom or 1.0,
        )
        for test in usable
    ]
    widest = welch_difference(effects[-1], effects[0])
    value, low, high = (widest.limits_of_a_logarithm() if is_ratio else np.array(widest.limits())).tolist()
    # The extremes of three labs or more were picked by their size, so their difference has no plain interval.
    are_two = len(usable) == 2
    return LabDifference(
        first.condition,
        first.reference,
        first.parameter,
        value=value,
        low=low if are_two else None,
        high=high if are_two else None,
        p=_welch_anova(effects),
        method="unpaired",
        test="welch",
        unit_of_analysis="replicates",
        n=sum(test.n or 0 for test in usable),
        n_reference=sum(test.n_reference or 0 for test in usable),
        standard_error=widest.variance**0.5 if are_two else None,
        degrees_of_freedom=widest.freedom if are_two else None,
        labs=tuple(test.lab for test in usable),
    )


def _welch_anova(effects: Sequence[Mean]) -> float:
    """The p of equal effects. For two, this is Welch's t test."""
    count = len(effects)
    values, variances, freedoms = np.transpose(
        [(mean.value[0], mean.variance, mean.freedom) for mean in effects]
    )
    weights = 1 / variances
    between = weights @ (values - np.average(values, weights=weights)) ** 2 / (count - 1)
    doubt = np.sum((1 - weights / weights.sum()) ** 2 / freedoms) / (count**2 - 1)
    return float(fdtrc(count - 1, 1 / (3 * doubt), between / (1 + 2 * (count - 2) * doubt)))
