"""Whether P varies between cells by more than chance, and by how much."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from ...core.estimate import Estimate
from ..model.terms import DRIFT_SPREAD, PERSISTENT, SECOND_MOTION, WOBBLE, modified_furth
from ..thresholds import (
    BLOCKS_PER_TRACK,
    FEWEST_CELLS,
    FEWEST_STEPS_OF_A_CELL,
    MANY_CELLS_FOR_THE_SPREAD,
    MOST_SKIPPED_BLOCKS,
    SHORTEST_P_OF_ONE_CELL,
    SMALLEST_SPREAD_OF_P,
    Z_OF_UNLIKE_CELLS,
)
from .expansion import Expansion
from .fisher_scoring import Maximum, minimize

# More steps and cells than these cost time, and reveal only spreads that are too small to matter.
_TESTED_STEPS = 150_000
_MOST_CELLS = 1000
# In log P, from the pooled value: where a cell's own P and the population's median are tried.
_OFFSETS = np.linspace(-5, 5, 51)
_CENTRES = np.linspace(-1.5, 1.5, 31)
_SPREADS = np.linspace(0, 2.5, 126)
_SCATTERS = (0, 0.2, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)


def spread_of_P(plain: Maximum, richest: Maximum) -> Estimate | None:
    """The standard deviation of log P between cells. None where they do not clearly differ.

    The test starts from the ``richest`` fit, since alike cells with two time scales would seem to differ from
    the ``plain`` one.
    """
    steps = plain.likelihood.steps_per_track
    typical = plain.likelihood.typical_steps
    cells = np.flatnonzero(steps >= max(FEWEST_STEPS_OF_A_CELL, typical / 2))
    measurable = SHORTEST_P_OF_ONE_CELL <= plain.solution.times["P"][0] <= typical / 2
    if len(cells) < FEWEST_CELLS or not measurable:
        return None
    block_length = int(max(typical // BLOCKS_PER_TRACK, 2))
    in_half_of_P = int(np.ceil(plain.solution.times["P"][0] / 2 / block_length))
    skipped = min(in_half_of_P, MOST_SKIPPED_BLOCKS) if len(cells) > MANY_CELLS_FOR_THE_SPREAD else 0
    if _evidence_of_difference(richest, block_length, skipped) < Z_OF_UNLIKE_CELLS:
        return None
    spread = _fitted_spread(plain, cells[:: 1 + len(cells) // _MOST_CELLS])
    return spread if (spread.value or 0) >= SMALLEST_SPREAD_OF_P else None


def _evidence_of_difference(maximum: Maximum, block_length: int, skipped: int) -> float:
    """How clearly each cell keeps pulling P its own way, from one block of its track to the next, as a z score.

    If all cells have the same P, a block's score cannot be foretold from those before it. That holds whatever
    their speeds, and however they are lost. Steps that are not Gaussian leave a faint likeness for half of P,
    which very many cells would reveal. So the nearest blocks can be ``skipped``.
    """
    likelihood = maximum.likelihood
    moving = np.flatnonzero(likelihood.steps_per_track)
    if (stride := min(len(likelihood.step) // _TESTED_STEPS, len(moving) // MANY_CELLS_FOR_THE_SPREAD)) > 1:
        likelihood = likelihood.of_tracks(moving[::stride])
    block, track = likelihood.blocks(block_length)
    expansion = likelihood.expand(maximum.expansion.parts, maximum.expansion.velocity, block)
    steps = np.bincount(block, likelihood.counted)
    vigour = steps - expansion.scores @ expansion.centre / likelihood.tracks.dimensions
    score = expansion.total("prediction_score") @ _only_P(maximum, expansion)

    def earlier(values: np.ndarray, gap: int = 0) -> np.ndarray:
        before = np.cumsum(values) - values
        first = np.searchsorted(track, track)
        return before[np.maximum(np.arange(len(track)) - gap, first)] - before[first]

    level = (earlier(vigour) + block_length / 4) / (earlier(steps) + block_length / 4)
    score -= steps * level * score.sum() / np.sum(steps * level)
    agreement = score * earlier(score, skipped) / level**2
    return float(agreement.sum() / max(np.linalg.norm(agreement), 1e-300))


def _only_P(maximum: Maximum, expansion: Expansion) -> np.ndarray:
    """The change of the curve as its persistent motions last longer, less all that other changes could imitate."""
    shapes = maximum.likelihood.shapes
    parts = maximum.solution.parts()

    def moving(factor: float) -> np.ndarray:
        motions = [part for part in parts if part.term in (PERSISTENT, SECOND_MOTION)]
        return shapes.of_curve([replace(motion, time=factor * motion.time) for motion in motions])

    change = moving(1.01) - moving(1 / 1.01)
    rest = [replace(part, size=1.0) for part in parts if part.term not in (PERSISTENT, SECOND_MOTION)]
    rest = [part for part in rest if part.term != WOBBLE or maximum.solution.size(WOBBLE)[0] > 0]
    others = np.vstack([moving(1.0), *(shapes.of_curve([part]) for part in rest)])
    weighted = others @ expansion.total("prediction_information")
    # Predictions do not change when the whole curve is scaled, so one combination of these rows is nothing but rounding.
    return change - np.linalg.lstsq(weighted @ others.T, weighted @ change, rcond=1e-6)[0] @ others


def _halves(plain: Maximum, cells: np.ndarray) -> np.ndarray:
    """By cell, half of its track and offset: the likelihood of that P, given the half's own speed, S and error."""
    likelihood = plain.likelihood.of_tracks(cells)
    expansion = plain.expansion
    counted_so_far = np.cumsum(likelihood.counted)
    place = (
        counted_so_far
        - (np.cumsum(likelihood.steps_per_track) - likelihood.steps_per_track)[likelihood.track]
    )
    half = 2 * likelihood.track + (2 * place > likelihood.steps_per_track[likelihood.track])
    share = np.bincount(half, likelihood.counted) / plain.likelihood.steps_per_track.sum()
    scores = likelihood.expand(expansion.parts, expansion.velocity, half).scores / share[:, None]
    log_P = np.clip(np.log(plain.solution.times["P"]) + _OFFSETS, *likelihood.shapes.log_range)
    model = modified_furth(None)
    model = model + DRIFT_SPREAD if DRIFT_SPREAD in plain.model.terms else model
    profiles = np.column_stack(
        [
            minimize(likelihood.shapes, expansion, scores, model, {"P": node}).objective
            for node in log_P[:, None]
        ]
    )
    level = 1 - scores @ expansion.centre / (2 * expansion.centre @ expansion.information @ expansion.centre)
    weight = share / np.maximum(level, 1e-6) ** 2
    profiles = (profiles - profiles.min(axis=1, keepdims=True)) * weight[:, None]
    return np.exp(-profiles / 2).reshape(len(cells), 2, len(_OFFSETS))


