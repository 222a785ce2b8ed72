"""Each movie's mean velocity: whether there is one, and how well it is known."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtrit

from ...core.estimate import Estimate
from ..model.scale import Scale
from ..result import Drift
from .fisher_scoring import Maximum

# With fewer cells a movie's own scatter is no guide, and the model's stands in.
_FEWEST_CELLS = 8
_AT_ZERO = "The drift cannot be told from zero. More cells could reveal a small one."


@dataclass(frozen=True, eq=False)
class _Remainder:
    """The velocity that is left in one movie's steps, with its uncertainty."""

    movie: int
    velocity: np.ndarray
    covariance: np.ndarray
    freedom: float
    weight: float


def _remainders(maximum: Maximum) -> Iterator[_Remainder]:
    likelihood = maximum.likelihood
    tracks = likelihood.tracks
    keys = tracks.movie * (tracks.lineage.max() + 1) + tracks.lineage
    _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
    weights, pulls = (
        np.column_stack([np.bincount(cell, column) for column in per_track.T])
        for per_track in (maximum.expansion.drift_weight, maximum.expansion.drift_pull)
    )
    movies = np.where(weights[:, 0] > 0, tracks.movie[first], -1)
    for movie in np.unique(movies[movies >= 0]):
        weight = weights[movies == movie]
        pull = pulls[movies == movie]
        total = weight.sum(axis=0)
        velocity = pull.sum(axis=0) / total
        by_model = np.diag(1 / total)
        if len(weight) < _FEWEST_CELLS:
            covariance = max(1.0, np.mean(np.sum(pull**2, axis=0) / total)) * by_model
            freedom = np.inf
        else:
            without_each = (pull - weight * velocity) / (total - weight)
            covariance = without_each.T @ without_each * (1 - 1 / len(weight)) + 1e-9 * by_model
            cells = total[-1] ** 2 / np.sum(weight[:, -1] ** 2)
            freedom = max(cells - 1, tracks.dimensions + 1)
        axes = likelihood.axes[movie]
        yield _Remainder(movie, velocity @ axes, axes.T @ covariance @ axes, freedom, total[-1])


def p_of_no_drift(still: Maximum) -> float:
    """Hotelling's test in each movie. It notices both one movie that drifts and many that drift a little."""
    chances = []
    for each in _remainders(still):
        count = len(each.velocity)
        statistic = each.velocity @ np.linalg.solve(each.covariance, each.velocity)
        if each.freedom == np.inf:
            chances.append(chdtrc(count, statistic))
        else:
            freedom = each.freedom - count + 1
            chances.append(fdtrc(count, freedom, statistic * freedom / (each.freedom * count)))
    if len(chances) == 1:
        return float(chances[0])
    together = chdtrc(2 * len(chances), -2 * np.log(np.maximum(chances, 1e-300)).sum())
    return float(min(1.0, 2 * together, 2 * len(chances) * min(chances)))


def drifts(maximum: Maximum, scale: Scale) -> tuple[tuple[Drift, ...], Estimate]:
    """Each movie's drift, and their mean speed, in the tracks' units."""
    unit = np.sqrt(scale.squared_length) / scale.frame_interval
    found = []
    weights = []
    for each in _remainders(maximum):
        velocity = unit * (maximum.expansion.velocity[each.movie] + each.velocity)
        spread = each.covariance * (unit * stdtrit(min(each.freedom, 1e9), 0.975)) ** 2
        name = maximum.likelihood.tracks.movies[each.movie]
        found.append(
            Drift(name, tuple(velocity.tolist()), _speed(velocity, spread), _direction(velocity, spread))
        )
        weights.append(each.weight)
    limits = [(each.speed.value, each.speed.low, each.speed.high) for each in found]
    value, low, high = np.average(np.array(limits, float), axis=0, weights=weights).tolist()
    return tuple(found), Estimate(value, low, high, low > 0, None if low else _AT_ZERO)


def _reach(direction: np.ndarray, spread: np.ndarray) -> float:
    """Half the width of the velocity's interval along ``direction``."""
    return float(np.sqrt(direction @ spread @ direction / max(direction @ direction, 1e-300)))


def _speed(velocity: np.ndarray, spread: np.ndarray) -> Estimate:
    speed = float(np.linalg.norm(velocity))
    reach = _reach(velocity, spread)
    # Noise in any direction lengthens a velocity, so the lower limit allows for that across it too.
    low = float(np.sqrt(max(max(speed - reach, 0) ** 2 - (np.trace(spread) - reach**2) / 4, 0)))
    return Estimate(speed, low, speed + reach, low > 0, None if low else _AT_ZERO)


def _direction(velocity: np.ndarray, spread: np.ndarray) -> Estimate:
    x, y = velocity[:2]
    across = _reach(np.array([-y, x]), spread[:2, :2])
    if not _speed(velocity[:2], spread[:2, :2]).resolved or across >= np.hypot(x, y):
        return Estimate(reason="The drift is too slow to show its direction.")
    angle = float(np.degrees(np.arctan2(y, x)))
    reach = float(np.degrees(np.arcsin(across / np.hypot(x, y))))
    return Estimate(angle, angle - reach, angle + reach, True)
