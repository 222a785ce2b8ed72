"""Whether jitter, wobble or drift alone would explain a difference in mean speed, in the moving cells or in their turns.

Both add known amounts to the mean square of a step and to the mean product of two successive steps. The ratio of
those two is the steps' correlation, which rises and falls with the direction autocorrelation. Each cause's part is
worked out for every replicate, and is then contrasted just as the measure itself is.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import theory
from ...core.estimate import Estimate
from ...core.quantities import DRIFT, OF_SUCCESSIVE_STEPS
from ...core.significance import Mean
from ...fitting.result import Fit
from ...measures.pooled import pooled_measure
from ..replicates.values import Repeat, RepeatValues, Value
from .pairwise import PairTests
from .records import Contrast

# Where an artefact would give this share of an effect, what is left is not what was tested.
_MOST_OF_IT = 0.5
CAN_BE_EXPLAINED = ("mean_speed", "moving_share", "slope_ratio", *OF_SUCCESSIVE_STEPS)
# Two successive steps share one position, whose error enters them with opposite signs.
_CORRELATION_OF_JITTER = -0.5
# Some motion is left in cells that only jitter, so that it has a logarithm.
_LEAST_MOTION = 1e-3


@dataclass(frozen=True)
class StepMoments:
    """What some motion adds to the mean square of a step, and to the mean product of two successive ones."""

    square: float
    product: float

    @property
    def correlation(self) -> float:
        return self.product / self.square if self.square else 0.0

    def without(self, part: "StepMoments") -> "StepMoments":
        """The rest, which cannot be less than nothing or straighter than a line."""
        square = max(self.square - part.square, _LEAST_MOTION * self.square)
        return StepMoments(square, float(np.clip(self.product - part.product, -square, square)))


@dataclass(frozen=True)
class StepParts:
    """One replicate's steps, and the parts of them that are no persistent walk."""

    steps: StepMoments
    drift: StepMoments
    jitter: StepMoments
    """Position error and centroid wobble, as the fit of its condition has them."""
    position_error: Estimate
    mean_speed: float
    wobble_in_the_slope_ratio: float
    """What the wobble of its condition's fit adds to that ratio: nothing, or less."""

    @classmethod
    def of(cls, cells: pd.DataFrame, fit: Fit, interval: float, span: float) -> "StepParts | None":
        """None where no cell moves in two successive steps."""
        square, product, drift, speed = (
            pooled_measure(cells, name) for name in ("step_square", "step_product", DRIFT, "mean_speed")
        )
        if not (square and product and drift and speed and square.length > 0):
            return None
        steps = StepMoments(square.length, float(product.value[0]))
        # Towards a wound or centre, the mean velocity in the cue's frame is the larger one.
        directed = pooled_measure(cells, "directed_velocity") or drift
        drift_square = (max(drift.length, directed.length) * interval) ** 2
        return cls(
            steps,
            StepMoments(drift_square, drift_square),
            _jitter(fit, interval, steps),
            fit.localization_error,
            speed.length,
            _wobble_in_the_slope_ratio(fit, interval, span),
        )

    def correlation_of(self, walk: float, jitter: StepMoments) -> float:
        """That of steps of this size, if they were a walk with the correlation ``walk`` under this jitter."""
        share = min(jitter.square / self.steps.square, 1.0)
        return (1 - share) * walk + share * jitter.correlation


def _jitter(fit: Fit, interval: float, steps: StepMoments) -> StepMoments:
    """Without a fit, it is the most position error that the steps allow: all of their turning."""
    if fit.curve is None:
        error = (steps.square - steps.product) / 3
        return StepMoments(2 * error, -error)
    curve = fit.curve
    wobble = -max(curve.transient_size, 0) * np.expm1(-interval * np.array([1, 2]) / curve.transient_time)
    one_step, two_steps = 2 * fit.dimensions * curve.localization_error**2 + wobble
    return StepMoments(one_step, two_steps / 2 - one_step)


