"""One experiment, made ready for the solvers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.messages import InputError
from ..core.tracks import Tracks, followed_spans
from ..core.turning import turned
from ..curves.cell_curves import CellCurves, cell_curves
from ..curves.lags import ladder
from ..quality.field import Field, field_that_loses_cells
from ..quality.steps import Steps
from .least_squares.msd_covariance import msd_covariance
from .least_squares.weighted_msd import CurveFit, automatic_max_lag, weighted_fit
from .model.scale import Scale
from .model.terms import Model, modified_furth
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Problem:
    """One experiment's MSD in the solver's units, with its weights."""

    tracks: Tracks
    """With each step in the frame of its cue, where there is one."""
    filmed: Tracks
    """The same at their real positions."""
    curves: CellCurves
    settings: Settings
    scale: Scale
    model: Model
    msd: np.ndarray
    weights: CurveFit

    @classmethod
    def of(cls, tracks: Tracks, curves: CellCurves, settings: Settings) -> "Problem":
        scale = Scale(float(curves.msd[curves.msd > 0][0]), tracks.frame_interval, tracks.dimensions)
        model = modified_furth(scale.offset(settings.localization_error))
        msd = curves.msd / scale.squared_length
        weights = weighted_fit(curves, msd, settings.exposure / tracks.frame_interval, model)
        return cls(turned(tracks), tracks, curves, settings, scale, model, msd, weights)

    @property
    def exposure(self) -> float:
        """In frames."""
        return self.weights.exposure

    @cached_property
    def model_errors(self) -> np.ndarray:
        """Per lag, the relative standard error of the MSD, for a Gaussian process with this MSD and these tracks."""
        rough = self.weights.scan(self.msd, modified_furth(None))
        covariance = msd_covariance(
            self.curves.lags, rough, self.exposure, self.curves.spans, self.curves.counts
        )
        errors = np.sqrt(np.maximum(np.diag(covariance), 0) * 2 / self.tracks.dimensions)
        return np.where(errors > 0, errors / np.maximum(self.weights.curve(rough), 1e-300), np.inf)

    @cached_property
    def field(self) -> Field | None:
        """The field of view, if cells are lost at its border."""
        return field_that_loses_cells(Steps(self.filmed))


def curves_to_fit(tracks: Tracks, settings: Settings) -> CellCurves:
    """Each cell's MSD at the lags of the fit, from the steps in the frame of their cue."""
    spans = followed_spans(tracks)
    span = int(spans.max(initial=0))
    if not tracks.spans.any():
        raise InputError(
            f"{', '.join(tracks.movies)}: no track has more than one spot, so nothing moves. Link the spots into "
            "tracks before exporting, or name the track column with --columns track=NAME.",
            code="unlinked_spots",
            option="columns",
        )
    last = min(span, settings.max_lag or automatic_max_lag(spans, tracks.counts))
    lags = np.union1d(ladder(last), [settings.min_lag, *([last] if settings.max_lag else [])])
    if np.count_nonzero(lags >= settings.min_lag) < 6 and (settings.max_lag or settings.min_lag > 1):
        lags = np.unique(np.linspace(settings.min_lag, last, 8).round().astype(np.int64))
    curves = cell_curves(turned(tracks), lags).spanning(spans)
    return curves.at((lags >= settings.min_lag) & (lags <= last) & (curves.pairs.sum(axis=0) > 0))
