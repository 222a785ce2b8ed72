"""Every random number comes from a seed that the user passed in."""

from numbers import Integral

import numpy as np

from .messages import require


def seed_sequence(seed: int, *stream: int) -> np.random.SeedSequence:
    """The random stream numbered ``stream`` of a user's seed."""
    require(isinstance(seed, Integral) and seed >= 0, "The seed", seed, "a whole number, 0 or more", "seed")
    return np.random.SeedSequence(int(seed), spawn_key=stream)