def _wobble_in_the_slope_ratio(fit: Fit, interval: float, span: float) -> float:
    curve = fit.curve
    if curve is None or curve.transient_size <= 0:
        return 0.0
    times = np.array([interval, 2 * interval, span, span + interval])
    walk = 2 * (curve.D * theory.persistent_term(times, curve.P) + curve.D_fast * times)
    wobble = -curve.transient_size * np.expm1(-times / curve.transient_time)
    with_it, without = (
        (msd[3] - msd[2]) / (msd[1] - msd[0]) if msd.any() else 1.0 for msd in (walk + wobble, walk)
    )
    return float(with_it - without)


def explanation(contrast: Contrast, motions: Mapping[Repeat, StepParts], pairing: str) -> str:
    """The ``explained_by`` of an established contrast: the cause that gives most of it, or nothing."""
    higher, lower = (contrast.condition, contrast.reference)[:: contrast.sign]
    if not {higher, lower} <= {key.condition for key in motions}:
        return ""

    def effect(part: Callable[[Repeat, StepParts], float]) -> float:
        """How much higher this part is on the higher side."""
        values = {
            key: Value(Estimate(), Mean(np.array([part(key, motion)]), np.zeros((1, 1)), np.inf))
            for key, motion in motions.items()
        }
        blank = Contrast(contrast.condition, contrast.reference, "")
        return contrast.sign * (PairTests(RepeatValues(values), pairing).contrast(blank).value or 0.0)

    def typical(condition: str, lab: str) -> StepParts:
        """The condition's replicate of median speed, from this lab if it has any."""
        own = {key: motion for key, motion in motions.items() if key.condition == condition}
        near = [motion for key, motion in own.items() if key.lab == lab] or list(own.values())
        return sorted(near, key=lambda motion: motion.steps.square)[len(near) // 2]

    def has_more_error(one: str, other: str) -> bool:
        errors = [
            (typical(one, key.lab).position_error, typical(other, key.lab).position_error) for key in motions
        ]
        return any(second.high is not None and (first.low or 0) > second.high for first, second in errors)

    def same_walk(jitter_of: str | None) -> float:
        """The effect if all cells walked as those of the higher side do, with one condition's jitter or each their own."""

        def correlation(key: Repeat, motion: StepParts) -> float:
            model = typical(higher, key.lab)
            shared = typical(jitter_of, key.lab).jitter if jitter_of else None
            return motion.correlation_of(
                model.steps.without(shared or model.jitter).correlation, shared or motion.jitter
            )

        return effect(correlation)

    if contrast.parameter == "slope_ratio":
        part = effect(lambda _, motion: motion.wobble_in_the_slope_ratio)
        return "wobble" if part >= _MOST_OF_IT * abs(contrast.value or 0.0) else ""
    if contrast.parameter == "moving_share":
        # Cells that stop shorten the mean step. Jitter hides slow cells too, but lengthens it.
        return "unequal_jitter" if effect(lambda _, motion: np.log(motion.mean_speed)) < 0 else ""

    parts = {}
    log_squares = effect(lambda _, motion: np.log(motion.steps.square))
    if contrast.parameter == "mean_speed":
        whole = log_squares
        if has_more_error(higher, lower):
            parts["unequal_jitter"] = whole - effect(
                lambda _, motion: np.log(motion.steps.without(motion.jitter).square)
            )
    else:
        whole = effect(lambda _, motion: motion.steps.correlation)
        parts["drift"] = effect(
            lambda _, motion: motion.steps.correlation - motion.steps.without(motion.drift).correlation
        )
        parts["jitter"] = max(same_walk(higher), same_walk(lower))
        # A fit cannot measure the jitter where P is about one frame. So all that makes the steps longer may be jitter.
        added = max(1 - np.exp(log_squares), 0)
        walk = np.mean(
            [motion.steps.correlation for key, motion in motions.items() if key.condition == higher]
        )
        fitted = same_walk(None) if has_more_error(lower, higher) else 0.0
        parts["unequal_jitter"] = max(added * (walk - _CORRELATION_OF_JITTER), fitted)
    cause = max(parts, key=parts.__getitem__, default="")
    return cause if whole > 0 and parts.get(cause, 0) >= _MOST_OF_IT * whole else ""
