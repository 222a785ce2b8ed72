"""One transient for all replicates: their profile likelihoods over a grid of shapes, and the choice among those.

A transient that is fitted to each condition puts its own error into all of its replicates alike, and it trades places
with the persistent motion by a different amount in each. One that all share cancels in a contrast.

References
----------
McCullagh and Nelder (1989), Generalized Linear Models, second edition, chapters 4.5 and 9.

Buckland, Burnham and Augustin (1997), Model selection: an integral part of inference, Biometrics 53, 603-618.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc

from ..core.prose import grouped
from ..core.quantities import RATIOS
from .likelihood.fisher_scoring import Maximum, maximize, minimize
from .likelihood.method import likelihood_of
from .likelihood.term_selection import choose_terms
from .model.terms import PERSISTENT, Model, TransientShape, with_transient
from .problem import Problem
from .thresholds import (
    CHANGE_THAT_MATTERS,
    LEAST_DISPERSION,
    PERSISTENCE_LEVEL,
    SEPARATION,
    TOLERATED_SHARE_OF_REPLICATES,
    USED_BELOW,
)
from .uncertainty.sources import cell_bootstrap

# From one node to the next, P changes by less than a tenth.
_TIME_FACTOR = 1.4
_SECOND_MOTIONS = np.geomspace(1 / 16, 32, 19).tolist()
# In frames. A briefer transient is the same curve with another size.
_SHORTEST_TIME = 0.1
_LOG_SPACING_OF_P = 0.2
# A shape has a time and a size.
_PARAMETERS = 2
SHAPED = ("D", "P", "S", "speed", "D_slow", "length_scale")
"""The quantities that change with the shape."""


def candidate_shapes(frame_interval: float, longest_time: float) -> list[TransientShape]:
    """For each time up to about the longest, wobble and then second motions of every size."""
    count = np.log(longest_time / (_SHORTEST_TIME * frame_interval)) / np.log(_TIME_FACTOR)
    times = _SHORTEST_TIME * frame_interval * _TIME_FACTOR ** np.arange(max(int(count), 0) + 1)
    return [TransientShape(time, size) for time in times.tolist() for size in (None, *_SECOND_MOTIONS)]


@dataclass(frozen=True)
class Profile:
    """One group's best fit under each shape. The first entry of each tuple is the fit without any transient."""

    deviance: tuple[float, ...]
    """-2 log L, up to a constant. Wobble is charged for its size, as in Akaike's criterion."""
    values: dict[str, tuple[float, ...]]
    """Those of ``SHAPED``; logarithms, except for S."""
    longest_P: float | None
    """The longest that its tracks can show. None where they show none even without a transient."""


def profiles(
    problem: Problem, groups: Sequence[np.ndarray], shapes: Sequence[TransientShape]
) -> list[Profile]:
    """Each group is a mask over the tracks. One without any step has no profile."""
    choice = choose_terms(problem, likelihood_of(problem), cell_bootstrap(problem.curves, 0))
    pooled = choice.chosen
    found = []
    for chosen in groups:
        if pooled.likelihood.steps_per_track[chosen].any():
            # Around the group's own best curve, one expansion of the likelihood serves for all shapes.
            own = pooled if chosen.all() else of_a_group(pooled, chosen, pooled.model)
            found.append(_profile(problem, own, choice.plain.model, shapes))
    return found


def of_a_group(pooled: Maximum, chosen: np.ndarray, model: Model) -> Maximum:
    """The model's fit to some of the pooled tracks."""
    likelihood = pooled.likelihood.of_tracks(np.flatnonzero(chosen))
    start = likelihood.expand(pooled.expansion.parts, pooled.expansion.velocity)
    return maximize(likelihood, model, start, pooled.drifting)


def _profile(problem: Problem, own: Maximum, plain: Model, shapes: Sequence[TransientShape]) -> Profile:
    basis = own.likelihood.shapes
    frame_interval = problem.scale.frame_interval
    grid = {"P": np.arange(*basis.log_range, _LOG_SPACING_OF_P), "transient": np.zeros(1)}
    models = [plain, *(with_transient(plain, shape.in_frames(frame_interval)) for shape in shapes)]
    fits = [minimize(basis, own.expansion, own.expansion.score, model, grid) for model in models]
    quantities = [problem.scale.quantities(fit) for fit in fits]
    values = {name: np.concatenate([of_fit[name] for of_fit in quantities]) for name in SHAPED}
    charges = [0, *(2 * (shape.second_motion is None) for shape in shapes)]

    gain = own.refit(own.expansion.score, plain - PERSISTENT).objective[0] - fits[0].objective[0]
    longest_P = basis.longest_lag * frame_interval
    shows_P = gain > LEAST_DISPERSION * chdtri(_PARAMETERS, PERSISTENCE_LEVEL) and values["P"][0] <= longest_P
    return Profile(
        deviance=tuple(float(fit.objective[0]) + charge for fit, charge in zip(fits, charges, strict=True)),
        values={
            name: tuple((np.log(np.maximum(own, 1e-300)) if name in RATIOS else own).tolist())
            for name, own in values.items()
        },
        longest_P=float(longest_P) if shows_P else None,
    )


