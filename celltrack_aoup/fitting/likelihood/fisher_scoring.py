"""Fit any sum of terms by Fisher scoring: expand the likelihood, minimize the expansion, and repeat."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.tracks import Tracks
from ..least_squares.grid_scan import scan
from ..model.imitation import with_drift
from ..model.terms import PERSISTENT, POSITION_ERROR, SECOND_MOTION, Model, Part, Solutions
from ..thresholds import ABOVE_THE_TRANSIENT, SEPARATION
from .expansion import Expansion
from .shapes import Shapes
from .steps import Likelihood

Grid = Mapping[str, np.ndarray]
"""For each time, the logarithms at which it is tried."""

# Scoring needs a handful of passes. This only ends one that circles.
_MOST_PASSES = 25
# In -2 log L: a quarter of a standard error.
_TOLERANCE = 0.05
# A model that is far worse than another need not be fitted as finely.
_SHARE_OF_THE_GAP = 0.01
# In the logarithm of a time. The spacing grows by this share from node to node, up to the widest.
_WIDEST_SPACING = 0.4
_GROWTH = 0.3
# With so many steps the expansion is as good as exact within two standard errors, which are 4 in -2 log L.
_MANY_STEPS = 500_000
_TWO_ERRORS = 4.0


def grid_around(likelihood: Likelihood, times: Mapping[str, float]) -> Grid:
    """Nodes over the whole range of each time. Near these ``times`` they are closer than the data can tell."""
    low, high = likelihood.shapes.log_range
    grid = {}
    for name, coarseness in (("P", 3.0), ("transient", 8.0)):
        finest = coarseness / np.sqrt(len(likelihood.step))
        spacing = np.minimum(finest * (1 + _GROWTH) ** np.arange(100), _WIDEST_SPACING)
        offsets = np.cumsum(spacing)
        nodes = np.log(times.get(name, times.get("P", 1.0))) + np.concatenate([-offsets[::-1], [0], offsets])
        grid[name] = np.concatenate([[low], nodes[(nodes > low + 1e-3) & (nodes < high - 1e-3)], [high]])
    return {**grid, "transient": grid["transient"][grid["transient"] <= high - np.log(SEPARATION)]}


def times_of(expansion: Expansion) -> dict[str, float]:
    return {part.term.time: part.time for part in expansion.parts if part.term.time}


def log_range_of_P(shapes: Shapes, model: Model) -> tuple[float, float]:
    """The bounds of the search."""
    low, high = np.clip(np.log(model.P_range), *shapes.log_range) if model.P_range else shapes.log_range
    if model.shape and "transient" in model.times:
        low = max(low, np.log(ABOVE_THE_TRANSIENT * model.shape.time))
    return min(low, high), high


def minimize(shapes: Shapes, expansion: Expansion, scores: np.ndarray, model: Model, grid: Grid) -> Solutions:
    """The model's best fit to each experiment whose score is a row of ``scores``.

    The objective is the change in -2 log L from the expansion's own curve.
    """
    centre = expansion.centre - model.known_error * shapes.of_term(POSITION_ERROR, np.zeros(1))[0]
    weighted_centre = expansion.information @ centre
    constant = centre @ weighted_centre - scores @ centre
    nodes = {name: grid[name] if name in model.times else np.zeros(1) for name in ("P", "transient")}
    shape = model.shape if "transient" in model.times else None
    if shape:
        nodes["transient"] = np.log([shape.time])
    if "P" in model.times:
        nodes["P"] = np.unique(np.clip(nodes["P"], *log_range_of_P(shapes, model)))
    tied = shape if SECOND_MOTION in model.terms else None
    terms = (model - SECOND_MOTION if tied else model).terms
    columns = [shapes.of_term(term, nodes.get(term.time or "", np.zeros(1))) for term in terms]
    if tied:
        second = shapes.of_term(SECOND_MOTION, nodes["transient"])
        columns[terms.index(PERSISTENT)] += tied.tied_size(np.exp(nodes["P"]))[:, None] * second
    firsts = np.cumsum([0, *map(len, columns)])[:-1]
    stacked = np.vstack(columns)
    gram = stacked @ expansion.information @ stacked.T
    linear = stacked @ (weighted_centre - scores / 2).T
    with_P, with_transient = (np.array([term.time == name for term in terms]) for name in nodes)

    best = np.full((len(scores), len(terms) + 3), np.inf)
    for place, log_transient in enumerate(nodes["transient"]):
        both_fitted = len(model.times) == 2 and not shape
        shortest = log_transient + np.log(SEPARATION) - 1e-9 if both_fitted else -np.inf
        allowed = np.flatnonzero(nodes["P"] >= shortest)
        index = firsts + place * with_transient + allowed[:, None] * with_P
        by_node = np.stack([linear[of_term] for of_term in index.T], axis=-1)
        best_of_node = scan(nodes["P"][allowed], constant, by_node, gram[index[:, :, None], index[:, None]])
        better = best_of_node[:, -1] < best[:, -1]
        best[better] = np.insert(best_of_node[better], -1, log_transient, axis=1)

    *sizes, log_P, log_transient, objective = best.T
    by_term = dict(zip(terms, sizes, strict=True))
    if tied:
        by_term[SECOND_MOTION] = by_term[PERSISTENT] * tied.tied_size(np.exp(log_P))
    by_term.setdefault(POSITION_ERROR, np.full(len(scores), model.known_error))
    times = {"P": np.exp(log_P), "transient": np.exp(log_transient)}
    return Solutions(by_term, {name: times[name] for name in model.times}, objective)


@dataclass(frozen=True, eq=False)
class Maximum:
    """A model at its highest likelihood."""

    likelihood: Likelihood
    model: Model
    expansion: Expansion
    drifting: bool
    """Whether each movie's drift was fitted."""

    @property
    def velocity(self) -> np.ndarray:
        """Each movie's drift, in the tracks' lengths per frame."""
        return self.expansion.velocity * np.sqrt(self.likelihood.squared_length)

    def about_the_drift(self) -> Tracks:
        """The tracks with the drift taken off."""
        return with_drift(self.likelihood.tracks, -self.velocity) if self.drifting else self.likelihood.tracks

    @cached_property
    def grid(self) -> Grid:
        return grid_around(self.likelihood, times_of(self.expansion))

    def refit(self, scores: np.ndarray, model: Model | None = None) -> Solutions:
        """The fit to experiments with other scores, by one scoring step over all times."""
        return minimize(self.likelihood.shapes, self.expansion, scores, model or self.model, self.grid)

    @cached_property
    def solution(self) -> Solutions:
        """The fit to the data."""
        return self.refit(self.expansion.score)

    @property
    def has_P_on_a_bound(self) -> bool:
        """Whether the search for P ended at its edge. That value is the search's, and not the cells'."""
        low, high = log_range_of_P(self.likelihood.shapes, self.model)
        return "P" in self.model.times and not low + 1e-6 < np.log(self.solution.times["P"][0]) < high - 1e-6

    @property
    def is_near(self) -> bool:
        """Whether a large experiment's expansion lies so near the solution that another pass would tell nothing."""
        steps = len(self.likelihood.step)
        return bool(steps > _MANY_STEPS and -self.solution.objective[0] < _TWO_ERRORS)

    def refit_resamples(self, scores: np.ndarray, model: Model) -> Solutions:
        """As ``refit``, but this maximum's persistent motion may not turn into the transient of a slower one.

        That would be a fit of some third motion, which chance offers in a few of any resamples.
        """
        times = self.grid["transient"]
        if "P" in self.model.times:
            times = times[times <= max(np.log(self.solution.times["P"][0] / 2), times[0])]
        return minimize(
            self.likelihood.shapes, self.expansion, scores, model, {**self.grid, "transient": times}
        )


