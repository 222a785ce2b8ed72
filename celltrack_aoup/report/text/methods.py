"""A Methods paragraph, to paste into a paper."""

from ..._version import __version__
from ...assays.wording import geometry_methods, patches_methods
from ...core.estimate import duration
from ...core.prose import capitalized, grouped, listed
from ...core.quantities import DRIFT, OF_THE_CURVE, RATIOS, label_of, named
from ...fitting.wording import TERM_NAMES
from ...measures.wording import definitions, gradient_sentence, persistence_definitions
from ...quality.wording import corrections_in_words, left_out_by_hand
from ...studies.contrasts.records import Contrast
from ...studies.display import for_sentences
from ...studies.replicates.fits import StudyShape
from ...studies.result import Study, main_measures
from .labs import labs_of
from .natural import terms_of_each
from .phrases import name_of_test, test_and_unit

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


def methods_paragraph(study: Study) -> str:
    """This study's counts, intervals and test, and nothing that it did not use."""
    study = for_sentences(study)
    version = study.stored.version if study.stored else __version__
    opening = f"Tracks were analyzed with celltrack_aoup {version}."
    if study.natural_units:
        return " ".join([opening, *_corrections(study), *_natural_units(study), *_statistics(study)])
    sentences = [opening, _material(study), _tracks(study), *_corrections(study)]
    if measures := study.measures:
        sentences.append(
            definitions(measures.interval, measures.span, study.units.time, bool(measures.directions))
        )
        if not study.is_from_before_0_4:
            sentences.append(persistence_definitions(measures.span, study.units.time))
        together = [movie for _, results in study.movies for movie in results.collective_motion]
        of_the_assay = (
            gradient_sentence(measures.directions),
            geometry_methods(study.geometry),
            patches_methods(together, study.units),
        )
        sentences += filter(None, of_the_assay)
        ratios = [measures.interval / row["frame_interval"] for row in study.movie_rows()]
        if any(abs(ratio / max(round(ratio), 1) - 1) > 0.002 for ratio in ratios):
            sentences.append(
                "Where that interval was no whole number of frames, each measure was interpolated between the nearest lags."
            )
        main = listed([label_of(name) for name in main_measures(study)])
        sentences.append(f"The main measures were {main}.")
        if not study.is_from_before_0_4:
            way = "less" if study.persistence_measure == "slope_ratio" else "more"
            sentences.append(
                f"Persistence was judged by {named(study.persistence_measure)} because, over all conditions together, "
                f"successive steps were {way} correlated than all later ones in sum."
            )
    return " ".join(
        filter(None, [*sentences, *_fit(study), *_statistics(study), *_factors(study), *_anisotropy(study)])
    )


def _material(study: Study) -> str:
    time = study.units.time
    intervals = dict.fromkeys(
        duration(interval, time) for interval in sorted(row["frame_interval"] for row in study.movie_rows())
    )
    known = [row["micrometres_per_pixel"] for row in study.movie_rows() if "micrometres_per_pixel" in row]
    sizes = dict.fromkeys(f"{size:g} µm" for size in known if size)
    pixels = f", and a pixel was {listed(list(sizes), 'or')}" if sizes else ""
    pixels += " where the file did not give µm" * (bool(sizes) and not all(known))
    if known and not sizes:
        pixels = f", and positions were in {'pixels' if study.units.length == 'pixel' else 'µm as exported'}"
    filmed = f"Frames were {listed(list(intervals), 'or')} apart{pixels}."
    rows = study.conditions
    if len(rows) > _MOST_LISTED:
        cells, replicates = (sum(row[name] for row in rows) for name in ("cells", "replicates"))
        return f"There were {cells:,} cells in {replicates} replicates of {len(rows)} conditions. {filmed}"
    parts = [
        f"{row['cells']:,} cells in {row['replicates']} replicate{'s' * (row['replicates'] > 1)} of {row['condition']}"
        for row in rows
    ]
    return f"There were {listed(parts)}. {filmed}"


def _tracks(study: Study) -> str:
    """Their dimensions and their length, since a count of cells alone can flatter the data."""
    cells = study.cell_table()
    if "spots" not in cells:
        return ""
    fragments = int((cells["spots"] <= 2).sum())
    short = f", and {fragments:,} had only one or two, which show no turn" * bool(fragments)
    return (
        f"The {len(cells):,} tracks were in {'3D' if study.is_in_3D else '2D'}, with a median of "
        f"{cells['spots'].median():,.0f} positions{short}."
    )


def _anisotropy(study: Study) -> list[str]:
    sentence = (
        "For the test of the AOUP, the covariance of the steps along and across the polarization axis was fitted over each "
        "condition's cells, with allowances for jitter and wobble. A verdict required the 99% interval to exclude zero."
    )
    return [sentence] * bool(study.anisotropy)


def _corrections(study: Study) -> list[str]:
    """What was done to the tracks, where the movies' own results are at hand to say."""
    sentences = [
        corrections_in_words([results.provenance.options for _, results in study.movies]),
        curation(study),
    ]
    return list(filter(None, sentences))


