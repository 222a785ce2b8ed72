"""Replicates -> conditions and contrasts. D, P and speed are averaged as logarithms, and the others as they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr, stdtrit

from ..core.estimate import QUANTITIES, Estimate
from ..fitting.resolution import by_width

PARAMETERS = ("D", "P", "S", "speed")
EXTRAS = ("drift_speed", "excess_perpendicular_diffusion")
"""These exist only in studies with a drift, and with a polarization."""
# The parameters that are not averaged as logarithms, each with the values that it can take.
LINEAR = {"S": (0.0, 1.0), "drift_speed": (0.0, np.inf), "excess_perpendicular_diffusion": (-np.inf, np.inf)}
_Z = 1.959964
_AT_ZERO = "It cannot be told from zero. More replicates would lower the limit."
_WIDE = "The replicates allow values more than tenfold apart. Repeat the experiment on more days."
Replicates = dict[str, Estimate]


def label_of(parameter: str) -> str:
    """The parameter's name for people."""
    return "speed" if parameter == "speed" else QUANTITIES[parameter][0]


@dataclass(frozen=True)
class Contrast:
    """A ratio to the reference; for a linear parameter, a difference. ``p`` is None where it was not tested."""

    condition: str
    reference: str
    parameter: str
    value: float | None = None
    low: float | None = None
    high: float | None = None
    p: float | None = None
    p_adjusted: float | None = None
    method: str = "none"
    note: str = ""
    from_limits: bool = False
    """Some replicates give only limits. ``value`` is then the smallest effect that those allow, if they show one."""
    matched: bool = False
    """Both conditions were brought to a common design first."""


@dataclass(frozen=True, eq=False)
class _Sample:
    """Estimates on the scale that is averaged. One that is not resolved lies between ``least`` and ``most``."""

    least: np.ndarray
    most: np.ndarray
    errors: np.ndarray
    """From the spread between cells."""


def _sample(name: str, estimates: Sequence[Estimate]) -> _Sample:
    floor, ceiling = LINEAR.get(name, (0.0, np.inf))
    numbers = np.array([[each.value, each.low, each.high] for each in estimates], float)
    numbers = np.where(np.isnan(numbers), [floor, floor, ceiling], numbers)
    with np.errstate(divide="ignore", invalid="ignore"):
        value, low, high = (numbers if name in LINEAR else np.log(numbers)).T
        errors = (high - low) / (2 * _Z)
    resolved = np.array([each.resolved for each in estimates])
    errors = np.where(np.isfinite(errors) & resolved, errors, 0.0)
    return _Sample(np.where(resolved, value, low), np.where(resolved, value, high), np.maximum(errors, 1e-12))


@dataclass(frozen=True)
class _Mean:
    """A mean or a difference of means, with its standard error."""

    value: float
    error: float
    freedom: float

    def limit(self, side: int) -> float:
        return self.value + side * self.error * (
            _Z if self.freedom == np.inf else stdtrit(self.freedom, 0.975)
        )

    @property
    def p(self) -> float:
        return float(2 * stdtr(min(self.freedom, 1e9), -abs(self.value) / max(self.error, 1e-12)))


def _unscaled(name: str, value: float) -> float | None:
    if not np.isfinite(value):
        return None
    return float(
        np.clip(value, -1, 1) if name == "S" else value if name in LINEAR else np.exp(min(value, 700))
    )


def _estimate(name: str, mean: _Mean) -> Estimate:
    """It is resolved by the same rules as a movie's."""
    value, low, high = (_unscaled(name, mean.limit(side)) for side in (0, -1, 1))
    if LINEAR.get(name, (0.0,))[0] < 0:
        return Estimate(value, low, high, True)
    judged = by_width(name, Estimate(value, max(low or 0.0, 0.0), high, True))
    return judged if judged.resolved else replace(judged, reason=_WIDE if judged.low else _AT_ZERO)


