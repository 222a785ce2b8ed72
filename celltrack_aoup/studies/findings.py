"""From contrasts to findings. Every decision on what may be claimed is made here, and no sentence is.

The headline, the Results paragraph, the figures and the workbook are views of the findings.

References
----------
Schuirmann (1987), A comparison of the two one-sided tests procedure and the power approach for assessing the
equivalence of average bioavailability, Journal of Pharmacokinetics and Biopharmaceutics 15, 657-680.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ..core.messages import StudyNotice
from ..core.prose import grouped
from ..core.quantities import ANISOTROPY, DRIFT, OF_PERSISTENCE, OF_SUCCESSIVE_STEPS, RATIOS
from ..core.significance import LEVEL
from ..core.warning_kinds import kind_of
from .contrasts.records import Combination, Contrast
from .design.factors import Factors
from .inference.power import replicates_needed
from .replicates.estimates import Row

Answer = Literal["higher", "lower", "different", "similar", "open", "untested"]
Tests = Mapping[str, Contrast]
"""Those of one condition, trend or interaction, by their parameter."""


@dataclass(frozen=True)
class Question:
    title: str
    decided_by: tuple[str, ...]
    """The first of these that was tested decides. The study names that of persistence. No choice looks at the effect."""
    second_measures: tuple[str, ...] = ()
    """They can agree or disagree, but never decide."""
    needs_the_model: bool = True
    is_main: bool = True
    """Whether the answer speaks of it even where nothing is found."""


QUESTIONS = {
    "speed": Question("Speed", ("mean_speed",), needs_the_model=False),
    "moving_share": Question("Movement", ("moving_share",), needs_the_model=False, is_main=False),
    "persistence": Question(
        "Persistence", OF_PERSISTENCE, ("direction_autocorrelation", "straightness"), needs_the_model=False
    ),
    "direction": Question(
        "Direction", ("forward_migration_index", DRIFT), ("directed_velocity",), needs_the_model=False
    ),
    "spreading": Question("Spreading", ("D", "D_slow"), ("D_slow", "msd")),
    "persistence_time": Question("Persistence time", ("P",)),
    "jiggling": Question("Jiggling", ("S",)),
    "crawling_speed": Question("Crawling speed", ("speed",), is_main=False),
    "anisotropy": Question("Anisotropy", (ANISOTROPY,), is_main=False),
}
# The model looks at the same matter over longer times.
_BY_THE_MODEL = {"speed": "crawling_speed", "persistence": "persistence_time"}

# The smallest effects that matter: a factor for a ratio, and otherwise a difference.
# A fifth is the smallest change of speed that any of the validation's published studies reports as an effect.
_SPEED_MARGIN = 1.2
# D is the squared speed times P. So this is what that change of speed does to D, and the change of P that does the same.
_SPREADING_MARGIN = _SPEED_MARGIN**2
# The weakest real cues that we know, those of wounds, direct a twentieth of the cells' path.
_DIRECTION_MARGIN = 0.05
_MARGINS = {
    **dict.fromkeys(("mean_speed", "speed"), _SPEED_MARGIN),
    **dict.fromkeys(("D", "D_slow", "P"), _SPREADING_MARGIN),
    # What P's margin does to the correlation of successive steps, with frames a third of P apart.
    **dict.fromkeys(OF_SUCCESSIVE_STEPS, 0.05),
    # Fewer cells that stand still are not spoken of at all.
    "moving_share": 0.05,
    "forward_migration_index": _DIRECTION_MARGIN,
    # Less than a twentieth of the spreading then passes from crawling to jiggling, or back.
    "S": 0.05,
}
# These have no natural scale, so their margin is a share of one of the reference's values.
_RELATIVE_MARGINS = {
    # What P's margin does to it, with frames a fifth of P apart.
    "slope_ratio": (0.2, "slope_ratio"),
    DRIFT: (_DIRECTION_MARGIN, "mean_speed"),
    ANISOTROPY: (1 - 1 / _SPREADING_MARGIN, ANISOTROPY),
}
# Two drifts count as opposite where the angle between them is within this of 180°.
_NEARLY_OPPOSITE = math.radians(45)


@dataclass(frozen=True)
class Finding:
    """The answer to one question: an entry of ``findings`` in results.json. docs/comparing.md explains the codes."""

    question: str
    """One of the ``QUESTIONS``, with its ``kind`` behind it unless that is a contrast, as in ``speed_trend``."""
    condition: str
    reference: str
    answer: Answer
    parameter: str
    """The quantity that decides it."""
    n: int | None = None
    n_reference: int | None = None
    unit_of_analysis: str = ""
    caveats: tuple[str, ...] = ()
    """An artefact that explains the difference, then the finding's own limits, and then the warnings that bear on it."""
    reason: str | None = None
    """Why it is ``untested``."""
    margin: float | None = None
    """What the interval must stay within to be ``similar``."""
    hints: dict[str, str] = field(default_factory=dict)
    """The quantities that are ``higher`` or ``lower`` and yet decide nothing: second measures, or the ``parameter``
    where an artefact explains it."""
    remarks: tuple[str, ...] = ()
    """What else can be said, such as through what the cells spread farther, or which of them are directed."""
    replicates_to_settle: int | None = None
    """For an open contrast: how many would find an effect as large as the ``margin`` in four of five studies."""

    @property
    def topic(self) -> str:
        """Its key in ``QUESTIONS``."""
        return self.question.removesuffix(f"_{self.kind}")

    @property
    def kind(self) -> str:
        """That of its test."""
        return next(
            (
                kind
                for kind in ("trend", "interaction", "level", "labs")
                if self.question.endswith(f"_{kind}")
            ),
            "contrast",
        )

    @property
    def differs(self) -> bool:
        return self.answer in ("higher", "lower", "different")

    @property
    def artefact(self) -> str:
        """The caveat that keeps a significant difference from being the answer; empty without one."""
        return self.caveats[0] if self.parameter in self.hints else ""

    @property
    def other_caveats(self) -> tuple[str, ...]:
        return self.caveats[1:] if self.artefact else self.caveats


