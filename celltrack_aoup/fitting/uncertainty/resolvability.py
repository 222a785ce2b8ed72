"""What the data cannot tell: which estimates are measurements, and why the others are not."""

from dataclasses import replace

import numpy as np

from ... import theory
from ...core.estimate import Estimate
from ...core.tracks import Tracks, followed_spans
from ..model.imitation import second_motion
from ..result import Curve, ModelComparison
from ..thresholds import (
    FAST_DIFFUSION_LEVEL,
    GROSS_MISS,
    LARGE_MISS,
    MISFIT_LEVEL,
    MISFIT_SIZE,
    PERSISTENCE_LEVEL,
    TRACK_IN_PS,
    WIDEST_RATIO,
)
from .intervals import WITH_PERSISTENCE

_NEED_P = ("D", "P", "S", "speed", "length_scale")

NO_PERSISTENCE = (
    "There is no measurable persistence: the tracks look like those of objects that jiggle at random. "
    "Faster frames, longer tracks or more cells could reveal persistence."
)
_CANNOT_TELL = (
    "These data cannot tell whether the cells keep a course. Random jiggling misses their spreading by up to {miss:.0%}, but the model does not do clearly better. Track more cells, and look at the "
    "tracks for circling, confinement or tracking errors."
)
_FAILS = (
    "The model does not describe this motion: it misses the cells' spreading by up to {miss:.0%}. Look at the tracks "
    "for circling, confinement or tracking errors."
)
_CONTRADICTED = "D is not quoted, because the tracks contradict it: in the long run, the cells spread {ratio:.2g} times as much as the model says. P and the speed describe only the first part of the motion. Quote the mean squared displacement (MSD) with its time instead."
_SLOW = "The frames are too slow: the cells may change course within a frame, so their crawling cannot be told from jiggling. Take frames at most a tenth of P apart."
_SHORT = (
    "The tracks are too short to show where persistent motion ends. Follow the cells for at least ten "
    "times their persistence time."
)
_OPEN_ENDED = (
    "The data cannot tell how long the cells keep their course: it may be a small part of a track, or longer than "
    "the tracks. Track more cells."
)
_REMAINDER = (
    "The motion that outlasts the tracks is only a slow remainder of what the cells do, so its speed is not theirs. "
    "Quote the mean speed with its interval instead."
)
ON_A_BOUND = (
    "The best fit lies at the edge of the times that can be tried, so the cells do not fix it. They may move in "
    "another way than the model describes."
)
_WIDE = "The tracks leave it uncertain by more than a factor of ten. Track more cells, for longer."
_AT_ZERO = {
    "drift_spread": "The cells are not shown to drift unequally. More cells could reveal a small one.",
    "S": "S cannot be told from zero. For a closer answer, film faster or track more cells, or measure the position error on fixed cells and give it with --localization-error.",
    "D_fast": "No jiggling is detected. Faster frames or more cells could reveal some.",
    "localization_error": "The position error cannot be told from zero. Tracking fixed cells would measure it.",
}


