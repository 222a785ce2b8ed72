"""A number with its interval, and how it may be quoted."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from .messages import Notice
from .plain import to_plain
from .quantities import QUANTITIES
from .tracks import Units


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
        "unit": units.label(*QUANTITIES[name].powers),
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
        return self._estimates()[name].describe(self.units.label(*QUANTITIES[name].powers))

    def _estimates(self) -> dict[str, Estimate]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, Estimate)}

    def _repr_html_(self) -> str:
        return str(self.to_dataframe().to_html(index=False, na_rep=""))
