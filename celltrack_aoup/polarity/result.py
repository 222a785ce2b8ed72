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
    """The best fit of MSD∥ - MSD⊥, for drawing: the factors of ``theory.anisotropy_terms(t, P, k)``."""

    P: float
    k: float
    persistent: float
    fast: float
    jitter: float
    attenuation: float
    """The factor c by which angle error shrinks the difference. The three factors include it."""


@dataclass(frozen=True)
class Reading:
    """What the steps say if the centroid's wobble has this memory. The estimates may be negative."""

    memory: float
    """In frames; 0 for no wobble."""
    excess: Estimate
    D_parallel: Estimate
    D_perpendicular: Estimate
    least_excess: Estimate | None
    """D⊥ - D∥ if the centroid wobbles only across the axis, as much as it is seen to; None if that is no bound."""
    rejected: bool
    """Whether the data clearly call for wobble with a longer memory."""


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
    """The longest memory of centroid wobble, in frames, that the verdict allows for."""
    readings: tuple[Reading, ...] = ()
    polarization_axis: str | None = None
    """The axis of the outline that was tested, ``long`` or ``short``; None for a vector."""
    travel_axis: str | None = None
    """The one that the cells travel along; None where that is not clear."""
    length_change_parallel: Estimate | None = None
    """The diffusion that changes in the cell's size along the axis could imitate."""
    length_change_perpendicular: Estimate | None = None

    def __repr__(self) -> str:
        return f"Anisotropy({self.verdict}, D⊥ - D∥: {self.describe('excess_perpendicular_diffusion')})"