@dataclass(frozen=True, eq=False)
class Chosen:
    shape: TransientShape | None
    """None where the replicates are described best, or only, without a transient."""
    weights: np.ndarray
    """How much the data support each entry of a profile."""

    def errors(self, groups: Sequence[Profile]) -> dict[str, float]:
        """The standard error that the shape adds to these groups' mean of each quantity, on the profiles' scale."""
        errors = {}
        for name in SHAPED if groups else ():
            means = np.median([group.values[name] for group in groups], axis=0)
            errors[name] = float(np.sqrt(self.weights @ (means - self.weights @ means) ** 2))
        return errors


def chosen_shapes(
    conditions: Sequence[Sequence[Profile]], shapes: Sequence[TransientShape], is_required: bool = False
) -> list[Chosen]:
    """For each condition: the very same object, unless the replicates show that the conditions differ in their shape.

    That is an analysis of deviance, whose yardstick is how much the replicates of one condition differ. A transient that
    ``is_required`` is used even where it does not matter.
    """
    everyone = [group for groups in conditions for group in groups]
    by_group = sum(min(group.deviance) for group in everyone)
    by_condition = sum(_deviance(groups).min() for groups in conditions)
    within_freedom = _PARAMETERS * (len(everyone) - len(conditions))
    between_freedom = _PARAMETERS * (len(conditions) - 1)
    dispersion = max((by_condition - by_group) / max(within_freedom, 1), LEAST_DISPERSION)
    between = (_deviance(everyone).min() - by_condition) / dispersion
    if within_freedom:
        p = fdtrc(between_freedom, within_freedom, between / max(between_freedom, 1))
    else:  # With one dish of each condition, its cells stand in.
        p = chdtrc(between_freedom, between)
    if between_freedom and p < USED_BELOW and _can_differ(conditions, shapes, dispersion):
        return [_best(groups, shapes, dispersion, is_required) for groups in conditions]
    return [_best(everyone, shapes, dispersion, is_required)] * len(conditions)


def _can_differ(
    conditions: Sequence[Sequence[Profile]], shapes: Sequence[TransientShape], dispersion: float
) -> bool:
    """Whether P would still name the same motion in all conditions, if each took its own best shape.

    Each must be able to use its own, and the transient of one must not last as long as the walk of another.
    """
    bests = [int(_criterion(groups, dispersion).argmin()) for groups in conditions]
    longest = max((shapes[best - 1].time for best in bests if best), default=0.0)
    return all(
        _usable(groups, shapes)[best] and _leaves_a_P(groups, best, longest)
        for groups, best in zip(conditions, bests, strict=True)
    )


def _criterion(groups: Sequence[Profile], dispersion: float) -> np.ndarray:
    """Akaike's, for a quasi-likelihood. The plain curve is spared the shape's parameters."""
    criterion = _deviance(groups) / dispersion
    criterion[0] -= 2 * _PARAMETERS
    return criterion


def _deviance(groups: Sequence[Profile]) -> np.ndarray:
    return np.asarray(np.sum([group.deviance for group in groups], axis=0))


def _best(
    groups: Sequence[Profile], shapes: Sequence[TransientShape], dispersion: float, is_required: bool
) -> Chosen:
    criterion = np.where(_usable(groups, shapes), _criterion(groups, dispersion), np.inf)
    if is_required and np.isfinite(criterion[1:]).any():
        criterion[0] = np.inf
    weights = np.exp((criterion.min() - criterion) / 2)
    best = int(criterion.argmin())
    is_used = best and (is_required or _matters(groups, best))
    return Chosen(shapes[best - 1] if is_used else None, weights / weights.sum())


def _matters(groups: Sequence[Profile], entry: int) -> bool:
    """Whether this shape changes what is reported. Thousands of steps reject the plain curve, however little it misses."""
    judges = [group for group in groups if group.longest_P]
    return any(
        np.mean([abs(group.values[name][entry] - group.values[name][0]) for group in among])
        >= CHANGE_THAT_MATTERS
        for name, among in (("P", judges), ("S", judges), ("D_slow", groups))
        if among
    )


def _usable(groups: Sequence[Profile], shapes: Sequence[TransientShape]) -> np.ndarray:
    """Per entry, whether a transient of its kind and time, at its best size, leaves the groups a P."""
    deviance = _deviance(groups)
    usable = np.ones(len(deviance), bool)
    kinds = grouped(range(1, len(deviance)), lambda entry: _kind(shapes[entry - 1]))
    for (time, _), entries in kinds.items():
        usable[entries] = _leaves_a_P(groups, entries[int(deviance[entries].argmin())], time)
    return usable


def _leaves_a_P(groups: Sequence[Profile], entry: int, transient_time: float) -> bool:
    """Whether the groups' P is well above the transient's time, and within their tracks.

    Otherwise the transient has taken the place of the cells' walk, and has left P to some slow remainder of their motion.
    """
    holds = [
        SEPARATION * transient_time <= np.exp(group.values["P"][entry]) <= group.longest_P
        for group in groups
        if group.longest_P
    ]
    return holds.count(False) <= TOLERATED_SHARE_OF_REPLICATES * len(holds)


def _kind(shape: TransientShape) -> tuple[float, bool]:
    return shape.time, shape.second_motion is None
