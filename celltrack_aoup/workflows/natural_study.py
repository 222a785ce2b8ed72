"""The analyzed movies of a study -> the study in natural units. Conditions may have different units."""

from dataclasses import replace

from ..core.messages import InputError
from ..core.prose import grouped
from ..results.analysis import Results
from ..studies.design.listing import Listing
from ..studies.design.outcomes import sorted_out
from ..studies.fitted import Fits, FittedPool
from ..studies.matching import Design
from ..studies.model import common_model
from ..studies.natural import (
    NATURAL_CURVES,
    NaturalUnits,
    collapsed_curves,
    conversion,
    mean_over,
    scale_of,
    unequal_contrast,
)
from ..studies.notices import study_warnings
from ..studies.replicates import replicates_of
from ..studies.statistics import ADJUSTMENTS
from ..studies.study import Study
from ..studies.summary import condition_labels, replicate_labels
from .study import Run, condition_fits


def natural_study_of(listing: Listing, outcomes: list[Results | InputError], run: Run) -> Study:
    """Each condition gets the terms that its own movies call for, since a simulation has no microscope."""
    sorted_movies = sorted_out(listing, outcomes)
    done, failed, warnings = sorted_movies.analyzed, sorted_movies.failed, sorted_movies.warnings
    replicates = replicates_of(done)
    by_condition = grouped(replicates, lambda replicate: replicate.condition)
    pools: dict[tuple[str, str, Design | None], list[FittedPool]] = {}
    methods = set()
    for own in by_condition.values():
        model, model_warnings = common_model([member for replicate in own for member in replicate.members])
        pools |= condition_fits(own, [], model, run)
        methods.add(model.method)
        warnings += model_warnings
    fits = Fits(pools, {})
    S = fits.evidence("S", dict.fromkeys(replicates))
    scales = {condition: scale_of(own, fits) for condition, own in by_condition.items()}
    reference = listing.reference
    others = [condition for condition in scales if condition != reference and reference in scales]
    contrasts = [
        unequal_contrast("S", by_condition[other], by_condition[reference], fits) for other in others
    ]
    adjustment = listing.adjust or "holm"
    curves = collapsed_curves(list(scales.values()), fits)
    study = Study(
        units=scales.get(reference, next(iter(scales.values()))).units,
        reference=reference,
        conditions=[
            condition_labels(own) | {"S": mean_over("S", own, fits)} for own in by_condition.values()
        ],
        replicates=[
            replicate_labels(own, fits) | {"S": S.replicates[own.key].estimate} for own in replicates
        ],
        contrasts=ADJUSTMENTS[adjustment](contrasts),
        share_between_labs={},
        failed=failed,
        warnings=[*warnings, *listing.warnings],
        movies=done,
        seed=run.seed,
        method="curve" if "curve" in methods else "likelihood",
        passed_over=sorted_movies.passed_over,
        adjustment=adjustment,
        natural_units=NaturalUnits(
            tuple(scales.values()),
            tuple(conversion(by_condition[other], by_condition[reference], fits) for other in others),
        ),
        pictures={NATURAL_CURVES: curves} if len(curves) else {},
    )
    notices = [notice for notice in study_warnings(study) if not notice.code.startswith("uncalibrated")]
    return replace(study, warnings=[*study.warnings, *notices])
