"""From the solver's (a, b, c, log P) to the quantities that are reported, in the tracks' units."""

from dataclasses import dataclass

import numpy as np

from .result import Curve
from .surface import LOG_P, A, B, C


@dataclass(frozen=True)
class Scale:
    """The solver's units: one frame, and the first value of the MSD."""

    squared_length: float
    frame_interval: float
    dimensions: int

    def quantities(self, solutions: np.ndarray) -> dict[str, np.ndarray]:
        per_rate = self.squared_length / (2 * self.frame_interval)
        D, D_fast = solutions[..., A] * per_rate, solutions[..., B] * per_rate
        P, D_slow = np.exp(solutions[..., LOG_P]) * self.frame_interval, D + D_fast
        return {
            "D": D,
            "P": P,
            "S": D_fast / np.maximum(D_slow, 1e-300),
            "speed": np.sqrt(D / P),
            "localization_error": np.sqrt(solutions[..., C] * self.squared_length / (2 * self.dimensions)),
            "D_fast": D_fast,
            "D_slow": D_slow,
            "D_conventional": D_slow / self.dimensions,
            "length_scale": np.sqrt(2 * D_slow * P),
        }

    def curve(self, solution: np.ndarray) -> Curve:
        found = self.quantities(solution)
        return Curve(*(float(found[name]) for name in ("D", "P", "D_fast", "localization_error")))

    def offset(self, localization_error: float | None) -> float | None:
        if localization_error is None:
            return None
        return 2 * self.dimensions * localization_error**2 / self.squared_length
