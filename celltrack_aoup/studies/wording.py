"""The phrases in which a contrast is quoted, wherever it stands."""

from collections.abc import Sequence

from ..core.estimate import number
from ..core.prose import listed
from .statistics import RATIOS, Contrast
from .study import Study

_TESTS = {
    "paired": "paired t test",
    "mixed_model": "mixed model with days as blocks",
    "welch": "Welch's t test",
    "anova": "t test with the pooled variance of all conditions",
}
_SMALLEST_P = 1e-4


def with_unit(value: float | None, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip()


def p_value(p: float | None) -> str:
    """Two significant digits, or three where two would round across 0.05."""
    if p is None:
        return ""
    if p < _SMALLEST_P:
        return f"< {_SMALLEST_P:.4f}"
    return f"{p:.4f}" if f"{p:.2g}" == "0.05" else f"{p:.2g}"


def p_text(p: float | None) -> str:
    """Such as "p = 0.03" or "p < 0.0001"."""
    return f"p {'' if p is not None and p < _SMALLEST_P else '= '}{p_value(p)}"


def adjusted_p(contrasts: Sequence[Contrast], study: Study, is_adjusted: bool | None = None) -> str:
    """Such as "adjusted p = 0.004 and 0.02". With two conditions there is nothing to adjust for."""
    adjusted = "adjusted " if (len(study.conditions) > 2 if is_adjusted is None else is_adjusted) else ""
    return adjusted + listed(
        [p_text(contrasts[0].p_adjusted), *(p_value(row.p_adjusted) for row in contrasts[1:])]
    )


def interval(contrast: Contrast) -> str:
    if contrast.low is None or contrast.high is None:
        return f"up to {number(contrast.high)}" if contrast.low is None else f"from {number(contrast.low)} up"
    return f"{number(contrast.low)} to {number(contrast.high)}"


def kind(contrast: Contrast) -> str:
    return "ratio" if contrast.parameter in RATIOS else "difference"


def effect(contrast: Contrast, study: Study, is_adjusted: bool | None = None) -> str:
    """Such as "ratio 1.3, 95% interval 1.1 to 1.5, p = 0.01". One from limits has no single value."""
    unit = "" if contrast.parameter in RATIOS else study.unit(contrast.parameter)
    size = f"{kind(contrast)} {with_unit(contrast.value, unit)}, 95% interval"
    if contrast.from_limits:
        size = f"95% interval of the {kind(contrast)}"
    return f"{size} {interval(contrast)}, {adjusted_p([contrast], study, is_adjusted)}"


def test_and_unit(contrast: Contrast) -> tuple[str, str]:
    """Its ``test`` and ``unit_of_analysis``. Where they were not saved, they follow from the method."""
    return (
        contrast.test or ("paired" if contrast.method == "paired" else "welch"),
        contrast.unit_of_analysis or ("cells" if contrast.method == "cells" else "replicates"),
    )


def name_of_test(contrast: Contrast) -> str:
    """Such as "paired t test, on replicates"."""
    test, unit = test_and_unit(contrast)
    return f"{_TESTS[test]}, on {unit}"


def counts(contrast: Contrast) -> str:
    """Such as "3 pairs of replicates"; empty for a contrast that was saved without them."""
    if contrast.n is None:
        return ""
    if contrast.method == "paired":
        return f"{contrast.n} pairs of replicates"
    return f"{contrast.n:,} and {contrast.n_reference:,} {contrast.unit_of_analysis}"
