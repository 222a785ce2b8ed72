"""The findings in a few plain sentences. ``statements`` tells the same findings with all their numbers."""

from collections.abc import Sequence

from ...core.estimate import number
from ...core.prose import MOST_NAMED, capitalized, grouped, listed
from ...core.quantities import OF_SUCCESSIVE_STEPS, RATIOS, named
from ...core.warning_kinds import Standing
from ...studies.display import for_sentences
from ...studies.findings import QUESTIONS, Finding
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
    without_a_test,
)
from .caveats import but_the_artefact, but_the_crawling, limit_of_a_screen, warnings_at
from .labs import about_the_labs, in_each_lab
from .natural import natural_paragraphs
from .phrases import adjusted_p, comparative, having, kind_of_effect, significant, way_in, where
from .statements import claim_of_a_combination

# A smaller share would be printed as 0%.
_HALF_A_PERCENT = 0.005
_SEE_THE_DETAILS = "The details say why."


def headline(study: Study) -> list[Paragraph]:
    """The warnings that could undo the answer, the answer, and what would take it further."""
    study = for_sentences(study)
    leading = warnings_at(Standing.BEFORE_THE_ANSWER, study)
    about_the_model = warnings_at(Standing.BEFORE_THE_MODEL, study)
    if not study.findings:
        return _untitled([*leading, *about_the_model, "There is no pair of conditions to contrast."])
    if study.natural_units:
        paragraphs = [*_untitled([*leading, *about_the_model]), *natural_paragraphs(study)]
    else:
        paragraphs = _untitled(leading) + [
            Paragraph(title, [*(about_the_model if title == MODEL_TITLE else ()), *_answers(findings, study)])
            for title, findings in sections(study).items()
        ]
    paragraphs += [Paragraph("Labs.", labs)] if (labs := about_the_labs(study)) else []
    steps = _next_steps(study)
    return [*paragraphs, Paragraph("Next.", steps)] if steps else paragraphs


def _untitled(texts: Sequence[str]) -> list[Paragraph]:
    return [Paragraph("", [text]) for text in texts]


def _answers(findings: Sequence[Finding], study: Study) -> list[str]:
    """What differs, what is the same, what is open, and what could not be tested."""
    return [
        *_differences(significant(findings), study),
        *after_the_claims(findings, study, in_short=True),
        *similar(findings, study),
        *_open(findings, study),
        *_untested(findings, study),
        *asides(findings, study, in_short=True),
    ]


def _is_of_the_model(findings: Sequence[Finding]) -> bool:
    """Whether they make the paragraph on D, P and S."""
    return findings[0].kind == "contrast" and QUESTIONS[findings[0].topic].needs_the_model


def _open(findings: Sequence[Finding], study: Study) -> list[str]:
    undecided = having("open", findings)
    if undecided and findings[0].kind == "contrast" and not _is_of_the_model(findings):
        return _open_by_a_measure(findings, study)
    if _is_of_the_model(findings) and len(undecided) == len(findings) and not without_a_test(findings, study):
        return ["No difference is established."]
    return still_open(findings, study)


def _untested(findings: Sequence[Finding], study: Study) -> list[str]:
    """The reasons of a fit are too long for the short answer."""
    if not _is_of_the_model(findings):
        return untested_with_reasons(findings, study, most=1, otherwise=_SEE_THE_DETAILS)
    if all(finding.answer == "untested" for finding in findings):
        return ["They could not be compared.", _SEE_THE_DETAILS]
    return untested(without_a_test(findings, study), study)


def _differences(findings: Sequence[Finding], study: Study) -> list[str]:
    """In a screen, those with the smallest p are named, and the rest are counted."""
    ranked = sorted(findings, key=lambda finding: (bool(finding.artefact), study.test_of(finding).p or 0.0))
    conditions = list(dict.fromkeys(finding.condition for finding in ranked))
    shown = [finding for finding in findings if finding.condition in conditions[:MOST_NAMED]]
    if not shown:
        return []
    if shown[0].kind != "contrast":
        sentences = [_of_a_combination(finding, study, finding is not shown[0]) for finding in shown]
    elif _is_of_the_model(shown):
        sentences = [
            f"In {condition}, {listed([_change(finding, study) for finding in changed])}."
            for condition, changed in grouped(shown, lambda finding: finding.condition).items()
        ]
    else:
        alike = grouped(
            (finding for finding in ranked if finding in shown),
            lambda finding: (
                _claim(finding, study),
                but_the_artefact(finding) + but_the_crawling(finding, study),
            ),
        )
        sentences = [
            f"In {listed([finding.condition for finding in same])} {claim} "
            f"({adjusted_p(list(map(study.test_of, same)), study)}{_by_lab(same, study)}){but}."
            for (claim, but), same in alike.items()
        ]
    more = len(conditions) - MOST_NAMED
    return [*sentences, f"The table has {more} more that differ."] if more > 0 else sentences


def _by_lab(findings: Sequence[Finding], study: Study) -> str:
    """Such as "; ratio 1.12 in Ghent, 1.96 in Essen"."""
    tests = list(map(study.test_of, findings))
    effects = [text for test in tests if (text := in_each_lab(test, study))]
    return f"; {kind_of_effect(tests[0])} {' and '.join(effects)}" if len(effects) == len(tests) else ""


