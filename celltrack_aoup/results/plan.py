"""What a planned experiment would achieve, as data."""

from dataclasses import dataclass, field
from typing import Any

from ..core.plain import to_plain


@dataclass(frozen=True)
class Design:
    """An experiment, in minutes, and what it would achieve."""

    tracks: int
    frames: int
    frame_interval: float
    simulated_tracks: int
    """Where this is below ``tracks``, ``resolved`` and ``anisotropy_power`` are lower limits."""
    precision: dict[str, float | None]
    """The median half-width of the 95% interval, as a share of the true value. None where mostly unresolved."""
    resolved: dict[str, float]
    """The share of experiments that resolve each parameter."""
    anisotropy_power: float
    """The share with the verdict ``perpendicular``, if the AOUP holds and the axis is measured, with wobble allowed for."""
    anisotropy_power_two_points: float | None = None
    """The same with a second tracked point."""


@dataclass(frozen=True, repr=False)
class Plan:
    """What ``plan`` found."""

    expected: dict[str, float | None]
    runs: int
    design: Design
    wanted_precision: float | None
    recommended: Design | None
    """None if no precision was asked for, or no practical design reaches it."""
    anisotropy_cells: dict[str, int | None] = field(default_factory=dict)
    """For ``one_point`` and ``two_points``: the cells with which 80% of experiments confirm a true AOUP, with the
    frames of ``design``. None where no practical number does."""

    def to_dict(self) -> dict[str, Any]:
        return dict(to_plain(self))

    def __repr__(self) -> str:
        widths = self.design.precision.items()
        reached = ", ".join(
            f"{name}: {'not resolved' if width is None else f'±{width:.0%}'}" for name, width in widths
        )
        return f"Plan({self.design.tracks} cells of {self.design.frames} frames, {reached})"
