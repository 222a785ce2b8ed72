"""A study's movies in replicates, and within each the movies that can be pooled."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from ..core.options import FitOptions
from ..fitting.result import Fit
from ..io.pooling import same_interval
from ..polarity.result import Anisotropy
from ..results.analysis import Results
from .movie import Reduced

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


def grouped(items: Iterable[T], by: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[by(item)].append(item)
    return dict(groups)


def options_of(results: Results) -> FitOptions:
    """What a movie's own fit took of its position error, exposure and lag range."""
    given = results.provenance.options
    return FitOptions(
        localization_error=given["localization_error"],
        exposure=given["exposure"],
        min_lag=given["min_lag"],
        max_lag=given["max_lag"],
    )


@dataclass(frozen=True)
class PoolResult:
    """What the pooled cells of some movies give."""

    fit: Fit
    anisotropy: Anisotropy | None = None


@dataclass(frozen=True, eq=False)
class Replicate:
    condition: str
    lab: str
    name: str
    label: str
    """The name, with the lab in front where two labs use it in one condition."""
    members: list[Reduced]

    @property
    def key(self) -> str:
        """What pairs it with a replicate of another condition. Two labs never share one."""
        return f"{self.lab}/{self.name}" if self.lab else self.name

    @property
    def has_axis(self) -> bool:
        return any(results.anisotropy for _, results in self.members)

    def pools(self) -> list[list[Reduced]]:
        """The movies that were filmed alike, and are fitted alike."""
        pools: list[list[Reduced]] = []
        for member in self.members:
            if pool := next((each for each in pools if _alike(member[1], each[0][1])), None):
                pool.append(member)
            else:
                pools.append([member])
        return pools


def _alike(one: Results, other: Results) -> bool:
    same_fit = (one.data.dimensions, options_of(one)) == (other.data.dimensions, options_of(other))
    return same_fit and same_interval(one.frame_interval, other.frame_interval)


def replicates_of(done: list[Reduced]) -> list[Replicate]:
    groups = grouped(done, lambda each: (each[0].condition, each[0].lab, each[0].replicate or "1"))
    clash = len({(condition, name) for condition, _, name in groups}) < len(groups)
    return [
        Replicate(condition, lab, name, f"{lab}/{name}" if clash else name, members)
        for (condition, lab, name), members in groups.items()
    ]