def _claim(finding: Finding, study: Study) -> str:
    """What completes "In treated", for a question that a measure decides."""
    reference = finding.reference
    if finding.artefact:
        return f"{named(finding.parameter)} is {finding.hints[finding.parameter]} than in {reference}"
    if finding.topic == "speed" and {"similar_crawling", "jiggling", "directed_motion"} & {
        *finding.remarks,
        *finding.other_caveats,
    }:
        is_a_multiple = (study.test_of(finding).value or 0) >= 2
        return f"{_change(finding, study)} {'as' if is_a_multiple else 'than'} in {reference}"
    if finding.topic == "moving_share":
        test = study.test_of(finding)
        more = "more" if finding.answer == "higher" else "fewer"
        return f"{more} cells move: {abs(test.mean or 0):.0%} against {abs(test.mean_reference or 0):.0%} in {reference}"
    if finding.topic == "speed":
        return f"the cells are {_as_fast(study.test_of(finding).value or 0.0)} in {reference}"
    if finding.topic == "persistence":
        cells = "the moving cells" if "moving_share" in study.parameters else "the cells"
        way = "more" if finding.answer == "higher" else "less"
        exception = ", by successive steps" * (finding.parameter in OF_SUCCESSIVE_STEPS)
        return f"{cells} are {way} persistent than in {reference}{exception}"
    if "reversed" in finding.remarks:
        return f"the cells {'drift' if finding.answer == 'different' else 'move'} the opposite way to those in {reference}"
    if finding.answer == "different":
        return f"the cells drift differently than in {reference}"
    # Less motion along the cue is motion against it only where some condition is shown to move that way.
    is_along = bool({"condition_along", "reference_along"} & set(finding.remarks)) or not (
        {"condition_against", "reference_against"} & set(finding.remarks)
    )
    more = "more" if (finding.answer == "higher") == is_along else "less"
    return f"the cells move {more} {way_in(study, forwards=is_along)} than in {reference}"


def _as_fast(ratio: float) -> str:
    if ratio >= 2:
        return f"{number(ratio)} times as fast as"
    percent = "over 99%" if ratio < _HALF_A_PERCENT else f"{abs(ratio - 1):.0%}"
    return f"{percent} {'faster' if ratio > 1 else 'slower'} than"


def _change(finding: Finding, study: Study) -> str:
    """Such as "D is 41% lower"."""
    test = study.test_of(finding)
    name = named(finding.parameter)
    way = comparative(finding.parameter, finding.answer)
    if finding.parameter not in RATIOS or test.from_limits or not test.value:
        return f"{name} is {way}"
    if 2 * _HALF_A_PERCENT < test.value < 2:
        return f"{name} is {abs(test.value - 1):.0%} {way}"
    if test.value < 1:
        return f"{name} is over 99% {way}"
    return f"{name} is {number(test.value)} times as {comparative(finding.parameter, 'higher').removesuffix('er')}"


def _of_a_combination(finding: Finding, study: Study, follows: bool) -> str:
    claim = claim_of_a_combination(finding, study, follows=follows)
    return f"{capitalized(claim)} ({adjusted_p([study.test_of(finding)], study)}){but_the_artefact(finding)}."


def _open_by_a_measure(findings: Sequence[Finding], study: Study) -> list[str]:
    """For the speed, with the largest difference that remains possible."""
    undecided = having("open", findings)
    first = undecided[0]
    place = where(undecided, study, "or")
    if first.topic == "speed":
        # The first sentence of the answer says what is compared.
        place = f" between {first.condition} and {first.reference}" if len(findings) == 1 else place
        return [f"No difference is established{place}{_possible_speeds(undecided, study)}."]
    conditions = {finding.condition for finding in undecided if finding.topic == "persistence"}
    by_P = [
        finding
        for finding in study.findings
        if finding.question == "persistence_time" and finding.differs and finding.condition in conditions
    ]
    over_longer_times = [f"Over longer times, P does differ{where(by_P, study)}."] if by_P else []
    return [f"No difference is established{place}.", *over_longer_times]


def _possible_speeds(findings: Sequence[Finding], study: Study) -> str:
    tests = list(map(study.test_of, findings))
    if not all(test.low and test.high for test in tests):
        return ""
    slower = 1 - min(test.low or 1.0 for test in tests)
    faster = max(test.high or 1.0 for test in tests) - 1
    ends = [
        f"{share:.0%} {way}"
        for share, way in ((slower, "slower"), (faster, "faster"))
        if share >= _HALF_A_PERCENT
    ]
    return f"; cells could be up to {' or '.join(ends)}" if ends else ""


def _next_steps(study: Study) -> list[str]:
    """What every answer above rests on, and what would take it further."""
    steps = []
    if single := [finding for finding in study.findings if "one_replicate" in finding.other_caveats]:
        contrasts = [finding for finding in single if finding.kind == "contrast"]
        place = where(contrasts or single, study)
        steps.append(f"One replicate{place} speaks for these dishes only; repeat it.")
    elif any(QUESTIONS[finding.topic].is_main for finding in having("open", study.findings)):
        main = [finding for finding in study.findings if QUESTIONS[finding.topic].is_main]
        steps += to_settle(main, most=1) or ["More replicates could show missed differences."]
    return [
        *warnings_at(Standing.AMONG_THE_NEXT_STEPS, study, but="one_replicate"),
        *steps,
        *limit_of_a_screen(study),
    ]
