"""The movies of a study -> their measures, one model, the conditions' fits -> the contrasts -> the study."""

from dataclasses import replace

import pandas as pd

from ..core.messages import Notice
from ..core.options import MeasureOptions
from ..core.prose import grouped
from ..studies.beside.natural import (
    NATURAL_CURVES,
    NaturalScale,
    NaturalUnits,
    collapsed_curves,
    conversion,
    mean_over,
    scale_of,
    unequal_contrast,
)
from ..studies.beside.published import beside
from ..studies.contrasts.labs import lab_differences
from ..studies.contrasts.of_a_study import StudyContrasts
from ..studies.contrasts.records import adjusted
from ..studies.design.listing import Listing
from ..studies.design.outcomes import Outcomes, sorted_out
from ..studies.notices import pair_warnings, placed, second_motions, with_warnings
from ..studies.replicates.common_design import pairs_with
from ..studies.replicates.estimates import StudyEstimates, condition_labels, replicate_labels
from ..studies.replicates.fits import Fits, FittedPool, PoolKey
from ..studies.replicates.grouping import replicates_of
from ..studies.replicates.model import common_model
from ..studies.replicates.pictures import picture_tables
from ..studies.result import MovieCue, Study
from .jobs import Run
from .movies import analyzed, measured
from .pools import anisotropy_tests, condition_fits


def study_of(listing: Listing, run: Run) -> Study:
    outcomes = sorted_out(listing, analyzed(listing.movies, run))
    study = (_in_natural_units if listing.natural_units else _in_common_units)(listing, outcomes, run)
    warnings = [*study.warnings, *(placed(notice, study) for notice in _missing_letters(listing))]
    return replace(study, order=listing.order, colours=listing.colours, warnings=warnings)


def _missing_letters(listing: Listing) -> list[Notice]:
    """Where this computer has no font for some of the labels."""
    labels = "".join(
        text for movie in listing.movies for text in (movie.condition, movie.replicate, movie.lab)
    )
    if labels.isascii():
        return []
    from ..plots.fonts import missing_letters

    letters = missing_letters(labels)
    message = (
        f"No font on this computer has the letters {letters[:20]}, so the PNG and PDF figures show boxes in their place. "
        "Use the SVG files, which keep the text, or install a font such as Noto Sans CJK."
    )
    return [Notice("missing_letters", message)] if letters else []


def _in_common_units(listing: Listing, outcomes: Outcomes, run: Run) -> Study:
    movies, settings = measured(outcomes.analyzed, MeasureOptions.pick(listing.shared), run)
    model, model_warnings = common_model(movies)
    replicates = replicates_of(movies)
    matching = listing.shared.get("match", "auto") == "auto"
    pairs = pairs_with(listing.references, replicates, model, matching)
    pools = condition_fits(replicates, pairs, model, run)
    fits = Fits(pools, anisotropy_tests(replicates, pools, model, run))

    estimates = StudyEstimates(replicates, fits, model.terms, settings)
    conditions = estimates.condition_rows()
    tests = StudyContrasts(estimates, pairs, listing.shared.get("paired", "auto"), listing.adjust)
    trends = tests.trends(listing.factors) if listing.factors else ()
    within_labs = tests.within_labs()
    by_condition = grouped(replicates, lambda replicate: replicate.condition)
    scales = [scale_of(dishes, fits) for dishes in by_condition.values()]
    study = Study(
        units=movies[0][1].units,
        reference=listing.reference,
        conditions=conditions,
        replicates=estimates.replicate_rows(),
        contrasts=tests.contrasts,
        share_between_labs=estimates.shares_between_labs(),
        failed=outcomes.failed,
        warnings=[],
        movies=movies,
        seed=run.seed,
        method=model.method,
        terms=tuple(term for term in model.terms if term != "transient" or fits.has_a_transient),
        shapes=fits.shapes(),
        matched=estimates.matched_rows(pairs),
        anisotropy=estimates.verdicts(),
        passed_over=outcomes.passed_over,
        measures=settings,
        lab_contrasts=within_labs,
        lab_differences=lab_differences(within_labs, tests.adjustment),
        level_effects=tests.level_effects(listing.factors) if listing.factors else (),
        fields=estimates.field_rows(),
        adjustment=tests.adjustment,
        factors=listing.factors,
        trends=trends,
        interactions=tests.interactions(listing.factors, trends) if listing.factors else (),
        published=beside(listing.published, by_condition, conditions),
        geometry=tuple(
            MovieCue(**vars(cue), file=movie.file, condition=movie.condition)
            for movie, results in movies
            for cue in filter(None, results.geometry)
        ),
        pictures=picture_tables(movies, turned=settings.are_turned) | _natural_curves(scales, fits),
    )
    return with_warnings(
        study, [*pair_warnings(pairs, matching), *model_warnings, *outcomes.warnings, *listing.warnings]
    )


def _in_natural_units(listing: Listing, outcomes: Outcomes, run: Run) -> Study:
    """Each condition gets the terms that its own movies call for, since a simulation has no microscope."""
    replicates = replicates_of(outcomes.analyzed)
    by_condition = grouped(replicates, lambda replicate: replicate.condition)
    pools: dict[PoolKey, list[FittedPool]] = {}
    methods = set()
    warnings = list(outcomes.warnings)
    for dishes in by_condition.values():
        model, model_warnings = common_model([member for dish in dishes for member in dish.members])
        pools |= condition_fits(dishes, [], model, run)
        methods.add(model.method)
        warnings += model_warnings
    fits = Fits(pools, {})

    S = fits.values_of("S", dict.fromkeys(replicates))
    scales = {condition: scale_of(dishes, fits) for condition, dishes in by_condition.items()}
    control = by_condition.get(listing.reference, [])
    others = [dishes for dishes in by_condition.values() if control and dishes is not control]
    adjustment = listing.adjust or "holm"
    study = Study(
        units=scales.get(listing.reference, next(iter(scales.values()))).units,
        reference=listing.reference,
        conditions=[
            condition_labels(dishes) | {"S": mean_over("S", dishes, fits)} for dishes in by_condition.values()
        ],
        replicates=[
            replicate_labels(dish, fits) | {"S": S.replicates[dish.key].estimate} for dish in replicates
        ],
        contrasts=adjusted([unequal_contrast("S", dishes, control, fits) for dishes in others], adjustment),
        share_between_labs={},
        failed=outcomes.failed,
        warnings=[],
        movies=outcomes.analyzed,
        seed=run.seed,
        method="curve" if "curve" in methods else "likelihood",
        passed_over=outcomes.passed_over,
        adjustment=adjustment,
        natural_units=NaturalUnits(
            tuple(scales.values()), tuple(conversion(dishes, control, fits) for dishes in others)
        ),
        terms=tuple(dict.fromkeys(term for scale in scales.values() for term in scale.terms)),
        pictures=_natural_curves(list(scales.values()), fits),
    )
    return with_warnings(study, [*warnings, *second_motions(list(scales.values())), *listing.warnings])


def _natural_curves(scales: list[NaturalScale], fits: Fits) -> dict[str, pd.DataFrame]:
    curves = collapsed_curves(scales, fits)
    return {NATURAL_CURVES: curves} if len(curves) else {}