def preferred_model(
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
    adequate = not is_misfit(goodness["modified_furth"], deviation["modified_furth"])
    return ModelComparison(preferred, p_persistence, p_fast_diffusion, goodness, deviation, curves, adequate)


def is_misfit(goodness: float, deviation: float) -> bool:
    """Whether a miss is both beyond chance and large enough to matter. Many cells would show any miss."""
    return bool(goodness < MISFIT_LEVEL and deviation >= MISFIT_SIZE)


def mark_resolved(
    quantities: dict[str, Estimate], curve: Curve, tracks: Tracks, fast_diffusion: bool
) -> dict[str, Estimate]:
    """Mark the estimates of a fit with persistence."""
    frame_interval = tracks.frame_interval
    duration = followed_spans(tracks).max() * frame_interval
    result = {name: resolved_by_width(name, estimate) for name, estimate in quantities.items()}

    def unresolve(names: tuple[str, ...], reason: str, **limits: float | None) -> None:
        for name in names:
            result[name] = replace(result[name], resolved=False, reason=reason, **limits)  # type: ignore[arg-type]

    if not fast_diffusion:
        for name in ("S", "D_fast"):
            unresolve((name,), _AT_ZERO[name], low=0.0)
    P = quantities["P"]
    if (P.low or 0) < frame_interval:
        unresolve(("S", "D_fast", "localization_error"), _SLOW, low=0.0)
        # A limit on what was not filmed would rest on the model alone.
        unresolve(("S",), _SLOW, high=None)
        unresolve(("D_fast",), _SLOW, high=quantities["D_slow"].high)
        result["D"] = replace(result["D"], high=quantities["D_slow"].high)
        if (P.low or 0) < frame_interval / 4:
            unresolve(("D", "P", "length_scale"), _SLOW, low=0.0)
            unresolve(("speed", "localization_error"), _SLOW, high=None)
    if (P.high or 0) > duration:
        reason = _SHORT if TRACK_IN_PS * (P.low or 0) > duration else _OPEN_ENDED
        unresolve(("D", "P", "length_scale"), reason, high=None)
        if duration < curve.P:  # Otherwise the tracks show the long run, and its own interval judges it.
            unresolve(("D_slow", "D_conventional"), reason, high=None)
        unresolve(("S",), reason, low=0.0)
        if _is_a_remainder(curve, frame_interval, duration):
            result["speed"] = Estimate(reason=_REMAINDER)
    return result


def with_P_on_a_bound(quantities: dict[str, Estimate]) -> dict[str, Estimate]:
    """Nothing that needs P is then a measurement."""
    return quantities | {
        name: replace(quantities[name], resolved=False, reason=ON_A_BOUND)
        for name in _NEED_P
        if quantities[name].resolved
    }


def _is_a_remainder(curve: Curve, frame_interval: float, duration: float) -> bool:
    """Whether the motion that P names makes less of a step than the cells' own walk, which another term has taken.

    A walk that is forgotten within a frame is taken by fast diffusion. That is suspected only where the best P itself
    outlasts the tracks, since true fast diffusion can fill a step too.
    """
    second = second_motion(curve)
    walk = second * float(theory.persistent_term(frame_interval, curve.transient_time))
    if duration < curve.P:
        walk += (curve.D_fast - second) * frame_interval
    return bool(curve.D * theory.persistent_term(frame_interval, curve.P) < walk)


def unless_contradicted(
    quantities: dict[str, Estimate], models: ModelComparison, measured_over_fitted: float
) -> dict[str, Estimate]:
    """Withhold the estimates that the measured MSD speaks against: all of them, if the curve is grossly off.

    The diffusion constants say how far cells get in the long run, so they must meet the MSD at its longest lag.
    """
    miss = models.largest_deviation["modified_furth"]
    if models.adequate:
        return quantities
    if miss >= GROSS_MISS:
        return dict.fromkeys(quantities, Estimate(reason=_FAILS.format(miss=miss)))
    slow = quantities["D_slow"]
    implied = (slow.value or 0.0) * measured_over_fitted
    if (slow.low or 0.0) / (1 + LARGE_MISS) <= implied <= (slow.high or np.inf) * (1 + LARGE_MISS):
        return quantities
    reason = _CONTRADICTED.format(ratio=measured_over_fitted)
    withheld = {}
    for name, power in WITH_PERSISTENCE.items():
        own = quantities[name]
        other = (own.value or 0.0) * measured_over_fitted**power
        withheld[name] = Estimate(
            own.value, min(own.low or 0.0, other), own.high and max(own.high, other), False, reason
        )
    return quantities | withheld


def without_persistence(
    diffusion: dict[str, Estimate], full: dict[str, Estimate], models: ModelComparison
) -> dict[str, Estimate]:
    """The estimates where persistence is not established. The fit of plain diffusion gives D_slow, if it fits."""
    result = {name: resolved_by_width(name, estimate) for name, estimate in diffusion.items()}
    miss = models.largest_deviation["diffusion"]
    misfits = is_misfit(models.goodness_of_fit["diffusion"], miss)
    reason = _CANNOT_TELL.format(miss=miss) if misfits or miss > LARGE_MISS else NO_PERSISTENCE
    result.update(dict.fromkeys(_NEED_P, Estimate(reason=reason)))
    result["D_fast"] = Estimate(None, 0.0, diffusion["D_slow"].high, False, reason)
    if miss > LARGE_MISS:
        result.update(dict.fromkeys(("D_slow", "D_conventional"), Estimate(reason=reason)))
    # Persistence too brief to be seen can hide position error, so the wider upper limit holds.
    error = result["localization_error"]
    result["localization_error"] = replace(
        error, high=max(error.high or 0, full["localization_error"].high or 0) or None
    )
    return result


def resolved_by_width(name: str, estimate: Estimate) -> Estimate:
    if not estimate.low:
        # If every resample sits at the bound, the model is strained and gives no upper limit.
        return replace(estimate, high=estimate.high or None, resolved=False, reason=_AT_ZERO.get(name, _WIDE))
    if (estimate.high or 0) > WIDEST_RATIO * estimate.low:
        return replace(estimate, resolved=False, reason=_WIDE)
    return estimate
