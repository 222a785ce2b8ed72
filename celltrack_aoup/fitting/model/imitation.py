"""Simulated cells that follow a fitted curve, and are filmed and lost as the real ones were."""

from dataclasses import replace

import numpy as np

from ...core.refilming import through_fields
from ...core.tracks import Tracks, gaps
from ...quality.field import Field
from ...simulation.models import AOUP, CellModel, IsotropicOU
from ...simulation.motion import Schedule, true_paths, wobble
from ..result import Curve


def second_motion(curve: Curve) -> float:
    """The part of D_fast that is a persistent motion of the transient's time."""
    return min(max(-curve.transient_size, 0) / (2 * curve.transient_time), curve.D_fast)


def model_of(curve: Curve, dimensions: int, frame_interval: float) -> CellModel:
    """The curve less its extra terms: the AOUP, or an isotropic process in 3D and where persistence lasts under half a frame."""
    D_fast = curve.D_fast - second_motion(curve)
    rest = curve.D_fast + (curve.localization_error**2 + abs(curve.transient_size)) / frame_interval
    D = max(curve.D, 1e-9 * rest, 1e-30)
    if dimensions == 3 or not curve.D or frame_interval / 2 > curve.P:
        return IsotropicOU(D, curve.P, D_fast / (D + D_fast), dimensions)
    return AOUP.from_furth(D, curve.P, D_fast / (D + D_fast))


def imitate(
    template: Tracks,
    curve: Curve,
    exposure: float,
    seed: np.random.SeedSequence,
    heading: np.ndarray | None = None,
) -> Tracks:
    """Cells with the curve's MSD, less their mean drift, and with the track lengths, gaps and units of ``template``.

    The drift's spread runs along each movie's unit vector in ``heading``, or else along x.
    """
    motion_seed, error_seed = seed.spawn(2)
    dimensions = template.dimensions
    schedule = Schedule(template.offsets, template.frame, template.frame_interval, exposure)
    position = true_paths(
        model_of(curve, dimensions, template.frame_interval), schedule, motion_seed
    ).position
    noise = np.random.default_rng(error_seed)
    if curve.localization_error:
        position += noise.normal(0, curve.localization_error, position.shape)
    if curve.transient_size > 0:
        deviation = np.sqrt(curve.transient_size / (2 * dimensions))
        position += deviation * wobble(schedule, dimensions, curve.transient_time, noise)
    if D := second_motion(curve):
        second = IsotropicOU(D, curve.transient_time, 0.0, dimensions)
        position += true_paths(second, schedule, motion_seed).position
    if curve.drift_spread:
        along = np.eye(dimensions)[0] if heading is None else heading[template.movie]
        velocity = noise.normal(0, curve.drift_spread * template.frame_interval, (len(template), 1)) * along
        position += _elapsed(template)[:, None] * velocity[template.track_of_spot]
    return replace(template, position=position, polarization=None)


def _elapsed(tracks: Tracks) -> np.ndarray:
    """Per spot, the frames since its track began."""
    return tracks.frame - np.repeat(tracks.frame[tracks.offsets[:-1]], tracks.counts)


def with_drift(tracks: Tracks, velocity: np.ndarray) -> Tracks:
    """Add a velocity, given per movie in lengths per frame."""
    shift = _elapsed(tracks)[:, None] * np.repeat(velocity[tracks.movie], tracks.counts, axis=0)
    return replace(tracks, position=tracks.position + shift)


def without_border(tracks: Tracks, field: Field) -> Tracks:
    """A template of the tracks as they would last in a field with no border.

    The tracks that leave or enter are joined end to end, and cut into pieces as long as their movie.
    """
    crosses = field.left | field.entered
    order = np.lexsort((crosses, tracks.movie))
    counts = tracks.counts[order]
    place = np.arange(tracks.spots) - np.repeat(np.cumsum(counts) - counts, counts)
    clock = np.cumsum(np.maximum(gaps(tracks), 1)[np.repeat(tracks.offsets[:-1][order], counts) + place])
    movie = np.repeat(tracks.movie[order], counts)
    group = movie * (len(tracks) + 1) + np.repeat(
        np.where(crosses, len(tracks), np.arange(len(tracks)))[order], counts
    )
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    clock -= np.repeat(clock[starts], np.diff(starts, append=tracks.spots))
    first = np.full(len(tracks.movies), tracks.frame.max())
    last = np.full(len(tracks.movies), tracks.frame.min())
    np.minimum.at(first, tracks.movie, tracks.frame[tracks.offsets[:-1]])
    np.maximum.at(last, tracks.movie, tracks.frame[tracks.offsets[1:] - 1])
    piece, frame = np.divmod(clock, (last - first + 1)[movie])
    starts = np.union1d(starts, np.flatnonzero(np.diff(piece, prepend=0)))
    return replace(
        tracks,
        offsets=np.append(starts, tracks.spots),
        frame=frame,
        names=np.full(len(starts), "", object),
        movie=movie[starts],
        lineage=np.arange(len(starts)),
        patches=None,
        polarization=None,
    )


def within(field: Field, cells: Tracks, rng: np.random.Generator) -> Tracks:
    """Scatter cells over the field. Those that leave it are lost, and as many enter."""
    size = field.size[cells.movie]
    position = cells.position.copy()
    position[:, :2] += np.repeat(size * rng.random(size.shape), cells.counts, axis=0)
    return through_fields(replace(cells, position=position), np.repeat(size, cells.counts, axis=0))
