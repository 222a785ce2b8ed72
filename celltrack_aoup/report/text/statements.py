"""The findings with all their numbers: the details of a comparison, and a sentence for each finding."""

import math
from collections.abc import Sequence

from ...core.estimate import duration, number
from ...core.prose import MOST_NAMED, capitalized
from ...core.quantities import DRIFT, RATIOS, named
from ...core.units import towards
from ...studies.contrasts.records import Combination, Contrast, parts_of
from ...studies.display import for_sentences
from ...studies.findings import Finding
from ...studies.replicates.estimates import Row
from ...studies.result import Study
from .account import (
    MODEL_TITLE,
    Paragraph,
    after_the_claims,
    asides,
    sections,
    similar,
    still_open,
    to_settle,
    untested,
    untested_with_reasons,
)
from .caveats import but_in_full
from .labs import claim_about_labs, in_each_lab
from .phrases import (
    bound,
    comparative,
    counts,
    effect,
    opening,
    quantities,
    significant,
    with_the_dose,
    with_unit,
)


def details(study: Study) -> list[Paragraph]:
    """The paragraphs of the headline with the numbers of each difference, and with all reasons. They stand beside a table."""
    if study.natural_units:
        return []
    study = for_sentences(study)
    return [
        Paragraph(
            title,
            [
                *(_designs(study) if title == MODEL_TITLE else ()),
                *(_measure_of_persistence(study) if findings[0].question == "persistence" else ()),
                *_of_the_tested(findings, study),
                *untested_with_reasons(findings, study, most=MOST_NAMED, otherwise="The table says why."),
            ],
        )
        for title, findings in sections(study).items()
    ]


def _of_the_tested(findings: Sequence[Finding], study: Study) -> list[str]:
    """Each difference has a sentence. What is similar or open is summed up."""
    return [
        *(statement(finding, study) for finding in significant(findings)),
        *after_the_claims(findings, study),
        *_summed_up(findings, study),
        *to_settle(findings),
        *_only_before_adjustment(findings, study),
        *asides(findings, study),
    ]


def _summed_up(findings: Sequence[Finding], study: Study) -> list[str]:
    return [*similar(findings, study), *still_open(findings, study)]


def _only_before_adjustment(findings: Sequence[Finding], study: Study) -> list[str]:
    """An interval can exclude "no change" although the adjusted p does not, and the reader is told why."""
    if not (close := [finding for finding in findings if "only_before_adjustment" in finding.remarks]):
        return []
    what = quantities(close, study, "and", "and")
    return [
        f"In {what}, p is below 0.05 only before the adjustment for several comparisons, which is not enough."
    ]


def statement(finding: Finding, study: Study) -> str:
    """One finding as a sentence, with its effect, its p and its n."""
    if finding.kind == "labs":
        return f"{capitalized(claim_about_labs(finding))}."
    if finding.answer == "untested":
        return untested([finding], study)[0]
    if finding.kind != "contrast" and not significant([finding]):
        return _summed_up([finding], study)[0]
    test = study.test_of(finding)
    if finding.kind == "contrast":
        claim, levels = _claim_of_a_contrast(finding, study), _levels(finding, study)
    else:
        claim = claim_of_a_combination(finding, study)
        levels = range_of_doses(test, study) if finding.kind == "trend" else ""
    numbers = "; ".join(
        filter(None, [levels, effect(test, study), in_each_lab(test, study), _size(finding, study)])
    )
    return f"{capitalized(claim)} ({numbers}){but_in_full(finding, study)}."


def _size(finding: Finding, study: Study) -> str:
    """Its n, unless the condition's first finding has given the same."""
    first = next(
        other
        for other in study.findings
        if (other.kind, other.condition) == (finding.kind, finding.condition)
    )
    size, usual = (counts(study.test_of(one)) for one in (finding, first))
    is_said = (
        finding is not first
        and size == usual
        and finding.kind == "contrast"
        and len(study.conditions) <= MOST_NAMED
    )
    return f"n = {size}" if size and not is_said else ""


def _claim_of_a_contrast(finding: Finding, study: Study) -> str:
    name = named(finding.parameter) + ", as a vector," * (finding.parameter == DRIFT)
    pair = f"{finding.condition} and {finding.reference}"
    way = finding.hints.get(finding.parameter, finding.answer)
    if way in ("higher", "lower"):
        return f"{name} was {comparative(finding.parameter, way)} in {finding.condition} than in {finding.reference}"
    if way == "similar":
        return f"{name} was the same in {pair} to within {bound([finding], study)}"
    return f"{name} {'differed' if way == 'different' else 'did not differ significantly'} between {pair}"


