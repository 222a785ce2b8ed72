"""The fit of one pool of movies with a study's common model. Finished fits are stored, so a run can resume."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..core import progress
from ..core.options import FitOptions
from ..core.plain import from_plain
from ..curves.cell_curves import CellCurves, pool_curves
from ..fitting.fit import fit_curves, fit_with, no_fit
from ..fitting.problem import curves_to_fit
from ..fitting.result import Fit
from ..fitting.settings import settings_for
from ..io.files import write_file
from ..io.pooling import pooled
from ..results.folders import json_text
from ..studies.matching import Design
from ..studies.model import CommonModel
from ..studies.movie import Movie, Reduced
from ..studies.replicates import options_of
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
    known: Fit | None
    """The fit of its only movie, where that is the very fit that is wanted."""
    store: Path | None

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
        curves = pool_curves([each.curves for each in results]) if bare else None
        return cls(
            [each for each, _ in members],
            options,
            model.longest_transient,
            design,
            curves,
            own if reusable else None,
            store,
        )

    def fit(self) -> Fit:
        if self.known:
            return self.known
        if self.store is None:
            return self._fit()
        name = digest(list(map(fingerprint, self.movies)), self.options, self.longest_transient, self.design)
        path = self.store / f"{name[:32]}.json"
        with suppress(OSError, ValueError, TypeError, AttributeError):
            return from_plain(Fit, json.loads(path.read_bytes()))
        fit = self._fit()
        write_file(path, json_text(fit.to_dict()).encode(), overwrite=True)
        return fit

    def _fit(self) -> Fit:
        with progress.listening():
            if self.curves is not None:
                return fit_curves(self.curves, self.options).fit
            filmed = pooled([tracks_of(each) for each in self.movies])
            tracks = self.design.applied(filmed) if self.design else filmed
            if not tracks.spans.any():
                return no_fit(
                    tracks,
                    settings_for(filmed, self.options),
                    "The tracks are too short for the common design.",
                )
            settings = settings_for(filmed, self.options).slower(
                round(tracks.frame_interval / filmed.frame_interval)
            )
            settings = replace(settings, longest_transient=self.longest_transient)
            return fit_with(tracks, settings, curves_to_fit(tracks, settings)).fit
