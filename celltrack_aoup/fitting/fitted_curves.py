"""The measured MSD beside its fit, and in natural units."""

import numpy as np
import pandas as pd

from .. import theory
from ..curves.sums import ratio
from .result import Curve, Fit


def fitted_msd(time: np.ndarray, curve: Curve, fit: Fit) -> np.ndarray:
    """A fitted curve as it would be measured: with position error and motion blur."""
    moving = curve.D * theory.persistent_term(time, curve.P, fit.exposure) + curve.D_fast * (
        time - fit.exposure / 3
    )
    return 2 * moving + 2 * fit.dimensions * curve.localization_error**2


def fit_tables(msd: pd.DataFrame, fit: Fit, three_parameter_fit: Fit) -> dict[str, pd.DataFrame]:
    tables = {"fit": fit.to_dataframe()}
    if fit.curve is None or three_parameter_fit.curve is None:
        return tables
    time, measured = msd["time"].to_numpy(), msd["msd"].to_numpy()
    expected = fitted_msd(time, fit.curve, fit)
    tables["fitted_msd"] = msd.drop(columns="pairs").assign(
        fit=expected,
        residual=ratio(measured, expected) - 1,
        three_parameter_fit=fitted_msd(time, three_parameter_fit.curve, fit),
        in_range=msd["lag"].between(fit.lags[0], fit.lags[-1]),
    )
    if fit.P.resolved and fit.length_scale.resolved:
        D, P, S = fit.curve.D, fit.curve.P, fit.curve.D_fast / (fit.curve.D + fit.curve.D_fast)
        unit, ideal = theory.length_scale(D, P, S) ** 2, theory.msd(time, D, P, S)
        # Position error and blur are taken off, so that different microscopes fall on one curve.
        corrected = measured - (expected - ideal)
        tables["natural_units"] = pd.DataFrame(
            {"tau": time / P, "msd": corrected / unit, "sem": msd["sem"] / unit, "theory": ideal / unit}
        )
    return tables
