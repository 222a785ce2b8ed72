"""Each movie's mean velocity: whether there is one, and how well it is known."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...core.estimate import Estimate
from ...core.significance import Mean, fisher_combination, hotelling_p
from ..model.scale import Scale
from ..result import Drift
from ..thresholds import FEWEST_CELLS_FOR_DRIFT
from .fisher_scoring import Maximum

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
    keys = tracks.movie * (tracks.independent.max() + 1) + tracks.independent
    _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
    weights, scores = (
        np.column_stack([np.bincount(cell, column) for column in per_track.T])
        for per_track in (maximum.expansion.drift_information, maximum.expansion.drift_score)
    )
    movies = np.where(weights[:, 0] > 0, tracks.movie[first], -1)
    for movie in np.unique(movies[movies >= 0]):
        weight = weights[movies == movie]
        score = scores[movies == movie]
        total = weight.sum(axis=0)
        velocity = score.sum(axis=0) / total
        by_model = np.diag(1 / total)
        if len(weight) < FEWEST_CELLS_FOR_DRIFT:
            covariance = max(1.0, np.mean(np.sum(score**2, axis=0) / total)) * by_model
            freedom = np.inf
        else:
            without_each = (score - weight * velocity) / (total - weight)
            covariance = without_each.T @ without_each * (1 - 1 / len(weight)) + 1e-9 * by_model
            cells = total[-1] ** 2 / np.sum(weight[:, -1] ** 2)
            freedom = max(cells - 1, tracks.dimensions + 1)
        axes = likelihood.axes[movie]
        yield _Remainder(movie, velocity @ axes, axes.T @ covariance @ axes, freedom, total[-1])


def p_of_no_drift(still: Maximum) -> float:
    """Hotelling's test in each movie. It notices both one movie that drifts and many that drift a little."""
    p_values = [
        hotelling_p(Mean(left.velocity, left.covariance, left.freedom)) for left in _remainders(still)
    ]
    if len(p_values) == 1:
        return p_values[0]
    # Bonferroni's correction covers the movies, and then the two ways of looking at them.
    smallest = len(p_values) * min(p_values)
    return min(1.0, 2 * min(fisher_combination(p_values), smallest))


def drifts(maximum: Maximum, scale: Scale) -> tuple[tuple[Drift, ...], Estimate]:
    """Each movie's drift, and their mean speed, in the tracks' units."""
    unit = np.sqrt(scale.squared_length) / scale.frame_interval
    per_movie = []
    weights = []
    for remainder in _remainders(maximum):
        velocity = unit * (maximum.expansion.velocity[remainder.movie] + remainder.velocity)
        spread = remainder.covariance * (unit * stdtrit(min(remainder.freedom, 1e9), 0.975)) ** 2
        name = maximum.likelihood.tracks.movies[remainder.movie]
        per_movie.append(
            Drift(name, tuple(velocity.tolist()), _speed(velocity, spread), _direction(velocity, spread))
        )
        weights.append(remainder.weight)
    limits = [(drift.speed.value, drift.speed.low, drift.speed.high) for drift in per_movie]
    value, low, high = np.average(np.array(limits, float), axis=0, weights=weights).tolist()
    return tuple(per_movie), Estimate(value, low, high, low > 0, None if low else _AT_ZERO)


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
