"""What the anisotropy test returns. Field names are the keys of results.json."""

from dataclasses import dataclass

from ..core.estimate import Estimate, Estimates


@dataclass(frozen=True)
class Check:
    """One test of the AOUP against itself. ``passed`` is None where these data cannot tell."""

    passed: bool | None
    message: str


@dataclass(frozen=True)
class AxisCurve:
    """The best fit of MSD∥ - MSD⊥ with free sizes, which is not the AOUP's: the factors of ``theory.anisotropy_terms(t, P, k)``."""

    P: float
    k: float
    persistent: float
    fast: float
    jitter: float
    attenuation: float
    """The factor c by which angle error shrinks the difference. The three factors include it."""


@dataclass(frozen=True)
class Reading:
    """The fast diffusion that is left if one ``cause`` explains all that it could. The estimates may be negative."""

    memory: float
    """That of the wobble, in frames; 0 for none."""
    excess: Estimate
    D_parallel: Estimate
    D_perpendicular: Estimate
    least_excess: Estimate | None
    """The least that D⊥ - D∥ could be. It and the next are None only in some saved results."""
    rejected: bool
    """True only in saved results whose verdict left this reading out."""
    most_excess: Estimate | None = None
    """The most that D⊥ - D∥ could be."""
    cause: str | None = None
    """``wobble``, ``shape`` or ``offset``; None in the plain reading."""
    swing: float = 0.0
    """With two points: half their distance times √k, which says how far their own D⊥ can lie from the shared one."""


@dataclass(frozen=True)
class ShortTime:
    """Which way the tracked point's short-time motion runs, whatever its cause. Sizes are diffusion coefficients."""

    direction: str
    """``along``, ``across``, ``alike`` or ``unclear``."""
    reason: str
    """The finding, and what it lets one claim."""
    along: Estimate
    across: Estimate
    reading: Reading | None = None
    """The same before the estimates were cut off at zero, so that conditions can pool it."""
    travels_along: bool | None = None
    """Whether the cells travel along this axis or across it; None where that is not clear."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Anisotropy(Estimates):
    """The test of the AOUP's prediction. docs/anisotropy.md explains each field."""

    verdict: str
    """``perpendicular``, ``parallel``, ``isotropic`` or ``inconclusive``."""
    reason: str
    """The verdict in a sentence or two."""
    strong_form: Check
    """Whether "no fast diffusion along the axis" survives."""
    excess_perpendicular_diffusion: Estimate
    D_parallel: Estimate
    D_perpendicular: Estimate
    k: Estimate
    gamma: Estimate
    g: Estimate
    q: Estimate
    R: Estimate
    q_from_coupling: Estimate
    mean_parallel_velocity: Estimate
    angle_error: Estimate
    checks: dict[str, Check]
    goodness_of_fit: float | None
    polarization: str
    polarization_kind: str
    spots_with_axis: int
    round_spots: int
    lags: tuple[int, ...]
    curve: AxisCurve | None
    reason_code: str | None = None
    """A stable name for the reason. None in results that were saved without one."""
    wobble: float = 0.0
    """The longest memory of centroid wobble, in frames, that was asked for. The outline may call for more."""
    readings: tuple[Reading, ...] = ()
    polarization_axis: str | None = None
    """The axis of the outline that was tested, ``long`` or ``short``; None for a vector."""
    travel_axis: str | None = None
    """The one that the cells travel along; None where that is not clear."""
    length_change_parallel: Estimate | None = None
    """The diffusion that changes in the cell's size along the axis could imitate."""
    length_change_perpendicular: Estimate | None = None
    short_time: ShortTime | None = None
    """None only in results that were saved without it."""
    points: int = 1
    """2 where the verdict is about the motion that two points share."""
    second_point_distance: float | None = None
    """Its root mean square, where a second point is known."""
    pivot_offset: Estimate | None = None
    """With one point: the distance from the cell's pivot at which its swinging would explain all of D⊥."""
    length_memory_parallel: Estimate | None = None
    """How long the changes in the cell's size along the axis last."""
    length_memory_perpendicular: Estimate | None = None

    def _estimates(self) -> dict[str, Estimate]:
        seen = self.short_time
        sizes = {"short_time_along": seen.along, "short_time_across": seen.across} if seen else {}
        return super()._estimates() | sizes

    def __repr__(self) -> str:
        return f"Anisotropy({self.verdict}, D⊥ - D∥: {self.describe('excess_perpendicular_diffusion')})"
