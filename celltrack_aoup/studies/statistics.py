"""What is compared, on which scale, and how a contrast is recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.estimate import QUANTITIES
from ..core.significance import LEVEL
from ..measures.per_cell import ALONG_A_DIRECTION
from ..measures.pooled import ALWAYS, AS_RATIOS, DRIFT

PARAMETERS = ("D", "P", "S", "speed")
ANISOTROPY = "excess_perpendicular_diffusion"
EXTRAS = ("drift_speed", ANISOTROPY)
"""These exist only in studies with a drift, and with a polarization."""
OF_THE_MODEL = (*PARAMETERS, *EXTRAS, "D_slow", "drift_spread")
TESTED_MEASURES = (*ALWAYS, *ALONG_A_DIRECTION, DRIFT)
MEASURES = (*TESTED_MEASURES, "velocity_x", "velocity_y")
NAMES = (*OF_THE_MODEL, *MEASURES)
"""All that a row of a study can hold an estimate of, in the order of its tables."""
RATIOS = ("D", "P", "speed", "D_slow", *AS_RATIOS)
"""These are averaged as logarithms, and contrasted as ratios. The others are contrasted as differences."""


def label_of(parameter: str) -> str:
    """The parameter's name for people."""
    return {"speed": "model speed", "drift_speed": "size of the model's drift"}.get(parameter) or QUANTITIES[
        parameter
    ][0]


@dataclass(frozen=True)
class Contrast:
    """A ratio to the reference, or a difference from it. ``p`` is None where it was not tested."""

    condition: str
    reference: str
    parameter: str
    value: float | None = None
    low: float | None = None
    high: float | None = None
    p: float | None = None
    p_adjusted: float | None = None
    method: str = "none"
    """``paired``, ``blocked``, ``unpaired`` or ``cells``."""
    note: str = ""
    from_limits: bool = False
    """One condition gives only a limit. ``value`` is then the smallest effect that it allows."""
    matched: bool = False
    """Both conditions were brought to a common design first."""
    test: str = ""
    """``paired``, ``mixed_model``, ``welch`` or ``anova``; empty in a comparison that was saved without it."""
    unit_of_analysis: str = ""
    """What counts as a repeat: ``replicates``, ``fields`` or ``cells``."""
    n: int | None = None
    n_reference: int | None = None
    mean: float | None = None
    """Over the repeats that were tested, and adjusted for days or labs where the test allows for them."""
    mean_reference: float | None = None
    explained_by: str = ""
    """``jitter``, ``unequal_jitter`` or ``drift``, where that alone would give half of the effect or more."""
    lab: str = ""
    """Set for the effect within one lab."""

    @property
    def is_tested(self) -> bool:
        """Saved comparisons may hold a p of 1 without a value, for limits that overlap. That was no test."""
        return self.p is not None and self.value is not None

    @property
    def sign(self) -> int:
        """1 or -1 where a higher or lower value is established, after Holm's adjustment; otherwise 0."""
        if self.value is None or self.p_adjusted is None or self.p_adjusted >= LEVEL:
            return 0
        return 1 if self.value > (self.parameter in RATIOS) else -1


def holm(contrasts: Sequence[Contrast]) -> list[Contrast]:
    """Holm's adjustment over one parameter's contrasts."""
    tested = sorted((each.p, index) for index, each in enumerate(contrasts) if each.p is not None)
    result = list(contrasts)
    running = 0.0
    for rank, (p, index) in enumerate(tested):
        running = min(1.0, max(running, p * (len(tested) - rank)))
        result[index] = replace(result[index], p_adjusted=running)
    return result


def share_between_labs(conditions: Sequence[Sequence[np.ndarray]], least_variance: float) -> float | None:
    """The share of the variance between replicates that lies between labs, by a nested analysis of variance.

    ``conditions`` holds, per condition and lab, the replicates' values. A few can agree by luck, so their
    variance is not taken to be below ``least_variance``.
    """
    between = within = between_freedom = within_freedom = size = 0.0
    for labs in conditions:
        counts = np.array([len(values) for values in labs])
        mean = np.concatenate(labs).mean()
        between += sum(len(values) * (values.mean() - mean) ** 2 for values in labs)
        within += sum(len(values) * values.var() for values in labs)
        between_freedom += len(labs) - 1
        within_freedom += counts.sum() - len(labs)
        size += counts.sum() - np.sum(counts**2) / counts.sum()
    if not (between_freedom and within_freedom and within):
        return None
    rest = max(within / within_freedom, least_variance)
    lab = max(between - between_freedom * rest, 0) / size
    return float(lab / (lab + rest))
