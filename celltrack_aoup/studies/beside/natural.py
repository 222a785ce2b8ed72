"""Conditions in their own natural units: each one's P and length, its collapsed curves, and the conversion between two."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...core.estimate import Estimate
from ...core.quantities import RATIOS, label_of
from ...core.significance import welch_difference
from ...core.tracks import Units
from ...curves.lags import drawn_lags
from ...diagnostics.natural_curves import natural_msd, pooled, supported_lags
from ..contrasts.records import Contrast
from ..replicates.fits import Fits, FittedPool
from ..replicates.grouping import Replicate
from ..replicates.values import enough, mean_of, over_repeats

NATURAL_CURVES = "natural_curves"
_CURVES = ("msd", "psi", "speed")


@dataclass(frozen=True)
class NaturalScale:
    """One condition's natural units, in its own ``units``."""

    condition: str
    units: Units
    P: Estimate
    length: Estimate
    frame_intervals: tuple[float, ...]
    D: Estimate = field(default_factory=Estimate)
    S: Estimate = field(default_factory=Estimate)
    terms: tuple[str, ...] = ()
    """The extra terms of its fit."""
    transients: tuple[str, ...] = ()
    """The ``transient_kind`` of its fits."""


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
    P, length, D, S = (mean_over(name, replicates, fits) for name in ("P", "length_scale", "D", "S"))
    fitted = [pool.result.fit for replicate in replicates for pool in fits.holding(replicate)]
    terms = tuple(dict.fromkeys(term for fit in fitted for term in fit.terms))
    transients = tuple(dict.fromkeys(fit.transient_kind for fit in fitted if fit.transient_kind))
    intervals = tuple(sorted({results.frame_interval for results in movies}))
    return NaturalScale(
        replicates[0].condition, movies[0].units, P, length, intervals, D, S, terms, transients
    )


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
        for (condition, _, design), pools in fits.pools.items()
        if condition == scale.condition and design is None
        for pool in pools
        if pool.result.fit.curve
        for curve in _CURVES
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _collapsed(pool: FittedPool, scale: NaturalScale, curve: str) -> pd.DataFrame:
    """The position error is taken off the MSD. It does not enter ψ beyond the window, and stays in the speed."""
    fit, (movie, first) = pool.result.fit, pool.members[0]
    assert fit.curve is not None
    interval, P, length = first.frame_interval, scale.P.value or 1.0, scale.length.value or 1.0
    tables = [results.as_fitted(curve) for _, results in pool.members]
    if curve == "msd":
        lags = supported_lags(
            pd.concat([results.tables["cells"] for _, results in pool.members]), interval, fit
        )
        rows = natural_msd(pooled(tables, curve, "lag", lags), interval, fit, P, length)
    else:
        tables = [table.query("delta == 1 and lag > 1") for table in tables] if curve == "psi" else tables
        rows = pooled(tables, curve, "delta" if curve == "speed" else "lag", drawn_lags(fit.lags[-1]))
        unit = (length / P) ** (2 if curve == "psi" else 1)
        rows = rows.assign(tau=rows["lag"] * interval / P, value=rows["value"] / unit, sem=rows["sem"] / unit)
        rows = rows.assign(taken_off="none", transient="none")
    S = scale.S.value if scale.S.resolved else fit.curve.S
    labels = {"condition": scale.condition, "lab": movie.lab, "frame_interval": interval, "curve": curve}
    rows = rows.assign(
        **labels, D=scale.D.value if scale.D.resolved else np.nan, P=P, S=S, S_resolved=scale.S.resolved
    )
    rows = rows.assign(natural_length=length, length_unit=scale.units.length, time_unit=scale.units.time)
    return rows[list(dict.fromkeys([*labels, "tau", "value", *rows]))]