def by_precision(name: str, estimates: Sequence[Estimate]) -> Estimate:
    """One replicate's estimate from its several fits. Those that resolve it are used, or else the tightest limit."""
    resolved = [each for each in estimates if each.resolved]
    if len(resolved) < 2:
        return min(resolved or estimates, key=lambda each: np.inf if each.high is None else each.high)
    sample = _sample(name, resolved)
    weights = sample.errors**-2
    return _estimate(name, _Mean(np.average(sample.least, weights=weights), np.sum(weights) ** -0.5, np.inf))


def usable(name: str, replicates: Replicates) -> Replicates:
    """The replicates to average.

    An S or a drift that is known to be small counts by its limits. Leaving out the other replicates that do not
    resolve a parameter biases it, so at most a quarter may go. Otherwise all stay, and count by their limits.
    """
    telling = {
        label: each
        for label, each in replicates.items()
        if each.resolved or (name in LINEAR and each.high is not None)
    }
    return telling if 4 * len(telling) >= 3 * len(replicates) else replicates


def left_out(name: str, replicates: Replicates) -> list[str]:
    """The labels of the replicates that are not averaged."""
    return [label for label in replicates if label not in usable(name, replicates)]


def _variance(values: np.ndarray, errors: np.ndarray) -> float:
    """A few replicates can agree by luck, but they cannot truly vary less than their own errors."""
    return float(max(values.var(ddof=1), np.mean(errors**2)))


def _mean(values: np.ndarray, errors: np.ndarray) -> _Mean:
    if not np.isfinite(values).all():
        return _Mean(np.nan, np.nan, 1)
    return _Mean(values.mean(), np.sqrt(_variance(values, errors) / len(values)), len(values) - 1)


def over_replicates(name: str, replicates: Replicates) -> Estimate:
    """A condition's estimate; only its limits where too many replicates give no more."""
    if len(replicates) == 1:
        return next(iter(replicates.values()))
    used = usable(name, replicates)
    sample = _sample(name, list(used.values()))
    if all(each.resolved for each in used.values()):
        return _estimate(name, _mean(sample.least, sample.errors))
    label, failed = next(each for each in used.items() if not each[1].resolved)
    low = _unscaled(name, _mean(sample.least, sample.errors).limit(-1))
    high = _unscaled(name, _mean(sample.most, sample.errors).limit(1))
    if low is not None:
        low = max(low, LINEAR.get(name, (0.0,))[0])
    high = None if name == "S" and high == 1 else high
    return Estimate(None, low, high, False, f"It is not resolved in the replicate {label}. {failed.reason}")


def _difference(
    a: np.ndarray, a_errors: np.ndarray, b: np.ndarray, b_errors: np.ndarray, paired: bool
) -> _Mean:
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        return _Mean(np.nan, np.nan, 1)
    if paired:
        return _mean(a - b, np.hypot(a_errors, b_errors))
    value = a.mean() - b.mean()
    sides = [_mean(values, errors) for values, errors in ((a, a_errors), (b, b_errors)) if len(values) > 1]
    if len(sides) == 2:
        variance = sum(each.error**2 for each in sides)
        return _Mean(
            value, np.sqrt(variance), variance**2 / sum(each.error**4 / each.freedom for each in sides)
        )
    if sides:
        return _Mean(value, sides[0].error * np.sqrt(sides[0].freedom + 2), sides[0].freedom)
    return _Mean(value, np.hypot(a_errors[0], b_errors[0]), np.inf)


def _paired(treated: Replicates, control: Replicates, choice: str) -> bool:
    """A guess pairs only where no replicate is lost by it."""
    shared = set(treated) & set(control)
    return len(shared) >= 2 and (choice == "yes" or (choice == "auto" and set(treated) == set(control)))


