"""The fit of one pool of movies with a study's common model. Finished fits are stored, so a run can resume."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..core import progress
from ..core.options import AxisOptions, FitOptions
from ..core.plain import from_plain, to_plain
from ..curves.cell_curves import CellCurves, pool_curves
from ..fitting.fit import fit_curves, fit_with, no_fit
from ..fitting.problem import curves_to_fit
from ..fitting.settings import settings_for
from ..io.files import write_file
from ..io.pooling import pooled
from ..polarity.anisotropy import anisotropy_with
from ..results.folders import json_text
from ..studies.matching import Design
from ..studies.model import CommonModel
from ..studies.movie import Movie, Reduced
from ..studies.replicates import PoolResult, options_of
from .movies import digest, fingerprint, tracks_of


@dataclass(frozen=True, eq=False)
class Pool:
    """A picklable job. It reads its tracks again, so that a screen never holds them all."""

    movies: list[Movie]
    options: FitOptions
    longest_transient: float | None
    design: Design | None
    curves: CellCurves | None
    """The pooled curves, which stand in for the tracks where some movie has none."""
    known: PoolResult | None
    """The fit of its only movie, where that is the very fit that is wanted."""
    store: Path | None
    axis: AxisOptions | None
    """Those of the anisotropy test, where it is wanted."""

    @classmethod
    def of(
        cls, members: list[Reduced], model: CommonModel, design: Design | None, seed: int, store: Path | None
    ) -> "Pool":
        results = [each for _, each in members]
        options = replace(
            options_of(results[0]), method=model.method, terms=",".join(model.terms) or "none", seed=seed
        )
        bare = any(each.warns("no_positions") for each in results)
        own = results[0].fit
        same = (own.method, own.terms, own.undecided_terms) == (model.method, model.terms, ())
        reusable = same and len(members) == 1 and design is None and model.longest_transient is None
        tests = [each.anisotropy for each in results if each.anisotropy]
        axis = AxisOptions(max(each.wobble for each in tests)) if tests and design is None else None
        curves = pool_curves([each.curves for each in results]) if bare else None
        return cls(
            [each for each, _ in members],
            options,
            model.longest_transient,
            design,
            curves,
            PoolResult(own, results[0].anisotropy) if reusable else None,
            store,
            axis,
        )

    def fit(self) -> PoolResult:
        if self.known:
            return self.known
        if self.store is None:
            return self._fit()
        name = digest(
            list(map(fingerprint, self.movies)), self.options, self.longest_transient, self.design, self.axis
        )
        path = self.store / f"{name[:32]}.json"
        with suppress(OSError, ValueError, TypeError, AttributeError):
            return from_plain(PoolResult, json.loads(path.read_bytes()))
        fit = self._fit()
        write_file(path, json_text(to_plain(fit)).encode(), overwrite=True)
        return fit

    def _fit(self) -> PoolResult:
        with progress.listening():
            if self.curves is not None:
                return PoolResult(fit_curves(self.curves, self.options).fit)
            filmed = pooled([tracks_of(each) for each in self.movies])
            tracks = self.design.applied(filmed) if self.design else filmed
            if not tracks.spans.any():
                reason = "The tracks are too short for the common design."
                return PoolResult(no_fit(tracks, settings_for(filmed, self.options), reason))
            settings = settings_for(filmed, self.options).slower(
                round(tracks.frame_interval / filmed.frame_interval)
            )
            settings = replace(settings, longest_transient=self.longest_transient)
            fitted = fit_with(tracks, settings, curves_to_fit(tracks, settings))
            test = anisotropy_with(tracks, settings, self.axis, fitted) if self.axis else None
            return PoolResult(fitted.fit, test)
