"""How many cells the anisotropy test needs, with one tracked point and with two."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ..core import progress
from ..core.options import AxisOptions
from ..core.significance import POWER
from ..core.tracks import Tracks
from ..fitting.fit import Fitted
from ..fitting.settings import Settings
from ..polarity.anisotropy import anisotropy_with
from ..polarity.thresholds import MARGIN

# The error falls with the square root of the cells. That is trusted up to this factor from a simulated number.
_TRUSTED_FACTOR = 2.0
_LARGEST_STEP = 6.0
_MOST_SIMULATIONS = 5
_MOST_CELLS = 100_000


def clearance(cells: Tracks, points: int, settings: Settings, options: AxisOptions, fitted: Fitted) -> float:
    """D⊥ - D∥ over the least that the verdict ``perpendicular`` needs, so above 1 where it is given.

    ``cells`` have two points, of which so many are used. The result is 0 where the test cannot be made.
    """
    if points == 1 and cells.polarization:
        cells = replace(
            cells, polarization=replace(cells.polarization, to_second_point=None, has_own_axis=False)
        )
    with progress.listening():
        readings = anisotropy_with(cells, settings, options, fitted).readings
    bounds = [reading.least_excess for reading in readings]
    return min(
        (
            bound.value / (MARGIN * (bound.value - bound.low))
            if bound and bound.value and bound.low is not None and bound.value > bound.low
            else 0.0
            for bound in bounds
        ),
        default=0.0,
    )


def cells_needed(
    clearances_at: Callable[[int], Sequence[float]], start: int, fewest: int, most: int
) -> int | None:
    """The cells with which the test reaches its ``POWER``; None if no practical number does.

    ``clearances_at`` simulates experiments of ``fewest`` to ``most`` cells, beginning with ``start``. Their
    mean grows with the square root of the cells, while their spread stays as it is.
    """
    cells = start
    for attempt in range(1, _MOST_SIMULATIONS + 1):
        clearances = clearances_at(cells)
        typical = float(np.mean(clearances))
        wanted = 1 + ndtri(POWER) * float(np.std(clearances, ddof=1))
        needed = max(cells * (wanted / typical) ** 2, fewest) if typical > 0 else math.inf
        following = round(min(max(needed, cells / _LARGEST_STEP), cells * _LARGEST_STEP, most))
        if (
            1 / _TRUSTED_FACTOR <= needed / cells <= _TRUSTED_FACTOR
            or following == cells
            or attempt == _MOST_SIMULATIONS
        ):
            break
        cells = following
    return _rounded_up(needed) if needed <= _MOST_CELLS else None


def _rounded_up(cells: float) -> int:
    """To two digits, and at least to a multiple of 5, since the number is good to about a fifth."""
    step = max(10 ** (int(math.log10(cells)) - 1), 5)
    return int(step * math.ceil(cells / step))
