"""The answer of a comparison in a few plain sentences. ``details`` gives the same findings with all their numbers."""

from collections.abc import Sequence

from ..core.estimate import number
from ..core.prose import grouped, listed
from ..measures.pooled import DRIFT
from .details import by_conditions, disagreements, in_words, mean_speed_overstates, more_conditions, spreading
from .factor_wording import DOSE_TITLE, LEVELS_TITLE, factor_paragraphs
from .natural_wording import NATURAL_TITLES, natural_paragraphs
from .questions import (
    MOST_NAMED,
    Question,
    but_only,
    directed_conditions,
    established,
    not_compared,
    questions_of,
    second_measure,
    short_caveat,
    some,
)
from .statistics import RATIOS, Contrast, label_of
from .study import Study
from .wording import adjusted_p

_BEFORE_THE_ANSWER = (
    "lab_confounded",
    "movie_in_two_conditions",
    "unrelated_spots",
    "absurd_scale",
    "axis_order_assumed",
    "direction_ignored",
    "column_ignored",
    "unequal_lost_steps",
    "labels_alike",
    "unlabelled_rows",
)
_BEFORE_THE_MODEL = ("no_common_design", "unmatched_designs", "method_fallback")
IN_THE_HEADLINE = (*_BEFORE_THE_ANSWER, *_BEFORE_THE_MODEL)
_MODEL_TITLE = "D, P and S."
_NEXT_TITLE = "Next."
TITLES = (
    "Speed.",
    "Persistence.",
    "Direction.",
    _MODEL_TITLE,
    _NEXT_TITLE,
    DOSE_TITLE,
    LEVELS_TITLE,
    *NATURAL_TITLES,
)
"""The words with which a paragraph may start, to be set in bold."""
_MAIN_PARAMETERS = ("D", "P", "S")
_NOTHING_ESTABLISHED = "No difference is established"


def headline(study: Study) -> list[str]:
    """Its paragraphs. Each claim in them is a contrast, trend or interaction with an adjusted p below 0.05."""
    paragraphs = [notice.message for notice in study.warnings if notice.code in _BEFORE_THE_ANSWER]
    cautions = [notice.message for notice in study.warnings if notice.code in _BEFORE_THE_MODEL]
    if not study.contrasts:
        return [*paragraphs, *cautions, "There is no pair of conditions to contrast."]
    if study.natural_units:
        return [*paragraphs, *cautions, *natural_paragraphs(study)]
    answers = [_answer(question, study) for question in questions_of(study)]
    factors = factor_paragraphs(study, in_short=True)
    answers.append(" ".join(filter(None, [_MODEL_TITLE, *cautions, *_model(study)])))
    paragraphs += [*factors, *answers] if study.trends else [*answers, *factors]
    steps = _next_steps(study)
    return [*paragraphs, " ".join([_NEXT_TITLE, *steps])] if steps else paragraphs


def _answer(question: Question, study: Study) -> str:
    contrasts = [contrast for contrast in study.contrasts if contrast.parameter == question.measure]
    findings = sorted(
        (contrast for contrast in contrasts if contrast.sign), key=lambda contrast: contrast.p or 0.0
    )
    undecided = [contrast for contrast in contrasts if contrast.is_tested and not contrast.sign]
    alike = grouped(
        findings[:MOST_NAMED], lambda contrast: (question.claim(contrast, study), short_caveat(contrast))
    )
    sentences = [f"{question.title}.", *(_finding(own, *wording, study) for wording, own in alike.items())]
    sentences += [more_conditions(len(findings))]
    sentences += [
        second_measure(question, contrast, study, unless_it_agrees=True) for contrast in findings[:MOST_NAMED]
    ]
    if findings and question.measure == DRIFT:
        sentences.append("A moving stage would look the same.")
    if undecided:
        sentences.append(_undecided(undecided, is_all=len(undecided) == len(contrasts)))
    if question.title == "Persistence" and any(established(study, row.condition, "P") for row in undecided):
        sentences.append("Over longer times, P does differ.")
    if question.title == "Direction" and not findings:
        sentences.append(directed_conditions(question.measure, study))
    untested = grouped(
        (contrast for contrast in contrasts if not contrast.is_tested), lambda contrast: contrast.note
    )
    sentences += [not_compared(own[:1]) for own in list(untested.values())[:MOST_NAMED]]
    return " ".join(filter(None, sentences))


