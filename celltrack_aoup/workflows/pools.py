"""Which movies of a study are fitted together, and with which shape of the transient."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..core.options import AxisOptions, FitOptions
from ..core.prose import grouped
from ..fitting.model.terms import TransientShape
from ..fitting.shared_shape import Chosen, candidate_shapes, chosen_shapes
from ..fitting.thresholds import SEPARATION
from ..polarity.result import Anisotropy
from ..studies.design.movie import Movie, Reduced
from ..studies.replicates.common_design import Pair, Sampling
from ..studies.replicates.fits import FittedPool, PoolKey
from ..studies.replicates.grouping import (
    PoolResult,
    Replicate,
    field_names,
    options_of,
    pools_of,
    replicate_name,
)
from ..studies.replicates.model import CommonModel
from .jobs import Run
from .pool_jobs import FitJob, ProfileJob, StoredCurves


@dataclass(frozen=True, eq=False)
class _Pool:
    """Movies that are fitted together."""

    key: PoolKey
    members: list[Reduced]
    groups: list[str]
    """For each field of view, the replicate or field that it counts towards; empty if the pool is one group."""
    shape: Chosen | None = None
    """None where it has no transient to share, or nobody to share it with."""
    shape_errors: Mapping[str, float] = field(default_factory=dict)

    @property
    def design(self) -> Sampling | None:
        return self.key[2]

    def options(self, model: CommonModel, seed: int) -> FitOptions:
        is_plain = self.shape is not None and self.shape.shape is None
        terms = [term for term in model.terms if not (is_plain and term == "transient")]
        own = options_of(self.members[0][1])
        return replace(own, method=model.method, terms=",".join(terms) or "none", seed=seed)


def condition_fits(
    replicates: list[Replicate], pairs: list[Pair], model: CommonModel, run: Run
) -> dict[PoolKey, list[FittedPool]]:
    """Fit what each lab has of each condition: as filmed, and on each common design that it takes part in."""
    pools = _pools(replicates, pairs)
    if "transient" in model.terms:
        pools = _with_shapes(pools, model, run)
    fits: dict[PoolKey, list[FittedPool]] = {}
    for pool, result in zip(pools, _fitted(pools, model, run, "Conditions"), strict=True):
        fits.setdefault(pool.key, []).append(FittedPool(pool.members, result, pool.shape, pool.shape_errors))
    return fits


def _pools(replicates: list[Replicate], pairs: list[Pair]) -> list[_Pool]:
    in_lab = grouped(replicates, lambda replicate: (replicate.condition, replicate.lab))
    wanted: list[PoolKey] = [(*key, None) for key in in_lab]
    wanted += [
        (replicate.condition, replicate.lab, stratum.design)
        for pair in pairs
        for stratum in pair.strata
        for replicate in (*stratum.treated, *stratum.control)
    ]
    pools = []
    for key in dict.fromkeys(wanted):
        dishes = in_lab[key[:2]]
        for members in pools_of(member for dish in dishes for member in dish.members):
            groups = [
                name if dishes[0].is_alone else replicate_name(member[0])
                for member in members
                for name in field_names(member).values()
            ]
            pools.append(_Pool(key, members, groups if len(set(groups)) > 1 else []))
    return pools


def _with_shapes(pools: list[_Pool], model: CommonModel, run: Run) -> list[_Pool]:
    """The pools of one lab and design share a shape. Labs differ in their cells and trackers, so each has its own."""
    circles = [
        circle
        for circle in grouped(pools, lambda pool: pool.key[1:]).values()
        if len(circle) > 1 or circle[0].groups
    ]
    candidates = [_candidates(circle) for circle in circles]
    jobs = {
        pool: ProfileJob(_movies(pool), pool.options(model, run.seed), pool.design, pool.groups, shapes)
        for circle, shapes in zip(circles, candidates, strict=True)
        for pool in circle
    }
    found = dict(zip(jobs, run.results(list(jobs.values()), "Shape"), strict=True))
    shaped: dict[_Pool, _Pool] = {}
    for circle, shapes in zip(circles, candidates, strict=True):
        conditions = list(grouped(filter(found.get, circle), lambda pool: pool.key[0]).values())
        groups = [[profile for pool in condition for profile in found[pool]] for condition in conditions]
        choices = chosen_shapes(groups, shapes, model.requires_the_transient) if groups else []
        for condition, chosen in zip(conditions, choices, strict=True):
            shaped |= {
                pool: replace(pool, shape=chosen, shape_errors=chosen.errors(found[pool]))
                for pool in condition
            }
    return [shaped.get(pool, pool) for pool in pools]


def _candidates(pools: list[_Pool]) -> list[TransientShape]:
    movies = [results for pool in pools for _, results in pool.members]
    design = pools[0].design
    interval = design.frame_interval if design else min(results.frame_interval for results in movies)
    longest_lag = max(max(results.fit.lags, default=1) * results.frame_interval for results in movies)
    return candidate_shapes(interval, longest_lag / SEPARATION)


def anisotropy_tests(
    replicates: list[Replicate], fits: Mapping[PoolKey, list[FittedPool]], model: CommonModel, run: Run
) -> dict[Replicate, list[Anisotropy]]:
    """The test of each replicate's pooled cells. Movies that were saved without their tracks keep their own."""
    pools = [
        (replicate, _Pool(key := (replicate.condition, replicate.lab, None), members, [], fits[key][0].shape))
        for replicate in replicates
        if replicate.has_axis
        for members in pools_of(replicate.members)
    ]
    results = _fitted([pool for _, pool in pools], model, run, "Replicates")
    tests: dict[Replicate, list[Anisotropy]] = {}
    for (replicate, pool), result in zip(pools, results, strict=True):
        of_the_movies = [movie.anisotropy for _, movie in pool.members if movie.anisotropy]
        tests.setdefault(replicate, []).extend([result.anisotropy] if result.anisotropy else of_the_movies)
    return tests


def _fitted(pools: Sequence[_Pool], model: CommonModel, run: Run, label: str) -> list[PoolResult]:
    known = [_known_result(pool, model) for pool in pools]
    jobs = [_job(pool, model, run.seed) for pool, result in zip(pools, known, strict=True) if result is None]
    new = iter(list(run.results(jobs, label)))
    return [result or next(new) for result in known]


def _known_result(pool: _Pool, model: CommonModel) -> PoolResult | None:
    """The fit of its only movie, where that is the very fit that is wanted."""
    (_, results), *others = pool.members
    fit, test = results.fit, results.anisotropy
    is_alone = not (others or pool.groups or pool.design or pool.shape)
    is_same = (fit.method, fit.terms, fit.undecided_terms) == (model.method, model.terms, ())
    is_whole = test is None or test.short_time is not None
    return PoolResult(fit, test) if is_alone and is_same and is_whole else None


def _job(pool: _Pool, model: CommonModel, seed: int) -> FitJob:
    """As filmed, it also gives the anisotropy test."""
    movies = [results for _, results in pool.members]
    wobbles = [results.anisotropy.wobble for results in movies if results.anisotropy]
    return FitJob(
        movies=_movies(pool),
        options=pool.options(model, seed),
        design=pool.design,
        groups=pool.groups,
        shape=pool.shape.shape if pool.shape else None,
        stored=StoredCurves.of(pool.members)
        if any(results.warns("no_positions") for results in movies)
        else None,
        axis=AxisOptions(max(wobbles)) if wobbles and pool.design is None else None,
    )


def _movies(pool: _Pool) -> list[Movie]:
    return [movie for movie, _ in pool.members]
