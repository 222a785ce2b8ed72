"""Checks that compare the cells of a movie. Each returns its finding, or None."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import stdtrit

from ..core.estimate import duration
from ..core.significance import ALARM_LEVEL, Mean, hotelling_p
from ..core.tracks import Tracks, keep_spots
from ..curves.sums import distances
from .curation import shortest_ids
from .field import field_that_loses_cells
from .steps import Steps
from .thresholds import (
    DOUBLES_IN_A_MONOLAYER,
    ERRORS_OF_SHAKING,
    FEWEST_SHARED_FRAMES,
    FEWEST_TRACKS,
    FEWEST_TURNING,
    SHARE_LOST_TO_WARN,
    SMALLEST_CHANGE_OF_SPEED,
    SMALLEST_COMMON_SHARE,
    STEADIEST_OFFSET,
)

_MOST_NAMED = 3
# In frames. Over the longest, a persistent step outweighs a jitter of four times its size in one frame.
_STRIDES = np.array([1, 2, 4, 8, 16])


def drift(steps: Steps) -> str | None:
    tracks = steps.tracks
    drifting = []
    net = steps.per_track(steps.step)
    for movie, cells, spots in steps.movies():
        # Sheets of unequal size have a mean motion of their own, so only a shaking stage shows beside a cue.
        own_net, frames = _per_unit(tracks, cells, net[cells], tracks.spans[cells])
        is_steady = not tracks.cues and _steady(own_net, frames, len(tracks.movies))
        if is_steady or _shaking(steps, spots, _common_by_chance(tracks, movie)):
            drifting.append(tracks.movies[movie])
    if not drifting:
        return None
    return f"{', '.join(drifting)}: the cells move together, from stage drift or directed migration. The fit allows for a steady drift. If the stage shakes, S comes out too high: align the frames in Fiji, or add --subtract-drift."


def _per_unit(tracks: Tracks, cells: slice, *per_track: np.ndarray) -> list[np.ndarray]:
    """Where neighbours move together, the sums over each patch."""
    if tracks.patches is None:
        return list(per_track)
    patches = pd.Series(tracks.independent[cells])
    return [
        pd.DataFrame(values).groupby(patches).sum().to_numpy().reshape(-1, *values.shape[1:])
        for values in per_track
    ]


def _steady(net: np.ndarray, spans: np.ndarray, tests: int) -> bool:
    """Hotelling's test of the mean velocity between cells, and a size that matters."""
    net = net[spans > 0, :2]
    spans = spans[spans > 0]
    if (n := len(net)) < FEWEST_TRACKS:
        return False
    expected = np.outer(spans, net.sum(axis=0) / spans.sum())
    scatter = (net - expected).T @ (net - expected) + 1e-12 * np.sum(net**2) * np.eye(2)
    p = hotelling_p(Mean(net.mean(axis=0), scatter / (n * (n - 1)), n - 1))
    return bool(p < ALARM_LEVEL / tests and np.sum(expected**2) > SMALLEST_COMMON_SHARE * np.sum(net**2))


def _common_by_chance(tracks: Tracks, movie: int) -> float:
    """The mean cosine between two cells' steps, if those of one patch moved exactly alike; 0 without patches."""
    collective = tracks.patches.movies if tracks.patches else ()
    return next((1 / own.patches for own in collective if own.movie == tracks.movies[movie]), 0.0)


def _shaking(steps: Steps, spots: slice, by_chance: float) -> bool:
    """Whether different cells' directions agree within frames."""
    used = steps.single[spots] & (steps.length[spots] > 0)
    frame = steps.tracks.frame[spots][used]
    if not len(frame) or np.ptp(frame) > 10**7:
        return False
    frame = frame - frame.min()
    counts = np.bincount(frame)
    length = steps.length[spots][used]
    agreement = sum(
        np.sum(np.bincount(frame, axis[used] / length) ** 2) for axis in steps.step[spots].T
    ) - len(frame)
    pairs = np.sum(counts * (counts - 1))
    return bool(
        pairs > 0
        and agreement / pairs > max(SMALLEST_COMMON_SHARE, by_chance, ERRORS_OF_SHAKING / np.sqrt(pairs))
    )


def doubles(steps: Steps) -> list[tuple[int, int]]:
    """The pairs of tracks that stay close and keep their offset, among nearest neighbours in a few frames."""
    tracks = steps.tracks
    nearest = set()
    for _, _, spots in steps.movies():
        frame = tracks.frame[spots]
        for now in np.unique(np.linspace(frame.min(), frame.max(), 9).round()):
            if len(rows := spots.start + np.flatnonzero(frame == now)) > 1:
                distance, index = KDTree(tracks.position[rows]).query(tracks.position[rows], 2)
                pairs = np.sort(tracks.track_of_spot[rows[index]], axis=1)[np.argsort(distance[:, 1])[:100]]
                nearest |= {(one, other) for one, other in pairs.tolist() if one != other}
    return [pair for pair in sorted(nearest) if _is_double(tracks, *pair)]


def tracked_twice(steps: Steps) -> str | None:
    doubled = doubles(steps)
    if len(doubled) <= DOUBLES_IN_A_MONOLAYER * len(steps.tracks) * bool(steps.tracks.patches):
        return None
    ids = shortest_ids(steps.tracks)
    pairs = [f"{ids[one]} with {ids[other]}" for one, other in doubled[:_MOST_NAMED]]
    more = f" and {len(doubled) - _MOST_NAMED:,} more" * (len(doubled) > _MOST_NAMED)
    return (
        f"Some tracks move as one ({', '.join(pairs)}{more}), so a cell may be tracked twice and count double. Leave "
        "out one of each pair with --exclude-tracks, or let the tracker look for larger objects."
    )


