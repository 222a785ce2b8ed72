"""The model's parameters in each replicate and field, from the fits of their conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from ...core.estimate import Estimate, duration
from ...core.quantities import ANISOTROPY, QUANTITIES
from ...fitting.result import Fit
from ...fitting.thresholds import SEPARATION
from ...polarity.result import Anisotropy
from ..design.movie import Reduced
from .anisotropy import PooledTest
from .common_design import Sampling, Stratum
from .grouping import PoolResult, Replicate, field_names, replicate_name
from .values import Repeat, RepeatValues, Value, combined, of_fit

_NOT_MEASURED = Estimate(reason="Its movies do not measure it.")
# The faster motions of one fit can pass for another fit's walk only if they carry this share of its long-time
# diffusion.
_SUBSTANTIAL = 0.25


@dataclass(frozen=True, eq=False)
class FittedPool:
    members: list[Reduced]
    result: PoolResult


@dataclass(frozen=True, eq=False)
class Fits:
    pools: Mapping[tuple[str, str, Sampling | None], Sequence[FittedPool]]
    """By condition, lab and common design; None stands for as filmed."""
    anisotropy: Mapping[Replicate, Sequence[Anisotropy]]
    """The tests of each replicate that has an axis."""

    def holding(self, replicate: Replicate, design: Sampling | None = None) -> list[FittedPool]:
        """The pools that a replicate's movies were fitted in."""
        return [
            pool
            for pool in self.pools[replicate.condition, replicate.lab, design]
            if any(replicate_name(movie) == replicate.name for movie, _ in pool.members)
        ]

    def pooled_tests(self, condition: str) -> list[PooledTest]:
        """The anisotropy tests of a condition's cells as filmed. Movies that were saved without tracks keep their own."""
        tests = []
        for (name, lab, design), pools in self.pools.items():
            for pool in pools if name == condition and design is None else ():
                own = [
                    PooledTest(results.anisotropy, frozenset([f"{lab}/{replicate_name(movie)}"]))
                    for movie, results in pool.members
                    if results.anisotropy
                ]
                replicates = frozenset(replicate for movie in own for replicate in movie.replicates)
                tests += [PooledTest(pool.result.anisotropy, replicates)] if pool.result.anisotropy else own
        return tests

    def values_of(self, name: str, replicates: Mapping[Replicate, Sampling | None]) -> RepeatValues:
        """The parameter in these replicates, each on the design that is given with it."""
        if name == ANISOTROPY:
            with_axis = {replicate.condition for replicate in replicates if replicate.has_axis}
            return RepeatValues(
                {
                    replicate.key: self._anisotropy(replicate)
                    for replicate in replicates
                    if replicate.has_axis or replicate.condition not in with_axis
                }
            )
        by_replicate = {}
        by_field: dict[Repeat, Value] = {}
        for replicate, design in replicates.items():
            pools = self.holding(replicate, design)
            group = None if replicate.is_alone else replicate.name
            value = combined(name, [_value(name, pool, group) for pool in pools])
            by_replicate[replicate.key] = replace(value, cells=replicate.cells)
            by_field |= {
                Repeat(replicate.condition, replicate.lab, field): _value(name, pool, field)
                for pool in (pools if replicate.is_alone else ())
                for member in pool.members
                for field in field_names(member).values()
            }
        return RepeatValues(by_replicate, by_field)

    def unlike_motions(self, stratum: Stratum) -> str:
        """Why P names different motions in its two conditions, which rules out a contrast; empty if it names the same."""
        pools = {
            side[0].condition: dict.fromkeys(
                pool for replicate in side for pool in self.holding(replicate, stratum.design)
            )
            for side in (stratum.treated, stratum.control)
        }
        intervals = [pool.members[0][1].frame_interval for own in pools.values() for pool in own]
        fits = {condition: [pool.result.fit for pool in own] for condition, own in pools.items()}
        return _unlike_motions(fits, stratum.design.frame_interval if stratum.design else max(intervals))

    def _anisotropy(self, replicate: Replicate) -> Value:
        """Its interval covers every reading of the wobble. More days do not narrow that, so it counts as an own error."""
        estimates = [test.excess_perpendicular_diffusion for test in self.anisotropy.get(replicate, ())]
        value = combined(
            ANISOTROPY, [of_fit(ANISOTROPY, own, own, own.resolved) for own in estimates or [_NOT_MEASURED]]
        )
        error = value.mean.variance**0.5 if value.mean else 0.0
        return replace(value, cells=replicate.cells, shared_error=error, shared_by=replicate)


def _value(name: str, pool: FittedPool, group: str | None) -> Value:
    """Of one group in the pool; with None, of the whole pool."""
    result = pool.result
    pooled, comparable = _estimate_if_comparable(name, result.fit)
    if group is None or not result.groups:
        return of_fit(name, pooled, pooled, comparable)
    value = of_fit(name, result.groups[group].get(name, _NOT_MEASURED), pooled, comparable)
    return replace(value, shared_error=result.shared_errors.get(name, 0.0), shared_by=pool)


def _estimate_if_comparable(name: str, fit: Fit) -> tuple[Estimate, bool]:
    """The pooled fit's estimate, and whether it lets the parameter be compared.

    An S or a drift near zero is a finding. But D, S and the speed belong to the motion that P names, and without a
    measured P they may name another motion in each condition.
    """
    estimate: Estimate = getattr(fit, name) or _NOT_MEASURED
    if QUANTITIES[name].needs_P and name != "P" and not fit.P.resolved:
        return (
            Estimate(reason=fit.P.reason) if name == "S" else replace(estimate, reason=fit.P.reason)
        ), False
    if QUANTITIES[name].may_vanish:
        return estimate, estimate.value is not None and estimate.high is not None
    return estimate, estimate.resolved


def _unlike_motions(fits: dict[str, list[Fit]], frame_interval: float) -> str:
    for (name, own), (other_name, others) in (fits.items(), reversed(fits.items())):
        for fit, other in product(own, others):
            if fit.P.resolved and other.P.resolved and _is_the_faster_motion(other, fit, frame_interval):
                slow, fast = (duration(side.P.value or 0.0, fit.units.time) for side in (fit, other))
                return (
                    f"P describes different kinds of motion in {name} and {other_name}, so there is no comparison. In {name} it is a slow "
                    f"motion ({slow}) beside a faster one, and in {other_name} it resembles that faster one ({fast}). "
                    "Compare D_slow and the measures instead."
                )
    return ""


def _is_the_faster_motion(single: Fit, double: Fit, frame_interval: float) -> bool:
    """Whether ``single`` has one motion only, which is more like the faster motion of ``double`` than like its slow one."""
    assert single.curve is not None and double.curve is not None
    if single.transient_kind == "second_time_scale" or double.curve.D_fast < _SUBSTANTIAL * single.curve.D:
        return False
    if double.curve.transient_size < 0:
        return double.curve.transient_time * double.curve.P > single.curve.P**2
    # A motion that is forgotten within a frame is fitted as fast diffusion.
    return single.curve.P < frame_interval < double.curve.P / SEPARATION