@dataclass(frozen=True, eq=False)
class Grounds:
    """All that the findings of a study rest on."""

    tests: Sequence[Contrast]
    conditions: Mapping[str, Row]
    warnings: Sequence[StudyNotice] = ()
    factors: Factors | None = None
    method: str = "likelihood"
    adjustment: str = "holm"
    persistence: str = "direction_autocorrelation"
    """The measure that decides it."""
    wobbling: Collection[str] = ()
    """The conditions whose fit has a wobble of the tracked point."""


def findings_of(grounds: Grounds) -> tuple[Finding, ...]:
    """One for each question that the study has a test of, and for each condition, trend and interaction."""
    subjects = grouped(grounds.tests, lambda test: (test.kind, test.condition))
    tests_of = {subject: {test.parameter: test for test in tests} for subject, tests in subjects.items()}
    findings = []
    for tests in tests_of.values():
        answers = {
            topic: _answered(topic, test, tests, grounds)
            for topic in QUESTIONS
            if (test := _deciding(deciders(topic, grounds.persistence), tests))
        }
        for finding in answers.values():
            if finding.kind == "labs":
                findings.append(replace(finding, hints={}))
                continue
            finding = _unless_P_may_differ(finding, answers)
            test = tests[finding.parameter]
            limits = [
                *_own_limits(finding, answers, tests, grounds),
                *_limits_of_an_interaction(finding, test, tests_of),
                *["labs_differ"] * _differs_between_labs(test, tests_of),
            ]
            caveats = (*finding.caveats, *limits, *_warnings(test, grounds)) if test.is_tested else ()
            remarks = tuple(_remarks(finding, answers, tests, grounds))
            needed = _replicates_to_settle(finding, test, grounds)
            findings.append(replace(finding, caveats=caveats, remarks=remarks, replicates_to_settle=needed))
    kinds = list(dict.fromkeys(finding.kind for finding in findings))
    return tuple(
        sorted(
            findings, key=lambda finding: (kinds.index(finding.kind), list(QUESTIONS).index(finding.topic))
        )
    )


# The answer


def deciders(topic: str, persistence: str) -> tuple[str, ...]:
    """The quantities that can decide a question, in a study with this measure of persistence."""
    return (persistence,) if topic == "persistence" else QUESTIONS[topic].decided_by


