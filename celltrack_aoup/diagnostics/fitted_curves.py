"""The measured MSD beside its fit, and in natural units."""

import numpy as np
import pandas as pd

from .. import theory
from ..curves.lags import drawn_lags
from ..curves.sums import ratio
from ..fitting.fit import Fitted
from ..fitting.likelihood.completion import completed_msd
from ..fitting.result import Curve, Fit

# The MSD with lost cells is shown where it differs from the measured one, and pairs were lost, by more than this share.
_VISIBLE = 0.02


def fitted_msd(time: np.ndarray, curve: Curve, fit: Fit) -> np.ndarray:
    """A fitted curve as it would be measured: with its extra terms, position error and motion blur."""
    straight = time - fit.exposure / 3
    moving = curve.D * theory.persistent_term(time, curve.P, fit.exposure) + curve.D_fast * straight
    fading = straight - theory.persistent_term(time, curve.transient_time, fit.exposure)
    error, drift = filmed_parts(time, curve, fit)
    return 2 * moving + error + (curve.transient_size * fading / curve.transient_time + drift)


def filmed_parts(time: np.ndarray, curve: Curve, fit: Fit) -> tuple[float, np.ndarray]:
    """What the position error and the drift add to the MSD."""
    drift = (curve.drift_speed**2 + curve.drift_spread**2) * time**2
    return 2 * fit.dimensions * curve.localization_error**2, drift


def fitted_psi(window: float, time: np.ndarray, curve: Curve, fit: Fit) -> np.ndarray:
    """The ψ that the fitted curve predicts, at lags beyond the window."""
    later, now, earlier = (fitted_msd(time + shift, curve, fit) for shift in (window, 0, -window))
    return (later + earlier - 2 * now) / (2 * window**2)


def with_lost_cells(msd: pd.DataFrame, fitted: Fitted) -> pd.DataFrame | None:
    """The MSD as if no cell were lost, at the lags that are drawn. None where that changes nothing."""
    if fitted.maximum is None:
        return None
    completed = completed_msd(fitted.maximum, drawn_lags(2 * fitted.fit.lags[-1])).set_index("lag")
    completed = completed.reindex(msd["lag"]).reset_index(drop=True)
    change = np.abs(ratio(completed["msd"].to_numpy(), msd["msd"].to_numpy()) - 1)
    in_range = msd["lag"].to_numpy() <= fitted.fit.lags[-1]
    visible = (change > _VISIBLE) & (completed["filled_in"].to_numpy() > _VISIBLE)
    return completed if (visible & in_range).any() else None


def fit_tables(
    msd: pd.DataFrame, fit: Fit, three_parameter_fit: Fit, completed: pd.DataFrame | None = None
) -> dict[str, pd.DataFrame]:
    """The tables of a fit. ``completed`` is what ``with_lost_cells`` gives."""
    tables = {"fit": fit.to_dataframe()}
    if fit.curve is None or three_parameter_fit.curve is None:
        return tables
    time = msd["time"].to_numpy()
    expected = fitted_msd(time, fit.curve, fit)
    tables["fitted_msd"] = msd.drop(columns="pairs").assign(
        fit=expected,
        residual=ratio(msd["msd"].to_numpy(), expected) - 1,
        three_parameter_fit=fitted_msd(time, three_parameter_fit.curve, fit),
        in_range=msd["lag"].between(fit.lags[0], fit.lags[-1]),
    )
    if completed is not None:
        tables["fitted_msd"][["msd_with_lost_cells", "sem_with_lost_cells"]] = completed[["msd", "sem"]]
    if fit.P.resolved and fit.length_scale.resolved:
        furth = fit.curve.D, fit.curve.P, fit.curve.S
        unit = theory.length_scale(*furth) ** 2
        ideal = theory.msd(time, *furth)
        # The column msd has lost every extra term, so it lies on the theory by construction. The column measured has not.
        error, drift = filmed_parts(time, fit.curve, fit)
        points = msd if completed is None else completed
        corrected = points["msd"] - (expected - ideal)
        tables["natural_units"] = pd.DataFrame(
            {
                "tau": time / fit.curve.P,
                "msd": corrected / unit,
                "sem": points["sem"] / unit,
                "theory": ideal / unit,
                "measured": (msd["msd"] - error - drift) / unit,
                "measured_sem": msd["sem"] / unit,
                "whole_fit": (expected - error - drift) / unit,
            }
        )
    return tables
