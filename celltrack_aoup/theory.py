"""Closed forms and parameter conversions. Arrays in, arrays out, in any consistent units.

Equation numbers are those of de Almeida et al., arXiv:2002.00051; docs/derivations.md derives the rest.
Every form stays accurate for times far below P, where the textbook expressions cancel.

References
----------
de Almeida, Giardini, Vainstein, Glazier and Thomas (2020), Exact solution for the Anisotropic Ornstein-Uhlenbeck
Process, arXiv:2002.00051.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ellipe, exprel

__all__ = [
    "axis_autocorrelation",
    "from_furth",
    "length_scale",
    "mean_speed",
    "mean_squared_velocity",
    "msd",
    "natural_msd",
    "natural_psi",
    "paper_psi",
    "polarized_msd",
    "psi",
    "to_furth",
]


def to_furth(gamma: float, k: float, g: float, q: float) -> tuple[float, float, float]:
    """(D, P, S) from the model's own parameters (Eq. 23).

    Parameters
    ----------
    gamma : float
        The dissipation of the velocity.
    k : float
        The rotational diffusion of the axis.
    g : float
        The strength of the velocity's noise.
    q : float
        The squared sideways step per squared turn.

    Returns
    -------
    tuple of float
        D, P and S.

    Examples
    --------
    >>> ct.theory.to_furth(gamma=1, k=0.5, g=6, q=2)
    (1.0, 0.5, 0.5)
    """
    D = g / (2 * (gamma + 2 * k) * (gamma + k))
    return D, 1 / (gamma + 2 * k), q * k / (D + q * k)


def from_furth(D: float, P: float, S: float, k: float | None = None) -> tuple[float, float, float, float]:
    """(γ, k, g, q) that give this D, P and S.

    Any k between 0 and 1/(2P) gives the same MSD. The default is k = 1/(3P), which makes γ = k.

    Parameters
    ----------
    D : float
        The diffusion coefficient of the persistent motion.
    P : float
        The persistence time.
    S : float
        The share of fast diffusion, from 0 to below 1.
    k : float, optional
        The rotational diffusion of the axis.

    Returns
    -------
    tuple of float
        γ, k, g and q.

    Examples
    --------
    >>> ct.theory.from_furth(D=1, P=0.5, S=0.5, k=0.5)
    (1.0, 0.5, 6.0, 2.0)
    """
    k = 1 / (3 * P) if k is None else k
    gamma = 1 / P - 2 * k
    return gamma, k, 2 * D * (gamma + k) / P, D * S / (1 - S) / k if S else 0.0


def length_scale(D: float, P: float, S: float) -> float:
    """The natural unit of length, sqrt(2DP/(1-S)). The natural unit of time is P.

    Parameters
    ----------
    D : float
        The diffusion coefficient of the persistent motion.
    P : float
        The persistence time.
    S : float
        The share of fast diffusion, from 0 to below 1.

    Returns
    -------
    float
        The length, in the unit of D.

    Examples
    --------
    >>> ct.theory.length_scale(D=1, P=4, S=0.5)
    4.0
    """
    return float(np.sqrt(2 * D * P / (1 - S)))


def double_decay(t: ArrayLike, first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """The integral of exp(-first·s - second·u) over s, u ≥ 0 with s + u ≤ t, for any two rates ≥ 0."""
    t = np.asarray(t, float)
    x = np.minimum(first, second) * t
    y = np.maximum(first, second) * t
    series = 1 / 2 - (x + y) / 6 + (x * x + x * y + y * y) / 24 - (x + y) * (x * x + y * y) / 120
    closed = (exprel(-x) - np.exp(-x) * exprel(x - y)) / np.maximum(y, 1e-3)
    return t * t * np.where(y < 1e-3, series, closed)


def persistent_term(t: ArrayLike, P: ArrayLike, exposure: float = 0.0) -> np.ndarray:
    """t - P(1 - exp(-t/P)), as measured on positions that are averaged over ``exposure`` ≤ t."""
    t = np.asarray(t, float)
    P = np.asarray(P, float)
    sharp = double_decay(t, 0.0, 1 / P) / P
    if not exposure:
        return sharp
    x = exposure / P
    at_zero = 2 * double_decay(1.0, 0.0, x)
    closed = t - exposure / 3 + P * (np.exp((exposure - t) / P) * exprel(-x) ** 2 - at_zero)
    series = sharp + P * (np.expm1(-t / P) * (x**2 / 12 + x**4 / 360) + x**3 / 60 + x**5 / 2520)
    return np.where(x < 0.02, series, closed)


def msd(
    t: ArrayLike,
    D: float,
    P: float,
    S: float = 0.0,
    *,
    localization_error: float = 0.0,
    dimensions: int = 2,
    exposure: float = 0.0,
) -> np.ndarray:
    """The modified Fürth equation (Eq. 22), 2D [t/(1-S) - P(1 - exp(-t/P))].

    Position error adds 2·dimensions·σ² for t > 0. Motion blur, for t ≥ ``exposure``, lowers the curve.

    Parameters
    ----------
    t : array_like
        The time lags.
    D : float
        The diffusion coefficient of the persistent motion.
    P : float
        The persistence time.
    S : float
        The share of fast diffusion, from 0 to below 1.
    localization_error : float, default 0
        The standard deviation of the error in one coordinate.
    dimensions : int, default 2
        The number of coordinates.
    exposure : float, default 0
        The time over which each position is averaged.

    Returns
    -------
    ndarray
        The MSD at each lag.

    Examples
    --------
    >>> ct.theory.msd([0, 20], D=2, P=20).round(3).tolist()
    [0.0, 29.43]
    """
    lag = np.maximum(np.abs(t), exposure)
    moving = 2 * D * (persistent_term(lag, P, exposure) + S / (1 - S) * (lag - exposure / 3))
    return np.where(np.abs(t) > 0, moving + 2 * dimensions * localization_error**2, 0.0)


def natural_msd(tau: ArrayLike, S: float) -> np.ndarray:
    """The MSD in natural units (Eq. 26), τ - (1-S)(1 - exp(-τ)).

    Parameters
    ----------
    tau : array_like
        The time lags, in units of P.
    S : float
        The share of fast diffusion, from 0 to below 1.

    Returns
    -------
    ndarray
        The MSD over the squared natural length.

    Examples
    --------
    >>> ct.theory.natural_msd([1], S=0).round(3).tolist()
    [0.368]
    """
    return msd(tau, (1 - S) / 2, 1.0, S)


def psi(delta: ArrayLike, lag: ArrayLike, D: float, P: float, S: float = 0.0) -> np.ndarray:
    """The autocorrelation of the mean velocity over windows of length ``delta`` that start ``lag`` apart.

    Exact for every lag, those with overlapping windows (lag < delta) included.

    Parameters
    ----------
    delta : array_like
        The time over which a velocity is measured.
    lag : array_like
        The time from the start of one window to that of the other.
    D : float
        The diffusion coefficient of the persistent motion.
    P : float
        The persistence time.
    S : float
        The share of fast diffusion, from 0 to below 1.

    Returns
    -------
    ndarray
        ψ, as a squared velocity.

    Examples
    --------
    >>> ct.theory.psi(0.01, [1], D=1, P=1).round(3).tolist()
    [0.368]
    """
    delta = np.asarray(delta, float)
    lag = np.abs(np.asarray(lag, float))
    apart = D / P * np.exp(-np.maximum(lag - delta, 0) / P) * exprel(-delta / P) ** 2
    overlapping = msd(lag + delta, D, P, S) + msd(lag - delta, D, P, S) - 2 * msd(lag, D, P, S)
    return np.where(lag >= delta, apart, overlapping / (2 * delta**2))


def natural_psi(delta: ArrayLike, tau: ArrayLike, S: float) -> np.ndarray:
    """The exact ψ(δ, Δτ) in natural units.

    Parameters
    ----------
    delta : array_like
        The time over which a velocity is measured.
    tau : array_like
        The time lags, in units of P.
    S : float
        The share of fast diffusion, from 0 to below 1.

    Returns
    -------
    ndarray
        ψ in natural units.

    Examples
    --------
    >>> ct.theory.natural_psi(1, [1], S=0.1).round(3).tolist()
    [0.18]
    """
    return psi(delta, tau, (1 - S) / 2, 1.0, S)


def paper_psi(delta: ArrayLike, tau: ArrayLike, S: float, gamma_P: float) -> np.ndarray:
    """The paper's Eq. 33 in natural units, with ``gamma_P`` = γ/(γ+2k). It holds only for δ ≪ 1.

    Parameters
    ----------
    delta : array_like
        The time over which a velocity is measured.
    tau : array_like
        The time lags, in units of P.
    S : float
        The share of fast diffusion, from 0 to below 1.
    gamma_P : float
        The product of γ and P.

    Returns
    -------
    ndarray
        ψ in natural units.

    Examples
    --------
    >>> ct.theory.paper_psi(0.001, [1], S=0, gamma_P=0.5).round(3).tolist()
    [0.184]
    """
    delta = np.asarray(delta, float)
    return exprel(-gamma_P * delta) * exprel(-delta) * (1 - S) / 2 * np.exp(-np.asarray(tau, float))


def mean_squared_velocity(t: ArrayLike, gamma: float, k: float, g: float, initial: float) -> np.ndarray:
    """The mean squared parallel velocity at time t after a start at velocity ``initial`` (Eq. 15).

    Parameters
    ----------
    t : array_like
        The time lags.
    gamma : float
        The dissipation of the velocity.
    k : float
        The rotational diffusion of the axis.
    g : float
        The strength of the velocity's noise.
    initial : float
        The parallel velocity at time 0.

    Returns
    -------
    ndarray
        The mean square at each time.

    Examples
    --------
    >>> ct.theory.mean_squared_velocity([0, 100], gamma=1, k=1, g=10, initial=3).round(3).tolist()
    [9.0, 2.5]
    """
    stationary = g / (2 * (gamma + k))
    return stationary + (initial**2 - stationary) * np.exp(-2 * (gamma + k) * np.asarray(t, float))


def axis_autocorrelation(t: ArrayLike, k: float, harmonic: int = 2) -> np.ndarray:
    """<cos(harmonic·Δθ)> = exp(-harmonic²·k·t). The second harmonic holds for a headless axis too.

    Parameters
    ----------
    t : array_like
        The time lags.
    k : float
        The rotational diffusion of the axis.
    harmonic : int, default 2
        1 for a vector, and 2 for a headless axis.

    Returns
    -------
    ndarray
        The mean cosine at each lag.

    Examples
    --------
    >>> ct.theory.axis_autocorrelation([0, 1], k=0.25).round(3).tolist()
    [1.0, 0.368]
    """
    return np.exp(-(harmonic**2) * k * np.asarray(t, float))


def anisotropy_terms(t: ArrayLike, P: ArrayLike, k: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shapes in MSD∥ - MSD⊥ that multiply <v²>, D⊥ - D∥ and σ∥² - σ⊥², in that order."""
    t = np.asarray(t, float)
    rate = 4 * np.asarray(k, float)
    persistent = 2 * double_decay(t, rate, 1 / np.asarray(P, float))
    return persistent, -2 * t * exprel(-rate * t), 1 + np.exp(-rate * t)