def contrast(blank: Contrast, treated: Replicates, control: Replicates, pairing: str = "auto") -> Contrast:
    """The t test on replicates. One that gives only limits counts with the value least favourable to a difference."""
    name = blank.parameter
    dropped = {*left_out(name, treated), *left_out(name, control)}
    treated = usable(name, treated)
    control = usable(name, control)
    paired = _paired(treated, control, pairing)
    notes = (
        ["There are not two pairs, so the replicates are not paired."]
        if pairing == "yes" and not paired
        else []
    )
    if pairing == "auto" and not paired and len(set(treated) & set(control)) >= 2:
        alone = ", ".join(sorted(set(treated) ^ set(control)))
        notes.append(f"Pairing would lose {alone}, so it was not done; --paired yes asks for it.")
    if paired:
        dropped |= set(treated) ^ set(control)
        treated = {label: each for label, each in treated.items() if label in control}
        control = {label: control[label] for label in treated}
    method = "paired" if paired else "cells" if len(treated) == len(control) == 1 else "unpaired"
    if method == "cells":
        notes.append("With one replicate each, this holds for these dishes only.")
    elif 1 in (len(treated), len(control)):
        notes.append("One side has a single replicate, which is taken to vary as the other side's do.")
    if dropped:
        notes.append(f"Left out, being unresolved or without a partner: {', '.join(sorted(dropped))}.")

    a = _sample(name, list(treated.values()))
    b = _sample(name, list(control.values()))
    lowest = _difference(a.least, a.errors, b.most, b.errors, paired)
    highest = _difference(a.most, a.errors, b.least, b.errors, paired)
    low = _unscaled(name, lowest.limit(-1))
    high = _unscaled(name, highest.limit(1))
    found = replace(blank, low=low, high=high, method=method, note=" ".join(notes))
    if all(each.resolved for each in (*treated.values(), *control.values())):
        return replace(found, value=_unscaled(name, lowest.value), p=lowest.p)

    found = replace(
        found, from_limits=True, note=" ".join(["It rests on limits, where replicates give no more.", *notes])
    )
    if smallest := lowest if lowest.value > 0 else highest if highest.value < 0 else None:
        return replace(found, value=_unscaled(name, smallest.value), p=smallest.p)
    if (
        any(each.high is None for each in (*treated.values(), *control.values()))
        or low is None
        or high is None
    ):
        return replace(
            blank, note=f"{label_of(name)} is not resolved in enough replicates, so it is not contrasted."
        )
    return replace(found, p=1.0)


def holm(contrasts: Sequence[Contrast]) -> list[Contrast]:
    """Holm's adjustment over one parameter's contrasts."""
    tested = sorted((each.p, index) for index, each in enumerate(contrasts) if each.p is not None)
    result = list(contrasts)
    running = 0.0
    for rank, (p, index) in enumerate(tested):
        running = min(1.0, max(running, p * (len(tested) - rank)))
        result[index] = replace(result[index], p_adjusted=running)
    return result


def share_between_labs(name: str, conditions: Sequence[Sequence[Sequence[Estimate]]]) -> float | None:
    """The share of the variance between replicates that lies between labs, by a nested analysis of variance.

    ``conditions`` holds, per condition and lab, the replicates' estimates.
    """
    between = within = between_freedom = within_freedom = size = 0.0
    errors: list[float] = []
    for labs in conditions:
        if all(each.resolved for lab in labs for each in lab):
            values = [_sample(name, lab).least for lab in labs]
            errors += [error for lab in labs for error in _sample(name, lab).errors]
            counts = np.array([len(each) for each in values])
            mean = np.concatenate(values).mean()
            between += sum(len(each) * (each.mean() - mean) ** 2 for each in values)
            within += sum(len(each) * each.var() for each in values)
            between_freedom = between_freedom + len(labs) - 1
            within_freedom = within_freedom + counts.sum() - len(labs)
            size += counts.sum() - np.sum(counts**2) / counts.sum()
    if not (between_freedom and within_freedom and within):
        return None
    rest = max(within / within_freedom, float(np.mean(np.square(errors))))
    lab = max(between - between_freedom * rest, 0) / size
    return float(lab / (lab + rest))
