"""From the solvers' sizes and times to the quantities that are reported, in the tracks' units."""

from dataclasses import dataclass

import numpy as np

from ..result import Curve
from .terms import DRIFT_SPREAD, FAST_DIFFUSION, PERSISTENT, POSITION_ERROR, SECOND_MOTION, WOBBLE, Solutions


@dataclass(frozen=True)
class Scale:
    """The solvers' units: one frame, and the first value of the MSD."""

    squared_length: float
    frame_interval: float
    dimensions: int

    def quantities(self, solutions: Solutions) -> dict[str, np.ndarray]:
        """Each reported quantity, by its name in ``Fit``."""
        per_rate = self.squared_length / (2 * self.frame_interval)
        D = solutions.size(PERSISTENT) * per_rate
        D_fast = (solutions.size(FAST_DIFFUSION) + solutions.size(SECOND_MOTION)) * per_rate
        D_slow = D + D_fast
        P = solutions.time("P") * self.frame_interval
        return {
            "D": D,
            "P": P,
            "S": D_fast / np.maximum(D_slow, 1e-300),
            "speed": np.sqrt(D / P),
            "localization_error": np.sqrt(
                solutions.size(POSITION_ERROR) * self.squared_length / (2 * self.dimensions)
            ),
            "D_fast": D_fast,
            "D_slow": D_slow,
            "D_conventional": D_slow / self.dimensions,
            "length_scale": np.sqrt(2 * D_slow * P),
        }

    def transient_size(self, solutions: Solutions) -> np.ndarray:
        """The c of c(1 - exp(-t/τ))."""
        return (
            (solutions.size(WOBBLE) - solutions.size(SECOND_MOTION))
            * solutions.time("transient")
            * self.squared_length
        )

    def drift_spread(self, solutions: Solutions) -> np.ndarray:
        """The s of s²t²."""
        return np.sqrt(solutions.size(DRIFT_SPREAD) * self.squared_length) / self.frame_interval

    def curve(self, solutions: Solutions, drift_speed: float = 0.0) -> Curve:
        """The curve of a single solution."""
        values = self.quantities(solutions)
        return Curve(
            D=values["D"].item(),
            P=values["P"].item(),
            D_fast=values["D_fast"].item(),
            localization_error=values["localization_error"].item(),
            transient_size=self.transient_size(solutions).item(),
            transient_time=solutions.time("transient").item() * self.frame_interval,
            drift_speed=drift_speed,
            drift_spread=self.drift_spread(solutions).item(),
        )

    def offset(self, localization_error: float | None) -> float | None:
        """The size of the term for this position error."""
        if localization_error is None:
            return None
        return 2 * self.dimensions * localization_error**2 / self.squared_length
