"""The AOUP and its isotropic rivals. Parameters are in µm and minutes."""

import math
from dataclasses import dataclass, fields

from .. import theory
from ..core.messages import require


@dataclass(frozen=True)
class PolarizedMotion:
    """Motion tied to an axis that turns with rotational diffusion ``k``."""

    gamma: float
    k: float
    velocity_variance: float
    """Of the fluctuating velocity along the axis."""
    constant_speed: float = 0.0
    D_parallel: float = 0.0
    D_perpendicular: float = 0.0
    coupled: bool = False
    """Whether the kick that turns the cell also makes its sideways step (Eq. 9)."""


@dataclass(frozen=True)
class IsotropicMotion:
    """An Ornstein-Uhlenbeck velocity and fast diffusion, the same in every direction."""

    P: float
    velocity_variance: float
    """Summed over the dimensions, as is ``D_fast``."""
    D_fast: float = 0.0
    dimensions: int = 2


def require_furth(D: float, P: float, S: float) -> None:
    require(0 < D < math.inf, "D", D, "above 0")
    require(0 < P < math.inf, "P", P, "above 0")
    require(0 <= S < 1, "S", S, "at least 0 and below 1")


@dataclass(frozen=True)
class CellModel:
    """What ``simulate`` takes."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            require(0 <= value < math.inf, field.name, value, "a finite number, 0 or more")

    def _motions(self) -> tuple[PolarizedMotion | IsotropicMotion, ...]:
        """Independent motions whose displacements add up. The first supplies the polarization."""
        raise NotImplementedError


@dataclass(frozen=True)
class AOUP(CellModel):
    """The Anisotropic Ornstein-Uhlenbeck Process (Eqs. 4 to 10).

    Parameters
    ----------
    gamma : Dissipation of the velocity along the axis, per minute.
    k : Rotational diffusion of the axis, per minute.
    g : Strength of the velocity's noise, in µm²/min³.
    q : Squared sideways step per squared turn, in µm². Fast diffusion is q·k.
    parallel_fraction : The share of fast diffusion that runs along the axis. The paper's model has none;
        0.5 is isotropic.
    forward_speed : A constant speed towards the head, in µm/min. The paper's model has none, and D, P and S
        describe the motion without it.
    """

    gamma: float
    k: float
    g: float
    q: float
    parallel_fraction: float = 0.0
    forward_speed: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.gamma + self.k > 0, "gamma + k", self.gamma + self.k, "above 0", "gamma")
        require(self.g > 0, "g", self.g, "above 0")
        require(self.parallel_fraction <= 1, "parallel_fraction", self.parallel_fraction, "between 0 and 1")

    @classmethod
    def from_furth(
        cls,
        D: float,
        P: float,
        S: float,
        k: float | None = None,
        parallel_fraction: float = 0.0,
        forward_speed: float = 0.0,
    ) -> "AOUP":
        """The AOUP with this D, P and S. They leave k free between 0 and 1/(2P); the default is 1/(3P).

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
        parallel_fraction : float, default 0
            The share of fast diffusion that runs along the axis: 0 in the AOUP, 0.5 in its isotropic rivals.
        forward_speed : float, default 0
            A constant speed towards the head, on top of the motion that D, P and S describe.

        Returns
        -------
        AOUP
            With its own ``gamma``, ``k``, ``g`` and ``q``.

        Examples
        --------
        >>> round(ct.AOUP.from_furth(D=2, P=20, S=0.1, k=0.02).gamma, 3)
        0.01
        """
        require_furth(D, P, S)
        require(k is None or 0 < k < 1 / (2 * P), "k", k, f"between 0 and 1/(2P) = {1 / (2 * P):.4g}")
        return cls(*theory.from_furth(D, P, S, k), parallel_fraction, forward_speed)

    @property
    def D(self) -> float:
        return theory.to_furth(self.gamma, self.k, self.g, self.q)[0]

    @property
    def P(self) -> float:
        return theory.to_furth(self.gamma, self.k, self.g, self.q)[1]

    @property
    def S(self) -> float:
        return theory.to_furth(self.gamma, self.k, self.g, self.q)[2]

    @property
    def R(self) -> float:
        """The relaxation time of the velocity (Eq. 17)."""
        return 1 / (self.gamma + self.k)

    def _motions(self) -> tuple[PolarizedMotion]:
        along = self.q * self.k * self.parallel_fraction
        across = self.q * self.k * (1 - self.parallel_fraction)
        return (
            PolarizedMotion(
                self.gamma, self.k, self.D / self.P, self.forward_speed, along, across, coupled=True
            ),
        )


@dataclass(frozen=True)
class IsotropicOU(CellModel):
    """The isotropic Ornstein-Uhlenbeck process (Eq. 2), with isotropic fast diffusion if S > 0.

    Its MSD is the modified Fürth curve of D, P and S. In two dimensions, its polarization is the direction
    of its velocity; in three it has none.
    """

    D: float
    P: float
    S: float = 0.0
    dimensions: int = 2

    def __post_init__(self) -> None:
        require_furth(self.D, self.P, self.S)
        require(self.dimensions in (2, 3), "dimensions", self.dimensions, "2 or 3")

    def _motions(self) -> tuple[IsotropicMotion]:
        return (IsotropicMotion(self.P, self.D / self.P, self.D * self.S / (1 - self.S), self.dimensions),)


@dataclass(frozen=True)
class ActiveBrownian(CellModel):
    """The active Brownian particle with isotropic translational noise (Eq. 3).

    It moves at the constant speed sqrt(D/P) along an axis that turns with k = 1/P. Its MSD is the modified
    Fürth curve of D, P and S.
    """

    D: float
    P: float
    S: float = 0.0

    def __post_init__(self) -> None:
        require_furth(self.D, self.P, self.S)

    def _motions(self) -> tuple[PolarizedMotion]:
        half_of_D_fast = self.D * self.S / (1 - self.S) / 2
        return (
            PolarizedMotion(0.0, 1 / self.P, 0.0, math.sqrt(self.D / self.P), half_of_D_fast, half_of_D_fast),
        )


@dataclass(frozen=True)
class TwoTimeScales(CellModel):
    """An isotropic walk whose MSD is a sum of two Fürth curves, as in Peruani and Morelli's alternative.

    An active Brownian particle supplies D and P. An isotropic velocity that is forgotten after
    ``fast_time`` supplies D_fast = DS/(1-S), and looks like fast diffusion in slower frames.
    """

    D: float
    P: float
    S: float
    fast_time: float

    def __post_init__(self) -> None:
        require_furth(self.D, self.P, self.S)
        require(0 < self.fast_time < self.P, "fast_time", self.fast_time, "between 0 and P")

    def _motions(self) -> tuple[PolarizedMotion, IsotropicMotion]:
        fast = IsotropicMotion(self.fast_time, self.D * self.S / (1 - self.S) / self.fast_time)
        return (*ActiveBrownian(self.D, self.P)._motions(), fast)
