"""What the data cannot tell: which estimates are measurements, and why the others are not."""

from dataclasses import replace

from ..core.estimate import Estimate
from .result import Curve, ModelComparison

# Persistence must be beyond reasonable doubt before D, P and S are quoted at all.
PERSISTENCE_LEVEL = 0.01
FAST_DIFFUSION_LEVEL = 0.025
_MISFIT_LEVEL = 0.01
_MISFIT_SIZE = 0.02
# A curve that misses the MSD by more than this does not describe it, whatever a test says.
_LARGE_MISS = 0.2
_GROSS_MISS = 0.75

# An interval whose ends differ by more than this factor is not a measurement.
_WIDEST_RATIO = 10.0
_NEED_P = ("D", "P", "S", "speed", "length_scale")

NO_PERSISTENCE = (
    "There is no measurable persistence: plain diffusion with position error describes these tracks as well. "
    "If the cells do move persistently, faster frames, longer tracks or more cells would show it."
)
_CANNOT_TELL = (
    "These data cannot tell whether the motion is persistent. Plain diffusion misses the measured MSD by up to "
    "{miss:.0%}, but the model's persistent motion does not do clearly better. Track more cells, and look at the "
    "tracks for circling, confinement or tracking errors."
)
_FAILS = (
    "The model does not describe this motion: its best curve misses the MSD by up to {miss:.0%}. Look at the tracks "
    "for circling, confinement or tracking errors."
)
_SLOW = (
    "The frames are too slow: the persistence time is not clearly longer than one frame, so the fast "
    "diffusion that comes before it was not filmed. Take frames at most a tenth of P apart."
)
_SHORT = (
    "The tracks are too short to show where persistent motion ends. Follow the cells for at least ten "
    "times their persistence time."
)
_WIDE = "The data allow values more than tenfold apart. Track more cells, for longer."
_AT_ZERO = {
    "S": "S cannot be told from zero. Faster frames, more cells, or a position error measured on fixed cells "
    "(--localization-error) would lower the limit.",
    "D_fast": "No fast diffusion is detected. Faster frames or more cells would lower the limit.",
    "localization_error": "The position error cannot be told from zero. Tracking fixed cells would measure it.",
}


def compared(
    p_persistence: float,
    p_fast_diffusion: float,
    goodness: dict[str, float],
    deviation: dict[str, float],
    curves: dict[str, Curve],
) -> ModelComparison:
    """Which model the tests prefer, and whether even the richest one misses the data."""
    preferred = "modified_furth" if p_fast_diffusion < FAST_DIFFUSION_LEVEL else "furth"
    if p_persistence >= PERSISTENCE_LEVEL:
        preferred = "diffusion"
    adequate = not _misfits(goodness["modified_furth"], deviation["modified_furth"])
    return ModelComparison(preferred, p_persistence, p_fast_diffusion, goodness, deviation, curves, adequate)


def _misfits(goodness: float, deviation: float) -> bool:
    return goodness < _MISFIT_LEVEL and deviation >= _MISFIT_SIZE


def judged(
    found: dict[str, Estimate], frame_interval: float, duration: float, fast_diffusion: bool
) -> dict[str, Estimate]:
    """Mark the estimates of a fit with persistence. ``duration`` is that of the longest track."""
    result = {name: by_width(name, each) for name, each in found.items()}

    def unresolve(names: tuple[str, ...], reason: str, **limits: float | None) -> None:
        for name in names:
            result[name] = replace(result[name], resolved=False, reason=reason, **limits)  # type: ignore[arg-type]

    if not fast_diffusion:
        for name in ("S", "D_fast"):
            unresolve((name,), _AT_ZERO[name], low=0.0)
    P = found["P"]
    if (P.low or 0) < frame_interval:
        unresolve(("S", "D_fast", "localization_error"), _SLOW, low=0.0)
        # A limit on what was not filmed would rest on the model alone.
        unresolve(("S",), _SLOW, high=None)
        unresolve(("D_fast",), _SLOW, high=found["D_slow"].high)
        result["D"] = replace(result["D"], high=found["D_slow"].high)
        if (P.low or 0) < frame_interval / 4:
            unresolve(("D", "P", "length_scale"), _SLOW, low=0.0)
            unresolve(("speed", "localization_error"), _SLOW, high=None)
    if (P.high or 0) > duration:
        unresolve(("D", "P", "D_slow", "D_conventional", "length_scale"), _SHORT, high=None)
        unresolve(("S",), _SHORT, low=0.0)
    return result


def unless_it_fails(found: dict[str, Estimate], models: ModelComparison) -> dict[str, Estimate]:
    """Withhold every estimate of a curve that is clearly and grossly off the data."""
    miss = models.largest_deviation["modified_furth"]
    if models.adequate or miss < _GROSS_MISS:
        return found
    return dict.fromkeys(found, Estimate(reason=_FAILS.format(miss=miss)))


def without_persistence(
    diffusion: dict[str, Estimate], full: dict[str, Estimate], models: ModelComparison
) -> dict[str, Estimate]:
    """The estimates where persistence is not established. The fit of plain diffusion gives D_slow, if it fits."""
    result = {name: by_width(name, each) for name, each in diffusion.items()}
    miss = models.largest_deviation["diffusion"]
    misfits = _misfits(models.goodness_of_fit["diffusion"], miss)
    reason = _CANNOT_TELL.format(miss=miss) if misfits or miss > _LARGE_MISS else NO_PERSISTENCE
    result.update(dict.fromkeys(_NEED_P, Estimate(reason=reason)))
    result["D_fast"] = Estimate(None, 0.0, diffusion["D_slow"].high, False, reason)
    if miss > _LARGE_MISS:
        result.update(dict.fromkeys(("D_slow", "D_conventional"), Estimate(reason=reason)))
    # Persistence too brief to be seen can hide position error, so the wider upper limit holds.
    error = result["localization_error"]
    result["localization_error"] = replace(
        error, high=max(error.high or 0, full["localization_error"].high or 0) or None
    )
    return result


def by_width(name: str, estimate: Estimate) -> Estimate:
    if not estimate.low:
        # If every repeat sits at the bound, the model is strained and gives no upper limit.
        return replace(estimate, high=estimate.high or None, resolved=False, reason=_AT_ZERO.get(name, _WIDE))
    if (estimate.high or 0) > _WIDEST_RATIO * estimate.low:
        return replace(estimate, resolved=False, reason=_WIDE)
    return estimate
