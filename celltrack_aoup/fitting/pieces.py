"""A few very long tracks, whose resamples would take hours to simulate, are resampled in pieces instead."""

from dataclasses import replace

import numpy as np

from ..core.messages import InputError
from ..core.refilming import cut_into
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves
from .problem import Problem, curves_to_fit
from .settings import Settings
from .uncertainty.bootstrap import enough_cells

# Simulating 400 experiments takes seconds up to the first of these sizes, and is bearable up to the second.
_MOST_SIMULATED_SPOTS = 30_000
_MOST_SPOTS_WITHOUT_PIECES = 100_000
# In spots. One cut in so many steps loses nothing.
_SHORTEST_PIECE = 1000
# Pieces that last this many times P are as good as independent.
_PERSISTENCE_TIMES = 50
# Twice the fewest cells that can be resampled.
_FEWEST_PIECES = 20


def in_pieces(tracks: Tracks, curves: CellCurves, settings: Settings) -> Problem | None:
    """The problem with each piece as a cell of its own; None where that is not needed."""
    if tracks.spots <= _MOST_SIMULATED_SPOTS or _has_enough_cells(tracks):
        return None
    pieces = _cut(tracks, _SHORTEST_PIECE)
    short = Problem.of(pieces, curves_to_fit(pieces, settings), settings)
    P = _rough_P(short)
    if _PERSISTENCE_TIMES * P > _SHORTEST_PIECE:
        # The whole tracks are asked only now, since their MSD is slow to weigh and noisy.
        P = min(P, _rough_P(Problem.of(tracks, curves, settings)))
    if _PERSISTENCE_TIMES * P <= _SHORTEST_PIECE:
        return short
    if tracks.spots >= _FEWEST_PIECES * _PERSISTENCE_TIMES * P:
        pieces = _cut(tracks, int(_PERSISTENCE_TIMES * P))
        return Problem.of(pieces, curves_to_fit(pieces, settings), settings)
    if tracks.spots <= _MOST_SPOTS_WITHOUT_PIECES:
        return None
    raise InputError(
        f"{', '.join(tracks.movies)}: a few tracks hold {tracks.spots:,} spots, and P lasts about {P:,.0f} frames. "
        f"Such fast frames add little, and would take hours to fit. Keep one in {P // 20:,.0f} with --resample.",
        code="too_large",
        option="resample",
    )


def _rough_P(problem: Problem) -> float:
    """In frames."""
    return float(problem.weights.scan(problem.msd, problem.model).times["P"][0])


def _has_enough_cells(tracks: Tracks) -> bool:
    sizes = np.bincount(tracks.lineage, tracks.counts - 1)
    return enough_cells(int(np.count_nonzero(sizes)), sizes.sum() ** 2 / np.sum(sizes**2))


def _cut(tracks: Tracks, spots: int) -> Tracks:
    pieces = cut_into(tracks, np.maximum(tracks.counts // spots, 1))
    return replace(pieces, lineage=np.arange(len(pieces)), patches=None)
