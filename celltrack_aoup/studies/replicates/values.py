"""One parameter's value in one repeat, and a condition's mean over its repeats."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.estimate import Estimate
from ...core.quantities import QUANTITIES, RATIOS
from ...core.significance import Z_95, Mean
from ...fitting.group_fits import standard_error
from ...measures.pooled import as_estimate, in_logarithms
from ..inference.differences import Observations


@dataclass(frozen=True)
class Repeat:
    """A replicate of one condition, or a field of its only replicate."""

    condition: str
    lab: str
    name: str

    @property
    def day(self) -> tuple[str, str]:
        """What pairs it with a replicate of another condition. Two labs never share one."""
        return self.lab, self.name


@dataclass(frozen=True, eq=False)
class Value:
    estimate: Estimate
    """As it may be quoted for this repeat."""
    mean: Mean | None
    """What enters a test, with the uncertainty from its cells. None keeps the repeat out, for the estimate's reason."""
    cells: int = 0
    pooled: Estimate | None = None
    """For a parameter of the model: the estimate from all the cells that it was fitted with."""
    shared_error: float = 0.0
    """An error on the averaged scale, which the repeats with the same ``shared_by`` have in common."""
    shared_by: Hashable = None
    is_limit: bool = False
    """Whether the truth may lie anywhere below ``mean``."""


Values = Mapping[Repeat, Value]


@dataclass(frozen=True, eq=False)
class RepeatValues:
    """One parameter in the repeats of a study."""

    replicates: Values
    fields: Values = field(default_factory=dict)
    """Those of each replicate that is its condition's only one in its lab."""

    def of_lab(self, lab: str) -> "RepeatValues":
        parts = (self.replicates, self.fields)
        return RepeatValues(
            *({key: value for key, value in part.items() if key.lab == lab} for part in parts)
        )


def codes_of(labels: Sequence[Hashable]) -> np.ndarray:
    """For each label, its place in the order of their first appearance."""
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    return np.array([places[label] for label in labels])


def observations_of(values: Values, logarithmic: bool, by_day: bool, by_lab: bool) -> Observations:
    """The values as the tests take them. The conditions are coded in the order of their first appearance."""
    return Observations(
        np.array([scaled(value, logarithmic).value for value in values.values()]),
        codes_of([repeat.condition for repeat in values]),
        codes_of([repeat.day for repeat in values]) if by_day else None,
        codes_of([repeat.lab for repeat in values]) if by_lab else None,
    )


def of_measure(name: str, mean: Mean | None, cells: int) -> Value:
    return Value(as_estimate(name, mean), mean, cells)


def of_fit(name: str, own: Estimate, pooled: Estimate, comparable: bool) -> Value:
    """A repeat's value of a parameter. The ``pooled`` fit decides whether it is one at all."""
    if name == "D_slow" and not comparable and pooled.high:
        limit = Mean(np.array([own.high or pooled.high]), np.zeros((1, 1)), np.inf)
        return Value(
            Estimate(None, 0.0, limit.value[0], False, pooled.reason), limit, pooled=pooled, is_limit=True
        )
    if not comparable:
        return Value(own if own == pooled else Estimate(reason=pooled.reason), None, pooled=pooled)
    if own.value is None or (name in RATIOS and own.value <= 0):
        return Value(
            Estimate(
                reason=(own.value is None and own.reason) or "Its cells show too little of this motion."
            ),
            None,
            pooled=pooled,
        )
    error = standard_error(own, name in RATIOS)
    scale = own.value if name in RATIOS else 1.0
    variance = np.full((1, 1), (scale * (error or 0.0)) ** 2)
    return Value(own, Mean(np.array([own.value]), variance, 0 if error is None else np.inf), pooled=pooled)


