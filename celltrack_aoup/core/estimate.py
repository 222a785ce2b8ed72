"""A number with its interval, and how it may be quoted."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from .messages import Notice
from .plain import to_plain
from .tracks import Units

# For each estimate: its name for people, and the powers of length and time in its unit.
QUANTITIES = {
    "D": ("D", 2, -1),
    "P": ("P", 0, 1),
    "S": ("S", 0, 0),
    "speed": ("speed, sqrt(D/P)", 1, -1),
    "localization_error": ("position error", 1, 0),
    "D_fast": ("D_fast", 2, -1),
    "D_slow": ("D_slow", 2, -1),
    "D_conventional": ("D_conventional", 2, -1),
    "length_scale": ("natural length", 1, 0),
    "drift_speed": ("drift", 1, -1),
    "drift_spread": ("spread of the drift", 1, -1),
    "transient_time": ("transient time", 0, 1),
    "P_spread": ("spread of log P", 0, 0),
    "excess_perpendicular_diffusion": ("D⊥ - D∥", 2, -1),
    "D_parallel": ("D∥", 2, -1),
    "D_perpendicular": ("D⊥", 2, -1),
    "k": ("k", 0, -1),
    "gamma": ("γ", 0, -1),
    "g": ("g", 2, -3),
    "q": ("q", 2, 0),
    "R": ("R", 0, 1),
    "q_from_coupling": ("q from Eq. 9", 2, 0),
    "mean_parallel_velocity": ("forward speed", 1, -1),
    "length_change_parallel": ("changes in size along the axis", 2, -1),
    "length_change_perpendicular": ("changes in size across the axis", 2, -1),
    "length_memory_parallel": ("memory of the changes along the axis", 0, 1),
    "length_memory_perpendicular": ("memory of the changes across the axis", 0, 1),
    "short_time_along": ("short-time motion along the axis", 2, -1),
    "short_time_across": ("short-time motion across the axis", 2, -1),
    "pivot_offset": ("offset from the pivot that would explain D⊥", 1, 0),
    "angle_error": ("angle error (rad)", 0, 0),
    "mean_speed": ("mean speed", 1, -1),
    "msd": ("MSD", 2, 0),
    "straightness": ("straightness", 0, 0),
    "direction_autocorrelation": ("direction autocorrelation", 0, 0),
    "forward_migration_index": ("forward migration index", 0, 0),
    "directed_velocity": ("velocity along the direction", 1, -1),
    "forward_migration_index_across": ("migration index across the direction", 0, 0),
    "directed_velocity_across": ("velocity across the direction", 1, -1),
    "drift_velocity": ("drift velocity", 1, -1),
    "velocity_x": ("velocity along x", 1, -1),
    "velocity_y": ("velocity along y", 1, -1),
}


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. None stands for what is unknown or unbounded.

    Where ``resolved`` is false, ``value`` is no measurement: quote only the limits, and see ``reason``.
    """

    value: float | None = None
    low: float | None = None
    high: float | None = None
    resolved: bool = False
    reason: str | None = None

    def describe(self, unit: str = "") -> str:
        """The estimate as it may be quoted. An unresolved one shows its limits, never its value."""
        unit = f" {unit}" if unit else ""
        if self.resolved and self.low is None:
            return f"{number(self.value)}{unit} (no interval from a single cell)"
        if self.resolved and self.low == self.high:
            return f"{number(self.value)}{unit} (fixed)"
        if self.resolved:
            return f"{number(self.value)}{unit} (95% interval {number(self.low)} to {number(self.high)})"
        if self.low and self.high is not None:
            return f"not resolved (somewhere from {number(self.low)} to {number(self.high)}{unit})"
        if self.low:
            return f"not resolved (at least {number(self.low)}{unit})"
        return "not resolved" if self.high is None else f"not resolved (at most {number(self.high)}{unit})"


def table_row(name: str, estimate: Estimate, units: Units) -> dict[str, Any]:
    """The estimate as a row of a table. The value of an unresolved one is left empty."""
    return {
        "parameter": name,
        "value": estimate.value if estimate.resolved else None,
        "low": estimate.low,
        "high": estimate.high,
        "unit": units.label(*QUANTITIES[name][1:]),
        "resolved": estimate.resolved,
        "reason": estimate.reason or "",
    }


def number(value: float | None) -> str:
    """Three significant digits, without an exponent where people would not write one."""
    if value is None:
        return "unknown"
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def duration(time: float, unit: str) -> str:
    """A time with its unit; in seconds if it is less than a minute."""
    return f"{number(60 * time)} s" if unit == "min" and time < 1 else f"{number(time)} {unit}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimates:
    """A result whose fields include estimates."""

    units: Units
    warnings: tuple[Notice, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """This result as it stands in results.json."""
        return dict(to_plain(self))

    def to_dataframe(self) -> pd.DataFrame:
        """One row per estimate. The value of an unresolved one is left empty."""
        rows = [table_row(name, estimate, self.units) for name, estimate in self._estimates().items()]
        return pd.DataFrame(rows).astype({"value": float, "low": float, "high": float})

    def describe(self, name: str) -> str:
        """The estimate ``name`` with its unit, as it may be quoted."""
        return self._estimates()[name].describe(self.units.label(*QUANTITIES[name][1:]))

    def _estimates(self) -> dict[str, Estimate]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, Estimate)}

    def _repr_html_(self) -> str:
        return str(self.to_dataframe().to_html(index=False, na_rep=""))
