"""Checks that compare the cells of a movie. Each returns its finding, or None."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree
from scipy.special import fdtrc

from ..core.tracks import Tracks
from .steps import Steps

_LEVEL = 0.002
_FEWEST_TRACKS = 8


def _movies(tracks: Tracks) -> Iterator[tuple[str, slice, slice]]:
    """Each movie's name, tracks and spots."""
    edges = np.searchsorted(tracks.movie, np.arange(len(tracks.movies) + 1))
    for name, first, last in zip(tracks.movies, edges, edges[1:], strict=False):
        if last > first:
            yield name, slice(first, last), slice(tracks.offsets[first], tracks.offsets[last])


def drift(steps: Steps) -> str | None:
    tracks, found = steps.tracks, []
    net = steps.per_track(steps.step)
    for name, cells, spots in _movies(tracks):
        if _steady(net[cells], tracks.spans[cells], len(tracks.movies)) or _shaking(steps, spots):
            found.append(name)
    if not found:
        return None
    return (
        f"{', '.join(found)}: the cells move together, from stage drift or directed migration. Steady drift inflates "
        "D and P, and a shaking stage inflates S. If it is the stage, register the movie or add --subtract-drift; "
        "if it is the cells, this model does not apply."
    )


def _steady(net: np.ndarray, spans: np.ndarray, tests: int) -> bool:
    """Hotelling's test of the mean velocity between cells, and a size that matters."""
    net, spans = net[spans > 0, :2], spans[spans > 0]
    if (n := len(net)) < _FEWEST_TRACKS:
        return False
    expected = np.outer(spans, net.sum(axis=0) / spans.sum())
    scatter = (net - expected).T @ (net - expected) + 1e-12 * np.sum(net**2) * np.eye(2)
    statistic = net.sum(axis=0) @ np.linalg.pinv(scatter) @ net.sum(axis=0) * (n - 2) / (2 * n)
    return bool(fdtrc(2, n - 2, statistic) < _LEVEL / tests and np.sum(expected**2) > 0.03 * np.sum(net**2))


def _shaking(steps: Steps, spots: slice) -> bool:
    """Whether different cells' directions agree within frames."""
    used = steps.single[spots] & (steps.length[spots] > 0)
    frame = steps.tracks.frame[spots][used]
    if not len(frame) or np.ptp(frame) > 10**7:
        return False
    frame = frame - frame.min()
    counts, length = np.bincount(frame), steps.length[spots][used]
    agreement = sum(
        np.sum(np.bincount(frame, axis[used] / length) ** 2) for axis in steps.step[spots].T
    ) - len(frame)
    pairs = np.sum(counts * (counts - 1))
    return bool(pairs > 0 and agreement / pairs > max(0.03, 20 / np.sqrt(pairs)))


def tracked_twice(steps: Steps) -> str | None:
    """Nearest neighbours in a few frames are the candidates; a double stays close and keeps its offset."""
    tracks, doubles = steps.tracks, 0
    for _, _, spots in _movies(tracks):
        frame, nearest = tracks.frame[spots], []
        for now in np.unique(np.linspace(frame.min(), frame.max(), 9).round()):
            if len(rows := spots.start + np.flatnonzero(frame == now)) > 1:
                distance, index = KDTree(tracks.position[rows]).query(tracks.position[rows], 2)
                pairs = np.sort(tracks.track_of_spot[rows[index]], axis=1)
                nearest += [
                    tuple(pair) for pair in pairs[np.argsort(distance[:, 1])[:100]] if pair[0] != pair[1]
                ]
        doubles += sum(_is_double(tracks, *pair) for pair in set(nearest))
    if not doubles:
        return None
    return (
        f"Some tracks move as one ({doubles:,} pair(s) found): a cell may be tracked twice. That counts it double and "
        "makes the intervals of D, P and S too narrow. Enlarge the detector's object size, or remove one of each pair."
    )


def _is_double(tracks: Tracks, one: int, other: int) -> bool:
    a, b = (slice(tracks.offsets[each], tracks.offsets[each + 1]) for each in (one, other))
    _, here, there = np.intersect1d(tracks.frame[a], tracks.frame[b], assume_unique=True, return_indices=True)
    if len(here) < 15:
        return False
    path, apart = tracks.position[a][here], tracks.position[a][here] - tracks.position[b][there]
    extent = path.var(axis=0).sum()
    return bool(apart.var(axis=0).sum() < 0.05 * extent and np.sum(apart.mean(axis=0) ** 2) < extent)


def speed_changes(steps: Steps) -> str | None:
    """The mean step in the first and the last third of the movies, with errors from the spread between cells."""
    tracks = steps.tracks
    phase = np.zeros(tracks.spots)
    for _, _, spots in _movies(tracks):
        phase[spots] = (tracks.frame[spots] - tracks.frame[spots].min()) / max(np.ptp(tracks.frame[spots]), 1)
    means, influence = [], np.zeros(len(tracks))
    for sign, part in ((-1, steps.single & (phase < 1 / 3)), (1, steps.single & (phase > 2 / 3))):
        total, count = steps.per_track(steps.length * part), steps.per_track(part)
        if np.count_nonzero(total) < _FEWEST_TRACKS:
            return None
        means.append(total.sum() / count.sum())
        influence += sign * (total - means[-1] * count) / total.sum()
    if abs(np.log(means[1] / means[0])) < max(np.log(1.15), 4 * np.linalg.norm(influence)):
        return None
    return (
        f"The speed changes by {means[1] / means[0] - 1:+.0%} from the first third of the movie to the last. The model "
        "assumes a steady state, so D is an average that depends on when and how long you film. Let the cells settle, "
        "check for phototoxicity, or analyze a steady part with --time-window."
    )


def lost_at_border(steps: Steps) -> str | None:
    """Tracks that end early, within three steps of the edge of the area that the spots cover."""
    tracks, lost, chance = steps.tracks, 0, 0.0
    margin = 3 * steps.length.sum() / np.count_nonzero(steps.gap)
    for _, cells, spots in _movies(tracks):
        near = np.zeros(spots.stop - spots.start, bool)
        for axis in tracks.position[spots].T[:2]:
            near |= (axis < axis.min() + margin) | (axis > axis.max() - margin)
        ends = tracks.offsets[1:][cells] - 1
        ends = ends[(tracks.frame[ends] < tracks.frame[spots].max() - 2) & (tracks.counts[cells] > 2)]
        lost, chance = lost + int(near[ends - spots.start].sum()), chance + near.mean() * len(ends)
    if lost < max(6, 0.1 * len(tracks), 2 * chance):
        return None
    return (
        f"{lost:,} of {len(tracks):,} tracks end at the border of the field. Fast and persistent cells leave first, so "
        "D and P come out too low. Film a larger field, or fit shorter lags with --max-lag."
    )