def maximize(
    likelihood: Likelihood,
    model: Model,
    start: Expansion,
    drifting: bool,
    passes: int = _MOST_PASSES,
    ceiling: float = np.inf,
) -> Maximum:
    """Climb from ``start``, which may belong to another model.

    ``ceiling`` is the value of a richer model. A model that stays far from it need not be fitted finely.
    """
    best: Expansion | None = None
    current = start
    for _ in range(passes):
        target = Maximum(likelihood, model, current, drifting).refit(current.score)
        velocity, drift_gain = _best_drift(likelihood, current, drifting)
        tolerance = max(_TOLERANCE, _SHARE_OF_THE_GAP * (current.value - ceiling))
        if current is best and drift_gain - target.objective[0] < tolerance:
            break
        parts = _not_nothing(target.parts(), current)
        trial = likelihood.expand(parts, velocity)
        if best is None or trial.value < best.value:
            best = current = trial
        elif current is best and trial.value > best.value + _TOLERANCE:
            # The step overshot. Halfway there, the expansion describes both ends better.
            halves = [replace(part, size=part.size / 2) for part in (*best.parts, *parts)]
            current = likelihood.expand(halves, velocity)
        else:
            break
    assert best is not None
    return Maximum(likelihood, model, best, drifting)


def _best_drift(likelihood: Likelihood, expansion: Expansion, drifting: bool) -> tuple[np.ndarray, float]:
    """Each movie's best velocity under the expansion's curve, and what moving there gains."""
    if not drifting:
        return likelihood.no_drift, 0.0
    information = np.full(likelihood.no_drift.shape, 1e-300)
    score = np.zeros(likelihood.no_drift.shape)
    np.add.at(information, likelihood.tracks.movie, expansion.drift_information)
    np.add.at(score, likelihood.tracks.movie, expansion.drift_score)
    change = score / information
    velocity = expansion.velocity + np.einsum("mi,mij->mj", change, likelihood.axes)
    return velocity, float(np.sum(information * change**2))


def _not_nothing(parts: list[Part], expansion: Expansion) -> list[Part]:
    """A curve of size 0 has no likelihood, so it is replaced by a small share of the expansion's own."""
    if any(part.size > 0 for part in parts):
        return parts
    return [replace(part, size=part.size / 100) for part in expansion.parts]
