"""The fit of one pool of movies with a study's common model. Finished fits are stored, so a run can resume."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core import progress
from ..core.options import AxisOptions, FitOptions
from ..core.plain import from_plain, to_plain
from ..curves.cell_curves import CellCurves, pool_curves
from ..fitting.fit import Fitted, fit_curves, fit_with, no_fit
from ..fitting.group_fits import fit_groups
from ..fitting.problem import curves_to_fit
from ..fitting.settings import settings_for
from ..io.atomic_write import write_file
from ..io.tracks.pooling import pooled
from ..polarity.anisotropy import anisotropy_with
from ..results.folders import json_text
from ..studies.design.movie import Movie, Reduced, tracks_of
from ..studies.matching import Design
from ..studies.model import CommonModel
from ..studies.replicates import PoolResult, options_of
from .movies import digest, fingerprint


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
class Pool:
    """A picklable job. It reads its tracks again, so that a screen never holds them all."""

    movies: list[Movie]
    options: FitOptions
    longest_transient: float | None
    design: Design | None
    stored: _Curves | None
    known: PoolResult | None
    """The fit of its only movie, where that is the very fit that is wanted."""
    store: Path | None
    axis: AxisOptions | None
    """Those of the anisotropy test, where it is wanted."""
    groups: list[str]
    """For each field of view, the replicate or field that it counts towards; empty if the pool is one group."""

    @classmethod
    def of(
        cls,
        members: list[Reduced],
        model: CommonModel,
        seed: int,
        store: Path | None,
        *,
        design: Design | None = None,
        groups: list[str] | None = None,
    ) -> "Pool":
        """With ``groups``, the job gives each group's D, P and S. As filmed, it also gives the anisotropy test."""
        results = [outcome for _, outcome in members]
        options = replace(
            options_of(results[0]), method=model.method, terms=",".join(model.terms) or "none", seed=seed
        )
        own = results[0].fit
        same = (own.method, own.terms, own.undecided_terms) == (model.method, model.terms, ())
        several = groups if groups and len(set(groups)) > 1 else []
        test = results[0].anisotropy
        is_alone = len(members) == 1 and not several and design is None and model.longest_transient is None
        reusable = same and is_alone and (test is None or test.short_time is not None)
        wobbles = [result.anisotropy.wobble for result in results if result.anisotropy]
        return cls(
            movies=[movie for movie, _ in members],
            options=options,
            longest_transient=model.longest_transient,
            design=design,
            stored=_Curves.of(members) if any(result.warns("no_positions") for result in results) else None,
            known=PoolResult(own, test) if reusable else None,
            store=store,
            axis=AxisOptions(max(wobbles)) if wobbles and design is None else None,
            groups=several,
        )

    def fit(self) -> PoolResult:
        if self.known:
            return self.known
        if self.store is None:
            return self._fit()
        fingerprints = list(map(fingerprint, self.movies))
        name = digest(fingerprints, self.options, self.longest_transient, self.design, self.axis, self.groups)
        path = self.store / f"{name[:32]}.json"
        with suppress(OSError, ValueError, TypeError, AttributeError):
            return from_plain(PoolResult, json.loads(path.read_bytes()))
        fit = self._fit()
        write_file(path, json_text(to_plain(fit)).encode(), overwrite=True)
        return fit

    def _fit(self) -> PoolResult:
        with progress.listening():
            if self.stored:
                return self._with_groups(fit_curves(self.stored.curves, self.options))
            filmed = pooled([tracks_of(movie) for movie in self.movies])
            tracks = self.design.applied(filmed) if self.design else filmed
            if not tracks.spans.any():
                reason = "The tracks are too short for the common design."
                return PoolResult(no_fit(tracks, settings_for(filmed, self.options), reason))
            settings = settings_for(filmed, self.options).slower(
                round(tracks.frame_interval / filmed.frame_interval)
            )
            settings = replace(settings, longest_transient=self.longest_transient)
            fitted = fit_with(tracks, settings, curves_to_fit(tracks, settings))
            test = (
                anisotropy_with(tracks, settings, self.axis, fitted)
                if self.axis and tracks.polarization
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