def _is_double(tracks: Tracks, one: int, other: int) -> bool:
    a, b = (slice(tracks.offsets[track], tracks.offsets[track + 1]) for track in (one, other))
    _, here, there = np.intersect1d(tracks.frame[a], tracks.frame[b], assume_unique=True, return_indices=True)
    if len(here) < FEWEST_SHARED_FRAMES:
        return False
    path = tracks.position[a][here]
    apart = tracks.position[a][here] - tracks.position[b][there]
    extent = path.var(axis=0).sum()
    is_steady = apart.var(axis=0).sum() < STEADIEST_OFFSET * extent
    return bool(is_steady and np.sum(apart.mean(axis=0) ** 2) < extent)


def speed_changes(steps: Steps) -> str | None:
    """The mean distance that cells cover in the first and the last third of the movies.

    Jitter fills the steps of one frame and does not slow down with the cell, so longer steps are tried too.
    """
    tracks = steps.tracks
    phase = steps.phase()
    cells = tracks.independent.max() + 1
    change = np.zeros(len(_STRIDES))
    influence = np.zeros((cells, len(_STRIDES)))
    fewest = np.full(len(_STRIDES), cells)
    for sign, part in ((-1, phase < 1 / 3), (1, phase > 2 / 3)):
        third = keep_spots(tracks, part)
        if not third.spots:
            return None
        covered = distances(third, _STRIDES)
        total, count = np.zeros((2, cells, len(_STRIDES)))
        np.add.at(total, third.independent, covered.dense(covered.sums[0]))
        np.add.at(count, third.independent, covered.dense(covered.pairs))
        fewest = np.minimum(fewest, np.count_nonzero(total, axis=0))
        mean = np.maximum(total.sum(axis=0), 1e-300) / np.maximum(count.sum(axis=0), 1)
        change += sign * np.log(mean)
        influence += sign * (total - mean * count) / np.maximum(total.sum(axis=0), 1e-300)
    chance = np.linalg.norm(influence, axis=0) * stdtrit(
        np.maximum(fewest - 1, 1), 1 - ALARM_LEVEL / 2 / len(_STRIDES)
    )
    clear = (fewest >= FEWEST_TRACKS) & (
        np.abs(change) >= np.maximum(np.log(SMALLEST_CHANGE_OF_SPEED), chance)
    )
    if not clear.any():
        return None
    largest = np.argmax(np.abs(change) * clear)
    stride = duration(_STRIDES[largest] * tracks.frame_interval, tracks.units.time)
    return (
        f"In the last third of the movie the cells are {abs(np.expm1(change[largest])):.0%} "
        f"{'faster' if change[largest] > 0 else 'slower'} than in the first, judged by how far they get in {stride}. So the numbers depend on when and how long you film. Let the cells settle, "
        "check for phototoxicity, or analyze a steady part with --time-window."
        + " Cells also slow down as they reach a wound or centre."
        * bool(tracks.cues and change[largest] < 0)
    )


def lost_at_border(steps: Steps) -> str | None:
    field = field_that_loses_cells(steps)
    if field is None or field.left.mean() < SHARE_LOST_TO_WARN:
        return None
    return (
        f"{field.left.sum():,} of {len(field.left):,} tracks end at the border of the field. Fast and persistent cells "
        "leave first, so the measured spreading is too low in the long run. The default fit allows for this, but fits of the MSD curve give too low a D and P."
    )


def rotation(steps: Steps) -> str | None:
    rotating = [
        steps.tracks.movies[movie] for movie, cells, spots in steps.movies() if _turning(steps, cells, spots)
    ]
    if not rotating:
        return None
    return (
        f"{', '.join(rotating)}: the cells turn together about a centre, as when the dish or the whole tissue rotates. "
        "The fit takes this for persistent motion, which inflates D and P, and subtracting drift does not remove "
        "it. If it is the dish, align the frames in Fiji, with rotation, and track again."
    )


def _turning(steps: Steps, cells: slice, spots: slice) -> bool:
    """Student's test of one rate of rotation for the whole field, with errors from the spread between cells."""
    tracks = steps.tracks
    gap = steps.gap[spots]
    starts = tracks.offsets[cells] - spots.start
    count = np.count_nonzero(_per_unit(tracks, cells, tracks.spans[cells])[0])
    if count < FEWEST_TURNING:
        return False
    x, y = (tracks.position[spots, axis] - steps.step[spots, axis] / 2 for axis in (0, 1))
    x -= np.average(x, weights=gap)
    y -= np.average(y, weights=gap)
    step_x, step_y = (step - gap * (step.sum() / gap.sum()) for step in steps.step[spots].T[:2])
    swept = np.add.reduceat(x * step_y - y * step_x, starts)
    leverage = np.add.reduceat(gap * (x * x + y * y), starts)
    unit_swept, unit_leverage = _per_unit(tracks, cells, swept, leverage)
    if unit_leverage.max() >= leverage.sum():
        return False
    rate = swept.sum() / leverage.sum()
    error = np.linalg.norm((unit_swept - rate * unit_leverage) / (leverage.sum() - unit_leverage))
    clear = abs(rate) > error * stdtrit(count - 2, 1 - ALARM_LEVEL / 2 / len(tracks.movies))
    explained = rate**2 * np.sum(leverage * tracks.spans[cells])
    net_squared = sum(np.sum(np.add.reduceat(step, starts) ** 2) for step in (step_x, step_y))
    return bool(clear and explained > SMALLEST_COMMON_SHARE * net_squared)
