"""Steps that cross the field, as those between unrelated cells do."""

from collections.abc import Callable

import numpy as np

from .spots import Spots

ANOTHER_CELL = 5
"""Where there is reason for doubt, a step of so many usual ones is not that of the same cell."""
_TIMES_THE_USUAL_STEP = 10
_SHARE_OF_THE_FIELD = 0.15
_FEWEST_LEAPS = 3
_FEWEST_STEPS = 20


def step_lengths(spots: Spots) -> np.ndarray:
    """From each spot to the next row, in x and y."""
    with np.errstate(over="ignore"):  # Absurd positions are refused later.
        return np.sqrt(np.diff(spots.position[:, 0]) ** 2 + np.diff(spots.position[:, 1]) ** 2)


def usual_step(lengths: np.ndarray) -> float:
    """The median of the steps that are not zero."""
    sample = lengths[:: 1 + len(lengths) // 100_000]
    return float(np.median(sample[sample > 0])) if sample.any() else 0.0


def leaps(spots: Spots, lengths: np.ndarray) -> np.ndarray:
    """For each spot but the last, whether its track goes on with a step far beyond the usual ones."""
    inside = spots.continues()
    return inside & (lengths > _TIMES_THE_USUAL_STEP * usual_step(lengths[inside]))


def warn_of_unrelated_spots(spots: Spots, column: str, better_column: Callable[[], str | None]) -> None:
    """Warn where such steps outweigh the motion, or where a track is no nearer to its last spot than to any other."""
    inside = spots.continues() & (np.diff(spots.clock) <= 2)
    if not inside.any():
        return
    lengths = step_lengths(spots)
    field = np.sqrt(2 * (spots.position[:, 0].var() + spots.position[:, 1].var()))
    far = leaps(spots, lengths) & inside & (lengths > _SHARE_OF_THE_FIELD * field)
    squares = np.sum(lengths**2, where=inside)
    mixed = far.sum() >= _FEWEST_LEAPS and np.sum(lengths[far] ** 2) > 0.3 * squares
    shuffled = (
        inside.sum() >= _FEWEST_STEPS
        and np.sqrt(squares / inside.sum()) > 0.4 * field > 0
        and spots.track[-1] > spots.track[0]
    )
    if mixed or shuffled:
        extent = f"{far.sum():,} steps leap" if mixed else "the tracks leap"
        remedy = better_column() or (
            f"Check that {column} names the track and not the spot, and that the file holds one movie. Name the right "
            "columns with --columns track=HEADING or track=MOVIE+CELL; --split-jumps cuts a few false links."
        )
        spots.say(
            "unrelated_spots",
            f"{extent} across the field, as if they joined unrelated cells, and outweigh the cells' own motion. Do not "
            f"quote D, P or S. {remedy}",
            "columns",
        )
