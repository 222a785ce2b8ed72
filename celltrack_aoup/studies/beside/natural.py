"""Conditions in their own natural units: each one's P and length, its collapsed curves, and the conversion between two."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.estimate import Estimate
from ...core.quantities import RATIOS, label_of
from ...core.significance import welch_difference
from ...core.tracks import Units
from ...curves.lags import drawn_lags
from ..contrasts.records import Contrast
from ..replicates.fits import Fits, FittedPool
from ..replicates.grouping import Replicate
from ..replicates.values import enough, mean_of, over_repeats

NATURAL_CURVES = "natural_curves"
# For each curve, the powers of length and time in its unit.
_CURVES = {"msd": (2, 0), "psi": (2, -2), "speed": (1, -1)}


@dataclass(frozen=True)
class NaturalScale:
    """One condition's natural units, in its own ``units``."""

    condition: str
    units: Units
    P: Estimate
    length: Estimate
    frame_intervals: tuple[float, ...]


@dataclass(frozen=True)
class Conversion:
    """What one unit of time and one of length in ``condition`` amount to in ``target``, if both are the same cells."""

    condition: str
    target: str
    time: Estimate
    length: Estimate


@dataclass(frozen=True)
class NaturalUnits:
    """``natural_units`` in results.json."""

    scales: tuple[NaturalScale, ...]
    conversions: tuple[Conversion, ...]

    def scale_of(self, condition: str) -> NaturalScale:
        return next(scale for scale in self.scales if scale.condition == condition)


def mean_over(name: str, replicates: Sequence[Replicate], fits: Fits) -> Estimate:
    """A parameter of the model, averaged over one condition's replicates."""
    return over_repeats(name, list(fits.values_of(name, dict.fromkeys(replicates)).replicates.values()))


def scale_of(replicates: Sequence[Replicate], fits: Fits) -> NaturalScale:
    movies = [results for replicate in replicates for _, results in replicate.members]
    P, length = (mean_over(name, replicates, fits) for name in ("P", "length_scale"))
    intervals = tuple(sorted({results.frame_interval for results in movies}))
    return NaturalScale(replicates[0].condition, movies[0].units, P, length, intervals)


def unequal_contrast(
    name: str, treated: Sequence[Replicate], control: Sequence[Replicate], fits: Fits
) -> Contrast:
    """Always by Welch's test: a simulation's runs scatter far less than an experiment's days, and are never their pairs.

    A single replicate enters with the uncertainty from its cells.
    """
    blank = Contrast(treated[0].condition, control[0].condition, name)
    means = []
    counts = []
    for side in (treated, control):
        values = list(fits.values_of(name, dict.fromkeys(side)).replicates.values())
        usable = [value for value in values if value.mean and value.mean.freedom]
        if not enough(len(usable), len(values)):
            reason = next((value.estimate.reason for value in values if value not in usable), None)
            return replace(
                blank,
                note=f"{label_of(name)} could not be measured in {side[0].condition}. {reason or ''}".rstrip(),
            )
        means.append(mean_of(usable, name in RATIOS))
        counts.append(len(usable))
    difference = welch_difference(*means)
    limits = difference.limits_of_a_logarithm() if name in RATIOS else np.clip(difference.limits(), -1, 1)
    value, low, high = limits.tolist()
    single = [side[0].condition for side, count in zip((treated, control), counts, strict=True) if count == 1]
    return replace(
        blank,
        value=value,
        low=low,
        high=high,
        p=difference.p,
        method="cells" if len(single) == 2 else "unpaired",
        test="welch",
        unit_of_analysis="cells" if len(single) == 2 else "replicates",
        n=counts[0],
        n_reference=counts[1],
        note=f"With one replicate of {' and '.join(single)}, this holds for those cells only." * bool(single),
    )


def conversion(own: Sequence[Replicate], reference: Sequence[Replicate], fits: Fits) -> Conversion:
    """From the condition to the reference, unless only the condition is calibrated."""
    own_units, reference_units = (side[0].members[0][1].units for side in (own, reference))
    source, target = (reference, own) if own_units == Units() != reference_units else (own, reference)
    time, length = (
        Estimate(ratio.value, ratio.low, ratio.high, ratio.is_tested, None if ratio.is_tested else ratio.note)
        for ratio in (unequal_contrast(name, target, source, fits) for name in ("P", "length_scale"))
    )
    return Conversion(source[0].condition, target[0].condition, time, length)


def collapsed_curves(scales: Sequence[NaturalScale], fits: Fits) -> pd.DataFrame:
    """The curves of each pool of movies against time over P. Empty where no condition resolves its units."""
    parts = [
        _collapsed(pool, scale, curve)
        for scale in scales
        if scale.P.resolved and scale.length.resolved
        for (condition, _, _), pools in fits.pools.items()
        if condition == scale.condition
        for pool in pools
        if pool.result.fit.lags
        for curve in _CURVES
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _collapsed(pool: FittedPool, scale: NaturalScale, curve: str) -> pd.DataFrame:
    """The position error is taken off the MSD. It does not enter ψ beyond the window, and stays in the speed."""
    length_power, time_power = _CURVES[curve]
    fit = pool.result.fit
    table = pd.concat([results.tables[curve] for _, results in pool.members])
    if curve == "psi":
        table = table[(table["delta"] == 1) & (table["lag"] > 1)]
    lag = table["delta" if curve == "speed" else "lag"]
    table = table.assign(frames=lag, total=table[curve] * table["pairs"])[lag.isin(drawn_lags(fit.lags[-1]))]
    sums = table.dropna(subset="total").groupby("frames")[["total", "pairs"]].sum()
    values = (sums["total"] / sums["pairs"]).to_numpy()
    if curve == "msd":
        values = values - 2 * fit.dimensions * (fit.localization_error.value or 0.0) ** 2
    P, length = scale.P.value or 1.0, scale.length.value or 1.0
    interval = pool.members[0][1].frame_interval
    return pd.DataFrame(
        {
            "condition": scale.condition,
            "lab": pool.members[0][0].lab,
            "frame_interval": interval,
            "curve": curve,
            "tau": np.asarray(sums.index) * interval / P,
            "value": values / (length**length_power * P**time_power),
        }
    )
