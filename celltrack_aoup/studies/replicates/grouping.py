"""A study's movies in replicates and fields, and the movies that can be fitted together."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...core.options import FitOptions
from ...core.prose import grouped
from ...fitting.group_fits import GroupFit
from ...fitting.result import Fit
from ...io.tracks.pooling import same_interval
from ...polarity.result import Anisotropy
from ...results.analysis import Results
from ..design.movie import Movie, Reduced, folder_name
from .values import Repeat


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
    groups: dict[str, GroupFit] = field(default_factory=dict)
    """That of each replicate or field by its name, where the pool holds several."""


@dataclass(frozen=True, eq=False)
class Replicate:
    condition: str
    lab: str
    name: str
    label: str
    """The name, with the lab in front where two labs use it in one condition."""
    members: list[Reduced]
    is_alone: bool
    """Whether its lab has no other replicate of its condition, so that its fields may have to stand in."""

    @property
    def key(self) -> Repeat:
        return Repeat(self.condition, self.lab, self.name)

    @property
    def has_axis(self) -> bool:
        return any(results.anisotropy for _, results in self.members)

    @property
    def cells(self) -> int:
        return sum(results.fit.cells for _, results in self.members)


def replicate_name(movie: Movie) -> str:
    return movie.replicate or "1"


def field_names(member: Reduced) -> dict[str, str]:
    """For each field of view in a file, by its name there, a name that no other field of its condition has."""
    movie, results = member
    return {name: f"{folder_name(movie)}/{index}" for index, name in enumerate(results.data.movies)}


def pools_of(members: Iterable[Reduced]) -> list[list[Reduced]]:
    """The movies that one lab filmed alike, and that are fitted alike."""
    pools: list[list[Reduced]] = []
    for member in members:
        if pool := next((pool for pool in pools if _alike(member, pool[0])), None):
            pool.append(member)
        else:
            pools.append([member])
    return pools


def _alike(one: Reduced, other: Reduced) -> bool:
    first, second = (
        (movie.lab, results.data.dimensions, options_of(results)) for movie, results in (one, other)
    )
    return first == second and same_interval(one[1].frame_interval, other[1].frame_interval)


def replicates_of(done: list[Reduced]) -> list[Replicate]:
    groups = grouped(done, lambda member: (member[0].condition, member[0].lab, replicate_name(member[0])))
    clash = len({(condition, name) for condition, _, name in groups}) < len(groups)
    in_each_lab = grouped(groups, lambda key: key[:2])
    return [
        Replicate(
            condition,
            lab,
            name,
            f"{lab}/{name}" if clash else name,
            members,
            len(in_each_lab[condition, lab]) == 1,
        )
        for (condition, lab, name), members in groups.items()
    ]
