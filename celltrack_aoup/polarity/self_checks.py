"""The AOUP checked against itself. Arrays hold the data in entry 0, then the resampled experiments."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ..core.estimate import Estimate
from ..core.tracks import Polarization, Tracks
from ..curves.sums import ahead
from ..fitting.uncertainty.bootstrap import Resampling
from .axis import Turning, spot_mean, step_directions
from .axis import turning as turning_of
from .result import Check
from .thresholds import SELF_CHECK_LEVEL

# Beyond this standard deviation of one frame's turn, in radians, turns are mistaken for their complement.
_LARGEST_TURN = {"axis": 0.6, "vector": 1.2}


@dataclass(frozen=True, eq=False)
class Checker:
    tracks: Tracks
    polarization: Polarization
    resampling: Resampling

    def estimate(self, *variants: np.ndarray) -> Estimate:
        """The first variant's value, with an interval that covers those of all."""
        ends = [end for variant in variants for end in self.resampling.limits(variant[1:])]
        value = float(variants[0][0])
        return Estimate(value, min(*ends, value), max(*ends, value), True)

    def positive(self, *variants: np.ndarray) -> Estimate:
        """As ``estimate``, for a quantity that cannot be negative."""
        estimate = self.estimate(*(np.maximum(variant, 0) for variant in variants))
        if estimate.low:
            return estimate
        return Estimate(
            estimate.value,
            0.0,
            estimate.high or None,
            False,
            "It cannot be told from zero. More cells could reveal a small value.",
        )

    def sign(self, draws: np.ndarray) -> int:
        low, high = self.resampling.limits(draws[1:], SELF_CHECK_LEVEL)
        return (low > 0) - (high < 0)

    def forward_speed(self) -> tuple[Estimate, Check]:
        """The mean velocity towards the head, corrected for angle error and for the turning within a step.

        Where position and polarization share their errors, a step is set against the frame before it.
        """
        angle = self.polarization.angle
        delay = int(self.polarization.shares_error)
        step = step_directions(self.tracks, 1)
        along = ((ahead(self.tracks, step, delay) if delay else step) * np.exp(-1j * angle)).real
        mean = spot_mean(self.tracks, self.resampling, along) if self.polarization.kind == "vector" else None
        if mean is None:
            reason = "The forward speed needs a head and a tail (--polarization-kind vector)."
            return Estimate(reason=reason), Check(None, reason)
        if head := turning_of(self.tracks, angle, self.resampling):
            mean = mean / (head.attenuation * exprel(-4 * head.k) * np.exp(-4 * head.k * delay))
        speed = self.estimate(mean / self.tracks.frame_interval)
        if self.sign(mean):
            return speed, Check(False, "The cells prefer one direction along their axis; the model's do not.")
        return speed, Check(True, "The forward speed is compatible with zero.")

    def coupling(self, turning: Turning, q: np.ndarray) -> tuple[Estimate, Check]:
        """Eq. 9: the sideways step is √q times the turn.

        The step is projected on the axis halfway through the turn, which cancels the forward motion. Its
        product with the turn has the mean √q·2kt·exp(-kt/4)·c^(1/8), whatever the angle error. For a headless
        axis the sign is arbitrary, so products two frames apart are multiplied, which gives the square.
        """
        if self.polarization.shares_error or self.polarization.has_own_axis:
            reason = "Whether sideways steps go with turns (the AOUP's Eq. 9) is not tested with a second point, since each point swings by its own amount as the cell turns."
            return Estimate(reason=reason), Check(None, reason)
        angle = self.polarization.angle
        kind = self.polarization.kind
        k = np.maximum(turning.k, 1e-12)
        c = turning.attenuation
        period = np.pi if kind == "axis" else 2 * np.pi
        turn = (ahead(self.tracks, angle, 1) - angle + period / 2) % period - period / 2
        product = -(step_directions(self.tracks, 1) * np.exp(-1j * (angle + turn / 2))).imag * turn
        if kind == "axis":
            carried = angle + turn + ahead(self.tracks, turn, 1)
            product = (
                product
                * ahead(self.tracks, product, 2)
                * np.sign(np.cos(carried - ahead(self.tracks, angle, 2)))
            )
        mean = spot_mean(self.tracks, self.resampling, product)
        if mean is None or np.sqrt(2 * k[0] - np.log(c[0])) > _LARGEST_TURN[kind]:
            reason = "The axis turns too far between frames to test whether sideways steps go with turns (the AOUP's Eq. 9). Faster frames would help."
            return Estimate(reason=reason), Check(None, reason)
        implied = (mean if kind == "axis" else mean * np.abs(mean)) / (2 * k * np.exp(-k / 4) * c**0.125) ** 2
        if self.sign(implied - q):
            check = Check(
                False,
                "Sideways steps and turns do not go together as the AOUP predicts (its Eq. 9).",
            )
        elif self.sign(implied) > 0:
            check = Check(True, "Sideways steps and turns go together as the AOUP predicts (its Eq. 9).")
        else:
            check = Check(
                None,
                "Whether sideways steps and turns go together (the AOUP's Eq. 9) is too weak to measure.",
            )
        return self.positive(implied), check
