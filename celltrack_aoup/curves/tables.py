"""The measured curves as tidy tables, pooled and per track.

A pooled value is the mean over all pairs in all tracks. Its standard error comes from the spread between
cells, with the tracks of one lineage counted as one. Lags without any pair have no row.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.messages import InputError
from ..core.tracks import Polarization, Tracks, require_tracks
from . import sums
from .lags import every_lag, ladder, longest_lag, thinned_lags, whole_frames
from .sums import PairSums

_POLARIZED = {"parallel": "parallel_sem", "perpendicular": "perpendicular_sem"}


def msd(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """The mean squared displacement, over all pairs of positions in all tracks.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    max_lag : int, optional
        The longest lag, in frames. By default it is that of the longest track.

    Returns
    -------
    DataFrame
        The columns ``lag``, ``time``, ``msd``, ``sem`` and ``pairs``.

    Examples
    --------
    >>> ct.msd(tracks, max_lag=3)["pairs"].tolist()
    [19900, 19800, 19700]
    """
    return _pooled(tracks, sums.squared_displacements(tracks, every_lag(tracks, max_lag)), {"msd": "sem"})


def saved_msd(tracks: Tracks) -> pd.DataFrame:
    """The MSD as results hold it: at every lag up to 5,000 frames, and then in steps of 5%."""
    return _pooled(
        tracks, sums.squared_displacements(tracks, thinned_lags(tracks, None, 5000)), {"msd": "sem"}
    )


def msd_per_track(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """Each track's mean squared displacement.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    max_lag : int, optional
        The longest lag, in frames. By default it is that of the longest track.

    Returns
    -------
    DataFrame
        The columns ``particle``, ``movie``, ``track``, ``lag``, ``time``, ``msd`` and ``pairs``.

    Examples
    --------
    >>> len(ct.msd_per_track(tracks, max_lag=3))
    300
    """
    return _per_track(tracks, sums.squared_displacements(tracks, every_lag(tracks, max_lag)), ["msd"])


def velocity_autocorrelation(
    tracks: Tracks, delta: int | Sequence[int] = 1, max_lag: int | None = None, *, overlap: bool = False
) -> pd.DataFrame:
    """ψ(δ, Δτ), the autocorrelation of the mean velocity over δ frames (Eq. 32).

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    delta : int or sequence of int, default 1
        The length of a window, in frames. Lags run from the start of one window to that of the other.
    max_lag : int, optional
        The longest lag, in frames. By default every lag up to 100 is given, and steps of 5% beyond.
    overlap : bool, default False
        Also give the lags up to δ. Their windows overlap or share a position, which distorts ψ, so a
        further column, ``overlap``, flags them.

    Returns
    -------
    DataFrame
        The columns ``delta``, ``lag``, ``time``, ``psi``, ``sem`` and ``pairs``.

    Examples
    --------
    >>> ct.velocity_autocorrelation(tracks, delta=2, max_lag=5)["lag"].tolist()
    [3, 4, 5]
    """
    by_delta = _psi_sums(tracks, delta, max_lag, overlap)
    return _by_delta(
        {d: _pooled(tracks, pair_sums, {"psi": "sem"}) for d, pair_sums in by_delta.items()}, overlap
    )


def velocity_autocorrelation_per_track(
    tracks: Tracks, delta: int | Sequence[int] = 1, max_lag: int | None = None, *, overlap: bool = False
) -> pd.DataFrame:
    """Each track's ψ(δ, Δτ).

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    delta : int or sequence of int, default 1
        The length of a window, in frames. Lags run from the start of one window to that of the other.
    max_lag : int, optional
        The longest lag, in frames. By default every lag up to 100 is given, and steps of 5% beyond.
    overlap : bool, default False
        Also give the lags up to δ. Their windows overlap or share a position, which distorts ψ, so a
        further column, ``overlap``, flags them.

    Returns
    -------
    DataFrame
        The columns ``particle``, ``movie``, ``track``, ``delta``, ``lag``, ``time``, ``psi`` and ``pairs``.

    Examples
    --------
    >>> len(ct.velocity_autocorrelation_per_track(tracks, max_lag=3))
    200
    """
    by_delta = _psi_sums(tracks, delta, max_lag, overlap)
    return _by_delta(
        {d: _per_track(tracks, pair_sums, ["psi"]) for d, pair_sums in by_delta.items()}, overlap
    )


def polarized_msd(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """The MSD in x and y, along and across the axis that the cell had at the start of each displacement.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    max_lag : int, optional
        The longest lag, in frames. By default every lag up to 100 is given, and steps of 5% beyond.

    Returns
    -------
    DataFrame
        The columns ``lag``, ``time``, ``parallel``, ``perpendicular``, ``parallel_sem``,
        ``perpendicular_sem`` and ``pairs``.

    Examples
    --------
    >>> last = ct.polarized_msd(tracks, max_lag=10).iloc[-1]
    >>> bool(last["parallel"] > last["perpendicular"])
    True
    """
    return _pooled(
        tracks,
        sums.projections(tracks, polarization_of(tracks).angle, thinned_lags(tracks, max_lag)),
        _POLARIZED,
    )


def polarized_msd_per_track(tracks: Tracks, max_lag: int | None = None) -> pd.DataFrame:
    """Each track's ``parallel`` and ``perpendicular`` MSD.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    max_lag : int, optional
        The longest lag, in frames. By default every lag up to 100 is given, and steps of 5% beyond.

    Returns
    -------
    DataFrame
        The columns ``particle``, ``movie``, ``track``, ``lag``, ``time``, ``parallel``, ``perpendicular`` and
        ``pairs``.

    Examples
    --------
    >>> len(ct.polarized_msd_per_track(tracks, max_lag=2))
    200
    """
    pair_sums = sums.projections(tracks, polarization_of(tracks).angle, thinned_lags(tracks, max_lag))
    return _per_track(tracks, pair_sums, list(_POLARIZED))


def mean_speed(tracks: Tracks, max_delta: int | None = None) -> pd.DataFrame:
    """The mean distance over δ, divided by δ, against δ (Eq. 28).

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    max_delta : int, optional
        Give every δ up to this many frames. By default δ is 1, 2, 3, 4, 6, 8, 11, 16 and so on.

    Returns
    -------
    DataFrame
        The columns ``delta``, ``time``, ``speed``, ``sem`` and ``pairs``. With polarization it also has the
        speeds ``parallel`` and ``perpendicular`` to the axis, and their standard errors.

    Examples
    --------
    >>> ct.mean_speed(tracks, max_delta=8)["speed"].is_monotonic_decreasing
    True
    """
    deltas = _deltas(tracks, max_delta)
    table = _pooled(tracks, _per_time(tracks, sums.distances(tracks, deltas)), {"speed": "sem"})
    if tracks.polarization is not None:
        projected = _per_time(
            tracks, sums.projections(tracks, polarization_of(tracks).angle, deltas), slice(2, 4)
        )
        split = _pooled(tracks, projected, _POLARIZED).drop(columns=["time", "pairs"])
        table = table.merge(split, on="lag", how="left")
    return table.rename(columns={"lag": "delta"})


def mean_speed_per_track(tracks: Tracks, max_delta: int | None = None) -> pd.DataFrame:
    """Each track's mean ``speed`` against ``delta``.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    max_delta : int, optional
        Give every δ up to this many frames. By default δ is 1, 2, 3, 4, 6, 8, 11, 16 and so on.

    Returns
    -------
    DataFrame
        The columns ``particle``, ``movie``, ``track``, ``delta``, ``time``, ``speed`` and ``pairs``.

    Examples
    --------
    >>> len(ct.mean_speed_per_track(tracks, max_delta=1))
    100
    """
    pair_sums = _per_time(tracks, sums.distances(tracks, _deltas(tracks, max_delta)))
    return _per_track(tracks, pair_sums, ["speed"]).rename(columns={"lag": "delta"})


def polarization_of(tracks: Tracks) -> Polarization:
    """The polarization, or a refusal where the tracks have none."""
    require_tracks(tracks)
    if tracks.polarization is None:
        raise InputError(
            f"{', '.join(tracks.movies)}: these tracks have no polarization. Name an angle column, or the two "
            "columns of a vector, with --polarization (in Python, read_tracks(..., polarization=...)).",
            code="no_polarization",
            option="polarization",
        )
    return tracks.polarization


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
    deltas = [whole_frames("delta", window) for window in np.atleast_1d(delta).tolist() or [delta]]
    return {
        delta: velocity_products(tracks, delta, lags if overlap else lags[lags > delta]) for delta in deltas
    }


def _by_delta(tables: dict[int, pd.DataFrame], overlap: bool) -> pd.DataFrame:
    for delta, table in tables.items():
        table.insert(list(table.columns).index("lag"), "delta", delta)
    joined = pd.concat(tables.values(), ignore_index=True)
    return joined.assign(overlap=joined["lag"] <= joined["delta"]) if overlap else joined


def _deltas(tracks: Tracks, max_delta: int | None) -> np.ndarray:
    return ladder(longest_lag(tracks, None)) if max_delta is None else every_lag(tracks, max_delta)


def _per_time(tracks: Tracks, pair_sums: PairSums, quantities: slice = slice(None)) -> PairSums:
    time = pair_sums.lags[pair_sums.lag_index] * tracks.frame_interval
    return PairSums(pair_sums.lags, pair_sums.starts, pair_sums.pairs, pair_sums.sums[quantities] / time)


def _pooled(tracks: Tracks, pair_sums: PairSums, names: dict[str, str]) -> pd.DataFrame:
    """``names`` maps the column of each quantity to that of its standard error."""
    pairs = pair_sums.total(pair_sums.pairs).astype(np.int64)
    columns: dict[str, Any] = {"lag": pair_sums.lags, "time": pair_sums.lags * float(tracks.frame_interval)}
    columns.update({name: pair_sums.mean(index) for index, name in enumerate(names)})
    columns.update(
        {name: pair_sums.sem(tracks.independent, index) for index, name in enumerate(names.values())}
    )
    return pd.DataFrame({name: values[pairs > 0] for name, values in {**columns, "pairs": pairs}.items()})


def _per_track(tracks: Tracks, pair_sums: PairSums, names: list[str]) -> pd.DataFrame:
    used = pair_sums.pairs > 0
    lag = pair_sums.lags[pair_sums.lag_index[used]]
    pairs = pair_sums.pairs[used]
    means = {name: pair_sums.sums[index, used] / pairs for index, name in enumerate(names)}
    labels = tracks.labels().take(pair_sums.track[used]).reset_index(drop=True)
    return labels.assign(
        lag=lag, time=lag * float(tracks.frame_interval), **means, pairs=pairs.astype(np.int64)
    )