def _deciding(names: Sequence[str], tests: Tests) -> Contrast | None:
    present = [tests[name] for name in names if name in tests]
    return next((test for test in present if test.is_tested), present[0] if present else None)


def _answered(topic: str, test: Contrast, tests: Tests, grounds: Grounds) -> Finding:
    """The finding by its own test alone."""
    margin = _margin(test, grounds)
    answer = _answer(test, margin)
    hints = {
        name: way
        for name in QUESTIONS[topic].second_measures
        if name in tests and (way := _way(tests[name])) and way != answer
        # Beside the moving cells' turns, those of all cells add only that some stand still.
        if {name, test.parameter} != set(OF_SUCCESSIVE_STEPS)
        # Unlike D, the MSD holds the directed motion.
        if not (name == "msd" and _directed_speed_changes(tests) == way)
    }
    # What explains one measure explains a second one that goes the same way.
    measures = [test, *(tests[name] for name in hints)]
    explained = {_way(measure) for measure in measures if measure.explained_by}
    hints = {name: way for name, way in hints.items() if way not in explained}
    if test.explained_by:
        hints = {test.parameter: _way(test)} | hints
    return Finding(
        question=topic if test.kind == "contrast" else f"{topic}_{test.kind}",
        condition=test.condition,
        reference=test.reference,
        answer=answer,
        parameter=test.parameter,
        n=test.n,
        n_reference=test.n_reference,
        unit_of_analysis=test.unit_of_analysis,
        caveats=(test.explained_by,) if test.explained_by else (),
        reason=None if test.is_tested else test.note or "These results do not say why.",
        margin=margin,
        hints=hints,
    )


def _directed_speed_changes(tests: Tests) -> str:
    """``higher`` or ``lower`` where the cells follow their cue faster or more slowly; otherwise empty."""
    test = tests.get("directed_velocity") or tests.get(DRIFT)
    if not (test and test.sign):
        return ""
    return "higher" if abs(test.mean or 0) > abs(test.mean_reference or 0) else "lower"


def _answer(test: Contrast, margin: float | None) -> Answer:
    if not test.is_tested:
        return "untested"
    if test.explained_by:
        return "open"
    if test.sign:
        return (
            "different"
            if test.parameter == DRIFT or test.kind == "labs"
            else "higher"
            if test.sign > 0
            else "lower"
        )
    return "similar" if _stays_within(test, margin) else "open"


def _way(test: Contrast) -> str:
    return {1: "higher", -1: "lower", 0: ""}[test.sign]


def _margin(test: Contrast, grounds: Grounds) -> float | None:
    if test.parameter not in _RELATIVE_MARGINS:
        return _MARGINS[test.parameter]
    share, name = _RELATIVE_MARGINS[test.parameter]
    yardstick = grounds.conditions.get(test.reference, {}).get(name)
    return share * abs(yardstick.value) if yardstick and yardstick.resolved else None


def _stays_within(test: Contrast, margin: float | None) -> bool:
    """Schuirmann's two one-sided tests, each at 2.5%: the whole 95% interval lies inside the margin.

    Replicates without a value are often those that differ most, so the others cannot show that nothing does.
    """
    if margin is None or test.low is None or test.high is None or test.from_limits or test.left_out:
        return False
    lowest = 1 / margin if test.parameter in RATIOS else -margin
    return lowest < test.low and test.high < margin


def _unless_P_may_differ(finding: Finding, answers: Mapping[str, Finding]) -> Finding:
    """A measure sees only some times, and can miss even a doubled P. So it cannot show a similar persistence alone."""
    by_P = answers.get("persistence_time")
    if (
        finding.topic == "persistence"
        and finding.answer == "similar"
        and not (by_P and by_P.answer == "similar")
    ):
        return replace(finding, answer="open")
    return finding


