"""The order in which a comparison's findings are told, and the sentences that the short and the exact telling share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core.prose import MOST_NAMED, capitalized, grouped, listed, some
from ...core.quantities import named
from ...studies.findings import QUESTIONS, Finding
from ...studies.result import Study
from .caveats import hints, limits
from .phrases import asked, bound, having, opening, quantities, significant, way_in

MODEL_TITLE = "D, P and S."
# Nobody films more replicates than this, so a larger number need not be exact.
_MOST_WORTH_FILMING = 30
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
    of_the_levels = asked(study, "level")
    own_effect = {f"{capitalized(study.factors.within)}.": of_the_levels} if study.factors else {}
    factors = {
        "Dose response.": asked(study, "trend"),
        **own_effect,
        "Second factor.": asked(study, "interaction"),
    }
    ordered = factors | contrasts if study.trends or significant(of_the_levels) else contrasts | factors
    return {title: findings for title, findings in ordered.items() if findings}


def similar(findings: Sequence[Finding], study: Study, verb: str = "is") -> list[str]:
    """The quantities that are the same in some conditions. Those of the same conditions share a sentence."""
    by_parameter = grouped(having("similar", findings), lambda finding: finding.parameter).values()
    sentences = []
    for start, (first, *others) in grouped(by_parameter, lambda alike: opening(alike, study)).items():
        name = named(first[0].parameter)
        claim = {
            "contrast": f"{name} {verb} the same as in {_reference_of(first, study)}",
            "level": f"{name} {verb} the same as in {first[0].reference} over all treatments",
            "trend": f"the trend in {name} {verb} flat",
            "interaction": f"the effect on {name} {verb} the same",
        }[first[0].kind]
        that = {"trend": "that in ", "interaction": "that on "}.get(first[0].kind, "")
        parts = [f"{claim} to within {bound(first, study)}"]
        parts += [f"{that}{named(alike[0].parameter)} to within {bound(alike, study)}" for alike in others]
        sentences.append(capitalized(f"{start}{listed(parts)}."))
    return sentences


def _reference_of(findings: Sequence[Finding], study: Study) -> str:
    """With a second factor, each level has its own."""
    references = {finding.reference for finding in findings}
    return references.pop() if len(references) == 1 else f"its own {study.reference}"


def still_open(findings: Sequence[Finding], study: Study, verb: str = "is") -> list[str]:
    """The sentence that names the quantities without an answer, if there are any."""
    if not (undecided := having("open", findings)):
        return []
    kind, factor = undecided[0].kind, study.factors.within if study.factors else ""
    if kind == "interaction":
        what = f"{'trend' if study.trends else 'effect'} on {quantities(undecided, study, 'or', 'nor on')}"
        return [f"No dependence on the {factor} {verb} established in the {what}."]
    plain = "treatment effect" if factor else "difference"
    what = {"trend": "trend", "level": f"effect of the {factor} itself"}.get(kind, plain)
    return [f"No {what} {verb} established in {quantities(undecided, study, 'or', 'nor in')}."]


def to_settle(findings: Sequence[Finding], most: int | None = None) -> list[str]:
    """How many replicates would settle the open questions, or the ``most`` easily settled of them."""
    by_topic = grouped(
        (finding for finding in findings if finding.replicates_to_settle), lambda finding: finding.topic
    )
    needed = {
        topic: max(finding.replicates_to_settle or 0 for finding in own) for topic, own in by_topic.items()
    }
    by_number = grouped(
        sorted(needed, key=needed.__getitem__)[:most],
        lambda topic: min(needed[topic], _MOST_WORTH_FILMING + 1),
    )
    parts: list[str] = []
    for count, topics in by_number.items():
        size = (
            f"over {_MOST_WORTH_FILMING}"
            if count > _MOST_WORTH_FILMING
            else str(count)
            if parts
            else f"about {count}"
        )
        names = listed([topic_name(by_topic[topic][0]) for topic in topics])
        parts.append(f"{size} for {names}" if parts else f"{size} replicates for {names}")
    return [f"A clear answer takes {listed(parts)}."] if parts else []


def topic_name(finding: Finding) -> str:
    """Such as "persistence", or "P" for a question of the model."""
    question = QUESTIONS[finding.topic]
    return named(finding.parameter) if question.needs_the_model else question.title.lower()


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
        "level": f"the effect of the {study.factors and study.factors.within} on {what} could not be tested.",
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
    return [*hints(findings, study), *own_directions(findings, study, in_short)]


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


def own_directions(findings: Sequence[Finding], study: Study, in_short: bool = True) -> list[str]:
    """Which conditions follow the cue on their own. Without a given direction, that is said only where none differs."""
    findings = [
        finding for finding in findings if finding.question == "direction" and finding.answer != "untested"
    ]
    has_a_cue = bool(study.measures and study.measures.directions)
    if not findings or (not has_a_cue and any(finding.differs for finding in findings)):
        return []
    words = {
        "drifts": "have a drift",
        "along": f"move {way_in(study, forwards=True)}",
        "against": f"move {way_in(study, forwards=False)}",
    }
    ways = {
        condition: next((text for way, text in words.items() if f"{side}_{way}" in finding.remarks), "")
        for finding in findings
        for side, condition in (("reference", finding.reference), ("condition", finding.condition))
    }
    by_way = grouped(ways, ways.__getitem__)
    undirected = by_way.pop("", [])
    if not by_way:
        return ["No condition is shown to follow the cue."] if has_a_cue else [_UNDIRECTED] * (not in_short)
    clauses = listed([f"the cells of {some(names)} {text}" for text, names in by_way.items()])
    rest = f"; those of {some(undirected)} are not shown to" * (has_a_cue and bool(undirected))
    return [f"Taken on their own, {clauses}{rest}."]
