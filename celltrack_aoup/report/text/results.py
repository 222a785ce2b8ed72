"""The Results paragraph of a comparison: what was found, then what is the same or open, and then what it all rests on."""

from collections.abc import Sequence

from ...core.estimate import number
from ...core.prose import MOST_NAMED, capitalized, grouped, listed, p_text, some
from ...core.quantities import DRIFT, RATIOS, named
from ...core.warning_kinds import Standing
from ...polarity.wording import for_a_paper
from ...studies.contrasts.records import Contrast
from ...studies.display import for_sentences
from ...studies.findings import QUESTIONS, Finding
from ...studies.result import Study
from .account import (
    after_the_claims,
    own_directions,
    sections,
    similar,
    still_open,
    to_settle,
    untested,
    without_a_test,
)
from .caveats import (
    but_in_full,
    carried_warnings,
    hints,
    limit_of_a_screen,
    warnings_at,
)
from .labs import about_the_labs, in_each_lab, labs_of
from .natural import natural_paragraphs
from .phrases import asked, comparative, counts, interval, is_adjusted, significant, with_unit
from .statements import claim_of_a_combination, heading_of, range_of_doses


def results_paragraph(study: Study) -> str:
    """Every finding, with every caveat that it carries. The other numbers are left to ``results_table``."""
    study = for_sentences(study)
    if study.natural_units:
        sentences = [paragraph.text for paragraph in natural_paragraphs(study) if paragraph.title]
    else:
        told = [finding for findings in sections(study).values() for finding in findings]
        by_kind = grouped(told, lambda finding: finding.kind).values()
        sentences = [
            *(text for findings in sections(study).values() for text in _found(findings, study)),
            *own_directions(told, study),
            *about_the_labs(study, "was"),
            *(text for findings in by_kind for text in _not_found(findings, study)),
            *_anisotropy(study),
            *warnings_at(Standing.AMONG_THE_NEXT_STEPS, study, but="one_replicate"),
            *_sizes(told, study),
        ]
    return " ".join(filter(None, [*sentences, *limit_of_a_screen(study), *carried_warnings(study)]))


def _found(findings: Sequence[Finding], study: Study) -> list[str]:
    """Conditions of which the same is claimed share a sentence."""
    found = significant(findings)
    alike = grouped(
        found, lambda finding: (_claim(finding, study, finding is not found[0]), but_in_full(finding, study))
    )
    sentences = []
    for (claim, but), same in alike.items():
        same = (
            sorted(same, key=lambda finding: study.test_of(finding).p or 0.0) if same[MOST_NAMED:] else same
        )
        subjects = [_subject(finding) + f"({_numbers(finding, study)})" for finding in same[:MOST_NAMED]]
        subjects += [f"{len(same) - MOST_NAMED} more"] * (len(same) > MOST_NAMED)
        sentences.append(capitalized(claim.replace("\0", listed(subjects))) + f"{but}.")
    return [*sentences, *after_the_claims(findings, study, in_short=True)]


def _claim(finding: Finding, study: Study, follows: bool) -> str:
    """With a null character where the conditions and their numbers go."""
    if finding.kind != "contrast":
        return f"{claim_of_a_combination(finding, study, 'was', follows)} \0"
    name = named(finding.parameter)
    way = finding.hints.get(finding.parameter, finding.answer)
    if way == "different":
        return f"{name} differed in \0 from that in {finding.reference}"
    return f"{name} was {comparative(finding.parameter, way)} in \0 than in {finding.reference}"


def _subject(finding: Finding) -> str:
    return f"{finding.condition} " * (finding.kind == "contrast")


def _numbers(finding: Finding, study: Study) -> str:
    """Such as "ratio 1.42 [1.06, 1.91], p = 0.025". A measure's effect is given for each lab too."""
    test = study.test_of(finding)
    limits = f"[{interval(test, ', ')}]"
    if test.parameter in RATIOS:
        size = f"ratio {'' if test.from_limits else number(test.value) + ' '}{limits}"
    else:
        size = f"difference {with_unit(test.value, study.unit(test.parameter))} {limits}"
    if finding.kind == "trend":
        size = f"{range_of_doses(test, study)}, {size}"
    drifts = test.parameter == DRIFT and "condition_drifts" in finding.remarks
    heading = f"moving {heading_of(finding.condition, study)}" if drifts else ""
    by_lab = in_each_lab(test, study) * (not QUESTIONS[finding.topic].needs_the_model)
    return "; ".join(filter(None, [f"{size}, {p_text(test.p_adjusted)}", heading, by_lab]))


def _not_found(findings: Sequence[Finding], study: Study) -> list[str]:
    return [
        *similar(findings, study, "was"),
        *still_open(findings, study, "was"),
        *to_settle(findings),
        *untested(without_a_test(findings, study), study),
        *hints(findings, study, "was"),
    ]


def _anisotropy(study: Study) -> list[str]:
    by_finding = grouped(study.anisotropy, lambda test: for_a_paper(test.verdict, test.short_time))
    return [
        f"In {some([test.condition for test in alike])}, {finding}." for finding, alike in by_finding.items()
    ]


def _sizes(findings: Sequence[Finding], study: Study) -> list[str]:
    """The n of the tests, that of each quantity which has another, and how to read the numbers."""
    tests = [study.test_of(finding) for finding in asked(study, "contrast") if finding.answer != "untested"]
    by_condition = grouped((test for test in tests if counts(test)), lambda test: test.condition)
    by_size = grouped(by_condition, lambda condition: counts(by_condition[condition][0]))
    sizes = [size + f" for {some(conditions)}" * (len(by_size) > 1) for size, conditions in by_size.items()]
    sentences = [f"The tests rest on {listed(sizes)}."] * bool(sizes)
    fewer = [
        test
        for first, *others in by_condition.values()
        for test in others
        if (test.n, test.n_reference) != (first.n, first.n_reference)
    ]
    for (size, labs), alike in grouped(fewer, lambda test: (counts(test), _only_in(test, study))).items():
        names = listed(list(dict.fromkeys(named(test.parameter) for test in alike)))
        conditions = list(dict.fromkeys(test.condition for test in alike))
        place = f" in {some(conditions)}" * (len(conditions) < len(by_condition))
        sentences.append(f"For {names}{place}, they rest on {size}{labs}.")
    if claimed := [study.test_of(finding) for finding in significant(findings)]:
        adjusted = any(is_adjusted(test, study) for test in claimed)
        sentences.append(
            f"Brackets hold 95% intervals{'; only p is adjusted for several comparisons' * adjusted}."
        )
    return [*sentences, *["The tracks are 3D."] * study.is_in_3D]


def _only_in(test: Contrast, study: Study) -> str:
    labs = [row.lab for row in study.within_labs(test)]
    return f" from {listed(labs)} alone" * (0 < len(labs) < len(labs_of(study)))
