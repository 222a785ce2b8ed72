"""The jobs that fit pools of movies with a study's common model."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.options import AxisOptions, FitOptions
from ..core.plain import from_plain, to_plain
from ..core.prose import grouped
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves, pool_curves
from ..fitting.fit import Fitted, fit_curves, fit_with, no_fit, prepare
from ..fitting.group_fits import fit_groups
from ..fitting.model.terms import TransientShape
from ..fitting.problem import curves_to_fit
from ..fitting.settings import Settings, settings_for
from ..fitting.shared_shape import Chosen, Profile, candidate_shapes, chosen_shapes, profiles
from ..fitting.thresholds import SEPARATION
from ..io.tracks.pooling import pooled
from ..polarity.anisotropy import anisotropy_with
from ..polarity.result import Anisotropy
from ..studies.design.folder import FINISHED_JOBS
from ..studies.design.movie import Movie, Reduced, folder_name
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
from .jobs import R, Run, StudyJob, digest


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


@dataclass(frozen=True, eq=False)
class _Curves:
    """The pooled curves, which stand in for the tracks where some movie has none."""

    curves: CellCurves
    field_of_track: np.ndarray

    @classmethod
    def of(cls, members: list[Reduced]) -> "_Curves":
        fields = []
        first = 0
        for _, results in members:
            fields.append(first + pd.Index(results.data.movies).get_indexer(results.tables["cells"]["movie"]))
            first += len(results.data.movies)
        return cls(pool_curves([results.curves for _, results in members]), np.concatenate(fields))


@dataclass(frozen=True, eq=False)
class _OnAPool(StudyJob[R]):
    movies: list[Movie]
    options: FitOptions
    design: Sampling | None
    groups: list[str]

    @property
    def folder(self) -> str:
        name = digest(type(self).__name__, list(map(folder_name, self.movies)), self.design, self.groups)
        return f"{FINISHED_JOBS}/{name[:32]}"

    def files(self, result: R) -> dict[str, bytes]:
        return {"fit.json": json.dumps(to_plain(result)).encode()}

    def _sampled(self, tracks: list[Tracks]) -> tuple[Tracks, Settings]:
        filmed = pooled(tracks)
        sampled = self.design.applied(filmed) if self.design else filmed
        settings = settings_for(filmed, self.options)
        return sampled, settings.slower(round(sampled.frame_interval / filmed.frame_interval))

    def _masks(self, field_of_track: np.ndarray) -> dict[str, np.ndarray]:
        """The tracks of each group, by its name."""
        if not self.groups:
            return {"": np.ones(len(field_of_track), bool)}
        group_of_field, names = pd.factorize(np.array(self.groups, object))
        return {name: group_of_field[field_of_track] == group for group, name in enumerate(names)}


@dataclass(frozen=True, eq=False)
class _ProfileJob(_OnAPool[tuple[Profile, ...]]):
    shapes: list[TransientShape]

    @property
    def settings(self) -> object:
        return self.options, self.shapes

    def read(self, folder: Path) -> tuple[Profile, ...]:
        return tuple(from_plain(tuple[Profile, ...], json.loads((folder / "fit.json").read_bytes())))

    def run(self, tracks: list[Tracks]) -> tuple[Profile, ...]:
        sampled, settings = self._sampled(tracks)
        problem = (
            prepare(sampled, settings, curves_to_fit(sampled, settings)).problem
            if sampled.spans.any()
            else None
        )
        if problem is None:
            return ()
        return tuple(profiles(problem, list(self._masks(problem.tracks.movie).values()), self.shapes))


@dataclass(frozen=True, eq=False)
class _FitJob(_OnAPool[PoolResult]):
    shape: TransientShape | None
    stored: _Curves | None
    axis: AxisOptions | None
    """Those of the anisotropy test, where it is wanted."""

    @property
    def needs_tracks(self) -> bool:  # type: ignore[override]
        return self.stored is None

    @property
    def settings(self) -> object:
        return self.options, self.shape, self.axis

    def read(self, folder: Path) -> PoolResult:
        result: PoolResult = from_plain(PoolResult, json.loads((folder / "fit.json").read_bytes()))
        return result

    def run(self, tracks: list[Tracks]) -> PoolResult:
        if self.stored:
            return self._with_groups(fit_curves(self.stored.curves, self.options))
        sampled, settings = self._sampled(tracks)
        if not sampled.spans.any():
            return PoolResult(no_fit(sampled, settings, "The tracks are too short for the common design."))
        settings = replace(settings, shape=self.shape)
        fitted = fit_with(sampled, settings, curves_to_fit(sampled, settings))
        test = (
            anisotropy_with(sampled, settings, self.axis, fitted)
            if self.axis and sampled.polarization
            else None
        )
        return replace(self._with_groups(fitted), anisotropy=test)

    def _with_groups(self, fitted: Fitted) -> PoolResult:
        if not self.groups or fitted.problem is None:
            return PoolResult(fitted.fit)
        masks = self._masks(self.stored.field_of_track if self.stored else fitted.problem.tracks.movie)
        fits = fit_groups(fitted, list(masks.values()))
        return PoolResult(fitted.fit, None, dict(zip(masks, fits, strict=True)))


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
        pool: _ProfileJob(_movies(pool), pool.options(model, run.seed), pool.design, pool.groups, shapes)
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


def _job(pool: _Pool, model: CommonModel, seed: int) -> _FitJob:
    """As filmed, it also gives the anisotropy test."""
    movies = [results for _, results in pool.members]
    wobbles = [results.anisotropy.wobble for results in movies if results.anisotropy]
    return _FitJob(
        movies=_movies(pool),
        options=pool.options(model, seed),
        design=pool.design,
        groups=pool.groups,
        shape=pool.shape.shape if pool.shape else None,
        stored=_Curves.of(pool.members) if any(results.warns("no_positions") for results in movies) else None,
        axis=AxisOptions(max(wobbles)) if wobbles and pool.design is None else None,
    )


def _movies(pool: _Pool) -> list[Movie]:
    return [movie for movie, _ in pool.members]
