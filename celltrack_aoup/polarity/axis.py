"""What the polarization itself says: how fast it turns, how noisy it is, and whether it can be trusted."""

from dataclasses import dataclass

import numpy as np

from ..core.messages import Notice
from ..core.tracks import Tracks
from ..curves import sums
from ..curves.lags import ladder
from ..curves.sums import PairSums
from ..fitting.least_squares.weighted_msd import loosened, whitener
from ..fitting.uncertainty.bootstrap import Resampling
from .thresholds import (
    CLEAR_ERRORS,
    ERRORS_OF_A_MEMORY,
    FAINTEST_MEMORY,
    INDEPENDENT_SHARE_OF_TURNING,
    SAME_ANGLE,
    SMALLEST_CHANGE_OF_TURNING,
    SMALLEST_GAIN_OF_A_MIRROR,
)

# The fewest lags that give a line and a residual.
_FIRST_LAGS = 3
# An axis that lasts longer turns too slowly for its rate to matter.
_LONGEST_LAG = 32
# In frames: twice the usual memory of wobble.
_LEG = 4
# The first so many spots show how the angle was made.
_SAMPLE = 20_000


def with_resamples(resampling: Resampling, totals: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """The pooled mean in row 0, then that of each resampled experiment. The inputs have a row per track."""
    return np.vstack([totals.sum(axis=0) / pairs.sum(axis=0), resampling.means(totals, pairs)])


def spot_mean(tracks: Tracks, resampling: Resampling, values: np.ndarray) -> np.ndarray | None:
    """``with_resamples`` for one value per spot, NaN where it has none."""
    known = np.isfinite(values)
    if not known.any():
        return None
    totals, counts = (
        np.add.reduceat(per_spot, tracks.offsets[:-1])[:, None]
        for per_spot in (np.where(known, values, 0), 1.0 * known)
    )
    return with_resamples(resampling, totals, counts)[:, 0]


@dataclass(frozen=True, eq=False)
class Turning:
    """From <cos 2Δθ> = c²·exp(-4kt). The data are entry 0, and the resampled experiments follow."""

    rates: list[np.ndarray]
    """k per frame over the first lags; then over the later ones, if the memory is clearly not one exponential."""
    attenuation: np.ndarray

    @property
    def k(self) -> np.ndarray:
        return self.rates[0]


def turning(tracks: Tracks, phase: np.ndarray, resampling: Resampling) -> Turning | None:
    """How ``phase``, which is twice the angle of an axis, is forgotten. None if within two lags, or never."""
    lags = ladder(_LONGEST_LAG)
    pair_sums: PairSums = sums.products(tracks, np.column_stack([np.cos(phase), np.sin(phase)]), lags)
    pairs = pair_sums.dense(pair_sums.pairs)
    seen = pairs.sum(axis=0) > 0
    memory = with_resamples(resampling, pair_sums.dense(pair_sums.sums[0])[:, seen], pairs[:, seen])
    spread = memory[1:].std(axis=0)
    is_precise = (memory[0] > ERRORS_OF_A_MEMORY * spread) & (spread > 1e-12)
    clear = is_precise & (memory[0] > FAINTEST_MEMORY * memory[0, :1])
    count = int(np.cumprod(clear).sum())
    if count < 2:
        return None
    logs = np.log(np.maximum(memory[:, :count], 1e-3))

    def line(chosen: slice) -> np.ndarray:
        whiten = whitener(loosened(np.cov(logs[1:, chosen].T), INDEPENDENT_SHARE_OF_TURNING))
        times = lags[seen][:count][chosen]
        design = np.column_stack([np.full(len(times), 2.0), -4.0 * times])
        return np.asarray(np.linalg.pinv(whiten @ design) @ whiten @ logs[:, chosen].T)

    log_c, k = line(slice(_FIRST_LAGS))
    rates = [k]
    if count > _FIRST_LAGS + 1:
        later = line(slice(_FIRST_LAGS, None))[1]
        if abs(later[0] - k[0]) > max(
            CLEAR_ERRORS * (later - k)[1:].std(), SMALLEST_CHANGE_OF_TURNING * k[0]
        ):
            rates.append(later)
    return Turning([np.maximum(rate, 0) for rate in rates], np.exp(np.minimum(log_c, 0)))


def step_directions(tracks: Tracks, lag: int) -> np.ndarray:
    """Each spot's displacement over the next ``lag`` frames, as a complex number."""
    step = sums.ahead(tracks, tracks.position, lag) - tracks.position
    return step[:, 0] + 1j * step[:, 1]


def kept_direction(
    tracks: Tracks, angle: np.ndarray, resampling: Resampling
) -> tuple[np.ndarray, np.ndarray] | None:
    """How far two displacements, with a pause between them, point the same way: in all, and along less across the axis.

    The pause keeps the centroid's jitter and most of its wobble out. None where no track is long enough.
    """
    before = step_directions(tracks, _LEG)
    after = sums.ahead(tracks, before, 2 * _LEG)
    size = np.where(before * after != 0, np.abs(before * after), np.nan)
    between = sums.ahead(tracks, angle, _LEG + _LEG // 2)
    along = (before * after * np.exp(-2j * between)).real / size
    kept = np.where(np.isfinite(along), (before * after.conj()).real / size, np.nan)
    in_all, by_axis = (spot_mean(tracks, resampling, per_spot) for per_spot in (kept, along))
    return None if in_all is None or by_axis is None else (in_all, by_axis)


def copies_the_motion(tracks: Tracks, angle: np.ndarray) -> bool:
    """Whether the angle is just the direction of a displacement that starts, ends or is centred at its spot."""
    for lag, shifts in ((1, (0, 1)), (2, (0, 1, 2)), (3, (0, 3)), (4, (0, 2, 4))):
        step = step_directions(tracks, lag)[:_SAMPLE]
        for shift in shifts:
            miss = np.abs(np.sin(np.angle(step) - np.roll(angle, -shift)[:_SAMPLE]))[step != 0]
            if np.count_nonzero(miss < SAME_ANGLE) > 0.5 * np.count_nonzero(np.isfinite(miss)) > 0:
                return True
    return False


def mirror_notice(tracks: Tracks, angle: np.ndarray, resampling: Resampling) -> Notice | None:
    """A warning where the angle's mirror image follows the motion much better than the angle itself."""
    for lag in (1, 4, 16):
        step = step_directions(tracks, lag)
        heading = np.where(step != 0, np.angle(step), np.nan)
        chosen, mirrored = (
            spot_mean(tracks, resampling, np.cos(2 * (heading - sign * angle))) for sign in (1, -1)
        )
        if chosen is None or mirrored is None:
            continue
        better = np.sign(mirrored[0]) * mirrored - np.sign(chosen[0]) * chosen
        if better[0] > max(abs(chosen[0]) / 2, CLEAR_ERRORS * better[1:].std(), SMALLEST_GAIN_OF_A_MIRROR):
            break
    else:
        return None
    return Notice(
        "mirrored_polarization",
        "The mirror image of the polarization lines up with the motion much better than the polarization itself. The "
        "angle was probably measured with y pointing up, or from the row axis as scikit-image and CellProfiler 4 "
        "do. Nothing was flipped. Check the convention, and set it with --angle-convention.",
        "angle_convention",
    )