def _finding(contrasts: Sequence[Contrast], claim: str, caveat: str, study: Study) -> str:
    """Of the conditions of which the same can be said."""
    conditions = listed([contrast.condition for contrast in contrasts])
    p_values = adjusted_p(contrasts, study)
    if not caveat:
        return f"In {conditions} the cells {claim} ({p_values})."
    first = contrasts[0]
    change = f"the {label_of(first.parameter)} is {'higher' if first.sign > 0 else 'lower'} than in {first.reference}"
    return f"In {conditions} {change} ({p_values}){but_only(caveat)}."


def _undecided(contrasts: Sequence[Contrast], is_all: bool) -> str:
    """For the speed, with the largest difference that remains possible."""
    where = "" if is_all else f" for {some([contrast.condition for contrast in contrasts], 'or')}"
    if contrasts[0].parameter != "mean_speed" or not all(
        contrast.low and contrast.high for contrast in contrasts
    ):
        return f"{_NOTHING_ESTABLISHED}{where}."
    if is_all and len(contrasts) == 1:  # The first sentence of the answer says what is compared.
        where = f" between {contrasts[0].condition} and {contrasts[0].reference}"
    slowest = min(1.0, *(contrast.low or 1.0 for contrast in contrasts))
    fastest = max(1.0, *(contrast.high or 1.0 for contrast in contrasts))
    ends = [
        f"{share:.0%} {way}"
        for share, way in ((1 - slowest, "slower"), (fastest - 1, "faster"))
        if share >= 0.005
    ]
    possible = f"; cells could be up to {' or '.join(ends)}" if ends else ""
    return f"{_NOTHING_ESTABLISHED}{where}{possible}."


def _model(study: Study) -> list[str]:
    by_condition = grouped(study.contrasts, lambda contrast: contrast.condition)
    findings = [text for condition in by_condition if (text := _model_findings(condition, study))]
    sentences = [*findings[:MOST_NAMED], more_conditions(len(findings))]
    main = [contrast for contrast in study.contrasts if contrast.parameter in _MAIN_PARAMETERS]
    if undecided := [contrast for contrast in main if contrast.is_tested and not contrast.sign]:
        which = (
            ""
            if len(undecided) == len(main) and not findings
            else f" in {by_conditions(undecided, study, 'nor in')}"
        )
        sentences.append(f"{_NOTHING_ESTABLISHED}{which}.")
    if untested := [contrast for contrast in main if not contrast.is_tested]:
        is_all = len(untested) == len(main)
        sentences.append(
            "They could not be compared."
            if is_all
            else f"There is no comparison of {by_conditions(untested, study, 'nor of')}."
        )
        remedies = {contrast.note.rpartition(". ")[2] for contrast in untested}
        sentences.append(remedies.pop() if len(remedies) == 1 else "The details say why.")
    return sentences


def _model_findings(condition: str, study: Study) -> str:
    """What the model establishes about one condition; empty if nothing. D_slow stands in where D shows nothing."""
    spread = "D" if established(study, condition, "D") else "D_slow"
    contrasts = (study.contrast_of(condition, name) for name in (spread, "P", "S", "speed"))
    changes = [_change(contrast) for contrast in contrasts if contrast and contrast.sign]
    sentences = [f"In {condition}, {listed(changes)}."] if changes else []
    if established(study, condition, spread):
        sentences.append(spreading(condition, study))
    if mean_speed_overstates(condition, study):
        sentences.append("Without their jiggling, no difference in speed is established.")
    return " ".join(filter(None, [*sentences, *disagreements(condition, study)]))


def _change(contrast: Contrast) -> str:
    name = in_words(contrast.parameter)
    high, higher, lower = (
        ("long", "longer", "shorter") if contrast.parameter == "P" else ("high", "higher", "lower")
    )
    if contrast.parameter in RATIOS and not contrast.from_limits:
        if contrast.sign < 0 and contrast.value and contrast.value > 0.01:
            return f"{name} is {1 - contrast.value:.0%} {lower}"
        return f"{name} is {number(contrast.value)} times as {high}"
    return f"{name} is {higher if contrast.sign > 0 else lower}"


def _next_steps(study: Study) -> list[str]:
    """What every answer above rests on, and what would take it further."""
    tested = [contrast for contrast in study.contrasts if contrast.is_tested]
    steps = []
    if any(
        contrast.parameter == tested[-1].parameter
        and (contrast.unit_of_analysis == "fields" or contrast.method == "cells")
        for contrast in tested
    ):
        steps.append("With one replicate, this holds for these dishes only. Repeat it on other days.")
    elif any(not contrast.sign for contrast in tested):
        steps.append("Real differences may have been missed; more replicates would show them.")
    if study.adjustment == "fdr" and any(contrast.sign for contrast in tested):
        steps.append(
            "About one finding in twenty may be false, so confirm those that matter in an experiment of their own."
        )
    return steps
