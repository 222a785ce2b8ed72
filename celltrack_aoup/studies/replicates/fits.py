"""The model's parameters in each replicate and field, from the fits of their conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...core.estimate import Estimate
from ...core.prose import grouped
from ...core.quantities import ANISOTROPY, QUANTITIES
from ...fitting.group_fits import misfit_of
from ...fitting.model.terms import TransientShape
from ...fitting.result import Fit
from ...fitting.shared_shape import Chosen
from ...polarity.result import Anisotropy
from ..design.movie import Reduced
from .anisotropy import PooledTest
from .common_design import Sampling
from .grouping import PoolResult, Replicate, field_names, replicate_name
from .values import Repeat, RepeatValues, Value, combined, of_fit, widened

PoolKey = tuple[str, str, Sampling | None]
"""The condition, the lab and the common design; None stands for as filmed."""
_NOT_MEASURED = Estimate(reason="Its movies do not measure it.")


@dataclass(frozen=True)
class StudyShape:
    """The transient that some conditions of one lab were fitted with: an entry of ``shapes`` in results.json."""

    lab: str
    conditions: tuple[str, ...]
    kind: str
    """``second_time_scale``, ``wobble``, or ``none`` where the plain curve was used after all."""
    time: float | None
    relative_speed: float | None
    """The second motion's speed over that of the persistent motion."""
    matched: bool
    """Whether it is that of a common design, and not of the movies as filmed."""

    @classmethod
    def of(cls, shape: TransientShape | None, places: Sequence[PoolKey]) -> "StudyShape":
        _, lab, design = places[0]
        size = shape and shape.second_motion
        return cls(
            lab,
            conditions=tuple(dict.fromkeys(condition for condition, _, _ in places)),
            kind="none" if shape is None else "second_time_scale" if size else "wobble",
            time=shape.time if shape else None,
            relative_speed=size**0.5 if size else None,
            matched=design is not None,
        )


@dataclass(frozen=True, eq=False)
class FittedPool:
    members: list[Reduced]
    result: PoolResult
    shape: Chosen | None = None
    """The same object for all pools that share it."""
    shape_errors: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Fits:
    pools: Mapping[PoolKey, Sequence[FittedPool]]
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
                Repeat(replicate.condition, replicate.lab, key): _value(name, pool, key)
                for pool in (pools if replicate.is_alone else ())
                for member in pool.members
                for key in field_names(member).values()
            }
        return RepeatValues(by_replicate, by_field)

    def misfit(self, replicate: Replicate) -> float | None:
        """The largest share by which the model misses its MSD; None where no miss is beyond chance."""
        misses = [
            pool.result.groups[replicate.name].misfit
            if pool.result.groups and not replicate.is_alone
            else misfit_of(pool.result.fit)
            for pool in self.holding(replicate)
        ]
        return max(filter(None, misses), default=None)

    @property
    def has_a_transient(self) -> bool:
        """False where the movies called for one, but no shape of it was worth using."""
        return any(pool.shape is None or pool.shape.shape for pools in self.pools.values() for pool in pools)

    def shapes(self) -> tuple[StudyShape, ...]:
        """Each shape that replicates share, with the conditions that have it."""
        places = [(key, pool) for key, pools in self.pools.items() for pool in pools if pool.shape]
        return tuple(
            StudyShape.of(chosen.shape, [key for key, _ in sharing])
            for chosen, sharing in grouped(places, lambda place: place[1].shape).items()
            if chosen
        )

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
    own = result.groups[group].estimates.get(name, _NOT_MEASURED) if group and result.groups else pooled
    value = of_fit(name, own, pooled, comparable)
    if not (error := pool.shape_errors.get(name, 0.0)):
        return value
    return replace(
        value, estimate=widened(name, value.estimate, error), shared_error=error, shared_by=pool.shape
    )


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
