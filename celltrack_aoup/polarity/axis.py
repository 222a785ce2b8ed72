"""What the polarization itself says: how fast it turns, how noisy it is, and whether it can be trusted."""

from dataclasses import dataclass

import numpy as np

from ..core.messages import Notice
from ..core.tracks import Tracks
from ..curves import sums
from ..curves.sums import PairSums
from ..fitting.curve.weights import loosened, whitener
from ..fitting.resampling import Resampling


def with_repeats(resampling: Resampling, totals: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """The pooled mean in row 0, then that of each resampled experiment. The inputs have a row per track."""
    return np.vstack([totals.sum(axis=0) / pairs.sum(axis=0), resampling.means(totals, pairs)])


def spot_mean(tracks: Tracks, resampling: Resampling, values: np.ndarray) -> np.ndarray | None:
    """``with_repeats`` for one value per spot, NaN where it has none."""
    known = np.isfinite(values)
    if not known.any():
        return None
    totals, counts = (
        np.add.reduceat(each, tracks.offsets[:-1])[:, None]
        for each in (np.where(known, values, 0), 1.0 * known)
    )
    return with_repeats(resampling, totals, counts)[:, 0]


@dataclass(frozen=True, eq=False)
class Turning:
    """From <cos 2Δθ> = c²·exp(-4kt). The data are entry 0, and the resampled experiments follow."""

    k: np.ndarray
    """Per frame."""
    attenuation: np.ndarray


def turning(tracks: Tracks, angle: np.ndarray, lags: np.ndarray, resampling: Resampling) -> Turning | None:
    """None where the axis is forgotten within two lags, or never turns."""
    found: PairSums = sums.products(tracks, np.column_stack([np.cos(2 * angle), np.sin(2 * angle)]), lags)
    pairs = found.dense(found.pairs)
    seen = pairs.sum(axis=0) > 0
    memory = with_repeats(resampling, found.dense(found.sums[0])[:, seen], pairs[:, seen])
    spread = memory[1:].std(axis=0)
    clear = (memory[0] > 5 * spread) & (memory[0] > 0.1 * memory[0, :1]) & (spread > 1e-12)
    count = int(np.cumprod(clear).sum())
    if count < 2:
        return None
    logs = np.log(np.maximum(memory[:, :count], 1e-3))
    whiten = whitener(loosened(np.cov(logs[1:].T), 0.02))
    design = np.column_stack([np.full(count, 2.0), -4.0 * lags[seen][:count]])
    log_c, k = np.linalg.pinv(whiten @ design) @ whiten @ logs.T
    return Turning(np.maximum(k, 0), np.exp(log_c))


def step_directions(tracks: Tracks, lag: int) -> np.ndarray:
    """Each spot's displacement over the next ``lag`` frames, as a complex number."""
    step = sums.ahead(tracks, tracks.position, lag) - tracks.position
    return step[:, 0] + 1j * step[:, 1]


def copies_the_motion(tracks: Tracks, angle: np.ndarray) -> bool:
    """Whether the angle is just the direction of a displacement that starts, ends or is centred at its spot."""
    for lag, shifts in ((1, (0, 1)), (2, (0, 1, 2)), (3, (0, 3)), (4, (0, 2, 4))):
        step = step_directions(tracks, lag)[:20_000]
        for shift in shifts:
            miss = np.abs(np.sin(np.angle(step) - np.roll(angle, -shift)[:20_000]))[step != 0]
            if np.count_nonzero(miss < 0.002) > 0.5 * np.count_nonzero(np.isfinite(miss)) > 0:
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
        if better[0] > max(abs(chosen[0]) / 2, 3 * better[1:].std(), 0.05):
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
