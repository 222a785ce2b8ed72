"""The paper's figures as data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Recomputed:
    cells: int
    steps: int
    paths: dict[str, np.ndarray]
    """Figure 2: per model, ten paths in natural units."""
    velocities: np.ndarray
    """Figure 4: parallel velocities in the laboratory's frame, in natural units."""
    points: pd.DataFrame
    """``figure``, ``series``, ``x``, ``simulated``, ``sem``, ``exact`` and, for Figure 8, ``eq33``."""

    def agreement(self) -> pd.DataFrame:
        """Per series, how far the simulation lies from the exact values."""
        known = self.points.dropna(subset="exact")
        miss = (known["simulated"] - known["exact"]).abs()
        series = known.assign(z=miss / known["sem"], percent=100 * miss / known["exact"]).groupby(
            ["figure", "series"], sort=False
        )
        return series.agg(
            points=("z", "size"), median_miss_percent=("percent", "median"), largest_miss_in_sem=("z", "max")
        ).reset_index()
