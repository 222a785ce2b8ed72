"""The measured curves as tidy tables, pooled and per track.

A pooled value is the mean over all pairs in all tracks. Its standard error comes from the spread between
cells, with the tracks of one lineage counted as one. Lags without any pair have no row.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..messages import InputError
from ..tracks import Tracks
from . import sums
from .lags import every_lag, ladder, longest_lag, thinned_lags, whole_frames
from .sums import PairSums

_POLARIZED = {"parallel": "parallel_sem", "perpendicular": "perpendicular_sem"}


def msd(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """The mean squared displacement, at every lag up to ``max_lag`` frames (default: the longest track).

    Returns
    -------
    DataFrame with the columns ``lag``, ``time``, ``msd``, ``sem`` and ``pairs``.
    """
    return _pooled(tracks, sums.squared_displacements(tracks, every_lag(tracks, max_lag)), {"msd": "sem"})


def msd_per_track(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """Each track's MSD: ``particle``, ``movie``, ``track``, ``lag``, ``time``, ``msd``, ``pairs``."""
    return _per_track(tracks, sums.squared_displacements(tracks, every_lag(tracks, max_lag)), ["msd"])


def velocity_autocorrelation(
    tracks: Tracks, delta: int | Sequence[int] = 1, max_lag: int | None = None, *, overlap: bool = False
) -> pd.DataFrame:
    """ψ(δ, Δτ), the autocorrelation of the mean velocity over δ frames (Eq. 32).

    Parameters
    ----------
    delta : One window length in frames, or several.
    max_lag : The longest lag, from the start of one window to the start of the other. By default every lag
        up to 100 frames is given, and steps of 5% beyond.
    overlap : Also give the lags up to δ. Their windows overlap or share a position, which distorts ψ;
        a further column, ``overlap``, flags them.

    Returns
    -------
    DataFrame with the columns ``delta``, ``lag``, ``time``, ``psi``, ``sem`` and ``pairs``.
    """
    found = _psi_sums(tracks, delta, max_lag, overlap)
    return _by_delta({d: _pooled(tracks, each, {"psi": "sem"}) for d, each in found.items()}, overlap)


def velocity_autocorrelation_per_track(
    tracks: Tracks, delta: int | Sequence[int] = 1, max_lag: int | None = None, *, overlap: bool = False
) -> pd.DataFrame:
    """Each track's ψ. The arguments are those of ``velocity_autocorrelation``."""
    found = _psi_sums(tracks, delta, max_lag, overlap)
    return _by_delta({d: _per_track(tracks, each, ["psi"]) for d, each in found.items()}, overlap)


