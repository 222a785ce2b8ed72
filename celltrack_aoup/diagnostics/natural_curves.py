"""Measured curves in natural units. A point loses the position error and the drift, and never a fitted transient."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..curves.lags import drawn_lags
from ..fitting.result import Fit
from .fitted_curves import filmed_parts, fitted_msd

# The error of a mean over fewer tracks is itself uncertain by more than a quarter.
_FEWEST_TRACKS = 10


def supported_lags(cells: pd.DataFrame, frame_interval: float, fit: Fit) -> np.ndarray:
    """The lags to draw: as far as ten of these tracks reach, and at least as far as the fit."""
    longest = cells["duration"].nlargest(_FEWEST_TRACKS).min() / frame_interval
    return drawn_lags(max(round(longest), *fit.lags))


def pooled(tables: Sequence[pd.DataFrame], curve: str, lag: str, lags: np.ndarray) -> pd.DataFrame:
    """The ``value`` of several movies' curve over all their pairs, with its ``sem``, at the nearest lags that they hold."""
    table = pd.concat(tables).dropna(subset=curve)
    sums = (
        table.assign(total=table[curve] * table["pairs"], square=(table["sem"] * table["pairs"]) ** 2)
        .groupby(lag)[["total", "square", "pairs"]]
        .sum(min_count=1)
    )
    nearest = np.unique(np.searchsorted(sums.index, lags, "right")) - 1
    sums = sums.iloc[nearest[nearest >= 0]]
    return pd.DataFrame(
        {
            "lag": sums.index,
            "value": sums["total"] / sums["pairs"],
            "sem": sums["square"] ** 0.5 / sums["pairs"],
        }
    ).reset_index(drop=True)


def natural_msd(
    measured: pd.DataFrame, frame_interval: float, fit: Fit, P: float, length: float
) -> pd.DataFrame:
    """From the ``lag``, ``value`` and ``sem`` that ``pooled`` gives.

    ``value`` lacks the position error, and ``less_drift`` the drift too. ``fit`` is the whole fitted curve without those two.
    """
    assert fit.curve is not None
    time = measured["lag"].to_numpy() * frame_interval
    error, drift = filmed_parts(time, fit.curve, fit)
    return measured.assign(
        tau=time / P,
        value=(measured["value"] - error) / length**2,
        sem=measured["sem"] / length**2,
        less_drift=(measured["value"] - error - drift) / length**2,
        fit=(fitted_msd(time, fit.curve, fit) - error - drift) / length**2,
        taken_off=taken_off(fit) or "none",
        transient=(fit.transient_kind or "unclear") if fit.curve.transient_size else "none",
    )


def taken_off(fit: Fit) -> str:
    """Such as "position error and drift"; empty if the fit has neither."""
    curve = fit.curve
    sizes = (
        {"position error": curve.localization_error, "drift": curve.drift_speed + curve.drift_spread}
        if curve
        else {}
    )
    return " and ".join(name for name, size in sizes.items() if size)
