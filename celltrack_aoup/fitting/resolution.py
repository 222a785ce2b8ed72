"""What the data cannot tell: which estimates are measurements, and why the others are not."""

from dataclasses import replace

from ..core.estimate import Estimate

# An interval whose ends differ by more than this factor is not a measurement.
_WIDEST_RATIO = 10.0
_NEED_P = ("D", "P", "S", "speed", "length_scale")

NO_PERSISTENCE = (
    "There is no measurable persistence: plain diffusion with position error describes these tracks as well. "
    "If the cells do move persistently, faster frames, longer tracks or more cells would show it."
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


def judged(
    found: dict[str, Estimate], frame_interval: float, duration: float, fast_diffusion: bool
) -> dict[str, Estimate]:
    """Mark the estimates of a fit with persistence. ``duration`` is that of the longest track."""
    result = {name: _by_width(name, each) for name, each in found.items()}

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


def without_persistence(diffusion: dict[str, Estimate], full: dict[str, Estimate]) -> dict[str, Estimate]:
    """The estimates where plain diffusion suffices: its own fit gives the long-time diffusion."""
    result = {name: _by_width(name, each) for name, each in diffusion.items()}
    result.update(dict.fromkeys(_NEED_P, Estimate(reason=NO_PERSISTENCE)))
    result["D_fast"] = Estimate(None, 0.0, diffusion["D_slow"].high, False, NO_PERSISTENCE)
    # Persistence too brief to be seen can hide position error, so the wider upper limit holds.
    error = result["localization_error"]
    result["localization_error"] = replace(
        error, high=max(error.high or 0, full["localization_error"].high or 0) or None
    )
    return result


def _by_width(name: str, estimate: Estimate) -> Estimate:
    if not estimate.low:
        # If every repeat sits at the bound, the model is strained and gives no upper limit.
        return replace(estimate, high=estimate.high or None, resolved=False, reason=_AT_ZERO.get(name, _WIDE))
    if (estimate.high or 0) > _WIDEST_RATIO * estimate.low:
        return replace(estimate, resolved=False, reason=_WIDE)
    return estimate
