"""Replicates -> conditions and contrasts. D, P and speed are averaged as logarithms, S as it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr, stdtrit

from ..core.estimate import Estimate

PARAMETERS = ("D", "P", "S", "speed")
_Z = 1.959964
Replicates = dict[str, Estimate]


@dataclass(frozen=True)
class Contrast:
    """A ratio to the reference; for S, a difference. Everything is None where it cannot be made."""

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


def _scaled(name: str, estimates: Sequence[Estimate]) -> tuple[np.ndarray, np.ndarray]:
    """The values and their cell-level standard errors, on the scale that is averaged."""
    numbers = np.array([[each.value, each.low, each.high] for each in estimates], float)
    value, low, high = (numbers if name == "S" else np.log(numbers)).T
    return value, np.maximum((high - low) / (2 * _Z), 1e-12)


def _interval(name: str, mean: float, error: float, freedom: float) -> list[float]:
    ends = mean + error * (_Z if freedom == np.inf else stdtrit(freedom, 0.975)) * np.array([0, -1, 1])
    return list((np.clip(ends, -1, 1) if name == "S" else np.exp(np.minimum(ends, 700))).tolist())


def _estimate(name: str, mean: float, error: float, freedom: float) -> Estimate:
    value, low, high = _interval(name, mean, error, freedom)
    return Estimate(value, max(low, 0.0), high, True)


def by_precision(name: str, estimates: Sequence[Estimate]) -> Estimate:
    """One replicate's estimate from its movies at several frame intervals. Those that resolve it are used."""
    resolved = [each for each in estimates if each.resolved]
    if len(resolved) < 2:
        return (resolved or estimates)[0]
    value, error = _scaled(name, resolved)
    return _estimate(name, np.average(value, weights=error**-2), np.sum(error**-2) ** -0.5, np.inf)


def usable(replicates: Replicates) -> Replicates:
    """The replicates that resolve a parameter. Leaving out the others biases it, so at most a quarter may go."""
    resolved = {label: each for label, each in replicates.items() if each.resolved}
    return resolved if 4 * len(resolved) >= 3 * len(replicates) else {}


def _variance(values: np.ndarray, errors: np.ndarray) -> float:
    """A few replicates can agree by luck, but they cannot truly vary less than their own errors."""
    return float(max(values.var(ddof=1), np.mean(errors**2)))


def over_replicates(name: str, replicates: Replicates) -> Estimate:
    if len(replicates) == 1:
        return next(iter(replicates.values()))
    if not (used := usable(replicates)):
        label, failed = next(each for each in replicates.items() if not each[1].resolved)
        return Estimate(reason=f"It is not resolved in the replicate {label}. {failed.reason}")
    value, error = _scaled(name, list(used.values()))
    return _estimate(name, value.mean(), np.sqrt(_variance(value, error) / len(value)), len(value) - 1)


def contrast(blank: Contrast, treated: Replicates, control: Replicates) -> Contrast:
    name, labels = blank.parameter, {*treated, *control}
    treated, control = usable(treated), usable(control)
    if not (treated and control):
        return replace(blank, note=f"{name} is not resolved in enough replicates, so it is not contrasted.")
    shared = [label for label in treated if label in control]
    paired = len(shared) >= 2 and 2 * len(shared) > min(len(treated), len(control))
    if paired:
        treated, control = ({label: each[label] for label in shared} for each in (treated, control))
    (a, a_error), (b, b_error) = (_scaled(name, list(each.values())) for each in (treated, control))
    mean, method, note = a.mean() - b.mean(), "paired" if paired else "unpaired", ""
    if paired:
        variance, freedom = _variance(a - b, np.hypot(a_error, b_error)) / len(a), len(a) - 1.0
    elif min(len(a), len(b)) >= 2:
        parts = _variance(a, a_error) / len(a), _variance(b, b_error) / len(b)
        variance = sum(parts)
        freedom = variance**2 / (parts[0] ** 2 / (len(a) - 1) + parts[1] ** 2 / (len(b) - 1))
    elif (count := max(len(a), len(b))) >= 2:
        several = (a, a_error) if len(a) > 1 else (b, b_error)
        variance, freedom = _variance(*several) * (1 + 1 / count), count - 1.0
        note = "One side has a single replicate, which is taken to vary as the other side's do. "
    else:
        method, variance, freedom = "cells", a_error[0] ** 2 + b_error[0] ** 2, np.inf
        note = "With one replicate each, this holds for these dishes only. "
    if left_out := sorted(labels - {*treated, *control}):
        note += f"Left out, being unresolved or without a partner: {', '.join(left_out)}."
    error = max(float(np.sqrt(variance)), 1e-12)
    value, low, high = _interval(name, mean, error, freedom)
    p = float(2 * stdtr(min(freedom, 1e9), -abs(mean) / error))
    return replace(blank, value=value, low=low, high=high, p=p, method=method, note=note.strip())


def holm(contrasts: Sequence[Contrast]) -> list[Contrast]:
    """Holm's adjustment over one parameter's contrasts."""
    tested = sorted((each.p, index) for index, each in enumerate(contrasts) if each.p is not None)
    result, running = list(contrasts), 0.0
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
            values = [_scaled(name, lab)[0] for lab in labs]
            errors += [error for lab in labs for error in _scaled(name, lab)[1]]
            counts, mean = np.array([len(each) for each in values]), np.concatenate(values).mean()
            between += sum(len(each) * (each.mean() - mean) ** 2 for each in values)
            within += sum(len(each) * each.var() for each in values)
            between_freedom, within_freedom = (
                between_freedom + len(labs) - 1,
                within_freedom + counts.sum() - len(labs),
            )
            size += counts.sum() - np.sum(counts**2) / counts.sum()
    if not (between_freedom and within_freedom and within):
        return None
    rest = max(within / within_freedom, float(np.mean(np.square(errors))))
    lab = max(between - between_freedom * rest, 0) / size
    return float(lab / (lab + rest))
