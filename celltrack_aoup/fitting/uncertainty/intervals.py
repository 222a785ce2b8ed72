"""From a fit and its resamples to estimates with intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.estimate import Estimate
from ..model.scale import Scale
from ..model.terms import Solutions
from ..result import Curve, ModelComparison
from ..thresholds import WIDEST_SPREAD_OF_P
from .sources import Bootstrap, CellBootstrap

Estimates = dict[str, Estimate]

_NEVER_ZERO = ("D", "P", "speed", "D_slow", "D_conventional", "length_scale")
# The power of D that each quantity grows by, when cells are more persistent and when they are faster.
WITH_PERSISTENCE = {"D": 1.0, "D_slow": 1.0, "D_conventional": 1.0, "length_scale": 0.5}
_WITH_SPEED = {**WITH_PERSISTENCE, "D_fast": 1.0, "speed": 0.5}


@dataclass(frozen=True, eq=False)
class Outcome:
    """What either method finds, before it is judged what is resolved."""

    curve: Curve
    models: ModelComparison
    sources: Sequence[Bootstrap]
    estimates: Estimates
    diffusion: Estimates | None
    """The estimates of plain diffusion, where it is the preferred model."""
    measured_over_fitted: float
    """The ratio of the two MSDs at the longest lag."""


def estimate(
    value: float, draws: Sequence[np.ndarray], sources: Sequence[Bootstrap], positive: bool
) -> Estimate:
    """The value, with an interval that covers those from the draws of every source."""
    ends = np.append(
        [source.limits(value, drawn, positive) for source, drawn in zip(sources, draws, strict=True)], value
    )
    return Estimate(value, float(ends.min()), float(ends.max()), True)


def estimates(
    scale: Scale, best: Solutions, resamples: Sequence[Solutions], sources: Sequence[Bootstrap]
) -> Estimates:
    """Every reported quantity. ``resamples`` holds the fits to the resamples of each source."""
    draws = [scale.quantities(resample) for resample in resamples]
    return {
        name: estimate(value.item(), [draw[name] for draw in draws], sources, name in _NEVER_ZERO)
        for name, value in scale.quantities(best).items()
    }


def with_union_of_intervals(quantities: Estimates, *others: Estimates) -> Estimates:
    """The values of ``quantities``, with intervals that cover those of the others too."""
    return {
        name: replace(
            quantity,
            low=min(one[name].low or 0.0 for one in (quantities, *others)),
            high=max(one[name].high or 0.0 for one in (quantities, *others)),
        )
        for name, quantity in quantities.items()
    }


def across_the_bound(quantities: Estimates, without_error: Callable[[], Estimates]) -> Estimates:
    """Where the position error may be 0, the intervals also cover those of the fit without it.

    Resampling alone makes them too narrow on one side when the true error sits at its bound.
    """
    error = quantities["localization_error"]
    return quantities if error.low or not error.high else with_union_of_intervals(quantities, without_error())


def with_unseen_fast_cells(quantities: Estimates, sources: Sequence[Bootstrap]) -> Estimates:
    """Raise the upper limits of what a few fast cells, which the sample may lack, would raise."""
    factor = max(
        (source.unseen_fast_cells() for source in sources if isinstance(source, CellBootstrap)), default=1.0
    )
    return _raised(quantities, factor, _WITH_SPEED)


def with_persistent_cells(quantities: Estimates, spread_of_P: float) -> Estimates:
    """Raise the upper limits by the ratio of the mean P to the median, which a single P misses."""
    return _raised(quantities, float(np.exp(min(spread_of_P, WIDEST_SPREAD_OF_P) ** 2 / 2)), WITH_PERSISTENCE)


def _raised(quantities: Estimates, factor: float, powers: dict[str, float]) -> Estimates:
    return {
        name: replace(quantity, high=(quantity.high or 0.0) * factor ** powers.get(name, 0.0))
        for name, quantity in quantities.items()
    }
