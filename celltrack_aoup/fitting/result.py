"""What the fit returns. Field names are the keys of results.json."""

from dataclasses import dataclass, field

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
    transient_size: float = 0.0
    """The c of the term c(1 - exp(-t/τ)): positive for wobble, and negative for a second persistent motion."""
    transient_time: float = 1.0
    drift_speed: float = 0.0
    """The root mean square over the movies."""
    drift_spread: float = 0.0

    @property
    def S(self) -> float:
        """The share of fast diffusion."""
        return self.D_fast / (self.D + self.D_fast)


@dataclass(frozen=True)
class Drift:
    """The velocity that the cells of one movie share."""

    movie: str
    velocity: tuple[float, ...]
    """In x, y and any z."""
    speed: Estimate
    direction: Estimate
    """In degrees, from x towards y."""


@dataclass(frozen=True)
class AbsurdStep:
    """A step that is far too long for a cell, and that the fit left out."""

    movie: str
    track: str
    frame: int
    """The one in which it ends."""
    length: float


@dataclass(frozen=True)
class ModelComparison:
    """Diffusion, plain Fürth and modified Fürth, compared by resampling cells.

    Each model includes the drift and wobble that the fit uses, and the modified Fürth model is the fit itself.
    """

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
    """``cells`` or ``patches`` (resampling), ``simulation`` (too few cells), ``pieces`` (of a few very long tracks), or ``none``."""
    curve: Curve | None
    """None where the tracks are too short to fit."""
    models: ModelComparison | None
    terms: tuple[str, ...] = ()
    """The extra terms that were used: ``drift``, ``transient`` and ``drift_spread``."""
    undecided_terms: tuple[str, ...] = ()
    """The terms that the data cannot decide on. The intervals cover the fits with and without them."""
    p_terms: dict[str, float] = field(default_factory=dict)
    """For each term that was tested, how often chance alone would call for it as clearly."""
    drift_speed: Estimate | None = None
    """The mean over the movies."""
    drifts: tuple[Drift, ...] = ()
    transient_time: Estimate | None = None
    transient_kind: str | None = None
    """``wobble``, ``second_time_scale``, or ``unclear``."""
    P_spread: Estimate | None = None
    """The standard deviation of log P between cells, where they differ by more than chance."""
    drift_spread: Estimate | None = None
    """The standard deviation between cells of their lasting velocity along the drift, where that term is used."""
    confinement: float | None = None
    """Where the cells clearly turn back, the share of a free cell's MSD that they lack at the last of ``lags``."""
    absurd_steps: tuple[AbsurdStep, ...] = ()
    """The longest first."""

    def __repr__(self) -> str:
        return f"Fit({', '.join(f'{name}: {self.describe(name)}' for name in 'DPS')})"


@dataclass(frozen=True, kw_only=True, repr=False)
class PlainFurth(Estimates):
    """MSD = 2·dimensions·D_conventional·[t - P(1 - exp(-t/P))], as most published work fits it."""

    D_conventional: Estimate
    P: Estimate
    speed: Estimate
    largest_deviation: float
    """The largest relative difference between the fitted and the measured MSD."""

    def __repr__(self) -> str:
        return (
            f"PlainFurth({', '.join(f'{name}: {self.describe(name)}' for name in ('D_conventional', 'P'))})"
        )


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
    cells_leave: bool = False
    """Whether the controls lose cells at the border of the field, as the experiment does."""


@dataclass(frozen=True)
class Refit:
    """The estimates after one change to the data."""

    change: str
    """In words, such as "every third frame"."""
    code: str
    """``slower_frames``, ``shorter_tracks``, or the code of the warning whose remedy this is."""
    D: Estimate
    P: Estimate
    S: Estimate
    D_slow: Estimate
