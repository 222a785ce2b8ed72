"""What is compared, on which scale, and how a contrast is recorded.

References
----------
Holm (1979), A simple sequentially rejective multiple test procedure, Scandinavian Journal of Statistics 6, 65-70.

Benjamini and Hochberg (1995), Controlling the false discovery rate, Journal of the Royal Statistical Society B 57,
289-300.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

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
IN_THE_ANSWER = ("D", "P", "S", "D_slow")
"""The model's parameters of which a comparison always says whether they differ."""
RATIOS = ("D", "P", "speed", "D_slow", "length_scale", *AS_RATIOS)
"""These are averaged as logarithms, and contrasted as ratios. The others are contrasted as differences."""
SCREEN_FROM = 10
"""With so many contrasts, a study is a screen: a search for candidates, of which a few may be false."""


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
        """1 or -1 where a higher or lower value is established, by the adjusted p; otherwise 0."""
        if self.value is None or self.p_adjusted is None or self.p_adjusted >= LEVEL:
            return 0
        return 1 if self.value > (self.parameter in RATIOS) else -1


C = TypeVar("C", bound=Contrast)


def false_discovery_rate(contrasts: Sequence[C]) -> list[C]:
    """Benjamini and Hochberg's adjustment over one parameter's contrasts."""
    from scipy.stats import false_discovery_control

    tested = [contrast.p for contrast in contrasts if contrast.p is not None]
    adjusted = iter(false_discovery_control(tested).tolist() if tested else ())
    return [
        contrast if contrast.p is None else replace(contrast, p_adjusted=next(adjusted))
        for contrast in contrasts
    ]


def holm(contrasts: Sequence[C]) -> list[C]:
    """Holm's adjustment over one parameter's contrasts."""
    tested = sorted((contrast.p, index) for index, contrast in enumerate(contrasts) if contrast.p is not None)
    result = list(contrasts)
    running = 0.0
    for rank, (p, index) in enumerate(tested):
        running = min(1.0, max(running, p * (len(tested) - rank)))
        result[index] = replace(result[index], p_adjusted=running)
    return result


ADJUSTMENTS = {"holm": holm, "fdr": false_discovery_rate}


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
