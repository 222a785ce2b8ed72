"""How a contrast, a trend and an interaction are recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ...core.estimate import Estimate
from ...core.quantities import RATIOS
from ...core.significance import KNOWN_VARIANCE, LEVEL, Mean
from ..inference.multiplicity import false_discovery_rate, holm

SCREEN_FROM = 10
"""With so many contrasts, a study is a screen: a search for candidates, of which a few may be false."""
METHODS = {"paired": "paired", "mixed_model": "blocked", "welch": "unpaired", "anova": "unpaired"}
"""The ``method`` of a contrast, by its ``test``."""
_ADJUSTMENTS = {"holm": holm, "fdr": false_discovery_rate}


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
    """``jitter``, ``unequal_jitter``, ``wobble`` or ``drift``, where that alone would give half of the effect or more."""
    lab: str = ""
    """Set for the effect within one lab."""
    left_out: int = 0
    """The replicates that gave no value."""
    standard_error: float | None = field(default=None, kw_only=True)
    """That of ``value``, or for a ratio of its logarithm. None where the effect is a limit, or a ratio to zero."""
    degrees_of_freedom: float | None = field(default=None, kw_only=True)

    @property
    def kind(self) -> str:
        """``contrast``, ``trend``, ``interaction``, ``level`` or ``labs``."""
        return "contrast"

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


@dataclass(frozen=True)
class Combination(Contrast):
    """A trend is the change along the fitted line, from the dose of ``reference`` to that of ``condition``.

    An interaction is the effect or the trend at ``level``, against that at ``against_level``.
    """

    treatment: str = ""
    """Whose effect it is; for a trend, empty unless the study has several treatments with doses."""
    level: str = ""
    against_level: str = ""
    of_trends: bool = False
    """Whether an interaction compares two trends, and not two effects."""
    means: tuple[Estimate, ...] = ()
    """For a trend, the mean at each dose. Where the test allows for days or labs, so do these."""

    @property
    def kind(self) -> str:
        return "interaction" if self.against_level else "trend"


@dataclass(frozen=True)
class LevelEffect(Contrast):
    """One level of the second factor against the first, on average over the ``treatments`` that both have."""

    treatments: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return "level"


@dataclass(frozen=True)
class LabDifference(Contrast):
    """The largest of the labs' effects against the smallest. ``p`` is that of equal effects in all of them."""

    labs: tuple[str, ...] = ()
    """From the smallest effect to the largest."""

    @property
    def kind(self) -> str:
        return "labs"


def precision_of(mean: Mean) -> dict[str, Any]:
    """The two fields from which a contrast's p follows."""
    return {
        "standard_error": mean.variance**0.5,
        "degrees_of_freedom": min(float(mean.freedom), KNOWN_VARIANCE),
    }


C = TypeVar("C", bound=Contrast)


def adjusted(rows: Sequence[C], adjustment: str) -> list[C]:
    """One parameter's contrasts with their ``p_adjusted``, by ``holm`` or ``fdr``."""
    tested = np.array([row.p for row in rows if row.p is not None])
    p_values = iter(_ADJUSTMENTS[adjustment](tested).tolist() if len(tested) else ())
    return [row if row.p is None else replace(row, p_adjusted=next(p_values)) for row in rows]


def parts_of(interaction: Combination, effects: Sequence[Contrast]) -> list[Contrast]:
    """The two of these effects or trends that it sets against each other."""
    own = {effect.condition: effect for effect in effects if effect.parameter == interaction.parameter}
    return [own[name] for name in (interaction.condition, interaction.reference) if name in own]