def claim_of_a_combination(finding: Finding, study: Study, verb: str = "is", follows: bool = False) -> str:
    """For a significant trend or level, or for such an interaction with the two effects that it sets against each other.

    A level's claim that ``follows`` another one does not repeat what it is averaged over.
    """
    if finding.kind == "level":
        way = finding.hints.get(finding.parameter, finding.answer)
        value = study.test_of(finding).value or 0.0
        size = f"{abs(value - 1):.0%} " * (finding.parameter in RATIOS and 0.01 < value < 2)
        change = "different" if way == "different" else size + comparative(finding.parameter, way)
        scope = "over all treatments, " * (not follows)
        return f"{scope}{named(finding.parameter)} {verb} {change} in {finding.condition} than in {finding.reference}"
    if finding.kind == "trend":
        way = finding.hints.get(finding.parameter, finding.answer)
        return f"{opening([finding], study)}{named(finding.parameter)} {with_the_dose(way, verb)}"
    test = study.test_of(finding)
    assert isinstance(test, Combination)
    what = ("trend with the dose" if test.of_trends else "effect") + f" of {test.treatment}" * bool(
        test.treatment
    )
    first, second = (
        _change(part, study) for part in parts_of(test, study.trends if test.of_trends else study.contrasts)
    )
    return f"the {what} on {named(test.parameter)} {'differs' if verb == 'is' else 'differed'} between {test.level} and {test.against_level}: {first} against {second}"


def _change(part: Contrast, study: Study) -> str:
    """Such as +3% for a ratio, and -0.075 for a difference."""
    if part.value is not None and part.parameter in RATIOS:
        return f"{part.value - 1:+.0%}"
    return "+" * ((part.value or 0) > 0) + with_unit(part.value, study.unit(part.parameter))


def range_of_doses(trend: Contrast, study: Study) -> str:
    """Such as "from 0 to 10 nM"."""
    assert study.factors is not None
    lowest, highest = (study.factors.group(name).dose for name in (trend.reference, trend.condition))
    return f"from {lowest:g} to {with_unit(highest, study.factors.dose_unit)}"


def _levels(finding: Finding, study: Study) -> str:
    """Such as "1.3 versus 1 µm/min". Drifts that differ are given with their directions."""
    test = study.test_of(finding)
    if finding.answer == "different":
        rows = {row["condition"]: row for row in study.conditions}
        return " versus ".join(_drift_of(rows[name], study) for name in (test.condition, test.reference))
    if test.mean is None or test.mean_reference is None:
        return ""
    levels = f"{number(test.mean)} versus {with_unit(test.mean_reference, study.unit(test.parameter))}"
    return levels + ", adjusted for the day" * (test.method == "blocked")


def _drift_of(row: Row, study: Study) -> str:
    """The size and the direction of a condition's mean velocity."""
    return f"{with_unit(row[DRIFT].value, study.unit(DRIFT))} {heading_of(row['condition'], study)}"


def heading_of(condition: str, study: Study) -> str:
    """Which way its mean velocity points."""
    row = next(row for row in study.conditions if row["condition"] == condition)
    x, y, size = (row[name].value or 0.0 for name in ("velocity_x", "velocity_y", DRIFT))
    if not size:
        return "in no direction"
    return "mostly along z" if x**2 + y**2 < size**2 / 2 else towards(math.degrees(math.atan2(y, x)))


def _measure_of_persistence(study: Study) -> list[str]:
    """Which one decides, and why."""
    if study.is_from_before_0_4:
        return []
    if study.persistence_measure == "slope_ratio":
        return ["The slope ratio decides, which tracking jitter cannot change."]
    return [
        "Successive steps decide, since these tracks show little of a course that lasts longer than one step."
    ]


def _designs(study: Study) -> list[str]:
    time = study.units.time
    rows = [row for row in study.matched if row["condition"] == row["contrast"]]
    if len(rows) > MOST_NAMED:
        return ["Conditions that were filmed differently were brought to a common design for this."]
    return [
        f"{row['condition']} and {study.reference_of(row['condition'])} were filmed differently{f' in lab {lab}' if (lab := row.get('lab')) else ''}, "
        f"so both were fitted on frames {duration(row['frame_interval'], time)} apart, in tracks of about "
        f"{duration(row['duration'], time)}."
        for row in rows
    ]