def polarized_msd(
    t: ArrayLike, D: float, P: float, S: float, k: float, *, parallel_fraction: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The MSD along and across the axis that a cell had at the start of each displacement.

    Parameters
    ----------
    t : array_like
        The time lags.
    D : float
        The diffusion coefficient of the persistent motion.
    P : float
        The persistence time.
    S : float
        The share of fast diffusion, from 0 to below 1.
    k : float
        The rotational diffusion of the axis.
    parallel_fraction : float, default 0
        The share of fast diffusion that runs along the axis: 0 in the AOUP, 0.5 in its isotropic rivals.

    Returns
    -------
    tuple of ndarray
        The MSD along the axis, and that across it.

    Examples
    --------
    >>> along, across = ct.theory.polarized_msd(20, D=2, P=20, S=0, k=0.02)
    >>> round(float(along + across), 2)
    29.43
    """
    persistent, fast, _ = anisotropy_terms(t, P, k)
    difference = D / P * persistent + D * S / (1 - S) * (1 - 2 * parallel_fraction) * fast
    total = msd(t, D, P, S)
    return (total + difference) / 2, (total - difference) / 2


def mean_speed(delta: ArrayLike, D: float, P: float, S: float, k: float) -> np.ndarray:
    """The mean distance over δ, divided by δ, in the AOUP.

    It treats the displacements along and across the axis as Gaussian, which is exact for δ ≪ P and δ ≫ P
    and up to about 10% too high between. The root-mean-square speed, sqrt(MSD)/δ, is exact throughout.

    Parameters
    ----------
    delta : array_like
        The time over which a velocity is measured.
    D : float
        The diffusion coefficient of the persistent motion.
    P : float
        The persistence time.
    S : float
        The share of fast diffusion, from 0 to below 1.
    k : float
        The rotational diffusion of the axis.

    Returns
    -------
    ndarray
        The mean speed at each δ.

    Examples
    --------
    >>> ct.theory.mean_speed([1e-6], D=1, P=1, S=0, k=0.3).round(3).tolist()
    [0.798]
    """
    along, across = polarized_msd(delta, D, P, S, k)
    large = np.maximum(along, across)
    small = np.minimum(along, across)
    return np.sqrt(2 / np.pi * large) * ellipe(1 - small / large) / np.asarray(delta, float)