def combined(name: str, values: Sequence[Value]) -> Value:
    """One repeat's value from those of its movies that could not be pooled, weighted by their precision."""
    usable = [value for value in values if value.mean and value.mean.variance and not value.is_limit]
    if len(usable) < 2:
        return (usable or sorted(values, key=lambda value: value.mean is None))[0]
    means = [scaled(value, name in RATIOS) for value in usable]
    weights = np.array([1 / mean.variance for mean in means])
    centre = np.average([mean.value[0] for mean in means], weights=weights)
    mean = Mean(np.array([centre]), np.full((1, 1), 1 / weights.sum()), np.inf)
    value = of_fit(name, estimate_from(name, mean, name in RATIOS), usable[0].pooled or Estimate(), True)
    return replace(
        value, shared_error=max(part.shared_error for part in usable), shared_by=usable[0].shared_by
    )


def scaled(value: Value, logarithmic: bool) -> Mean:
    """On the scale that is averaged."""
    assert value.mean is not None
    return in_logarithms(value.mean) if logarithmic else value.mean


def is_logarithmic(name: str, values: Sequence[Value]) -> bool:
    """Cells that never change their position have a speed of 0, which has no logarithm."""
    return name in RATIOS and all(value.mean.value[0] > 0 for value in values if value.mean)


def shared_variance(*weighted: tuple[float, Sequence[Value]]) -> float:
    """What the errors that repeats have in common add to the variance of a weighted sum of their means.

    One that both sides of a contrast share cancels in it.
    """
    errors: dict[Hashable, float] = defaultdict(float)
    for weight, values in weighted:
        for value in values:
            errors[value.shared_by] += weight * value.shared_error / len(values)
    return sum(error**2 for error in errors.values())


def widened(name: str, estimate: Estimate, error: float) -> Estimate:
    """The estimate with a further standard error, on the scale that is averaged."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return estimate
    ends = np.array([estimate.low, estimate.high])
    if name not in RATIOS:
        reach = np.hypot(ends - estimate.value, Z_95 * error) * [-1, 1]
        low, high = np.clip(estimate.value + reach, *QUANTITIES[name].limits).tolist()
    elif estimate.low > 0 and estimate.value > 0:
        reach = np.hypot(np.log(ends / estimate.value), Z_95 * error) * [-1, 1]
        low, high = (estimate.value * np.exp(reach)).tolist()
    else:
        return estimate
    return replace(estimate, low=low, high=high)


def mean_of(values: Sequence[Value], logarithmic: bool) -> Mean:
    """Over the repeats; that of a single one has the uncertainty from its cells."""
    if len(values) == 1:
        return scaled(values[0], logarithmic)
    rows = np.array([scaled(value, logarithmic).value for value in values])
    return Mean.of(rows).widened(shared_variance((1, values)))


def estimate_from(name: str, mean: Mean, logarithmic: bool) -> Estimate:
    limits = mean.limits_of_a_logarithm() if logarithmic else mean.limits()
    possible = (0, np.inf) if name in RATIOS else QUANTITIES[name].limits
    value, low, high = np.clip(limits, *possible).tolist()
    return Estimate(value, low, high, True)


def enough(usable: int, count: int) -> bool:
    """Whether so many repeats can stand for all. Those without a value are often the extreme ones."""
    return 2 * usable >= count > 0


def over_repeats(name: str, values: Sequence[Value]) -> Estimate:
    """A condition's estimate. The limits of an unresolved pooled fit are not quoted, since one dish can set them."""
    usable = [value for value in values if value.mean and not value.is_limit]
    if len(values) == 1:
        return values[0].estimate
    if not enough(len(usable), len(values)):
        reasons = (value.estimate.reason for value in values if value not in usable)
        return Estimate(reason=next(filter(None, reasons), "Too few replicates have a value."))
    if len(usable) == 1:
        return usable[0].estimate
    logarithmic = is_logarithmic(name, usable)
    estimate = estimate_from(name, mean_of(usable, logarithmic), logarithmic)
    if small := [value.pooled for value in usable if value.pooled and not value.pooled.resolved]:
        high = max(limited.high or 0.0 for limited in (estimate, *small))
        return Estimate(estimate.value, 0.0, high, False, small[0].reason)
    return estimate
