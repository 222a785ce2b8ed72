"""The measures of a group of cells, with intervals from the spread between them.

References
----------
Gorelik and Gautreau (2014), Quantitative and unbiased analysis of directional persistence in cell migration, Nature
Protocols 9, 1931-1943.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.estimate import Estimate, Estimates
from ..core.quantities import ALONG_A_DIRECTION, DRIFT, MEASURES, OF_DIRECTION, QUANTITIES
from ..core.significance import Z_95, Mean, weighted_mean
from ..core.tracks import Units
from ..curves.sums import ratio
from .per_cell import FREE_SPREADING, VELOCITY, WEIGHTS, column_of, independent_of, moving_cells
from .persistence import over_the_first_slope
from .scales import Scales

DRIFT_SUBTRACTED = (
    "The cells' common motion was taken off by --subtract-drift. Leave that out to measure direction."
)
MOST_MOVING = 0.95
"""With a larger share of moving cells, the others are a little debris or chance, and are not spoken of."""
_NOT_SAVED = Estimate(reason="These results were saved without it. Analyze the tracks again.")


@dataclass(frozen=True, kw_only=True, repr=False)
class Measures(Estimates):
    """The measures that need no model. docs/measures.md defines them."""

    interval: float
    span: float
    direction: float | str | None
    """Degrees from x towards y, or ``wound``, ``outward`` or ``inward``. The measures along it need one."""
    mean_speed: Estimate
    msd: Estimate
    straightness: Estimate
    direction_autocorrelation: Estimate
    slope_ratio: Estimate = _NOT_SAVED
    moving_share: Estimate = _NOT_SAVED
    moving_autocorrelation: Estimate = _NOT_SAVED
    forward_migration_index: Estimate | None = None
    directed_velocity: Estimate | None = None
    forward_migration_index_across: Estimate | None = None
    directed_velocity_across: Estimate | None = None
    drift_velocity: Estimate
    velocity_x: Estimate
    velocity_y: Estimate

    def __repr__(self) -> str:
        return f"Measures(mean_speed: {self.describe('mean_speed')}, at an interval of {self.interval:g})"


def measures_of(
    cells: pd.DataFrame, scales: Scales, direction: float | str | None, units: Units, drift_subtracted: bool
) -> Measures:
    """``cells`` has the tracks' measures and their ``lineage``."""
    names = [name for name in MEASURES if direction is not None or name not in ALONG_A_DIRECTION]
    estimates = {name: estimate_of(cells, name) for name in names}
    if drift_subtracted:
        estimates |= {name: Estimate(reason=DRIFT_SUBTRACTED) for name in names if name in OF_DIRECTION}
    return Measures(units=units, interval=scales.interval, span=scales.span, direction=direction, **estimates)  # type: ignore[arg-type]


def estimate_of(cells: pd.DataFrame, name: str) -> Estimate:
    """A measure with its interval. Around a centre, that also covers the value without the cells' free spreading."""
    estimate = as_estimate(name, pooled_measure(cells, name))
    other = as_estimate(name, without_free_spreading(cells, name))
    if estimate.low is None or estimate.high is None or other.low is None or other.high is None:
        return estimate
    return replace(estimate, low=min(estimate.low, other.low), high=max(estimate.high, other.high))


def without_free_spreading(cells: pd.DataFrame, name: str) -> Mean | None:
    """What a measure along a cue would be without it; None for any other."""
    if FREE_SPREADING not in cells or name not in ("directed_velocity", "forward_migration_index"):
        return None
    gain = cells[FREE_SPREADING].fillna(0).to_numpy(float)
    if name == "forward_migration_index":
        gain = np.nan_to_num(ratio(gain, cells["mean_speed"].to_numpy(float)))
    return pooled_measure(cells.assign(**{name: cells[name] - gain}), name)


