"""Each condition with the reference, lab by lab, and the design on which their D, P and S can be contrasted."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.prose import grouped
from .matching import Design, common_design, design_of_movie, differ
from .model import CommonModel
from .replicates import Replicate


@dataclass(frozen=True, eq=False)
class Stratum:
    """What one lab filmed of both conditions; or all of them, where no lab filmed both."""

    lab: str
    treated: list[Replicate]
    control: list[Replicate]
    unlike: bool
    """Whether they were filmed differently, in a study where that matters."""
    design: Design | None
    """What both are brought to; None to contrast them as filmed."""


@dataclass(frozen=True, eq=False)
class Pair:
    condition: str
    reference: str
    strata: list[Stratum]
    shares_a_lab: bool

    @property
    def is_matched(self) -> bool:
        return any(stratum.design for stratum in self.strata)


def pairs_with(
    references: Mapping[str, str], replicates: list[Replicate], model: CommonModel, matching: bool
) -> list[Pair]:
    """Each condition with its reference, if that has replicates."""
    by_condition = grouped(replicates, lambda replicate: replicate.condition)
    pairs = []
    for condition, treated in by_condition.items():
        reference = references[condition]
        if reference == condition or reference not in by_condition:
            continue
        control = by_condition[reference]
        control_by_lab = grouped(control, lambda replicate: replicate.lab)
        strata = [
            _stratum(lab, own, control_by_lab[lab], model, matching)
            for lab, own in grouped(treated, lambda replicate: replicate.lab).items()
            if lab in control_by_lab
        ]
        pairs.append(
            Pair(
                condition,
                reference,
                strata or [_stratum("", treated, control, model, matching)],
                bool(strata),
            )
        )
    return pairs


def _stratum(
    lab: str, treated: list[Replicate], control: list[Replicate], model: CommonModel, matching: bool
) -> Stratum:
    movies = [
        [results for replicate in side for _, results in replicate.members] for side in (treated, control)
    ]
    designs = [list(map(design_of_movie, side)) for side in movies]
    unlike = not model.exact and differ(*designs)
    bare = any(results.warns("no_positions") for side in movies for results in side)
    return Stratum(
        lab, treated, control, unlike, common_design(*designs) if unlike and matching and not bare else None
    )
