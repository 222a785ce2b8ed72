"""A Results paragraph and a Methods paragraph, to paste into a paper."""

from .._version import __version__
from ..core.direction import towards
from ..core.estimate import duration, number
from ..core.prose import capitalized, grouped, listed
from ..fitting.wording import TERM_NAMES
from ..measures.pooled import DRIFT
from ..measures.wording import definitions
from ..quality.wording import corrections_in_words, left_out_by_hand
from .details import MODEL_NAMES, spreading
from .factor_wording import factor_methods, factor_paragraphs
from .natural_wording import natural_methods, natural_paragraphs
from .questions import caveat, questions_of
from .statistics import RATIOS, Contrast, label_of
from .study import Study
from .wording import counts, effect, test_and_unit, with_unit

_TESTS = {
    "paired": "a two-sided paired t test",
    "welch": "Welch's two-sided t test",
    "anova": "a two-sided t test within an analysis of variance, which pools the variance of all conditions",
    "mixed_model": "a linear mixed model with the day as a random block (REML, with Kenward-Roger degrees of freedom)",
}
_UNITS = {
    "replicates": "with the replicate as the unit",
    "fields": "with the field of view as the unit, since there was one replicate of each condition",
    "cells": "with the cell as the unit, since there was one field of view of each condition",
}
_ADJUSTMENTS = {"holm": "by Holm's method", "fdr": "for the false discovery rate (Benjamini-Hochberg)"}
_MOST_LISTED = 12


def results_paragraph(study: Study) -> str:
    """The three main measures of each condition, whether or not they differ, and then D, P and S."""
    if study.natural_units:
        return " ".join(paragraph.partition(". ")[2] for paragraph in natural_paragraphs(study)[:2])
    sentences = [paragraph.partition(". ")[2] for paragraph in factor_paragraphs(study)]
    for condition, contrasts in grouped(study.contrasts, lambda contrast: contrast.condition).items():
        by_name = {contrast.parameter: contrast for contrast in contrasts if contrast.is_tested}
        main = [by_name[question.measure] for question in questions_of(study) if question.measure in by_name]
        for contrast in main:
            size = (
                f"; n = {counts(contrast)}"
                if contrast is main[0] or counts(contrast) != counts(main[0])
                else ""
            )
            sentences.append(
                f"{_statement(contrast, study)} ({_levels(contrast, study)}{effect(contrast, study)}{size})."
            )
            sentences += [f"However, {caveat(contrast)}."] if contrast.explained_by else []
        fitted = [
            by_name[name] for name in MODEL_NAMES if name in by_name and (name in "DPS" or by_name[name].sign)
        ]
        if fitted:
            parts = [
                f"{label_of(contrast.parameter)} {_verb(contrast)} ({_levels(contrast, study)}{effect(contrast, study)})"
                for contrast in fitted
            ]
            sentences.append(f"By the modified Fürth equation, in {condition}, {listed(parts)}.")
        if missing := [name for name in "DPS" if name not in by_name]:
            sentences.append(f"{listed(missing)} could not be compared for {condition}.")
        sentences.append(spreading(condition, study))
    if any(notice.code == "lab_confounded" for notice in study.warnings):
        sentences.append(
            "Some conditions were not filmed in the same lab as the reference, so the labs may account for their differences."
        )
    return " ".join(filter(None, sentences))


def _verb(contrast: Contrast) -> str:
    higher, lower = ("longer", "shorter") if contrast.parameter == "P" else ("higher", "lower")
    return {1: f"was {higher}", -1: f"was {lower}", 0: "did not differ significantly"}[contrast.sign]


def _statement(contrast: Contrast, study: Study) -> str:
    name = f"The {label_of(contrast.parameter)}"
    if contrast.sign and contrast.parameter != DRIFT:
        return f"{name} {_verb(contrast)} in {contrast.condition} than in {contrast.reference}"
    verb = "differed" if contrast.sign else _verb(contrast)
    return f"{name}{', as a vector,' * (contrast.parameter == DRIFT)} {verb} between {contrast.condition} and {contrast.reference}"


def _levels(contrast: Contrast, study: Study) -> str:
    if contrast.mean is None or contrast.mean_reference is None:
        return ""
    return (
        f"{number(contrast.mean)} versus {with_unit(contrast.mean_reference, study.unit(contrast.parameter))}"
        + (", adjusted for the day; " if contrast.method == "blocked" else "; ")
    )


def methods_paragraph(study: Study) -> str:
    """This study's counts, intervals and test, and nothing that it did not use."""
    version = study.stored.version if study.stored else __version__
    opening = f"Tracks were analyzed with celltrack_aoup {version}."
    if study.natural_units:
        return " ".join([opening, *_corrections(study), *natural_methods(study), *_statistics(study)])
    sentences = [opening, _material(study), *_corrections(study)]
    if measures := study.measures:
        sentences.append(
            definitions(measures.interval, measures.span, study.units.time, bool(measures.directions))
        )
        if len(measures.directions) == 1:
            sentences.append(f"The gradient or field pointed {towards(measures.directions[0])}.")
        ratios = [measures.interval / row["frame_interval"] for row in study.movie_rows()]
        if any(abs(ratio / max(round(ratio), 1) - 1) > 0.002 for ratio in ratios):
            sentences.append(
                "Where that interval was no whole number of frames, each measure was interpolated between the nearest lags."
            )
        main = listed([label_of(question.measure) for question in questions_of(study)])
        sentences.append(f"The main measures, fixed in advance, were {main}.")
    return " ".join([*sentences, *_fit(study), *_statistics(study), *factor_methods(study)])