def polarized_msd(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """The MSD in x and y, along and across the axis that the cell had at the start of each displacement.

    The default lags are those of ``velocity_autocorrelation``.

    Returns
    -------
    DataFrame with the columns ``lag``, ``time``, ``parallel``, ``perpendicular``, ``parallel_sem``,
    ``perpendicular_sem`` and ``pairs``.
    """
    return _pooled(
        tracks, sums.projections(tracks, angles(tracks), thinned_lags(tracks, max_lag)), _POLARIZED
    )


def polarized_msd_per_track(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """Each track's ``parallel`` and ``perpendicular`` MSD."""
    found = sums.projections(tracks, angles(tracks), thinned_lags(tracks, max_lag))
    return _per_track(tracks, found, list(_POLARIZED))


def mean_speed(tracks: Tracks, max_delta: int | None = None) -> pd.DataFrame:
    """The mean of |displacement|/δ against δ (Eq. 28), for every δ up to ``max_delta`` frames.

    By default δ takes the values 1, 2, 3, 4, 6, 8, 11, 16 and so on.

    Returns
    -------
    DataFrame with the columns ``delta``, ``time``, ``speed``, ``sem`` and ``pairs``. With polarization it
    also has the speeds ``parallel`` and ``perpendicular`` to the axis, and their standard errors.
    """
    deltas = _deltas(tracks, max_delta)
    table = _pooled(tracks, _per_time(tracks, sums.distances(tracks, deltas)), {"speed": "sem"})
    if tracks.polarization is not None:
        projected = _per_time(tracks, sums.projections(tracks, angles(tracks), deltas), slice(2, 4))
        split = _pooled(tracks, projected, _POLARIZED).drop(columns=["time", "pairs"])
        table = table.merge(split, on="lag", how="left")
    return table.rename(columns={"lag": "delta"})


def mean_speed_per_track(tracks: Tracks, max_delta: int | None = None) -> pd.DataFrame:
    """Each track's mean ``speed`` against ``delta``."""
    found = _per_time(tracks, sums.distances(tracks, _deltas(tracks, max_delta)))
    return _per_track(tracks, found, ["speed"]).rename(columns={"lag": "delta"})


def angles(tracks: Tracks) -> np.ndarray:
    """Each spot's polarization, or a refusal where the tracks have none."""
    if tracks.polarization is None:
        raise InputError(
            f"{', '.join(tracks.movies)}: these tracks have no polarization. Name an angle column, or the two "
            "columns of a vector, with --polarization (in Python, read_tracks(..., polarization=...))."
        )
    return tracks.polarization.angle


def velocity_products(tracks: Tracks, delta: int, lags: np.ndarray) -> PairSums:
    """The sums behind ψ, for one δ."""
    velocity = sums.ahead(tracks, tracks.position, delta)
    velocity -= tracks.position
    velocity /= delta * tracks.frame_interval
    return sums.products(tracks, velocity, lags)


def _psi_sums(
    tracks: Tracks, delta: int | Sequence[int], max_lag: int | None, overlap: bool
) -> dict[int, PairSums]:
    lags = np.concatenate([[0], thinned_lags(tracks, max_lag)])
    deltas = [whole_frames("delta", each) for each in np.atleast_1d(delta).tolist() or [delta]]
    return {each: velocity_products(tracks, each, lags if overlap else lags[lags > each]) for each in deltas}


def _by_delta(tables: dict[int, pd.DataFrame], overlap: bool) -> pd.DataFrame:
    for delta, table in tables.items():
        table.insert(list(table.columns).index("lag"), "delta", delta)
    joined = pd.concat(tables.values(), ignore_index=True)
    return joined.assign(overlap=joined["lag"] <= joined["delta"]) if overlap else joined


def _deltas(tracks: Tracks, max_delta: int | None) -> np.ndarray:
    return ladder(longest_lag(tracks, None)) if max_delta is None else every_lag(tracks, max_delta)


def _per_time(tracks: Tracks, found: PairSums, quantities: slice = slice(None)) -> PairSums:
    time = found.lags[found.lag_index] * tracks.frame_interval
    return PairSums(found.lags, found.starts, found.pairs, found.sums[quantities] / time)


def _pooled(tracks: Tracks, found: PairSums, names: dict[str, str]) -> pd.DataFrame:
    """``names`` maps the column of each quantity to that of its standard error."""
    pairs = found.total(found.pairs).astype(np.int64)
    columns: dict[str, Any] = {"lag": found.lags, "time": found.lags * float(tracks.frame_interval)}
    columns.update({name: found.mean(index) for index, name in enumerate(names)})
    columns.update({name: found.sem(tracks.lineage, index) for index, name in enumerate(names.values())})
    return pd.DataFrame({name: values[pairs > 0] for name, values in {**columns, "pairs": pairs}.items()})


def _per_track(tracks: Tracks, found: PairSums, names: list[str]) -> pd.DataFrame:
    used = found.pairs > 0
    lag, pairs = found.lags[found.lag_index[used]], found.pairs[used]
    means = {name: found.sums[index, used] / pairs for index, name in enumerate(names)}
    labels = tracks.labels().take(found.track[used]).reset_index(drop=True)
    return labels.assign(
        lag=lag, time=lag * float(tracks.frame_interval), **means, pairs=pairs.astype(np.int64)
    )
