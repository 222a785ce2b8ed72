"""What the fit returns. Field names are the keys of results.json."""

from dataclasses import dataclass

from ..core.estimate import Estimate, Estimates

MODEL_NAMES = {
    "diffusion": "plain diffusion",
    "furth": "plain Fürth (S = 0)",
    "modified_furth": "modified Fürth",
}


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


@dataclass(frozen=True, kw_only=True, repr=False)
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

    def __repr__(self) -> str:
        return f"Fit({', '.join(f'{name}: {self.describe(name)}' for name in 'DPS')})"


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