def _material(study: Study) -> str:
    time = study.units.time
    intervals = dict.fromkeys(
        duration(interval, time) for interval in sorted(row["frame_interval"] for row in study.movie_rows())
    )
    filmed = f"Frames were {listed(list(intervals), 'or')} apart."
    rows = study.conditions
    if len(rows) > _MOST_LISTED:
        cells, replicates = (sum(row[name] for row in rows) for name in ("cells", "replicates"))
        return f"There were {cells:,} cells in {replicates} replicates of {len(rows)} conditions. {filmed}"
    parts = [
        f"{row['cells']:,} cells in {row['replicates']} replicate{'s' * (row['replicates'] > 1)} of {row['condition']}"
        for row in rows
    ]
    return f"There were {listed(parts)}. {filmed}"


def _corrections(study: Study) -> list[str]:
    """What was done to the tracks, where the movies' own results are at hand to say."""
    sentences = [
        corrections_in_words([results.provenance.options for _, results in study.movies]),
        left_out(study),
    ]
    return list(filter(None, sentences))


def left_out(study: Study) -> str:
    """One sentence on what the user took out of each condition; empty if nothing."""
    by_condition = grouped(study.movies, lambda movie: movie[0].condition)
    parts = [
        f"in {condition}, {text}"
        for condition, movies in by_condition.items()
        if (
            text := left_out_by_hand(
                [(results.provenance.options, results.data.dropped) for _, results in movies]
            )
        )
    ]
    return f"The following was left out by hand: {'; '.join(parts)}." if parts else ""


def _fit(study: Study) -> list[str]:
    how = (
        "by maximizing the Gaussian likelihood of the steps"
        if study.method == "likelihood"
        else "by weighted least squares on the MSD"
    )
    terms = (
        f", with a term for the {listed([TERM_NAMES[term] for term in study.terms])} in all conditions"
        if study.terms
        else ""
    )
    pool = "condition" if study.measures else "replicate"
    sentences = [
        "The modified Fürth equation, MSD = 2D[t/(1−S) − P(1 − exp(−t/P))] (de Almeida et al., arXiv:2002.00051), "
        f"was fitted to the pooled cells of each {pool} {how}{terms}."
    ]
    if study.measures and any(
        contrast.unit_of_analysis not in ("", "cells")
        for contrast in study.contrasts
        if contrast.parameter in MODEL_NAMES
    ):
        shared = "position error and transient time" if "transient" in study.terms else "position error"
        sentences.append(
            f"Each replicate or field was then refitted with its condition's {shared} held fixed, and the uncertainty "
            "from that was added to the variance of the contrasts of D, P and S."
        )
    if study.matched:
        sentences.append(
            "For those contrasts, conditions that were filmed differently were brought to a common design by thinning frames and cutting tracks."
        )
    if any(contrast.from_limits for contrast in study.contrasts):
        sentences.append(
            "Where only a limit was known, it was counted with the value least favourable to a difference."
        )
    return sentences


def _statistics(study: Study) -> list[str]:
    tested = [contrast for contrast in study.contrasts if contrast.is_tested]
    if not tested:
        return []
    # Each condition's test is that of its first main measure. A parameter that some replicates lack may need another.
    leading = [
        contrast
        for contrast in tested
        if contrast.parameter in [question.measure for question in questions_of(study)]
    ]
    usual = {
        condition: _test(own[0])
        for condition, own in grouped([*leading, *tested], lambda contrast: contrast.condition).items()
    }
    level = f" of the same {study.factors.within}" if study.factors and study.factors.within else ""
    by_test = grouped(usual, usual.__getitem__)
    sentences = [
        f"{'Conditions were' if len(by_test) == 1 else listed(conditions) + (' were' if conditions[1:] else ' was')} "
        f"compared with {study.reference}{level} by {test}."
        for test, conditions in by_test.items()
    ]
    exceptions = grouped(
        (contrast for contrast in tested if _test(contrast) != usual[contrast.condition]), _test
    )
    sentences += [
        f"For lack of values, {listed([f'{label_of(contrast.parameter)} in {contrast.condition}' for contrast in own[:_MOST_LISTED]])}"
        f"{' and others' * (len(own) > _MOST_LISTED)} used {test}."
        for test, own in exceptions.items()
    ]
    if study.is_screen and any(contrast.test in ("mixed_model", "anova") for contrast in tested):
        sentences.append("Each condition's variance was moderated by those of the others (Smyth 2004).")
    if study.lab_contrasts:
        sentences.append("Effects were taken within each lab that filmed both conditions.")
    logarithmic = list(
        dict.fromkeys(label_of(contrast.parameter) for contrast in tested if contrast.parameter in RATIOS)
    )
    if logarithmic:
        sentences.append(
            f"{capitalized(listed(logarithmic))} were tested as logarithms, and are given as geometric means and ratios."
        )
    if any(contrast.parameter == DRIFT for contrast in tested):
        sentences.append("For the drift vector, t² was replaced by Box's F with the Huynh-Feldt correction.")
    if len(usual) > 1:
        sentences.append(
            f"The p-values, but not the 95% intervals, were adjusted {_ADJUSTMENTS[study.adjustment]} over the conditions, for each quantity on its own."
        )
    return sentences


def _test(contrast: Contrast) -> str:
    test, unit = test_and_unit(contrast)
    return f"{_TESTS[test]}, {_UNITS[unit]}"
