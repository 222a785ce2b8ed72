"""The measures of a group of cells, with intervals from the spread between them.

References
----------
Gorelik and Gautreau (2014), Quantitative and unbiased analysis of directional persistence in cell migration, Nature
Protocols 9, 1931-1943.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.estimate import Estimate, Estimates
from ..core.quantities import ALONG_A_DIRECTION, DRIFT, MEASURES, OF_DIRECTION, QUANTITIES
from ..core.significance import Mean
from ..core.tracks import Units
from .per_cell import VELOCITY, WEIGHTS, column_of
from .scales import Scales

DRIFT_SUBTRACTED = (
    "The cells' common motion was taken off by --subtract-drift. Leave that out to measure direction."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Measures(Estimates):
    """The measures that need no model. docs/measures.md defines them."""

    interval: float
    span: float
    direction: float | None
    """Where the gradient or field points, in degrees from x towards y. The measures along it need one."""
    mean_speed: Estimate
    msd: Estimate
    straightness: Estimate
    direction_autocorrelation: Estimate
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
    cells: pd.DataFrame, scales: Scales, direction: float | None, units: Units, drift_subtracted: bool
) -> Measures:
    """``cells`` has the tracks' measures and their ``lineage``."""
    names = [name for name in MEASURES if direction is not None or name not in ALONG_A_DIRECTION]
    estimates = {name: as_estimate(name, pooled_measure(cells, name)) for name in names}
    if drift_subtracted:
        estimates |= {name: Estimate(reason=DRIFT_SUBTRACTED) for name in names if name in OF_DIRECTION}
    return Measures(units=units, interval=scales.interval, span=scales.span, direction=direction, **estimates)  # type: ignore[arg-type]


def pooled_measure(cells: pd.DataFrame, name: str) -> Mean | None:
    """A measure's mean over the cells; None if no cell has it."""
    if name == DRIFT:
        columns = [column for column in VELOCITY if column in cells]
        counted_by = WEIGHTS["velocity_x"]
    else:
        columns = [column_of(name)] if column_of(name) in cells else []
        counted_by = WEIGHTS[name]
    if not columns:
        return None
    weights = cells[counted_by].to_numpy(float) if counted_by else np.ones(len(cells))
    return weighted_mean(cells[columns].to_numpy(float), weights, cells["lineage"].to_numpy())


def weighted_mean(values: np.ndarray, weights: np.ndarray, lineage: np.ndarray) -> Mean | None:
    """The mean of the known rows, with the covariance of a jackknife over lineages; None without such rows.

    The degrees of freedom follow from Kish's effective number of lineages. With only one, they are 0.
    """
    known = np.isfinite(values).all(axis=1) & (weights > 0)
    if not known.any():
        return None
    values = values[known]
    weights = weights[known] / weights[known].sum()
    mean = weights @ values
    cell = np.unique(lineage[known], return_inverse=True)[1]
    shares = np.bincount(cell, weights)
    if len(shares) == 1:
        return Mean(mean, np.zeros((len(mean), len(mean))), 0)
    pulls = np.column_stack([np.bincount(cell, weights * column) for column in (values - mean).T])
    shifts = pulls / (1 - shares)[:, None]
    return Mean(mean, shifts.T @ shifts * (1 - 1 / len(shares)), max(1 / np.sum(shares**2) - 1, 1))


def in_logarithms(mean: Mean) -> Mean:
    """A positive number's logarithm, with its error to first order."""
    return replace(mean, value=np.log(mean.value), covariance=mean.covariance / mean.value**2)


def as_estimate(name: str, mean: Mean | None) -> Estimate:
    """The measure with its 95% interval, which a single cell cannot give."""
    if mean is None:
        return Estimate(reason=QUANTITIES[name].why_missing)
    if not mean.freedom:
        return Estimate(mean.limits()[0], None, None, True)
    if QUANTITIES[name].is_ratio and mean.value[0] > 0:
        _, low, high = np.exp(in_logarithms(mean).limits()).tolist()
        return Estimate(float(mean.value[0]), low, high, True)
    value, low, high = np.clip(mean.limits(), *QUANTITIES[name].limits).tolist()
    return Estimate(value, low, high, True)
