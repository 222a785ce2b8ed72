"""True paths of a model at given frames, before any measurement error."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import theory
from ..core.compiled import over_tracks
from ..core.messages import require
from .kernels import add_memory, isotropic_walk, polarized_walk
from .models import CellModel, IsotropicMotion, PolarizedMotion

# Tracks are dealt into blocks of about this many steps. Each block has its own random stream, which
# depends on the design alone, so the threads never affect the result.
_BLOCK_STEPS = 100_000
_NANOSECONDS_PER_STEP = 15
_MOST_SUBSTEPS = 10**7


@dataclass(frozen=True, eq=False)
class Schedule:
    """Which frames of which tracks are recorded, laid out as in ``Tracks``."""

    offsets: np.ndarray
    frame: np.ndarray
    frame_interval: float
    exposure: float = 0.0


@dataclass(frozen=True, eq=False)
class Paths:
    """Per spot: the position, and in two dimensions the polarization and the velocity along it."""

    position: np.ndarray
    angle: np.ndarray | None
    velocity: np.ndarray | None


def true_paths(
    model: CellModel,
    schedule: Schedule,
    seed: np.random.SeedSequence,
    substeps: int | None = None,
    initial_velocity: float | None = None,
) -> Paths:
    """Paths that start at the origin, in the stationary state unless ``initial_velocity`` is given."""
    motions = model._motions()
    first = motions[0]
    position = np.zeros((len(schedule.frame), first.dimensions if isinstance(first, IsotropicMotion) else 2))
    results = []
    for motion in motions:
        count = substeps or _default_substeps(motion, schedule)
        rule = f"at most {_MOST_SUBSTEPS:,}, which needs frames that are not thousands of times P apart"
        require(
            count <= _MOST_SUBSTEPS,
            "The number of substeps per frame",
            f"{count:.3g}",
            rule,
            "frame_interval",
        )
        blur = _blur(schedule, count)
        if isinstance(motion, PolarizedMotion):
            results.append(_polarized(motion, schedule, blur, seed, position, initial_velocity))
        else:
            results.append(_isotropic(motion, schedule, blur, seed, position))
    return results[0]


def unlike_paths(
    model: CellModel,
    schedule: Schedule,
    seed: np.random.SeedSequence,
    substeps: int | None,
    factors: np.ndarray,
) -> Paths:
    """Paths of cells whose times and lengths are all stretched, each by its own factor."""
    parts = []
    for track, (factor, stream) in enumerate(zip(factors, seed.spawn(len(factors)), strict=True)):
        frame = schedule.frame[schedule.offsets[track] : schedule.offsets[track + 1]]
        own = Schedule(
            np.array([0, len(frame)]), frame, schedule.frame_interval / factor, schedule.exposure / factor
        )
        parts.append(true_paths(model, own, stream, substeps))
    position = np.concatenate([part.position * factor for part, factor in zip(parts, factors, strict=True)])
    angles = [part.angle for part in parts if part.angle is not None]
    return Paths(position, np.concatenate(angles) if angles else None, None)


def wobble(schedule: Schedule, dimensions: int, memory: float, rng: np.random.Generator) -> np.ndarray:
    """Per spot, an offset of variance 1 in each coordinate that is forgotten over the time ``memory``."""
    kept = np.exp(-np.abs(np.diff(schedule.frame, prepend=0)) * schedule.frame_interval / memory)
    kept[schedule.offsets[:-1]] = 0
    offset = rng.normal(size=(len(kept), dimensions)) * np.sqrt(1 - kept**2)[:, None]
    add_memory(offset, kept)
    return offset


def _default_substeps(motion: PolarizedMotion | IsotropicMotion, schedule: Schedule) -> int:
    """At least 20 steps per frame and 100 per P, which keeps the Euler error of P near 0.2%."""
    if isinstance(motion, IsotropicMotion):
        return 40 if schedule.exposure else 1
    needed = math.ceil(100 * schedule.frame_interval * (motion.gamma + 2 * motion.k))
    return max(40 if schedule.exposure else 20, needed)


def _blur(schedule: Schedule, substeps: int) -> np.ndarray:
    """How much of each substep's displacement shows in the position averaged over the exposure."""
    if not schedule.exposure:
        return np.zeros(substeps)
    open_steps = substeps * schedule.exposure / schedule.frame_interval
    left = np.maximum(open_steps - np.arange(substeps + 1), 0)
    return -np.diff(left**2) / (2 * open_steps)


