"""Each track's MSD at a few lags: all that the curve fit needs, and all that labs need to exchange."""

from dataclasses import dataclass, replace

import numpy as np

from ..tracks import Tracks, Units
from .lags import ladder
from .sums import ratio, squared_displacements


@dataclass(frozen=True, eq=False)
class CellCurves:
    """``pairs`` and ``sums`` (of squared displacements) are matrices of tracks by ``lags``."""

    lags: np.ndarray
    pairs: np.ndarray
    sums: np.ndarray
    spans: np.ndarray
    counts: np.ndarray
    lineage: np.ndarray
    frame_interval: float
    dimensions: int
    units: Units

    @property
    def msd(self) -> np.ndarray:
        return ratio(self.sums.sum(axis=0), self.pairs.sum(axis=0))

    def at(self, chosen: np.ndarray) -> "CellCurves":
        """Only the lags where ``chosen`` is true."""
        return replace(self, lags=self.lags[chosen], pairs=self.pairs[:, chosen], sums=self.sums[:, chosen])


def cell_curves(tracks: Tracks, lags: np.ndarray | None = None) -> CellCurves:
    """Measure at ``lags``; by default on the ladder, up to the longest track."""
    found = squared_displacements(tracks, ladder(int(tracks.spans.max(initial=0))) if lags is None else lags)
    return CellCurves(
        found.lags,
        found.dense(found.pairs),
        found.dense(found.sums[0]),
        tracks.spans,
        tracks.counts,
        tracks.lineage,
        tracks.frame_interval,
        tracks.dimensions,
        tracks.units,
    )
