"""Which extra terms the data call for."""

from dataclasses import dataclass

import numpy as np

from ..model.terms import DRIFT_SPREAD, TransientShape, with_transient
from ..problem import Problem
from ..thresholds import UNDECIDED_BELOW, USED_BELOW
from ..uncertainty.sources import Bootstrap
from .drift import p_of_no_drift
from .drift_spread import drift_spread_test
from .fisher_scoring import Maximum, maximize
from .score_tests import p_against
from .steps import Likelihood

TERMS = ("drift", "transient", "drift_spread")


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


def choose_terms(problem: Problem, likelihood: Likelihood, source: Bootstrap) -> Choice:
    """Fit the modified Fürth curve, then add the drift, its spread and the transient, each if it is asked or called for.

    The spread comes before the transient, which would otherwise take the cells' walk and leave their drifts to P.
    """
    wanted = problem.settings.terms.split(",")
    automatic = wanted == ["auto"]
    levels = (USED_BELOW, UNDECIDED_BELOW)
    p_values = {term: float(term not in wanted) for term in TERMS}
    plain = _plain_maximum(problem, likelihood)

    p_drift = p_of_no_drift(plain)
    if automatic:
        p_values["drift"] = p_drift
    if p_values["drift"] < USED_BELOW:
        plain = maximize(likelihood, plain.model, plain.expansion, True)

    heading = likelihood.no_drift
    if automatic or "drift_spread" in wanted:
        p_spread, heading = drift_spread_test(plain, p_drift < USED_BELOW, levels)
        p_values["drift_spread"] = p_spread if automatic else 0.0
    if p_values["drift_spread"] < USED_BELOW:
        plain = _with_drift_spread(plain, heading)

    if automatic:
        p_values["transient"] = p_against(problem, source, plain, with_transient(plain.model), levels)
    chosen = plain
    if p_values["transient"] < USED_BELOW:
        shape = problem.settings.shape
        chosen = _with_transient(plain, shape and shape.in_frames(problem.scale.frame_interval))

    terms = tuple(
        term for term in TERMS if (plain.drifting if term == "drift" else p_values[term] < USED_BELOW)
    )
    fits_with = {
        "drift": lambda: maximize(chosen.likelihood, chosen.model, chosen.expansion, True),
        "transient": lambda: _with_transient(plain, None),
        "drift_spread": lambda: _with_drift_spread(chosen, heading),
    }
    if not plain.drifting:  # Without a drift, a spread is too unlikely for weak evidence to count.
        del fits_with["drift_spread"]
    rivals = {
        term: fits_with[term]()
        for term in fits_with
        if term not in terms and p_values[term] < UNDECIDED_BELOW
    }
    return Choice(chosen, terms, rivals, plain, p_values if automatic else {})


def _plain_maximum(problem: Problem, likelihood: Likelihood) -> Maximum:
    rough = problem.weights.scan(problem.msd, problem.model)
    start = likelihood.expand(rough.parts(), likelihood.no_drift)
    plain = Maximum(likelihood, problem.model, start, False)
    return plain if plain.is_near else maximize(likelihood, problem.model, start, False)


def _with_transient(plain: Maximum, shape: TransientShape | None) -> Maximum:
    return maximize(plain.likelihood, with_transient(plain.model, shape), plain.expansion, plain.drifting)


def _with_drift_spread(without: Maximum, heading: np.ndarray) -> Maximum:
    """It is a spread about the mean drift, so that is fitted too."""
    likelihood = without.likelihood.along(heading)
    start = likelihood.expand(without.expansion.parts, without.expansion.velocity)
    return maximize(likelihood, without.model + DRIFT_SPREAD, start, True)
