"""Simulated experiments: a model's paths as a microscope and a tracker would report them."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from numbers import Integral
from typing import Literal

import numpy as np

from ..core.declaring import explains
from ..core.messages import require
from ..core.options import SimulationOptions
from ..core.refilming import through_fields
from ..core.seeds import seed_sequence
from ..core.tracks import Polarization, Source, Tracks, Units
from ..core.units import GEOMETRIES, LARGEST, micrometres, minutes
from .assays import cue_of, following, monolayer_starts, shared_paths, starts_around
from .models import CellModel
from .motion import Schedule, true_paths, unlike_paths, wobble

_MAX_SPOTS = 200_000_000


@explains(SimulationOptions)
def simulate(
    model: CellModel,
    tracks: int = SimulationOptions.tracks,
    frames: int | Sequence[int] = SimulationOptions.frames,
    frame_interval: float | str = 1.0,
    substeps: int | None = None,
    seed: int = 0,
    *,
    localization_error: float | str = 0.0,
    angle_error: float = 0.0,
    missing: float = 0.0,
    jitter_parallel: float | str = 0.0,
    jitter_perpendicular: float | str = 0.0,
    exposure: float | str = 0.0,
    speed_spread: float = 0.0,
    polarization_kind: Literal["axis", "vector"] = "vector",
    field_of_view: float | str | None = None,
    drift_speed: float = 0.0,
    wobble_size: float | str = 0.0,
    wobble_time: float | str | None = None,
    P_spread: float = 0.0,
    drift_direction: float = 0.0,
    wobble_parallel: float | str = 0.0,
    wobble_perpendicular: float | str = 0.0,
    drift_spread: float = 0.0,
    second_point_distance: float | str | None = None,
    assay: str | None = None,
    assay_size: float | str = SimulationOptions.assay_size,
    shared_motion: float = SimulationOptions.shared_motion,
) -> Tracks:
    """Simulate cells that start in their stationary state.

    Lengths and times are numbers in µm and minutes, or text with a unit, such as ``"30s"``.

    Parameters
    ----------
    model : AOUP, IsotropicOU, ActiveBrownian or TwoTimeScales
        How the cells move.
    frames : int or sequence of int, default 200
        The frames per track: one number, or one for each track.
    frame_interval : float or str, default 1.0
        The time between frames.
    polarization_kind : {'axis', 'vector'}, default 'vector'
        An axis forgets which end is the head.

    Returns
    -------
    Tracks
        In µm and minutes, with the true polarization plus its error. A monolayer has none. The true ``wound_line`` or
        ``centre`` is in ``source.options["simulation"]``.

    Examples
    --------
    >>> ct.simulate(ct.AOUP.from_furth(D=2, P=20, S=0.1), tracks=5, frames=10, frame_interval="30s")
    Tracks(5 tracks, 50 spots, 2D in um, 0.5 min per frame, polarization vector)
    """
    interval = minutes(frame_interval)
    exposure = minutes(exposure)
    sizes = {
        "localization_error": micrometres(localization_error),
        "jitter_parallel": micrometres(jitter_parallel),
        "jitter_perpendicular": micrometres(jitter_perpendicular),
        "angle_error": angle_error,
        "speed_spread": speed_spread,
        "drift_speed": drift_speed,
        "drift_spread": drift_spread,
        "wobble_size": micrometres(wobble_size),
        "wobble_parallel": micrometres(wobble_parallel),
        "wobble_perpendicular": micrometres(wobble_perpendicular),
        "P_spread": P_spread,
    }
    if second_point_distance is not None:
        sizes["second_point_distance"] = micrometres(second_point_distance)
    for name, value in sizes.items():
        require(0 <= value <= LARGEST, name, value, "a finite number, 0 or more")
    require(0 < interval < math.inf, "The frame interval", frame_interval, "above 0", "frame_interval")
    require(
        0 <= exposure <= interval, "The exposure", exposure, "between 0 and the frame interval", "exposure"
    )
    require(0 <= missing < 1, "missing", missing, "a share from 0 to below 1, such as 0.2")
    require(substeps is None or substeps >= 1, "substeps", substeps, "1 or more")
    require(polarization_kind in ("axis", "vector"), "polarization_kind", polarization_kind, "axis or vector")
    require(speed_spread <= 5, "speed_spread", speed_spread, "at most 5")
    require(P_spread <= 2, "P_spread", P_spread, "at most 2")
    require(math.isfinite(drift_direction), "drift_direction", drift_direction, "a finite number")
    memory = 2 * interval if wobble_time is None else minutes(wobble_time)
    require(0 < memory < math.inf, "wobble_time", wobble_time, "above 0")
    field = None if field_of_view is None else micrometres(field_of_view)
    require(field is None or 0 < field < math.inf, "field_of_view", field_of_view, "above 0")
    size = micrometres(assay_size)
    SimulationOptions(assay=assay)
    require(0 < size <= LARGEST, "assay_size", assay_size, "above 0")
    require(0 <= shared_motion <= 1, "shared_motion", shared_motion, "a share from 0 to 1")
    require(assay is None or field is None, "field_of_view", field_of_view, "left out in an assay")
    lengths = _lengths(tracks, frames)
    motion_seed, design_seed, error_seed = seed_sequence(seed).spawn(3)

    design = np.random.default_rng(design_seed)
    schedule = Schedule(*_frames(lengths, missing, design), interval, exposure)
    if P_spread:
        paths = unlike_paths(model, schedule, motion_seed, substeps, design.lognormal(0, P_spread, tracks))
    else:
        paths = true_paths(model, schedule, motion_seed, substeps)
    position = paths.position
    counts = np.diff(schedule.offsets)
    if speed_spread:
        position *= np.repeat(design.lognormal(-(speed_spread**2), speed_spread, tracks), counts)[:, None]
    dimensions = position.shape[1]
    cue = cue_of(assay, size, drift_direction, dimensions) if assay in GEOMETRIES else None
    if cue:
        starts = starts_around(cue, size, tracks, dimensions, design)
    elif assay:
        starts = monolayer_starts(size, tracks, dimensions, design)
        shared = shared_paths(
            schedule, starts, size, lambda grid: true_paths(model, grid, motion_seed, substeps).position
        )
        position = math.sqrt(1 - shared_motion) * position + math.sqrt(shared_motion) * shared
        paths = replace(paths, angle=None)
    else:
        starts = _starts(position, tracks, field, design)
    position += np.repeat(starts, counts, axis=0)
    cells = _as_tracks(schedule, position)
    if cue:
        velocity = np.outer(
            design.normal(drift_speed, drift_spread, tracks) * interval, np.eye(dimensions)[0]
        )
        position = following(replace(cells, cues=(cue,)), starts, velocity).position
    elif drift_speed or drift_spread:
        heading = np.array([math.cos(math.radians(drift_direction)), math.sin(math.radians(drift_direction))])
        own_drift = np.repeat(design.normal(drift_speed, drift_spread, tracks), counts)
        position[:, :2] += np.outer(schedule.frame * interval * own_drift, heading)

    noise = np.random.default_rng(error_seed)
    true_position = None if second_point_distance is None else position.copy()
    _add_jitter(position, paths.angle, sizes, noise)
    polarization = _measured_axis(paths.angle, angle_error, polarization_kind, noise)
    _add_wobble(position, paths.angle, sizes, schedule, memory, noise)
    if true_position is not None:
        behind = np.full(len(position), -sizes["second_point_distance"])
        second = true_position[:, :2] + _turned(behind, paths.angle, "second_point_distance")
        _add_jitter(second, paths.angle, sizes, noise)
        _add_wobble(second, paths.angle, sizes, schedule, memory, noise)
        assert polarization is not None
        polarization = replace(polarization, to_second_point=second - position, has_own_axis=True)

    options = {"model": type(model).__name__, **asdict(model), **sizes, "seed": int(seed)}
    options.update(missing=missing, exposure=exposure, substeps=substeps)
    options.update(field_of_view=field, drift_direction=drift_direction, wobble_time=memory)
    if assay:
        options.update(assay=assay, assay_size=size)
        options.update(
            {"wound_line": cue.wound_line, "centre": cue.centre} if cue else {"shared_motion": shared_motion}
        )
    source = Source(options={"simulation": options})
    cells = replace(cells, position=position, polarization=polarization, source=source)
    return cells if field is None else through_fields(cells, field)


def _as_tracks(schedule: Schedule, position: np.ndarray) -> Tracks:
    numbers = np.arange(len(schedule.offsets) - 1, dtype=np.int64)
    return Tracks(
        offsets=schedule.offsets,
        frame=schedule.frame,
        position=position,
        names=numbers.astype(str).astype(object),
        movie=np.zeros_like(numbers),
        lineage=numbers,
        movies=("simulated",),
        frame_interval=schedule.frame_interval,
        units=Units(),
    )


def _add_jitter(
    position: np.ndarray, angle: np.ndarray | None, sizes: dict[str, float], rng: np.random.Generator
) -> None:
    """Add the errors that are new in each frame."""
    if sizes["localization_error"]:
        position += rng.normal(0, sizes["localization_error"], position.shape)
    if sizes["jitter_parallel"] or sizes["jitter_perpendicular"]:
        along = rng.normal(0, sizes["jitter_parallel"], len(position))
        across = rng.normal(0, sizes["jitter_perpendicular"], len(position))
        position += _turned(along + 1j * across, angle, "jitter_parallel")


def _add_wobble(
    position: np.ndarray,
    angle: np.ndarray | None,
    sizes: dict[str, float],
    schedule: Schedule,
    memory: float,
    rng: np.random.Generator,
) -> None:
    """Add the errors that last for the time ``memory``."""
    if sizes["wobble_size"]:
        position += sizes["wobble_size"] * wobble(schedule, position.shape[1], memory, rng)
    if sizes["wobble_parallel"] or sizes["wobble_perpendicular"]:
        along, across = wobble(schedule, 2, memory, rng).T
        offset = sizes["wobble_parallel"] * along + 1j * sizes["wobble_perpendicular"] * across
        position += _turned(offset, angle, "wobble_parallel")


def _measured_axis(
    angle: np.ndarray | None, error: float, kind: Literal["axis", "vector"], rng: np.random.Generator
) -> Polarization | None:
    if angle is None:
        return None
    if error:
        angle = angle + rng.normal(0, error, len(angle))
    period = math.pi if kind == "axis" else 2 * math.pi
    return Polarization((angle + period / 2) % period - period / 2, kind, "simulated")


def _lengths(tracks: int, frames: int | Sequence[int]) -> np.ndarray:
    require(isinstance(tracks, Integral) and tracks >= 1, "tracks", tracks, "a whole number, 1 or more")
    given = np.asarray(frames)
    require(given.shape in ((), (tracks,)), "frames", frames, "one number, or one for each track")
    require(given.dtype.kind in "iu" and given.min() >= 2, "frames", frames, "a whole number, 2 or more")
    spots = float(given.mean()) * tracks
    require(spots <= _MAX_SPOTS, "tracks × frames", f"{spots:,.0f}", f"at most {_MAX_SPOTS:,}", "tracks")
    return np.broadcast_to(given, tracks).astype(np.int64)


def _frames(lengths: np.ndarray, missing: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    frame = np.arange(offsets[-1]) - np.repeat(offsets[:-1], lengths)
    if not missing:
        return offsets, frame
    kept = (rng.random(len(frame)) >= missing) | (frame == 0)
    return np.concatenate([[0], np.cumsum(kept)])[offsets], frame[kept]


def _starts(position: np.ndarray, tracks: int, field: float | None, rng: np.random.Generator) -> np.ndarray:
    """Starting points all over the field; without one, so far apart that cells seldom meet."""
    if field:
        return field * rng.random((tracks, position.shape[1]))
    reach = math.sqrt(np.mean(position**2) * position.shape[1])
    return reach * (4 + 3 * math.sqrt(tracks) * rng.random((tracks, position.shape[1])))


def _turned(offset: np.ndarray, angle: np.ndarray | None, option: str) -> np.ndarray:
    """Offsets along (real) and across (imaginary) the axis, in x and y."""
    require(
        angle is not None,
        "An error or a distance along or across the axis",
        "given",
        "left out in three dimensions",
        option,
    )
    turned = offset * np.exp(1j * np.asarray(angle))
    return np.column_stack([turned.real, turned.imag])