def curation(study: Study) -> str:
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
        f", with a term for the {listed([TERM_NAMES[term] for term in study.terms])}" if study.terms else ""
    )
    pool = "condition" if study.measures else "replicate"
    sentences = [
        "The modified Fürth equation, MSD = 2D[t/(1−S) − P(1 − exp(−t/P))] (de Almeida et al., arXiv:2002.00051), "
        f"was fitted to the pooled cells of each {pool} {how}{terms}."
    ]
    if study.measures and any(
        contrast.unit_of_analysis not in ("", "cells")
        for contrast in study.contrasts
        if contrast.parameter in OF_THE_CURVE
    ):
        shared = "position error and transient time" if "transient" in study.terms else "position error"
        held = f"its condition's {shared} held fixed" if study.is_from_before_0_4 else "the same model"
        sentences.append(f"Each replicate or field was then refitted with {held}.")
    sentences += _shapes(study)
    if study.matched:
        sentences.append(
            "For the contrasts of D, P and S, conditions that were filmed differently were brought to a common design by thinning frames and cutting tracks."
        )
    if any(contrast.from_limits for contrast in study.contrasts):
        sentences.append(
            "Where only a limit was known, it was counted with the value least favourable to a difference."
        )
    return sentences


def _shapes(study: Study) -> list[str]:
    """Whether the conditions shared their transient, and what it was."""
    by_lab = grouped((shape for shape in study.shapes if not shape.matched), lambda shape: shape.lab)
    sentences = []
    for lab, shapes in by_lab.items():
        place = f"in {lab}, " * (len(by_lab) > 1)
        if len(shapes) == 1:
            sentence = f"{place}all replicates shared one transient: {_shape(shapes[0], study)}."
            if shapes[0].kind == "none":
                sentence = (
                    f"{place}the transient was left out, since it changed little or left no measurable P."
                )
        else:
            own = "; ".join(f"in {listed(shape.conditions)}, {_shape(shape, study)}" for shape in shapes)
            sentence = f"{place}the replicates showed that the conditions differ in the transient, so each had its own: {own}."
        sentences.append(capitalized(sentence))
    if any(shape.kind != "none" for shape in study.shapes):
        sentences.append(
            "The transient's uncertainty was added to that of D, P and S, as far as it does not cancel in a contrast."
        )
    return sentences


def _shape(shape: StudyShape, study: Study) -> str:
    if shape.time is None:
        return "none"
    time = duration(shape.time, study.units.time)
    if shape.relative_speed is None:
        return f"a wobble that lasts {time}"
    return f"a second motion that lasts {time}, at {shape.relative_speed:.2g} times the speed of the persistent one, and which S holds in place of diffusion"


def _statistics(study: Study) -> list[str]:
    tested = [contrast for contrast in study.contrasts if contrast.is_tested]
    if not tested:
        return []
    # Each condition's test is that of its first main measure. A parameter that some replicates lack may need another.
    leading = [contrast for contrast in tested if contrast.parameter in main_measures(study)]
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
        f"{'On the common design' if all(contrast.matched for contrast in own) else 'For lack of values'}, "
        f"{listed([f'{label_of(contrast.parameter)} in {contrast.condition}' for contrast in own[:_MOST_LISTED]])}"
        f"{' and others' * (len(own) > _MOST_LISTED)} used {test}."
        for test, own in exceptions.items()
    ]
    is_moderated = study.is_screen or (len(study.conditions) > 2 and not study.is_from_before_0_4)
    if is_moderated and any(contrast.test in ("mixed_model", "anova") for contrast in tested):
        sentences.append(
            "Where the repeats allowed it, a contrast's variance was moderated by that of the other conditions, after Smyth "
            "(2004). Unlike there, the prior's degrees of freedom were not estimated, but set to the square root of the residual "
            "ones and at most 8, and a variance from three or more repeats was never lowered."
        )
    if study.lab_contrasts:
        labs = listed(labs_of(study))
        sentences.append(f"Effects were taken within each lab that filmed both conditions ({labs}).")
    if any(row.is_tested for row in study.lab_differences):
        sentences.append("The labs' own effects were compared by Welch's test.")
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


def _factors(study: Study) -> list[str]:
    factors = study.factors
    tested = [row for row in (*study.trends, *study.interactions, *study.level_effects) if row.is_tested]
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
    if used := list(dict.fromkeys(models[row.test] for row in tested if row.kind != "level")):
        sentences.append(
            f"These tests used {listed(used, 'or')}, of the replicates of the conditions concerned."
        )
    if of_levels := list(dict.fromkeys(name_of_test(row) for row in tested if row.kind == "level")):
        sentences.append(
            f"The effect of the {factors.within} itself was tested as in a split-plot design, on each replicate's mean "
            f"over the treatments that the levels share ({'; '.join(of_levels)})."
        )
    return sentences


def _natural_units(study: Study) -> list[str]:
    material = [
        f"{row['cells']:,} cells in {row['replicates']} replicate{'s' * (row['replicates'] > 1)} of {row['condition']}"
        for row in study.conditions
    ]
    how = "by maximum likelihood" if study.method == "likelihood" else "by weighted least squares on the MSD"
    return [
        f"There were {listed(material)}.",
        "The modified Fürth equation, MSD = 2D[t/(1−S) − P(1 − exp(−t/P))] (de Almeida et al., arXiv:2002.00051), was "
        f"fitted to each condition in its own units, {how}.",
        *(terms_of_each(study.natural_units) if study.natural_units else ()),
        "Times were then divided by the condition's P, and lengths by its natural length √(2DP/(1−S)).",
        "The conversion between two conditions is the ratio of these two scales, with its 95% interval from a t test of "
        "their logarithms.",
    ]