def _replicates_to_settle(finding: Finding, test: Contrast, grounds: Grounds) -> int | None:
    is_open = finding.answer == "open" and not finding.artefact and test.kind == "contrast"
    if not (is_open and finding.margin and test.standard_error and test.degrees_of_freedom):
        return None
    replicates = min(test.n or 0, test.n_reference or 0)
    if test.unit_of_analysis != "replicates" or replicates < 2:
        return None
    effect = math.log(finding.margin) if test.parameter in RATIOS else finding.margin
    rivals = sum((other.kind, other.parameter) == (test.kind, test.parameter) for other in grounds.tests)
    return replicates_needed(effect / test.standard_error, test.degrees_of_freedom, replicates, rivals)


# The caveats


def _differs_between_labs(test: Contrast, tests_of: Mapping[tuple[str, str], Tests]) -> bool:
    between = tests_of.get(("labs", test.condition), {}).get(test.parameter)
    return bool(test.kind == "contrast" and between and between.sign)


def _own_limits(
    finding: Finding, answers: Mapping[str, Finding], tests: Tests, grounds: Grounds
) -> list[str]:
    overstates = finding.topic == "speed" and finding.differs and _overstates_the_crawling(tests)
    by_the_cue = _directed_speed_changes(tests) == finding.answer
    holds = {
        "jiggling": overstates and not by_the_cue,
        "directed_motion": overstates and by_the_cue,
        "wobble": _wobble_could_add(finding, answers, grounds),
        "measures_disagree": _is_contradicted(finding, answers),
        "moving_stage": finding.answer == "different",
        "false_discoveries": finding.differs and grounds.adjustment == "fdr",
    }
    return [code for code, applies in holds.items() if applies]


def _wobble_could_add(finding: Finding, answers: Mapping[str, Finding], grounds: Grounds) -> bool:
    """Unlike jitter, a wobble outlasts a frame. It lowers the slope ratio, and most that of the slower cells.

    Beside a second motion the fit takes it for jitter. So it is also suspected where successive steps point apart.
    """
    if finding.parameter != "slope_ratio" or not finding.differs or answers["speed"].answer != finding.answer:
        return False
    slower = finding.condition if finding.answer == "lower" else finding.reference
    if finding.kind == "level" and grounds.factors:
        slower = next(group.reference for group in grounds.factors.groups if group.level == slower)
    turns = grounds.conditions[slower]["direction_autocorrelation"].value or 0.0
    return slower in grounds.wobbling or turns < 0


def _overstates_the_crawling(tests: Tests) -> bool:
    """Whether, in the very same repeats, the model's speed is known not to change as the mean speed does."""
    measured = tests["mean_speed"]
    fitted = tests.get("speed")
    if not (fitted and fitted.low and fitted.high and measured.value and _rest_on_the_same(measured, fitted)):
        return False
    return not fitted.sign and not fitted.low <= measured.value <= fitted.high


def _rest_on_the_same(one: Contrast, other: Contrast) -> bool:
    return one.unit_of_analysis == other.unit_of_analysis and (
        one.unit_of_analysis == "cells" or (one.n, one.n_reference) == (other.n, other.n_reference)
    )


def _is_contradicted(finding: Finding, answers: Mapping[str, Finding]) -> bool:
    """Whether another measure of the same matter goes the other way, or differs where this one is similar."""
    partners = [other for pair in _BY_THE_MODEL.items() if finding.topic in pair for other in pair]
    ways = {*finding.hints.values(), *(answers[topic].answer for topic in partners if topic in answers)}
    if finding.answer == "similar":
        return QUESTIONS[finding.topic].is_main and bool(ways & {"higher", "lower"})
    return finding.differs and {"higher", "lower"} <= {finding.answer, *ways}


def _limits_of_an_interaction(
    finding: Finding, test: Contrast, tests_of: Mapping[tuple[str, str], Tests]
) -> list[str]:
    """Its two effects may seem to tell another story than the test between them."""
    if not (isinstance(test, Combination) and test.kind == "interaction" and test.is_tested):
        return []
    kind = "trend" if test.of_trends else "contrast"
    established = [
        bool(tests_of[kind, name][test.parameter].sign) for name in (test.condition, test.reference)
    ]
    if finding.differs:
        return [] if any(established) else ["neither_effect_alone"]
    return ["one_level_only"] if sum(established) == 1 and not finding.artefact else []