def pooled_measure(cells: pd.DataFrame, name: str) -> Mean | None:
    """A measure's mean over the cells; None if no cell has it."""
    if name in _OF_THE_MOVING_CELLS:
        return _OF_THE_MOVING_CELLS[name](cells) if "moves" in cells else None
    if name == DRIFT:
        columns = [column for column in VELOCITY if column in cells]
        counted_by = WEIGHTS["velocity_x"]
    else:
        columns = [column_of(name)] if column_of(name) in cells else []
        counted_by = WEIGHTS[name]
    if not columns:
        return None
    weights = cells[counted_by].to_numpy(float) if counted_by else np.ones(len(cells))
    mean = weighted_mean(cells[columns].to_numpy(float), weights, independent_of(cells))
    if mean and name in OF_DIRECTION and "design_effect" in cells:
        return replace(mean, covariance=mean.covariance * cells["design_effect"].fillna(1).mean())
    return mean


def _slope_ratio(cells: pd.DataFrame) -> Mean | None:
    if "slope_pairs" not in cells:
        return None
    moving = moving_cells(cells)
    last, first, pairs = moving[["last_slope", "first_slope", "slope_pairs"]].to_numpy(float).T
    return over_the_first_slope(last, first, pairs, independent_of(moving))


def outlasts_a_step(cells: pd.DataFrame) -> bool:
    """Whether steps that lie further apart are, in sum, more alike than successive ones: c(2) + ... + c(n) > c(1).

    If not, P is below one and a half steps, and the slope ratio holds hardly any signal. Jitter lowers only c(1).
    """
    moving = moving_cells(cells)
    slopes = moving[["first_slope", "last_slope"]].to_numpy(float)
    mean = weighted_mean(slopes, moving["slope_pairs"].to_numpy(float), independent_of(moving))
    # The slopes are in units of c(0).
    return mean is not None and bool(mean.value[1] - mean.value[0] > mean.value[0] - 1)


def _moving_share(cells: pd.DataFrame) -> Mean | None:
    """Of the cells in an average frame. A track that is too short to tell is mostly that of a fast cell, so it moves."""
    if cells["moves"].isna().all():
        return None
    moves = cells[["moves"]].astype(float).fillna(1).to_numpy()
    return weighted_mean(moves, cells["steps"].to_numpy(float), independent_of(cells))


_OF_THE_MOVING_CELLS: dict[str, Callable[[pd.DataFrame], Mean | None]] = {
    "slope_ratio": _slope_ratio,
    "moving_share": _moving_share,
    "moving_autocorrelation": lambda cells: pooled_measure(moving_cells(cells), "direction_autocorrelation"),
}


def in_logarithms(mean: Mean) -> Mean:
    """A positive number's logarithm, with its error to first order."""
    return replace(mean, value=np.log(mean.value), covariance=mean.covariance / mean.value**2)


def as_estimate(name: str, mean: Mean | None) -> Estimate:
    """The measure with its 95% interval, which a single cell cannot give."""
    if mean is None:
        return Estimate(reason=QUANTITIES[name].why_missing)
    if not mean.freedom:
        return Estimate(mean.limits()[0], None, None, True)
    if name == "moving_share":
        return _share(mean)
    if QUANTITIES[name].is_ratio and mean.value[0] > 0:
        _, low, high = np.exp(in_logarithms(mean).limits()).tolist()
        return Estimate(float(mean.value[0]), low, high, True)
    value, low, high = np.clip(mean.limits(), *QUANTITIES[name].limits).tolist()
    return Estimate(value, low, high, True)


def _share(mean: Mean) -> Estimate:
    """With Wilson's interval, which still has a width where all cells agree."""
    share, cells = float(np.clip(mean.value[0], 0, 1)), mean.freedom + 1
    pull = Z_95**2 / cells
    centre = (share + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Estimate(
        share, float(np.clip(centre - reach, 0, share)), float(np.clip(centre + reach, share, 1)), True
    )
