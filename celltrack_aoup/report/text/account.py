"""The order in which a comparison's findings are told, and the sentences that the short and the exact telling share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core.prose import MOST_NAMED, capitalized, grouped, listed
from ...core.quantities import named
from ...studies.findings import QUESTIONS, Finding
from ...studies.result import Study
from .caveats import hints, limits
from .phrases import asked, bound, having, opening, quantities, way_in

MODEL_TITLE = "D, P and S."
_UNDIRECTED = "No condition is shown to be directed."


@dataclass(frozen=True)
class Paragraph:
    title: str
    """With its full stop; empty for a paragraph without one."""
    sentences: Sequence[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.sentences))

    def __str__(self) -> str:
        return f"{self.title} {self.text}".strip()


def sections(study: Study) -> dict[str, list[Finding]]:
    """The findings of each paragraph, by its title. With doses, the trends come first."""
    of_the_model = [topic for topic, question in QUESTIONS.items() if question.needs_the_model]
    contrasts = {
        f"{question.title}.": asked(study, "contrast", topic)
        for topic, question in QUESTIONS.items()
        if not question.needs_the_model
    }
    contrasts[MODEL_TITLE] = asked(study, "contrast", *of_the_model)
    factors = {"Dose response.": asked(study, "trend"), "Second factor.": asked(study, "interaction")}
    ordered = factors | contrasts if study.trends else contrasts | factors
    return {title: findings for title, findings in ordered.items() if findings}


def similar(findings: Sequence[Finding], study: Study) -> list[str]:
    """A sentence for each quantity that is the same in some conditions."""
    sentences = []
    for parameter, alike in grouped(having("similar", findings), lambda finding: finding.parameter).items():
        claim = {
            "contrast": f"{named(parameter)} is the same as in {_reference_of(alike, study)}",
            "trend": f"the trend in {named(parameter)} is flat",
            "interaction": f"the effect on {named(parameter)} is the same",
        }[alike[0].kind]
        sentences.append(capitalized(f"{opening(alike, study)}{claim} to within {bound(alike, study)}."))
    return sentences


def _reference_of(findings: Sequence[Finding], study: Study) -> str:
    """With a second factor, each level has its own."""
    references = {finding.reference for finding in findings}
    return references.pop() if len(references) == 1 else f"its own {study.reference}"


def still_open(findings: Sequence[Finding], study: Study) -> list[str]:
    """The sentence that names the quantities without an answer, if there are any."""
    if not (undecided := having("open", findings)):
        return []
    if study.factors and undecided[0].kind == "interaction":
        what = f"{'trend' if study.trends else 'effect'} on {quantities(undecided, study, 'or', 'nor on')}"
        return [f"No dependence on the {study.factors.within} is established in the {what}."]
    what = "trend" if undecided[0].kind == "trend" else "difference"
    return [f"No {what} is established in {quantities(undecided, study, 'or', 'nor in')}."]


def without_a_test(findings: Sequence[Finding], study: Study) -> list[Finding]:
    """Those that are untested, and one for each D in whose place D_slow decides."""
    return [
        finding if finding.answer == "untested" else _of_D(finding, study)
        for finding in findings
        if finding.answer == "untested" or finding.parameter == "D_slow"
    ]


def _of_D(finding: Finding, study: Study) -> Finding:
    of_D = replace(finding, parameter="D", answer="untested", hints={})
    return replace(of_D, reason=study.test_of(of_D).note)


def untested(without: Sequence[Finding], study: Study) -> list[str]:
    """The sentence that names the quantities of these untested findings, if there are any."""
    if not without:
        return []
    what = quantities(without, study, "and", "and")
    sentence = {
        "contrast": f"{what} could not be compared.",
        "trend": f"the trend in {what} could not be tested.",
        "interaction": f"the effects on {what} could not be compared.",
    }[without[0].kind]
    return [capitalized(sentence)]


def untested_with_reasons(findings: Sequence[Finding], study: Study, most: int, otherwise: str) -> list[str]:
    """The quantities without a test, with at most so many reasons. The sentence ``otherwise`` stands for the rest."""
    by_reason = list(grouped(without_a_test(findings, study), lambda finding: finding.reason).values())
    sentences = [
        text for alike in by_reason[:most] for text in (*untested(alike, study), alike[0].reason or "")
    ]
    rest = [finding for alike in by_reason[most:] for finding in alike]
    return [*sentences, *untested(rest, study), otherwise] if rest else sentences


def after_the_claims(findings: Sequence[Finding], study: Study, in_short: bool = False) -> list[str]:
    """What the differences in spreading come from, and the limits of all claims. In short, only a cause that is no guess."""
    causes = [
        _spreading(finding)
        for finding in findings
        if finding.question == "spreading"
        and finding.differs
        and ("beyond_speed" in finding.remarks or not in_short)
    ]
    return [*causes[:MOST_NAMED], *limits(findings, study)]


def asides(findings: Sequence[Finding], study: Study, in_short: bool = False) -> list[str]:
    """What answers none of the questions, but is worth knowing."""
    directed = _directed(findings, study)
    return [*hints(findings, study), *(() if in_short and directed == [_UNDIRECTED] else directed)]


def _spreading(finding: Finding) -> str:
    """Whether the cells spread farther, and through their speed or their persistence."""
    farther, speed, course = (
        ("farther", "are faster", "keep their course for longer")
        if finding.answer == "higher"
        else ("less far", "are slower", "lose their course sooner")
    )
    sentence = f"The cells of {finding.condition} spread {farther}"
    if "beyond_speed" not in finding.remarks:
        causes = {"through_speed": speed, "through_persistence": course}
        held = [cause for remark, cause in causes.items() if remark in finding.remarks]
        return f"{sentence}, at least partly because they {listed(held)}." if held else f"{sentence}."
    if "through_speed" in finding.remarks:
        return f"{sentence}, mainly because they {course}."
    return f"{sentence} because they {course}, and not because they {speed}."


def _directed(findings: Sequence[Finding], study: Study) -> list[str]:
    """Which conditions have a direction of their own, where none differs from its reference."""
    findings = [finding for finding in findings if finding.question == "direction"]
    if not findings or len(study.conditions) > MOST_NAMED or any(finding.differs for finding in findings):
        return []
    own_directions = {
        "drifts": "have a drift",
        "along": f"move {way_in(study, forwards=True)}",
        "against": f"move {way_in(study, forwards=False)}",
    }
    ways = {
        condition: words
        for finding in findings
        for side, condition in (("reference", finding.reference), ("condition", finding.condition))
        for way, words in own_directions.items()
        if f"{side}_{way}" in finding.remarks
    }
    if clauses := [
        f"the cells of {listed(names)} {words}" for words, names in grouped(ways, ways.__getitem__).items()
    ]:
        return [f"Taken on their own, {listed(clauses)}."]
    return [_UNDIRECTED] * all(finding.answer in ("open", "similar") for finding in findings)