def _warnings(test: Contrast, grounds: Grounds) -> list[str]:
    """The codes of those that affect its parameter in one of its conditions."""
    conditions = _conditions_of(test, grounds.factors)
    codes = [
        notice.code
        for notice in grounds.warnings
        if test.parameter in kind_of(notice.code).affects
        and conditions & set(notice.conditions)
        and (grounds.method == "curve" or not kind_of(notice.code).only_with_the_curve_method)
    ]
    if test.unit_of_analysis == "fields" or test.method == "cells":
        codes.append("one_replicate")
    if test.left_out:
        codes.append("replicates_left_out")
    return list(dict.fromkeys(codes))


def _conditions_of(test: Contrast, factors: Factors | None) -> set[str]:
    """All whose movies enter it."""
    named = {test.condition, test.reference}
    if test.kind == "level" and factors:
        return {group.condition for group in factors.groups if group.level in named}
    if not (isinstance(test, Combination) and factors):
        return named
    if test.kind == "interaction" and not test.of_trends:
        return named | {factors.group(name).reference for name in named}
    ends = named if test.of_trends else {test.condition}
    return {name for series in factors.series if series.conditions[-1] in ends for name in series.conditions}


# The remarks


def _remarks(finding: Finding, answers: Mapping[str, Finding], tests: Tests, grounds: Grounds) -> list[str]:
    remarks = []
    p = tests[finding.parameter].p
    if finding.answer == "open" and not finding.artefact and p is not None and p < LEVEL:
        remarks.append("only_before_adjustment")
    crawling = answers.get("crawling_speed")
    if finding.question == "speed" and finding.differs and crawling and crawling.answer == "similar":
        remarks.append("similar_crawling")
    if finding.question == "spreading" and finding.differs:
        remarks += _causes_of_spreading(finding, answers, tests)
    if finding.question == "direction":
        remarks += _directions(
            finding, *(grounds.conditions[name] for name in (finding.condition, finding.reference))
        )
    return remarks


def _causes_of_spreading(spreading: Finding, answers: Mapping[str, Finding], tests: Tests) -> list[str]:
    agreeing = {topic for topic, finding in answers.items() if finding.answer == spreading.answer}
    if "speed" in agreeing and _overstates_the_crawling(tests):
        agreeing.remove("speed")
    causes = [f"through_{topic}" for topic, fitted in _BY_THE_MODEL.items() if agreeing & {topic, fitted}]
    if "through_persistence" in causes and _speed_cannot_explain(tests[spreading.parameter], tests):
        causes.append("beyond_speed")
    return causes


def _speed_cannot_explain(spread: Contrast, tests: Tests) -> bool:
    """Spreading grows with the square of the speed. Even at the end of its interval, that must fall short of the effect."""
    for speed in (tests[name] for name in ("speed", "mean_speed") if name in tests):
        if speed.value and speed.low and speed.high and spread.value:
            farthest = speed.high if spread.sign > 0 else speed.low
            # The speed's best value must also leave most of the effect, in logarithms, to something else.
            return all(spread.sign * (spread.value - part) > 0 for part in (farthest**2, speed.value**4))
    return False


def _directions(finding: Finding, condition: Row, reference: Row) -> list[str]:
    """Which of the two are directed by their own 95% interval, and whether that is in opposite ways."""
    ways = [_own_direction(row, finding.parameter) for row in (condition, reference)]
    remarks = [f"{side}_{way}" for side, way in zip(("condition", "reference"), ways, strict=True) if way]
    if finding.differs and all(ways):
        is_reversed = _point_apart(condition, reference) if finding.parameter == DRIFT else ways[0] != ways[1]
        remarks += ["reversed"] * is_reversed
    return remarks


def _own_direction(row: Row, parameter: str) -> str:
    estimate = row[parameter]
    if (estimate.low or 0) > 0:
        return "drifts" if parameter == DRIFT else "along"
    return "against" if (estimate.high or 0) < 0 else ""


def _point_apart(*rows: Row) -> bool:
    one, other = (complex(row["velocity_x"].value or 0.0, row["velocity_y"].value or 0.0) for row in rows)
    return (one * other.conjugate()).real < -abs(one * other) * math.cos(_NEARLY_OPPOSITE)
