"""The two jobs on a pool of movies: its profile over the shapes of the transient, and its fit."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.options import AxisOptions, FitOptions
from ..core.plain import from_plain, to_plain
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves, pool_curves
from ..fitting.fit import Fitted, fit_curves, fit_with, no_fit, prepare
from ..fitting.group_fits import fit_groups
from ..fitting.model.terms import TransientShape
from ..fitting.problem import curves_to_fit
from ..fitting.settings import Settings, settings_for
from ..fitting.shared_shape import Profile, profiles
from ..io.tracks.pooling import pooled
from ..polarity.anisotropy import anisotropy_with
from ..studies.design.folder import FINISHED_JOBS
from ..studies.design.movie import Movie, Reduced, folder_name
from ..studies.replicates.common_design import Sampling
from ..studies.replicates.grouping import (
    PoolResult,
)
from .jobs import R, StudyJob, digest


@dataclass(frozen=True, eq=False)
class StoredCurves:
    """The pooled curves, which stand in for the tracks where some movie has none."""

    curves: CellCurves
    field_of_track: np.ndarray

    @classmethod
    def of(cls, members: list[Reduced]) -> "StoredCurves":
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
class ProfileJob(_OnAPool[tuple[Profile, ...]]):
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
class FitJob(_OnAPool[PoolResult]):
    shape: TransientShape | None
    stored: StoredCurves | None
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
