"""The three questions of a comparison, each answered by one measure that is fixed in advance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..core.direction import towards
from ..core.estimate import number
from ..core.prose import capitalized, grouped, listed
from ..core.significance import LEVEL
from ..measures.pooled import DRIFT
from .contrasts import NOT_MEASURED
from .statistics import Contrast, label_of
from .study import Row, Study
from .wording import effect, with_unit

MOST_NAMED = 6
"""In a screen, the headline names so many conditions for each question, and counts the rest."""
_EXPLANATIONS = {
    (
        "mean_speed",
        "unequal_jitter",
    ): "the tracked positions of {higher} have more jitter, which alone would look "
    "like this. It does not show that its cells are faster",
    (
        "direction_autocorrelation",
        "jitter",
    ): "the cells of {lower} are also slower, and slower cells with the same "
    "jitter in their tracked positions would look like this. It does not show that they turn more",
    (
        "direction_autocorrelation",
        "unequal_jitter",
    ): "the tracked positions of {lower} have more jitter, which alone "
    "would look like this. It does not show that its cells turn more",
    (
        "direction_autocorrelation",
        "drift",
    ): "the cells of {higher} also drift more, which alone would look like this. "
    "It does not show that they are more persistent apart from that drift",
}


@dataclass(frozen=True)
class Question:
    title: str
    measure: str
    support: str | None
    """A second measure, which can agree or disagree with the first, but never decides."""
    claim: Callable[[Contrast, Study], str]
    """What the cells do where a difference is established, such as "are 20% faster than in control"."""


def questions_of(study: Study) -> list[Question]:
    """None for a comparison that was saved without the measures."""
    if study.measures is None:
        return []
    return [
        Question("Speed", "mean_speed", None, _speed),
        Question("Persistence", "direction_autocorrelation", "straightness", _persistence),
        Question("Direction", "forward_migration_index", "directed_velocity", _along_the_direction)
        if study.measures.directions
        else Question("Direction", DRIFT, None, _drift),
    ]


def answer(question: Question, study: Study) -> str:
    """The findings, then what is not established, and then what could not be tested."""
    contrasts = [contrast for contrast in study.contrasts if contrast.parameter == question.measure]
    findings = [contrast for contrast in contrasts if contrast.sign]
    open_ones = [contrast for contrast in contrasts if not contrast.sign and contrast.is_tested]
    if len(findings) > MOST_NAMED:
        findings.sort(key=lambda contrast: contrast.p or 0.0)
    sentences = [f"{question.title}."]
    for contrast in findings[:MOST_NAMED]:
        sentences += [
            _explained(contrast, study) or _finding(question, contrast, study),
            second_measure(question, contrast, study),
        ]
    if len(findings) > MOST_NAMED:
        sentences.append(f"The table has {len(findings) - MOST_NAMED} more conditions that differ.")
    if open_ones:
        sentences += [
            _not_established(open_ones, study),
            *(second_measure(question, contrast, study) for contrast in open_ones[:MOST_NAMED]),
        ]
        if question.title == "Persistence" and (
            by_P := [
                contrast.condition for contrast in open_ones if established(study, contrast.condition, "P")
            ]
        ):
            sentences.append(f"The model's P, which looks over longer times, does differ for {some(by_P)}.")
    if question.title == "Direction":
        sentences.append(directed_conditions(question.measure, study))
    untested = grouped(
        (contrast for contrast in contrasts if not contrast.is_tested), lambda contrast: contrast.note
    )
    sentences += [not_compared(own[:1]) for own in list(untested.values())[:MOST_NAMED]]
    return " ".join(filter(None, sentences))


def not_compared(contrasts: list[Contrast]) -> str:
    """Why these contrasts, which have one note, were not tested."""
    names = listed(list(dict.fromkeys(label_of(contrast.parameter) for contrast in contrasts)))
    note = contrasts[0].note
    if not note.startswith(f"It {NOT_MEASURED}"):
        return f"There is no comparison of {names} for {listed(list(dict.fromkeys(contrast.condition for contrast in contrasts)))}. {note}".rstrip()
    return f"{capitalized(names)} {note.removeprefix('It ')}"


def established(study: Study, condition: str, parameter: str) -> int:
    """The sign of an established difference that no artefact explains; otherwise 0."""
    contrast = study.contrast_of(condition, parameter)
    return contrast.sign if contrast and not contrast.explained_by else 0


def _levels(contrast: Contrast, study: Study) -> str:
    """Such as "mean speed 1.3 against 1 µm/min"."""
    both = f"{number(contrast.mean)} against {with_unit(contrast.mean_reference, study.unit(contrast.parameter))}"
    return f"{label_of(contrast.parameter)} {both}" + ", adjusted for the day" * (
        contrast.method == "blocked"
    )


def caveat(contrast: Contrast) -> str:
    """What else would explain an established difference, as a clause; empty if nothing would."""
    higher, lower = (contrast.condition, contrast.reference)[:: contrast.sign or 1]
    return _EXPLANATIONS.get((contrast.parameter, contrast.explained_by), "").format(
        higher=higher, lower=lower
    )


def but_only(cause: str) -> str:
    """The clause that sets a ``short_caveat`` against a finding; empty without one."""
    return f", but {cause} alone would look like this" if cause else ""


def short_caveat(contrast: Contrast) -> str:
    """The same cause in a few words, such as "the stronger drift of treated"."""
    higher, lower = (contrast.condition, contrast.reference)[:: contrast.sign or 1]
    return {
        "drift": f"the stronger drift of {higher}",
        "jitter": f"tracking jitter in the slower {lower}",
        "unequal_jitter": f"the stronger tracking jitter of {higher if contrast.parameter == 'mean_speed' else lower}",
    }.get(contrast.explained_by, "")


def _finding(question: Question, contrast: Contrast, study: Study) -> str:
    sentence = f"In {contrast.condition} the cells {question.claim(contrast, study)}"
    if question.measure != DRIFT:
        return f"{sentence} {_evidence(contrast, study)}."
    rows = {row["condition"]: row for row in study.conditions}
    return (
        f"{sentence}: {_drift_of(rows[contrast.condition], study)} against {_drift_of(rows[contrast.reference], study)} "
        f"(as vectors, {effect(contrast, study)}). A moving stage would look the same. If there is a gradient or field, "
        "say where it points with --direction."
    )


def _evidence(contrast: Contrast, study: Study) -> str:
    return f"({_levels(contrast, study)}; {effect(contrast, study)})"


def _explained(contrast: Contrast, study: Study) -> str:
    if not (clause := caveat(contrast)):
        return ""
    way = "higher" if contrast.sign > 0 else "lower"
    return (
        f"In {contrast.condition} the {label_of(contrast.parameter)} is {way} than in {contrast.reference} "
        f"{_evidence(contrast, study)}. But {clause}."
    )


def _speed(contrast: Contrast, study: Study) -> str:
    ratio = contrast.value or 0.0
    percent = "over 99%" if ratio < 0.005 else f"{abs(ratio - 1):.0%}"
    change = f"{percent} {'faster' if ratio > 1 else 'slower'} than in {contrast.reference}"
    if ratio >= 2:
        change = f"{number(ratio)} times as fast as in {contrast.reference}"
    return f"are {change}"


def _persistence(contrast: Contrast, study: Study) -> str:
    return f"are {'more' if contrast.sign > 0 else 'less'} persistent than in {contrast.reference}"


def _along_the_direction(contrast: Contrast, study: Study) -> str:
    rows = {row["condition"]: row[contrast.parameter] for row in study.conditions}
    own, reference = rows[contrast.condition], rows[contrast.reference]
    if (own.high or 0) < 0 < (reference.low or 0) or (reference.high or 0) < 0 < (own.low or 0):
        change = "the opposite way to those in"
    elif contrast.sign > 0:
        change = (
            "more along the given direction than in"
            if (contrast.mean or 0) > 0
            else "less against the given direction than in"
        )
    else:
        change = (
            "less along the given direction than in"
            if (contrast.mean or 0) > 0
            else "more against the given direction than in"
        )
    return f"move {change} {contrast.reference}"


def _drift(contrast: Contrast, study: Study) -> str:
    rows = {row["condition"]: row for row in study.conditions}
    own, reference = (_velocity(rows[name]) for name in (contrast.condition, contrast.reference))
    both_drift = all(rows[name][DRIFT].low for name in (contrast.condition, contrast.reference))
    opposite = both_drift and (own * reference.conjugate()).real < -abs(own * reference) * math.cos(
        math.pi / 4
    )
    change = "the opposite way to" if opposite else "differently from"
    return f"drift {change} those in {contrast.reference}"


def _velocity(row: Row) -> complex:
    return complex(row["velocity_x"].value or 0.0, row["velocity_y"].value or 0.0)


def _drift_of(row: Row, study: Study) -> str:
    """The size and the direction of a condition's mean velocity."""
    drift = row[DRIFT]
    velocity = _velocity(row)
    way = towards(math.degrees(math.atan2(velocity.imag, velocity.real)))
    if abs(velocity) ** 2 < (drift.value or 0) ** 2 / 2:
        way = "mostly along z"
    return f"{with_unit(drift.value, study.unit(DRIFT))} {way}"


