"""Which extra terms the data call for."""

from dataclasses import dataclass

import numpy as np

from ..curve.surface import named
from ..problem import Problem
from ..spread import Spread
from ..terms import modified_furth, with_transient
from .drift import p_of_no_drift
from .repeats import p_against
from .solver import Maximum, maximize
from .steps import Likelihood

USED_BELOW = 0.01
UNDECIDED_BELOW = 0.05


@dataclass(frozen=True, eq=False)
class Choice:
    chosen: Maximum
    terms: tuple[str, ...]
    rivals: dict[str, Maximum]
    """For each term that the data cannot decide on, the fit with the other choice."""
    plain: Maximum
    """The chosen fit without any transient."""
    p_values: dict[str, float]
    """Of the terms that were tested."""


def choose_terms(problem: Problem, likelihood: Likelihood, source: Spread) -> Choice:
    """Fit the modified Fürth curve, then add the drift and the transient, each if it is asked or called for."""
    wanted = problem.settings.terms.split(",")
    automatic = wanted == ["auto"]
    model = modified_furth(problem.terms.offset)
    rough = named(problem.weights.scan(problem.msd, problem.terms))
    plain = Maximum(likelihood, model, likelihood.expand(rough.parts(), likelihood.no_drift), False)
    if not plain.is_near:
        plain = maximize(likelihood, model, plain.expansion, False)

    p_values = {"drift": p_of_no_drift(plain) if automatic else float("drift" not in wanted)}
    if p_values["drift"] < USED_BELOW:
        plain = maximize(likelihood, model, plain.expansion, True)
    p_values["transient"] = float("transient" not in wanted)
    if automatic:
        levels = (USED_BELOW, UNDECIDED_BELOW)
        p_values["transient"] = p_against(problem, source, plain, with_transient(model), levels)
    chosen = plain
    if p_values["transient"] < USED_BELOW:
        longest = (problem.settings.longest_transient or np.inf) / problem.scale.frame_interval
        chosen = maximize(likelihood, with_transient(model, longest), plain.expansion, plain.drifting)

    rivals = {}
    if USED_BELOW <= p_values["drift"] < UNDECIDED_BELOW:
        rivals["drift"] = maximize(likelihood, chosen.model, chosen.expansion, True)
    if USED_BELOW <= p_values["transient"] < UNDECIDED_BELOW:
        rivals["transient"] = maximize(likelihood, with_transient(model), plain.expansion, plain.drifting)
    return Choice(
        chosen,
        tuple(name for name, p in p_values.items() if p < USED_BELOW),
        rivals,
        plain,
        p_values if automatic else {},
    )