def _in_blocks(
    schedule: Schedule,
    substeps: int,
    seed: np.random.SeedSequence,
    walk: Callable[[np.random.Generator, np.ndarray], None],
) -> None:
    offsets = schedule.offsets
    frame = schedule.frame
    steps = np.concatenate([[0], np.cumsum(frame[offsets[1:] - 1] - frame[offsets[:-1]] + 1)]) * substeps
    edges = np.append(np.unique(steps[:-1] // _BLOCK_STEPS, return_index=True)[1], len(offsets) - 1)
    streams = seed.spawn(len(edges) - 1)

    def work(first: int, last: int) -> None:
        for block in range(first, last):
            walk(
                np.random.Generator(np.random.SFC64(streams[block])),
                offsets[edges[block] : edges[block + 1] + 1],
            )

    walk(np.random.Generator(np.random.SFC64(0)), offsets[:1])  # Compiles before the threads start.
    over_tracks(work, steps[edges] * _NANOSECONDS_PER_STEP)


def _polarized(
    motion: PolarizedMotion,
    schedule: Schedule,
    blur: np.ndarray,
    seed: np.random.SeedSequence,
    position: np.ndarray,
    initial_velocity: float | None,
) -> Paths:
    dt = schedule.frame_interval / len(blur)
    damping = math.exp(-motion.gamma * dt)
    turn = math.sqrt(2 * motion.k * dt)
    # The kick tends to sqrt(g·dt), and keeps the velocity's stationary variance exact at any step.
    projected = (1 + math.exp(-4 * motion.k * dt)) / 2
    kick = math.sqrt(motion.velocity_variance * (1 - damping**2 * projected))
    across = math.sqrt(2 * motion.D_perpendicular * dt)
    constants = (
        dt,
        damping,
        kick,
        math.sqrt(motion.velocity_variance * projected),
        math.nan if initial_velocity is None else float(initial_velocity),
        float(motion.constant_speed),
        turn,
        across / turn if motion.coupled and turn else 0.0,
        math.sqrt(2 * motion.D_parallel * dt),
        0.0 if motion.coupled else across,
    )
    angle = np.empty(len(position))
    velocity = np.empty(len(position))

    def walk(rng: np.random.Generator, offsets: np.ndarray) -> None:
        polarized_walk(rng, offsets, schedule.frame, blur, constants, position, angle, velocity)

    _in_blocks(schedule, len(blur), seed, walk)
    return Paths(position, angle, velocity)


def _isotropic(
    motion: IsotropicMotion,
    schedule: Schedule,
    blur: np.ndarray,
    seed: np.random.SeedSequence,
    position: np.ndarray,
) -> Paths:
    dt = schedule.frame_interval / len(blur)
    P = motion.P
    variance = motion.velocity_variance / motion.dimensions
    lost = -math.expm1(-dt / P)
    coast = P * lost
    step_variance = variance * (2 * P * float(theory.persistent_term(dt, P)) - coast**2)
    shared = coast * math.sqrt(variance * lost / (2 - lost))
    own = math.sqrt(max(step_variance - shared**2, 0) + 2 * motion.D_fast / motion.dimensions * dt)
    constants = (math.sqrt(variance), 1 - lost, math.sqrt(variance * lost * (2 - lost)), coast, shared, own)
    velocity = np.empty_like(position)

    def walk(rng: np.random.Generator, offsets: np.ndarray) -> None:
        isotropic_walk(rng, offsets, schedule.frame, blur, constants, position, velocity)

    _in_blocks(schedule, len(blur), seed, walk)
    if motion.dimensions == 3:
        return Paths(position, None, None)
    return Paths(position, np.arctan2(velocity[:, 1], velocity[:, 0]), np.hypot(*velocity.T))
