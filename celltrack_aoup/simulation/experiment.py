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
from ..core.seeds import seed_sequence
from ..core.tracks import Polarization, Source, Tracks, Units
from ..core.units import micrometres, minutes
from .models import Model
from .motion import Schedule, true_paths

_MAX_SPOTS = 200_000_000


@explains(SimulationOptions)
def simulate(
    model: Model,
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
) -> Tracks:
    """Simulate cells that start in their stationary state, far apart.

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
        In µm and minutes, with the true polarization plus its error.

    Examples
    --------
    >>> ct.simulate(ct.AOUP.from_furth(D=2, P=20, S=0.1), tracks=5, frames=10, frame_interval="30s")
    Tracks(5 tracks, 50 spots, 2D in um, 0.5 min per frame, polarization vector)
    """
    interval, exposure = minutes(frame_interval), minutes(exposure)
    errors = {
        "localization_error": micrometres(localization_error),
        "jitter_parallel": micrometres(jitter_parallel),
        "jitter_perpendicular": micrometres(jitter_perpendicular),
        "angle_error": angle_error,
        "speed_spread": speed_spread,
    }
    for name, value in errors.items():
        require(0 <= value < math.inf, name, value, "a finite number, 0 or more")
    require(0 < interval < math.inf, "The frame interval", frame_interval, "above 0", "frame_interval")
    require(
        0 <= exposure <= interval, "The exposure", exposure, "between 0 and the frame interval", "exposure"
    )
    require(0 <= missing < 1, "missing", missing, "a share from 0 to below 1, such as 0.2")
    require(substeps is None or substeps >= 1, "substeps", substeps, "1 or more")
    require(polarization_kind in ("axis", "vector"), "polarization_kind", polarization_kind, "axis or vector")
    lengths = _lengths(tracks, frames)
    motion_seed, design_seed, error_seed = seed_sequence(seed).spawn(3)

    design = np.random.default_rng(design_seed)
    schedule = Schedule(*_frames(lengths, missing, design), interval, exposure)
    paths = true_paths(model, schedule, motion_seed, substeps)
    position, angle, counts = paths.position, paths.angle, np.diff(schedule.offsets)
    if speed_spread:
        position *= np.repeat(design.lognormal(-(speed_spread**2), speed_spread, tracks), counts)[:, None]
    position += np.repeat(_starts(position, tracks, design), counts, axis=0)

    noise = np.random.default_rng(error_seed)
    if errors["localization_error"]:
        position += noise.normal(0, errors["localization_error"], position.shape)
    if errors["jitter_parallel"] or errors["jitter_perpendicular"]:
        require(
            angle is not None,
            "Jitter along or across the axis",
            "given",
            "left out in three dimensions",
            "jitter_parallel",
        )
        position += _jitter(
            np.asarray(angle), errors["jitter_parallel"], errors["jitter_perpendicular"], noise
        )
    polarization = None
    if angle is not None:
        if angle_error:
            angle = angle + noise.normal(0, angle_error, len(angle))
        period = math.pi if polarization_kind == "axis" else 2 * math.pi
        polarization = Polarization(
            (angle + period / 2) % period - period / 2, polarization_kind, "simulated"
        )

    options = {"model": type(model).__name__, **asdict(model), **errors, "seed": int(seed)}
    options.update(missing=missing, exposure=exposure, substeps=substeps)
    return Tracks(
        offsets=schedule.offsets,
        frame=schedule.frame,
        position=position,
        names=np.arange(tracks).astype(str).astype(object),
        movie=np.zeros(tracks, np.int64),
        lineage=np.arange(tracks, dtype=np.int64),
        movies=("simulated",),
        frame_interval=interval,
        units=Units(),
        polarization=polarization,
        source=Source(options={"simulation": options}),
    )


def simulate_like(
    model: Model, template: Tracks, seed: np.random.SeedSequence, localization_error: float, exposure: float
) -> Tracks:
    """A model's cells with the track lengths, gaps and units of ``template``, and no polarization."""
    motion_seed, error_seed = seed.spawn(2)
    schedule = Schedule(template.offsets, template.frame, template.frame_interval, exposure)
    position = true_paths(model, schedule, motion_seed).position
    if localization_error:
        position += np.random.default_rng(error_seed).normal(0, localization_error, position.shape)
    return replace(template, position=position, polarization=None)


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


def _starts(position: np.ndarray, tracks: int, rng: np.random.Generator) -> np.ndarray:
    """Starting points in a field large enough that cells seldom meet."""
    reach = math.sqrt(np.mean(position**2) * position.shape[1])
    return reach * (4 + 3 * math.sqrt(tracks) * rng.random((tracks, position.shape[1])))


def _jitter(angle: np.ndarray, along: float, across: float, rng: np.random.Generator) -> np.ndarray:
    local = rng.normal(0, along, len(angle)) + 1j * rng.normal(0, across, len(angle))
    turned = local * np.exp(1j * angle)
    return np.column_stack([turned.real, turned.imag])
