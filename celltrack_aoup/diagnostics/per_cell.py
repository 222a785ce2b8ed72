"""The table with one row per track."""

import numpy as np
import pandas as pd

from ..core.tracks import Tracks
from ..curves.cell_curves import cell_curves
from ..curves.sums import distances, ratio
from ..fitting.fit import Fitted
from ..fitting.least_squares.msd_covariance import msd_covariance
from ..fitting.least_squares.weighted_msd import CurveFit, loosened
from ..fitting.model.terms import modified_furth
from ..fitting.result import Fit
from ..measures.per_cell import patch_columns

# A track of ten persistence times gives P to about a factor of two. Its fit needs more lags than parameters.
_FEWEST_SPOTS = 30
_FEWEST_PERSISTENCE_TIMES = 10
_FEWEST_LAGS = 5


def cell_table(tracks: Tracks, fitted: Fitted) -> pd.DataFrame:
    """Lengths and speeds, and D, P and S for the tracks that can carry a fit of their own."""
    steps = np.append(0, np.sqrt(sum(np.diff(axis) ** 2 for axis in tracks.position.T)))
    steps[tracks.offsets[:-1]] = 0
    path = np.add.reduceat(steps, tracks.offsets[:-1])
    displacement = tracks.position[tracks.offsets[1:] - 1] - tracks.position[tracks.offsets[:-1]]
    net = np.linalg.norm(displacement, axis=1)
    one = distances(tracks, np.array([1]))
    return tracks.labels().assign(
        lineage=tracks.lineage,
        **patch_columns(tracks),
        spots=tracks.counts,
        missing_frames=tracks.spans + 1 - tracks.counts,
        duration=tracks.spans * tracks.frame_interval,
        path_length=path,
        net_displacement=net,
        straightness=ratio(net, path),
        speed=ratio(one.dense(one.sums[0]), one.dense(one.pairs))[:, 0] / tracks.frame_interval,
        speed_interval=tracks.frame_interval,
        **_fits(tracks, fitted),
        forward_migration_index=ratio(np.sum(displacement * _forward(tracks, fitted.fit), axis=1), path),
        forward_migration_index_x=ratio(displacement[:, 0], path),
        forward_migration_index_y=ratio(displacement[:, 1], path),
    )


def _forward(tracks: Tracks, fit: Fit) -> np.ndarray:
    """Per track, the direction of its movie's drift; NaN where that has none."""
    direction = np.full((len(tracks.movies), tracks.dimensions), np.nan)
    for drift in fit.drifts:
        if drift.speed.resolved:
            direction[tracks.movies.index(drift.movie)] = np.array(drift.velocity) / np.linalg.norm(
                drift.velocity
            )
    return direction[tracks.movie]


def _fits(tracks: Tracks, fitted: Fitted) -> dict[str, np.ndarray]:
    """One cell cannot separate S from position error, so the error is held at the pooled value."""
    values = {name: np.full(len(tracks), np.nan) for name in "DPS"}
    fit = fitted.fit
    problem = fitted.problem
    if problem is None or not fit.P.resolved or fit.curve is None:
        return {**values, "fit_note": np.full(len(tracks), "P is not resolved for the pooled cells", object)}
    if fit.intervals == "pieces":
        return {**values, "fit_note": np.full(len(tracks), "the tracks were fitted in pieces", object)}
    if fit.drift_spread and fit.drift_spread.low:
        return {
            **values,
            "fit_note": np.full(len(tracks), "one cell's own drift would pass for its P", object),
        }
    # Each track stands for its first piece, and one that the fit has cut gets no numbers.
    firsts = np.searchsorted(problem.tracks.offsets, tracks.offsets)
    is_whole = np.diff(firsts) == 1
    curves = problem.curves
    if fitted.maximum and fitted.maximum.drifting:
        curves = cell_curves(fitted.maximum.about_the_drift(), curves.lags)
    curves = curves.of_tracks(firsts[:-1])
    note = np.where(is_whole, "track too short", "the track has an absurd step").astype(object)
    usable = np.cumprod((curves.pairs > 0) & (3 * curves.lags <= tracks.spans[:, None]), axis=1).sum(axis=1)
    long_enough = tracks.spans * tracks.frame_interval >= _FEWEST_PERSISTENCE_TIMES * fit.curve.P
    usable *= is_whole & long_enough & (tracks.counts >= _FEWEST_SPOTS) & (usable >= _FEWEST_LAGS)
    scale = problem.scale
    exposure = problem.weights.exposure
    pooled = problem.weights.scan(curves.msd / scale.squared_length, problem.model)
    for count in np.unique(usable[usable > 0]):
        rows = np.flatnonzero(usable == count)
        lags = curves.lags[:count]
        covariance = msd_covariance(lags, pooled, exposure, tracks.spans[rows], tracks.counts[rows])
        msd = curves.sums[rows, :count] / curves.pairs[rows, :count] / scale.squared_length
        weights = CurveFit(lags, exposure, loosened(covariance, 0.01))
        quantities = scale.quantities(
            weights.scan(msd, modified_furth(scale.offset(fit.curve.localization_error)))
        )
        frames = quantities["P"] / tracks.frame_interval
        inside = (quantities["D"] > 0) & (frames >= 1) & (frames <= tracks.spans[rows] / 3)
        has_S = inside & (quantities["S"] > 0) & fit.S.resolved
        note[rows] = np.where(
            has_S, "", np.where(inside, "S is not resolved", "P is outside this track's range")
        )
        for name, shown in (("D", inside), ("P", inside), ("S", has_S)):
            values[name][rows] = np.where(shown, quantities[name], np.nan)
    return {**values, "fit_note": note}