def _normal(centres: np.ndarray, spread: float) -> np.ndarray:
    """A column of probabilities over the offsets for each centre."""
    density = np.exp(-((_OFFSETS[:, None] - centres) ** 2) / (2 * spread**2 + 0.01))
    return density / density.sum(axis=0)


def _fitted_spread(plain: Maximum, cells: np.ndarray) -> Estimate:
    """Fit a log-normal distribution to the P that both halves of a track share.

    The halves may scatter further about it. Steps that are not Gaussian, as the AOUP's are not, make them do so
    even where all cells are alike.
    """
    halves = _halves(plain, cells)
    per_cell = np.array([(halves @ _normal(_OFFSETS, scatter)).prod(axis=1) for scatter in _SCATTERS])
    deviance = np.array(
        [-2 * np.log(per_cell @ _normal(_CENTRES, spread) + 1e-300).sum(axis=1).max() for spread in _SPREADS]
    )
    allowed = _SPREADS[deviance <= deviance.min() + chdtri(1, 0.05)]
    value = float(_SPREADS[deviance.argmin()])
    if allowed[-1] == _SPREADS[-1]:
        return Estimate(
            value, float(allowed[0]), None, False, "The tracks are too short to show the longest P."
        )
    if allowed[0] == 0:
        return Estimate(value, 0.0, float(allowed[-1]), False, "The tracks are too short to measure it.")
    return Estimate(value, float(allowed[0]), float(allowed[-1]), True)
