"""What the trends with the dose and the second factor say, in the headline and in a paper's Methods."""

from collections.abc import Sequence

from ..core.prose import capitalized, grouped, listed
from ..measures.pooled import DRIFT
from .combinations import Combination, larger_part, parts_of
from .questions import MOST_NAMED, but_only, caveat, questions_of, short_caveat
from .statistics import IN_THE_ANSWER, RATIOS, Contrast, label_of
from .study import Study
from .wording import adjusted_p, effect, with_unit

DOSE_TITLE = "Dose response."
LEVELS_TITLE = "Second factor."


def factor_paragraphs(study: Study, in_short: bool = False) -> list[str]:
    """One for the doses and one for the second factor, where the study has them. In short, they give no sizes."""
    paragraphs = []
    if study.trends:
        findings = [_trend(trend, study, in_short) for trend in _claimed(study.trends, study, in_short)]
        rest = _the_rest(study.trends, study, "No trend is established in {}.", "trend", in_short)
        paragraphs.append(" ".join([DOSE_TITLE, *_at_most(findings), *rest]))
    if study.interactions and study.factors:
        claimed = _claimed(study.interactions, study, in_short)
        findings = _at_most([_interaction(row, study, in_short) for row in claimed])
        findings += _neither_alone(claimed[:MOST_NAMED], study)
        what = "trend" if study.trends else "effect"
        sentence = f"The {what} is not shown to depend on the {_literal(study.factors.within)} for {{}}."
        rest = _the_rest(study.interactions, study, sentence, f"comparison of the {what}s", in_short)
        paragraphs.append(" ".join([LEVELS_TITLE, *findings, *rest, *_warning_of_a_fallacy(study)]))
    return paragraphs


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def main_names(study: Study) -> list[str]:
    """The measures of the three questions, and then the model's parameters."""
    return [*(question.measure for question in questions_of(study)), *IN_THE_ANSWER]


def _claimed(rows: Sequence[Combination], study: Study, in_short: bool) -> list[Combination]:
    """Those that an artefact could explain come last. In short, D_slow is named only where D shows nothing."""
    claimed = [row for name in main_names(study) for row in rows if row.parameter == name and row.sign]
    if in_short and any(row.parameter == "D" for row in claimed):
        claimed = [row for row in claimed if row.parameter != "D_slow"]
    return sorted(claimed, key=lambda row: bool(row.explained_by))


def _at_most(findings: list[str]) -> list[str]:
    more = len(findings) - MOST_NAMED
    return [*findings[:MOST_NAMED], *([f"The table has {more} more."] if more > 0 else [])]


def _the_rest(
    rows: Sequence[Combination], study: Study, not_established: str, noun: str, in_short: bool
) -> list[str]:
    """Of the main measures: those without any finding, and those that could not be tested."""
    by_name = grouped(rows, lambda row: row.parameter)
    names = [question.measure for question in questions_of(study)]
    tested = [name for name in names if any(row.is_tested for row in by_name[name])]
    sentences = []
    if quiet := [name for name in tested if not any(row.sign for row in by_name[name])]:
        sizes = [
            f" ({_effect(by_name[name][0], study)})" * (len(by_name[name]) == 1 and not in_short)
            for name in quiet
        ]
        parts = [f"{_name(name)}{size}" for name, size in zip(quiet, sizes, strict=True)]
        sentences.append(not_established.format(listed(parts, "or")))
    if untested := [name for name in names if name not in tested]:
        reason = by_name[untested[0]][0].note
        sentences.append(
            f"There is no {noun} for {listed([_name(name) for name in untested], 'or')}. {reason}"
        )
    return sentences


def _name(parameter: str) -> str:
    return parameter if parameter in IN_THE_ANSWER else f"the {label_of(parameter)}"


def _is_adjusted(row: Combination, study: Study) -> bool:
    rows = study.interactions if row.against_level else study.trends
    return sum(other.parameter == row.parameter for other in rows) > 1


def _effect(row: Combination, study: Study) -> str:
    return effect(row, study, _is_adjusted(row, study))


def series_name(treatment: str, level: str) -> str:
    """Such as "drug in KO"; empty for the only series of a study."""
    return " in ".join(filter(None, (treatment, level)))


