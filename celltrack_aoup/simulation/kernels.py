"""The compiled time steppers.

Both walk through every frame of a track's span and record the frames that are listed. A frame's position
is its starting point plus the sum of ``blur[j]`` times the j-th substep: all zeros without motion blur.
"""

import math

import numpy as np

from ..core.compiled import kernel


@kernel
def _cos_sin(angle: float) -> tuple[float, float]:
    if abs(angle) > 0.1:
        return math.cos(angle), math.sin(angle)
    a2 = angle * angle  # The series are good to 3e-15, at a fraction of the library's cost.
    cos = 1 + a2 * (-1 / 2 + a2 * (1 / 24 + a2 * (-1 / 720 + a2 * (1 / 40320))))
    return cos, angle * (1 + a2 * (-1 / 6 + a2 * (1 / 120 + a2 * (-1 / 5040))))


@kernel
def polarized_walk(
    rng: np.random.Generator,
    offsets: np.ndarray,
    frame: np.ndarray,
    blur: np.ndarray,
    constants: tuple[float, ...],
    position: np.ndarray,
    angle: np.ndarray,
    velocity: np.ndarray,
) -> None:
    """The paper's Euler steps: kick the velocity, move, turn, project the velocity on the new axis."""
    dt, damping, kick, spread, initial, constant_speed, turn, coupling, along, across = constants
    independent = along > 0 or across > 0
    mid_exposure = int(blur.sum() + 0.5)
    for track in range(len(offsets) - 1):
        theta = 2 * math.pi * rng.random()
        v = spread * rng.standard_normal() if math.isnan(initial) else initial
        x = y = 0.0
        spot = offsets[track]
        for now in range(frame[spot], frame[offsets[track + 1] - 1] + 1):
            cos = math.cos(theta)
            sin = math.sin(theta)
            seen_x = x
            seen_y = y
            seen_theta = theta
            seen_v = v
            for j in range(len(blur)):
                if j == mid_exposure:
                    seen_theta = theta
                v = damping * v + kick * rng.standard_normal()
                turned = turn * rng.standard_normal()
                forward = (v + constant_speed) * dt
                sideways = coupling * turned
                if independent:
                    forward += along * rng.standard_normal()
                    sideways += across * rng.standard_normal()
                dx, dy = forward * cos + sideways * sin, forward * sin - sideways * cos
                x, y = x + dx, y + dy
                seen_x = seen_x + blur[j] * dx
                seen_y = seen_y + blur[j] * dy
                theta += turned
                c, s = _cos_sin(turned)
                cos, sin = cos * c - sin * s, sin * c + cos * s
                v *= c
            if frame[spot] == now:
                position[spot, 0] += seen_x
                position[spot, 1] += seen_y
                angle[spot], velocity[spot] = seen_theta, seen_v + constant_speed
                spot += 1


@kernel
def isotropic_walk(
    rng: np.random.Generator,
    offsets: np.ndarray,
    frame: np.ndarray,
    blur: np.ndarray,
    constants: tuple[float, ...],
    position: np.ndarray,
    velocity: np.ndarray,
) -> None:
    """Exact steps of an integrated Ornstein-Uhlenbeck velocity, one dimension at a time."""
    spread, damping, kick, coast, shared, own = constants
    for track in range(len(offsets) - 1):
        for dimension in range(position.shape[1]):
            x, v = 0.0, spread * rng.standard_normal()
            spot = offsets[track]
            for now in range(frame[spot], frame[offsets[track + 1] - 1] + 1):
                seen_x = x
                seen_v = v
                for j in range(len(blur)):
                    noise = rng.standard_normal()
                    dx = coast * v + shared * noise + own * rng.standard_normal()
                    x = x + dx
                    seen_x = seen_x + blur[j] * dx
                    v = damping * v + kick * noise
                if frame[spot] == now:
                    position[spot, dimension] += seen_x
                    velocity[spot, dimension] = seen_v
                    spot += 1


@kernel
def add_memory(values: np.ndarray, kept: np.ndarray) -> None:
    """Add to each row, in turn, the share ``kept`` of the row before it."""
    for row in range(1, len(values)):
        for column in range(values.shape[1]):
            values[row, column] += kept[row] * values[row - 1, column]
