"""One experiment, made ready for the solvers."""

from dataclasses import dataclass

import numpy as np

from ..core.messages import InputError
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves, cell_curves
from ..curves.lags import ladder
from .curve_fit import CurveFit, automatic_max_lag, weighted_fit
from .likelihood import Likelihood
from .settings import Settings
from .solutions import Scale
from .surface import Terms


@dataclass(frozen=True, eq=False)
class Problem:
    """One experiment's MSD in the solver's units, with its weights."""

    tracks: Tracks
    curves: CellCurves
    settings: Settings
    scale: Scale
    terms: Terms
    msd: np.ndarray
    weights: CurveFit

    @classmethod
    def of(cls, tracks: Tracks, curves: CellCurves, settings: Settings) -> "Problem":
        scale = Scale(float(curves.msd[curves.msd > 0][0]), tracks.frame_interval, tracks.dimensions)
        terms = Terms(offset=scale.offset(settings.localization_error))
        msd = curves.msd / scale.squared_length
        weights = weighted_fit(curves, msd, settings.exposure / tracks.frame_interval, terms)
        return cls(tracks, curves, settings, scale, terms, msd, weights)

    def likelihood(self) -> Likelihood:
        return Likelihood(self.tracks, self.scale.squared_length, self.weights.exposure)

    def rough(self) -> np.ndarray:
        """The best fit on a grid, without the polish and the intervals."""
        start = self.weights.scan(self.msd, self.terms)[0]
        if self.settings.method == "curve":
            return start
        return self.likelihood().scan(start, self.terms, self.curves.lags[-1])


def curves_to_fit(tracks: Tracks, settings: Settings) -> CellCurves:
    """Each cell's MSD at the lags of the fit."""
    span = int(tracks.spans.max(initial=0))
    if span == 0:
        raise InputError(
            f"{', '.join(tracks.movies)}: no track has more than one spot, so nothing moves. Link the spots into "
            "tracks before exporting, or name the track column with --columns track=NAME.",
            code="unlinked_spots",
            option="columns",
        )
    last = min(span, settings.max_lag or automatic_max_lag(tracks.spans, tracks.counts))
    lags = np.union1d(ladder(last), [settings.min_lag, *([last] if settings.max_lag else [])])
    if np.count_nonzero(lags >= settings.min_lag) < 6 and (settings.max_lag or settings.min_lag > 1):
        lags = np.unique(np.linspace(settings.min_lag, last, 8).round().astype(np.int64))
    curves = cell_curves(tracks, lags)
    return curves.at((lags >= settings.min_lag) & (lags <= last) & (curves.pairs.sum(axis=0) > 0))
