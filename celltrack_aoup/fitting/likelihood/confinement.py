"""Whether cells turn back more than free cells do, as they must between walls.

References
----------
Rao (1948), Large sample tests of statistical hypotheses concerning several parameters with applications to problems
of estimation, Proceedings of the Cambridge Philosophical Society 44, 50-57.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ...quality.thresholds import ALARM_LEVEL
from ..model.terms import PERSISTENT, Part
from ..thresholds import SMALLEST_LOSS_TO_WALLS
from .fisher_scoring import Maximum


def confinement(maximum: Maximum) -> float | None:
    """The share of the MSD at the longest lag that walls take away; None unless that is clear.

    A cell in a harmonic trap has the MSD of a free one less that of a slower persistent motion. This is Rao's score
    test of such a negative term. It rests on the filter's innovations, so cells that leave the field do not imitate it.
    """
    shapes = maximum.likelihood.shapes
    expansion = maximum.expansion
    parts = [part for part in maximum.solution.parts() if part.size > 0]
    lag = float(shapes.longest_lag)
    P = max((part.time for part in parts if part.term.time), default=0.0)
    if not parts or lag < P:
        return None
    trap = Part(PERSISTENT, -1.0, max(lag, 2 * P))
    sizes = [shapes.of_curve([replace(part, size=1.0)]) for part in parts]
    times = [
        shapes.of_curve([replace(part, time=1.01 * part.time) for part in timed]) - shapes.of_curve(timed)
        for name in maximum.model.times
        if (timed := [part for part in parts if part.term.time == name])
    ]
    direction = _beyond(shapes.of_curve([trap]), np.vstack([*sizes, *times]), expansion.information)

    information = float(direction @ expansion.information @ direction)
    scores = np.bincount(maximum.likelihood.tracks.lineage, -expansion.scores @ direction / 2)
    # Cells that stay near home by chance also scatter little, so the model's own variance is the floor.
    variance = max(information, float(np.sum((scores - scores.mean()) ** 2)))
    if information <= 0 or scores.sum() < -ndtri(ALARM_LEVEL) * np.sqrt(variance):
        return None
    lags = np.array([lag])
    lacking = scores.sum() / information * trap.term.shape(lags, trap.time, shapes.exposure)[0]
    loss = float(lacking / (lacking + maximum.solution.msd(lags, shapes.exposure)[0, 0]))
    return loss if loss >= SMALLEST_LOSS_TO_WALLS else None


def _beyond(change: np.ndarray, others: np.ndarray, information: np.ndarray) -> np.ndarray:
    """A change of the curve, less all that the changes in the rows of ``others`` could imitate."""
    others = others / np.sqrt(
        np.maximum(np.sum(others @ information * others, axis=1, keepdims=True), 1e-300)
    )
    weighted = others @ information
    return change - np.linalg.lstsq(weighted @ others.T, weighted @ change, rcond=1e-9)[0] @ others
