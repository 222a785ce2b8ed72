"""The phrases in which findings and their numbers are quoted, wherever they stand."""

import math
from collections.abc import Sequence

from ...core.estimate import number
from ...core.prose import grouped, listed, p_text, p_value, some
from ...core.quantities import QUANTITIES, RATIOS, named
from ...core.units import way_of
from ...studies.contrasts.records import Combination, Contrast, LabDifference
from ...studies.design.factors import series_name
from ...studies.findings import QUESTIONS, Finding
from ...studies.result import Study

_TESTS = {
    "paired": "paired t test",
    "mixed_model": "mixed model with days as blocks",
    "welch": "Welch's t test",
    "anova": "t test with the pooled variance of all conditions",
}


def with_unit(value: float | None, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip()


def is_adjusted(test: Contrast, study: Study) -> bool:
    """Whether the study has several tests of its kind. With one, there is nothing to adjust for."""
    return sum((other.kind, other.parameter) == (test.kind, test.parameter) for other in study.tests) > 1


def adjusted_p(tests: Sequence[Contrast], study: Study) -> str:
    """Such as "adjusted p = 0.004 and 0.02"."""
    p_values = listed([p_text(tests[0].p_adjusted), *(p_value(test.p_adjusted) for test in tests[1:])])
    return f"adjusted {p_values}" if is_adjusted(tests[0], study) else p_values


def interval(contrast: Contrast, joint: str = " to ") -> str:
    """Its limits. One of a ratio gets the digits that show on which side of 1 it lies."""
    low, high = (
        _beside_one(end) if contrast.parameter in RATIOS else number(end)
        for end in (contrast.low, contrast.high)
    )
    if contrast.low is None or contrast.high is None:
        return f"up to {high}" if contrast.low is None else f"from {low} up"
    return f"{low}{joint}{high}"


def _beside_one(limit: float | None) -> str:
    if limit is None or number(limit) != "1":
        return number(limit)
    return next((text for digits in range(3, 9) if float(text := f"{limit:.{digits}f}") != 1), "1")


def sides_of(test: Contrast) -> tuple[str, str]:
    """What it sets against what. For an interaction those are two effects, and not two conditions."""
    if isinstance(test, LabDifference):
        ends = (
            (f" in {test.labs[-1]}", f" in {test.labs[0]}") if test.labs else (" in one lab", " in another")
        )
        return f"the effect of {test.condition}{ends[0]}", f"that{ends[1]}"
    if isinstance(test, Combination) and test.against_level:
        what = ("the trend" if test.of_trends else "the effect") + f" of {test.treatment}" * bool(
            test.treatment
        )
        return f"{what} in {test.level}", f"that in {test.against_level}"
    if test.kind == "trend":
        return f"the trend line at {test.condition}", f"that at {test.reference}"
    over = " over all treatments" * (test.kind == "level")
    return test.condition + over, test.reference


def kind_of_effect(contrast: Contrast) -> str:
    kind = "ratio" if contrast.parameter in RATIOS else "difference"
    return f"{kind} of {kind}s" if contrast.kind in ("interaction", "labs") else kind


def effect(contrast: Contrast, study: Study) -> str:
    """Such as "ratio 1.3, 95% interval 1.1 to 1.5, p = 0.01". One from limits has no single value."""
    unit = "" if contrast.parameter in RATIOS else study.unit(contrast.parameter)
    size = f"{kind_of_effect(contrast)} {with_unit(contrast.value, unit)}, 95% interval"
    if contrast.from_limits:
        size = f"95% interval of the {kind_of_effect(contrast)}"
    return f"{size} {interval(contrast)}, {adjusted_p([contrast], study)}"


def test_and_unit(contrast: Contrast) -> tuple[str, str]:
    """Its ``test`` and ``unit_of_analysis``. Where they were not saved, they follow from the method."""
    return (
        contrast.test or ("paired" if contrast.method == "paired" else "welch"),
        contrast.unit_of_analysis or ("cells" if contrast.method == "cells" else "replicates"),
    )


def name_of_test(contrast: Contrast) -> str:
    """Such as "paired t test, on replicates"."""
    test, unit = test_and_unit(contrast)
    name = "Welch's test of equal effects" if contrast.kind == "labs" else _TESTS[test]
    return f"{name}, on {unit}"


def counts(contrast: Contrast) -> str:
    """Such as "3 pairs of replicates"; empty for a contrast that was saved without them."""
    if contrast.n is None:
        return ""
    if contrast.n_reference is None:
        return f"{contrast.n} replicates"
    if contrast.method == "paired":
        return f"{contrast.n} pairs of replicates"
    if contrast.n == contrast.n_reference:
        return f"{contrast.n:,} {contrast.unit_of_analysis} each"
    return f"{contrast.n:,} and {contrast.n_reference:,} {contrast.unit_of_analysis}"


def comparative(parameter: str, way: str) -> str:
    """``higher`` or ``lower`` in the parameter's own words, such as "longer"."""
    return QUANTITIES[parameter].comparatives[way == "lower"]


def with_the_dose(way: str, verb: str) -> str:
    """Such as "falls with the dose", in the tense of the ``verb`` "is" or "was"."""
    forms = {"higher": ("rises", "rose"), "lower": ("falls", "fell"), "different": ("changes", "changed")}
    return f"{forms[way][verb == 'was']} with the dose"


def bound(findings: Sequence[Finding], study: Study) -> str:
    """The largest effect that the intervals of these ``similar`` findings allow, rounded up, such as "12%"."""
    tests = [study.test_of(finding) for finding in findings]
    ends = [end for test in tests for end in (test.low, test.high) if end]
    parameter = tests[0].parameter
    if parameter in RATIOS:
        return f"{math.ceil(100 * (max(max(end, 1 / end) for end in ends) - 1))}%"
    # What rounding leaves of no difference at all.
    largest = round(max(map(abs, ends), default=0.0), 12)
    step = 10 ** (math.floor(math.log10(largest)) - 1) if largest else 1
    return with_unit(math.ceil(largest / step) * step, study.unit(parameter))


def subject_of(finding: Finding, study: Study) -> str:
    """Its condition, its series of doses, or the two levels of its interaction. A study's only series has no name."""
    test = study.test_of(finding)
    if not isinstance(test, Combination):
        return finding.condition
    series = series_name(test.treatment, test.level)
    return f"{series} against {test.against_level}" if test.against_level else series


def where(findings: Sequence[Finding], study: Study, joint: str = "and") -> str:
    """Such as " for a and b"; empty where the findings are of all conditions."""
    subjects = list(dict.fromkeys(subject_of(finding, study) for finding in findings))
    every = {finding.condition for finding in study.findings if finding.kind == findings[0].kind}
    return f" for {some(subjects, joint)}" if len(subjects) < len(every) else ""


def opening(findings: Sequence[Finding], study: Study) -> str:
    """Such as "in a and b, ", to start a sentence with. A study's only series of doses needs none."""
    subjects = list(dict.fromkeys(subject_of(finding, study) for finding in findings))
    return f"{'in' if findings[0].kind == 'contrast' else 'for'} {some(subjects)}, " if all(subjects) else ""


def quantities(findings: Sequence[Finding], study: Study, joint: str, again: str) -> str:
    """Such as "D or P, nor in S for a". ``again`` joins the quantities whose conditions differ."""
    by_parameter = grouped(findings, lambda finding: finding.parameter)
    by_place = grouped(by_parameter, lambda name: where(by_parameter[name], study, joint))
    parts = [listed(list(map(named, names)), joint) + place for place, names in sorted(by_place.items())]
    return f", {again} ".join(parts)


def is_told(finding: Finding) -> bool:
    """Whether sentences speak of it. They pass over a lesser question where nothing is claimed."""
    return QUESTIONS[finding.topic].is_main or finding.answer not in ("open", "untested")


def asked(study: Study, kind: str, *topics: str) -> list[Finding]:
    """The findings of this kind that are told: on these topics, or on all."""
    told = (finding for finding in study.findings if finding.kind == kind and is_told(finding))
    return [finding for finding in told if finding.topic in topics or not topics]


def having(answer: str, findings: Sequence[Finding]) -> list[Finding]:
    """Those with this answer, less those whose difference an artefact explains."""
    return [finding for finding in findings if finding.answer == answer and not finding.artefact]


def significant(findings: Sequence[Finding]) -> list[Finding]:
    """Those that differ, and then those whose difference an artefact explains."""
    return [finding for finding in findings if finding.differs] + [
        finding for finding in findings if finding.artefact
    ]


def way_in(study: Study, forwards: bool) -> str:
    """Such as "towards the wound"; "along the given direction" for a gradient, or where the movies differ."""
    directions = study.measures.directions if study.measures else ()
    return way_of(directions[0] if len(directions) == 1 else 0.0, forwards)
