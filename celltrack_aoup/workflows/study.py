"""The analyzed movies of a study -> its measures, one model, the conditions' fits -> the study."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from ..core import progress
from ..core.messages import InputError
from ..core.options import MeasureOptions
from ..core.prose import grouped
from ..polarity.result import Anisotropy
from ..results.analysis import Results
from ..studies.beside_published import beside
from ..studies.design.listing import Listing
from ..studies.design.movie import Reduced
from ..studies.design.outcomes import sorted_out
from ..studies.fitted import Fits, FittedPool
from ..studies.matching import Design
from ..studies.measured import MeasureSettings, directions_of, shortest_typical_duration, study_scales
from ..studies.model import CommonModel, common_model
from ..studies.notices import pair_warnings, study_warnings
from ..studies.pairs import Pair, pairs_with
from ..studies.pictures import picture_tables
from ..studies.replicates import Replicate, field_names, pools_of, replicate_name, replicates_of
from ..studies.statistics import SCREEN_FROM
from ..studies.study import Study
from ..studies.summary import Summary
from .measuring import Measurer, with_measures
from .pools import Pool

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Run:
    """Where a study's jobs run, and where finished ones are kept."""

    executor: Executor | None
    store: Path | None = None
    seed: int = 0

    def map(self, job: Callable[[T], R], items: Sequence[T], label: str) -> list[R]:
        results = self.executor.map(job, items) if self.executor else map(job, items)
        return list(progress.steps(results, label, len(items)))


def study_of(listing: Listing, outcomes: list[Results | InputError], run: Run) -> Study:
    sorted_movies = sorted_out(listing, outcomes)
    done, failed, duplicate_warnings = sorted_movies.analyzed, sorted_movies.failed, sorted_movies.warnings
    done, settings = _measured(done, MeasureOptions.pick(listing.shared), run)
    model, model_warnings = common_model(done)
    replicates = replicates_of(done)
    matching = listing.shared.get("match", "auto") == "auto"
    pairing = listing.shared.get("paired", "auto")
    pairs = pairs_with(listing.references, replicates, model, matching)
    fits = Fits(condition_fits(replicates, pairs, model, run), _anisotropy_tests(replicates, model, run))
    summary = Summary(replicates, pairs, fits, model, settings)
    adjustment = listing.adjust or ("fdr" if len(pairs) >= SCREEN_FROM else "holm")
    conditions = summary.conditions()
    contrasts = summary.contrasts(pairing, adjustment)
    trends, interactions = summary.combinations(listing.factors, contrasts, pairing, adjustment)
    study = Study(
        units=done[0][1].units,
        reference=listing.reference,
        conditions=conditions,
        replicates=summary.replicates(),
        contrasts=contrasts,
        share_between_labs=summary.shares_between_labs(),
        failed=failed,
        warnings=[*pair_warnings(pairs, matching), *model_warnings, *duplicate_warnings, *listing.warnings],
        movies=done,
        seed=run.seed,
        method=model.method,
        terms=model.terms,
        matched=summary.matched(),
        anisotropy=summary.verdicts(),
        passed_over=sorted_movies.passed_over,
        measures=settings,
        lab_contrasts=summary.lab_contrasts(pairing),
        fields=summary.fields(),
        adjustment=adjustment,
        factors=listing.factors,
        trends=trends,
        interactions=interactions,
        published=beside(
            listing.published, grouped(replicates, lambda replicate: replicate.condition), conditions
        ),
        pictures=picture_tables(done, turned=len(settings.directions) > 1),
    )
    return replace(study, warnings=[*study.warnings, *study_warnings(study)])


def _measured(
    done: list[Reduced], options: MeasureOptions, run: Run
) -> tuple[list[Reduced], MeasureSettings]:
    """The movies with their measures at the study's scales."""
    scales = study_scales(done, options)
    directions = directions_of(done)
    with_tracks = [index for index, (_, results) in enumerate(done) if not results.warns("no_positions")]
    job = Measurer(scales, shortest_typical_duration(done), run.store)
    tables = dict(
        zip(with_tracks, run.map(job, [done[index][0] for index in with_tracks], "Measures"), strict=True)
    )
    measured = [
        (movie, with_measures(results, tables.get(index), scales, directions[index]))
        for index, (movie, results) in enumerate(done)
    ]
    distinct = tuple(sorted({direction for direction in directions if direction is not None}))
    return measured, MeasureSettings(scales.interval, scales.span, distinct)


def condition_fits(
    replicates: list[Replicate], pairs: list[Pair], model: CommonModel, run: Run
) -> dict[tuple[str, str, Design | None], list[FittedPool]]:
    """Fit what each lab has of each condition: as filmed, and on each common design that it takes part in."""
    in_lab = grouped(replicates, lambda replicate: (replicate.condition, replicate.lab))
    wanted: list[tuple[str, str, Design | None]] = [(*key, None) for key in in_lab]
    wanted += [
        (replicate.condition, replicate.lab, stratum.design)
        for pair in pairs
        for stratum in pair.strata
        for replicate in (*stratum.treated, *stratum.control)
    ]
    jobs = []
    for condition, lab, design in dict.fromkeys(wanted):
        own = in_lab[condition, lab]
        for members in pools_of(member for replicate in own for member in replicate.members):
            groups = [
                field if own[0].is_alone else replicate_name(member[0])
                for member in members
                for field in field_names(member).values()
            ]
            pool = Pool.of(members, model, run.seed, run.store, design=design, groups=groups)
            jobs.append(((condition, lab, design), members, pool))
    fits: dict[tuple[str, str, Design | None], list[FittedPool]] = {}
    for (key, members, _), result in zip(
        jobs, run.map(Pool.fit, [job[2] for job in jobs], "Conditions"), strict=True
    ):
        fits.setdefault(key, []).append(FittedPool(members, result))
    return fits


def _anisotropy_tests(
    replicates: list[Replicate], model: CommonModel, run: Run
) -> dict[Replicate, list[Anisotropy]]:
    """The test of each replicate's pooled cells. Movies that were saved without their tracks keep their own."""
    jobs = [
        (replicate, members)
        for replicate in replicates
        if replicate.has_axis
        for members in pools_of(replicate.members)
    ]
    pools = [Pool.of(members, model, run.seed, run.store) for _, members in jobs]
    tests: dict[Replicate, list[Anisotropy]] = {}
    for (replicate, members), pool in zip(jobs, run.map(Pool.fit, pools, "Replicates"), strict=True):
        own = [results.anisotropy for _, results in members if results.anisotropy]
        tests.setdefault(replicate, []).extend([pool.anisotropy] if pool.anisotropy else own)
    return tests