def _not_established(contrasts: list[Contrast], study: Study) -> str:
    """An interval can exclude "no change" although the adjusted p does not, and the reader is told why."""
    parts = [f"{contrast.condition} ({effect(contrast, study)})" for contrast in contrasts]
    name = label_of(contrasts[0].parameter)
    references = list(dict.fromkeys(contrast.reference for contrast in contrasts))
    sentence = f"No difference from {references[0] if len(references) == 1 else f'its own {study.reference}'} in the {name} is established for {some(parts, 'or')}."
    if close := [contrast.condition for contrast in contrasts if (contrast.p or 0) < LEVEL]:
        sentence += (
            f" Alone, {some(close)} would count, but with several conditions one may well do so by chance."
        )
    return sentence


def some(conditions: Sequence[str], joint: str = "and") -> str:
    """The conditions by name, or their number where they are too many."""
    return f"{len(conditions)} conditions" if len(conditions) > MOST_NAMED else listed(conditions, joint)


def second_measure(
    question: Question, contrast: Contrast, study: Study, unless_it_agrees: bool = False
) -> str:
    """What the supporting measure says of this condition; empty if it shows no difference."""
    support = study.contrast_of(contrast.condition, question.support or "")
    if support is None or not support.sign or (unless_it_agrees and support.sign == contrast.sign):
        return ""
    name = label_of(support.parameter)
    way = "higher" if support.sign > 0 else "lower"
    if contrast.explained_by:
        return f"The same holds for the {way} {name}." if support.sign == contrast.sign else ""
    if support.sign == contrast.sign:
        return f"The {name} agrees."
    if contrast.sign:
        return f"The {name} is {way}, though, so the answer depends on the time over which you look."
    return f"The {name} of {contrast.condition} is {way}, but as a second measure it is only a hint."


def directed_conditions(measure: str, study: Study) -> str:
    """Which conditions have a direction of their own, whether or not they differ."""
    if len(study.conditions) > MOST_NAMED:
        return ""
    ways = {}
    for row in study.conditions:
        estimate = row[measure]
        if (estimate.low or 0) > 0:
            ways[row["condition"]] = "have a drift" if measure == DRIFT else "move along the given direction"
        elif (estimate.high or 0) < 0:
            ways[row["condition"]] = "move against the given direction"
    clauses = [
        f"the cells of {listed(names)} {way}" for way, names in grouped(ways, ways.__getitem__).items()
    ]
    if clauses:
        return f"Taken on their own, {listed(clauses)}."
    contrasts = [contrast for contrast in study.contrasts if contrast.parameter == measure]
    if all(contrast.is_tested and not contrast.sign for contrast in contrasts):
        return "No condition is shown to be directed."
    return ""
