"""What the fit and the anisotropy test return. Field names are the keys of results.json."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from ..messages import Notice
from ..plain import to_plain
from ..tracks import Units

MODEL_NAMES = {
    "diffusion": "plain diffusion",
    "furth": "plain Fürth (S = 0)",
    "modified_furth": "modified Fürth",
}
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
    "excess_perpendicular_diffusion": ("D⊥ - D∥", 2, -1),
    "D_parallel": ("D∥", 2, -1),
    "D_perpendicular": ("D⊥", 2, -1),
    "k": ("k", 0, -1),
    "gamma": ("γ", 0, -1),
    "g": ("g", 2, -3),
    "q": ("q", 2, 0),
    "R": ("R", 0, 1),
    "q_from_coupling": ("q from Eq. 9", 2, 0),
    "mean_parallel_velocity": ("mean parallel velocity", 1, -1),
    "angle_error": ("angle error (rad)", 0, 0),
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
        if self.resolved and self.low == self.high:
            return f"{number(self.value)}{unit} (fixed)"
        if self.resolved:
            return f"{number(self.value)}{unit} (95% interval {number(self.low)} to {number(self.high)})"
        if self.low and self.high is not None:
            return f"not resolved (somewhere from {number(self.low)} to {number(self.high)}{unit})"
        if self.low:
            return f"not resolved (at least {number(self.low)}{unit})"
        return "not resolved" if self.high is None else f"not resolved (at most {number(self.high)}{unit})"


def number(value: float | None) -> str:
    """Three significant digits, without an exponent where people would not write one."""
    if value is None:
        return "unknown"
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """A result whose fields include estimates."""

    units: Units
    warnings: tuple[Notice, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """This result as it stands in results.json."""
        return dict(to_plain(self))

    def to_dataframe(self) -> pd.DataFrame:
        """One row per estimate. The value of an unresolved one is left empty."""
        rows = [
            {
                "parameter": name,
                "value": each.value if each.resolved else None,
                "low": each.low,
                "high": each.high,
                "unit": self.units.label(*QUANTITIES[name][1:]),
                "resolved": each.resolved,
                "reason": each.reason or "",
            }
            for name, each in self._estimates().items()
        ]
        return pd.DataFrame(rows).astype({"value": float, "low": float, "high": float})

    def describe(self, name: str) -> str:
        """The estimate ``name`` with its unit, as it may be quoted."""
        return self._estimates()[name].describe(self.units.label(*QUANTITIES[name][1:]))

    def _estimates(self) -> dict[str, Estimate]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, Estimate)}

    def _repr_html_(self) -> str:
        return str(self.to_dataframe().to_html(index=False, na_rep=""))


@dataclass(frozen=True)
class Curve:
    """A best-fitting MSD curve, for drawing and simulating. Its numbers need not be resolved."""

    D: float
    P: float
    D_fast: float
    localization_error: float


@dataclass(frozen=True)
class ModelComparison:
    """Diffusion, plain Fürth and modified Fürth, compared on the MSD by resampling cells."""

    preferred: str
    """``diffusion``, ``furth`` or ``modified_furth``: the simplest that the data do not reject."""
    p_persistence: float
    """Against diffusion."""
    p_fast_diffusion: float
    """Against the plain Fürth curve."""
    goodness_of_fit: dict[str, float]
    """Per model, how often chance alone would leave residuals this large."""
    largest_deviation: dict[str, float]
    """Per model, the largest relative difference between the fitted and the measured MSD."""
    curves: dict[str, Curve]
    adequate: bool
    """False where even the modified Fürth curve misses the data."""


@dataclass(frozen=True, kw_only=True)
class Fit(Estimates):
    """The modified Fürth equation fitted to the tracks. docs/results.md explains each field."""

    method: str
    D: Estimate
    P: Estimate
    S: Estimate
    speed: Estimate
    localization_error: Estimate
    D_fast: Estimate
    D_slow: Estimate
    D_conventional: Estimate
    length_scale: Estimate
    localization_error_fixed: bool
    exposure: float
    dimensions: int
    lags: tuple[int, ...]
    """The lags, in frames, of the curve fit and of the comparison of models."""
    cells: int
    """Independent cells: the tracks of one lineage count as one."""
    intervals: str
    """``cells`` (resampling), ``simulation`` (too few cells), or ``none``."""
    curve: Curve | None
    """None where the tracks are too short to fit."""
    models: ModelComparison | None


@dataclass(frozen=True)
class Controls:
    """Simulated experiments with this one's track lengths, gaps and noise, analyzed in the same way."""

    runs: int
    model: str
    tracks_per_run: int
    """Fewer than the experiment has where it is huge; the spread is then scaled to the full size."""
    recovered: dict[str, tuple[float, ...]]
    """For those of D, P and S that are resolved: the 2.5%, 50% and 97.5% points of the fits to the controls."""
    null_localization_error: float
    """The position error of the S = 0 controls, from a plain Fürth fit."""
    p_S_from_position_error: float | None
    """How often S = 0 with position error gave an S at least as large as the fitted one."""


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


@dataclass(frozen=True, kw_only=True)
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
