"""Each track's MSD at a few lags: all that the curve fit needs, and all that labs need to exchange."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.tracks import Tracks, Units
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

    def spanning(self, spans: np.ndarray) -> "CellCurves":
        """The same curves, with the tracks taken to be only this long."""
        return replace(self, spans=spans, counts=np.minimum(self.counts, spans + 1))

    def of_tracks(self, chosen: np.ndarray) -> "CellCurves":
        """Only these tracks: a mask, or their numbers."""
        per_track = ("pairs", "sums", "spans", "counts", "lineage")
        return replace(self, **{name: getattr(self, name)[chosen] for name in per_track})

    def at(self, chosen: np.ndarray) -> "CellCurves":
        """Only the lags where ``chosen`` is true."""
        return replace(self, lags=self.lags[chosen], pairs=self.pairs[:, chosen], sums=self.sums[:, chosen])


def cell_curves(tracks: Tracks, lags: np.ndarray | None = None) -> CellCurves:
    """Measure at ``lags``; by default on the ladder, up to the longest track."""
    pair_sums = squared_displacements(
        tracks, ladder(int(tracks.spans.max(initial=0))) if lags is None else lags
    )
    return CellCurves(
        pair_sums.lags,
        pair_sums.dense(pair_sums.pairs),
        pair_sums.dense(pair_sums.sums[0]),
        tracks.spans,
        tracks.counts,
        tracks.independent,
        tracks.frame_interval,
        tracks.dimensions,
        tracks.units,
    )


def pool_curves(parts: Sequence[CellCurves]) -> CellCurves:
    """The cells of several movies together. They must share units, frame interval and dimensions."""
    lags = max((part.lags for part in parts), key=len)

    def stacked(name: str) -> np.ndarray:
        return np.vstack([np.pad(getattr(p, name), ((0, 0), (0, len(lags) - len(p.lags)))) for p in parts])

    firsts = np.cumsum([0, *(part.lineage.max() + 1 for part in parts)])
    return replace(
        parts[0],
        lags=lags,
        pairs=stacked("pairs"),
        sums=stacked("sums"),
        spans=np.concatenate([part.spans for part in parts]),
        counts=np.concatenate([part.counts for part in parts]),
        lineage=np.concatenate([part.lineage + first for part, first in zip(parts, firsts, strict=False)]),
    )


def design_of(curves: CellCurves) -> Tracks:
    """Motionless tracks of the same lengths, with their gaps spread evenly: a template for simulations."""
    counts = curves.counts
    offsets = np.append(0, np.cumsum(curves.counts))
    within = np.arange(offsets[-1]) - np.repeat(offsets[:-1], counts)
    return Tracks(
        offsets=offsets,
        frame=within * np.repeat(curves.spans, counts) // np.repeat(np.maximum(counts - 1, 1), counts),
        position=np.zeros((offsets[-1], curves.dimensions)),
        names=np.full(len(counts), "", object),
        movie=np.zeros(len(counts), np.int64),
        lineage=curves.lineage,
        movies=("stored results",),
        frame_interval=curves.frame_interval,
        units=curves.units,
    )