def _trend(trend: Combination, study: Study, in_short: bool) -> str:
    factors = study.factors
    assert factors is not None
    lowest, highest = (factors.group(name).dose for name in (trend.reference, trend.condition))
    verb = "changes" if trend.parameter == DRIFT else "rises" if trend.sign > 0 else "falls"
    subject = _name(trend.parameter)
    series = series_name(trend.treatment, trend.level)
    subject = f"For {series}, {subject}" if series else capitalized(subject)
    if in_short:
        return f"{subject} {verb} with the dose ({adjusted_p([trend], study, _is_adjusted(trend, study))}){but_only(short_caveat(trend))}."
    span = f"from {lowest:g} to {with_unit(highest, factors.dose_unit)}"
    sentence = f"{subject} {verb} with the dose ({span}: {_effect(trend, study)})."
    return f"{sentence} But {caveat(trend)}." if trend.explained_by else sentence


def _effects_behind(row: Combination, study: Study) -> Sequence[Contrast]:
    return study.trends if row.of_trends else study.contrasts


def artefact_of(row: Contrast, study: Study) -> str:
    """What else would explain a contrast, trend or interaction, as a clause; empty if nothing would."""
    if isinstance(row, Combination) and row.against_level and row.explained_by:
        return caveat(larger_part(row, _effects_behind(row, study)))
    return caveat(row)


def _interaction(row: Combination, study: Study, in_short: bool) -> str:
    what = "trend with the dose" if row.of_trends else "effect"
    first, second = (_change(part, study) for part in parts_of(row, _effects_behind(row, study)))
    claim = (
        f"The {what}{f' of {row.treatment}' * bool(row.treatment)} on {_name(row.parameter)} differs between "
        f"{row.level} and {row.against_level}: {first} against {second}"
    )
    if in_short:
        but = (
            but_only(short_caveat(larger_part(row, _effects_behind(row, study)))) if row.explained_by else ""
        )
        return f"{claim} ({adjusted_p([row], study, _is_adjusted(row, study))}){but}."
    but = f" But {artefact_of(row, study)}." if row.explained_by else ""
    return f"{claim} (between the two, {_effect(row, study)}).{but}"


def _change(part: Contrast, study: Study) -> str:
    """Such as +3% for a ratio, and -0.075 for a difference."""
    if part.value is not None and part.parameter in RATIOS:
        return f"{part.value - 1:+.0%}"
    return "+" * ((part.value or 0) > 0) + with_unit(part.value, study.unit(part.parameter))


def _neither_alone(claimed: Sequence[Combination], study: Study) -> list[str]:
    """Two effects can differ from each other although neither differs from none, which reads like a contradiction."""
    names = dict.fromkeys(
        _name(row.parameter)
        for row in claimed
        if not any(part.sign for part in parts_of(row, _effects_behind(row, study)))
    )
    if not names:
        return []
    return [f"For {listed(list(names))}, neither effect is established alone: report only that they differ."]


def _warning_of_a_fallacy(study: Study) -> list[str]:
    for row in study.interactions:
        established = {bool(part.sign) for part in parts_of(row, _effects_behind(row, study))}
        is_main = row.parameter in main_names(study)
        if is_main and not row.sign and len(established) > 1:
            return [
                "Where an effect is established in one level and not in the other, that alone is no difference between them."
            ]
    return []


def factor_methods(study: Study) -> list[str]:
    """The sentences of the Methods paragraph."""
    factors = study.factors
    tested = [row for row in (*study.trends, *study.interactions) if row.is_tested]
    if factors is None or not tested:
        return []
    sentences = []
    if study.trends:
        ranks = {series.by_rank for series in factors.series}
        scale = (
            "rank of the dose"
            if ranks == {True}
            else "dose" + " (or its rank, in a dilution series)" * (True in ranks)
        )
        sentences.append(
            f"A trend was tested as the linear contrast of the conditions' means on the {scale}."
        )
    if study.interactions:
        what = "trends" if study.trends else "effects"
        sentences.append(
            f"The interaction with the {factors.within} was tested as the difference between its levels' {what}."
        )
    models = {
        "mixed_model": "a linear mixed model with the day as a random block",
        "anova": "an analysis of variance",
    }
    used = listed(list(dict.fromkeys(models[row.test] for row in tested)), "or")
    return [*sentences, f"These tests used {used}, of the replicates of the conditions concerned."]
