"""The jobs that fit pools of movies with a study's common model."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.options import AxisOptions, FitOptions
from ..core.plain import from_plain, to_plain
from ..core.prose import grouped
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves, pool_curves
from ..fitting.fit import Fitted, fit_curves, fit_with, no_fit
from ..fitting.group_fits import fit_groups
from ..fitting.problem import curves_to_fit
from ..fitting.settings import settings_for
from ..io.tracks.pooling import pooled
from ..polarity.anisotropy import anisotropy_with
from ..polarity.result import Anisotropy
from ..results.folders import json_text
from ..studies.design.folder import FINISHED_JOBS
from ..studies.design.movie import Movie, Reduced, folder_name
from ..studies.replicates.common_design import Pair, Sampling
from ..studies.replicates.fits import FittedPool
from ..studies.replicates.grouping import (
    PoolResult,
    Replicate,
    field_names,
    options_of,
    pools_of,
    replicate_name,
)
from ..studies.replicates.model import CommonModel
from .jobs import Run, StudyJob, digest


@dataclass(frozen=True, eq=False)
class _Pool:
    """Movies that are fitted together."""

    members: list[Reduced]
    design: Sampling | None
    groups: list[str]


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
class _PoolJob(StudyJob[PoolResult]):
    movies: list[Movie]
    options: FitOptions
    longest_transient: float | None
    design: Sampling | None
    stored: _Curves | None
    axis: AxisOptions | None
    """Those of the anisotropy test, where it is wanted."""
    groups: list[str]
    """For each field of view, the replicate or field that it counts towards; empty if the pool is one group."""

    @property
    def needs_tracks(self) -> bool:  # type: ignore[override]
        return self.stored is None

    @property
    def folder(self) -> str:
        return f"{FINISHED_JOBS}/{digest(list(map(folder_name, self.movies)), self.design, self.groups)[:32]}"

    @property
    def settings(self) -> object:
        return self.options, self.longest_transient, self.axis

    def files(self, result: PoolResult) -> dict[str, bytes]:
        return {"fit.json": json_text(to_plain(result)).encode()}

    def read(self, folder: Path) -> PoolResult:
        result: PoolResult = from_plain(PoolResult, json.loads((folder / "fit.json").read_bytes()))
        return result

    def run(self, tracks: list[Tracks]) -> PoolResult:
        if self.stored:
            return self._with_groups(fit_curves(self.stored.curves, self.options))
        filmed = pooled(tracks)
        sampled = self.design.applied(filmed) if self.design else filmed
        settings = settings_for(filmed, self.options)
        if not sampled.spans.any():
            return PoolResult(no_fit(sampled, settings, "The tracks are too short for the common design."))
        settings = settings.slower(round(sampled.frame_interval / filmed.frame_interval))
        settings = replace(settings, longest_transient=self.longest_transient)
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
        field_of_track = self.stored.field_of_track if self.stored else fitted.problem.tracks.movie
        group_of_field, names = pd.factorize(np.array(self.groups, object))
        fits = fit_groups(fitted, [group_of_field[field_of_track] == group for group in range(len(names))])
        return PoolResult(fitted.fit, None, dict(zip(names, fits.groups, strict=True)), fits.shared_errors)


def condition_fits(
    replicates: list[Replicate], pairs: list[Pair], model: CommonModel, run: Run
) -> dict[tuple[str, str, Sampling | None], list[FittedPool]]:
    """Fit what each lab has of each condition: as filmed, and on each common design that it takes part in."""
    in_lab = grouped(replicates, lambda replicate: (replicate.condition, replicate.lab))
    wanted: list[tuple[str, str, Sampling | None]] = [(*key, None) for key in in_lab]
    wanted += [
        (replicate.condition, replicate.lab, stratum.design)
        for pair in pairs
        for stratum in pair.strata
        for replicate in (*stratum.treated, *stratum.control)
    ]
    keys = []
    pools = []
    for condition, lab, design in dict.fromkeys(wanted):
        dishes = in_lab[condition, lab]
        for members in pools_of(member for dish in dishes for member in dish.members):
            groups = [
                field if dishes[0].is_alone else replicate_name(member[0])
                for member in members
                for field in field_names(member).values()
            ]
            keys.append((condition, lab, design))
            pools.append(_Pool(members, design, groups if len(set(groups)) > 1 else []))
    fits: dict[tuple[str, str, Sampling | None], list[FittedPool]] = {}
    for key, pool, result in zip(keys, pools, _fitted(pools, model, run, "Conditions"), strict=True):
        fits.setdefault(key, []).append(FittedPool(pool.members, result))
    return fits


def anisotropy_tests(
    replicates: list[Replicate], model: CommonModel, run: Run
) -> dict[Replicate, list[Anisotropy]]:
    """The test of each replicate's pooled cells. Movies that were saved without their tracks keep their own."""
    pools = [
        (replicate, _Pool(members, None, []))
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
    is_alone = not (others or pool.groups or pool.design) and model.longest_transient is None
    is_same = (fit.method, fit.terms, fit.undecided_terms) == (model.method, model.terms, ())
    is_whole = test is None or test.short_time is not None
    return PoolResult(fit, test) if is_alone and is_same and is_whole else None


def _job(pool: _Pool, model: CommonModel, seed: int) -> _PoolJob:
    """As filmed, it also gives the anisotropy test."""
    movies = [results for _, results in pool.members]
    wobbles = [results.anisotropy.wobble for results in movies if results.anisotropy]
    return _PoolJob(
        movies=[movie for movie, _ in pool.members],
        options=replace(
            options_of(movies[0]), method=model.method, terms=",".join(model.terms) or "none", seed=seed
        ),
        longest_transient=model.longest_transient,
        design=pool.design,
        stored=_Curves.of(pool.members) if any(results.warns("no_positions") for results in movies) else None,
        axis=AxisOptions(max(wobbles)) if wobbles and pool.design is None else None,
        groups=pool.groups,
    )
