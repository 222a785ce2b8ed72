"""The simulated experiments of the validation: the model itself, and the ways in which real cells depart from it."""

from dataclasses import dataclass, field, replace

import numpy as np

import celltrack_aoup as ct

REFERENCE = ct.AOUP(1, 0.965, 10, 0.1)
CELLS = ct.AOUP(1, 0.6, 10, 0.2)
LENGTH = ct.theory.length_scale(CELLS.D, CELLS.P, CELLS.S)
SPEED = np.sqrt(CELLS.D / CELLS.P)


@dataclass(frozen=True)
class Design:
    """200 frames, P/10 apart, unless ``options`` for ``simulate`` say otherwise."""

    model: ct.AOUP | ct.ActiveBrownian = REFERENCE
    options: dict = field(default_factory=dict)
    second_motion: ct.IsotropicOU | None = None
    known_error: float | str = "fit"
    drift_of_half: float = 0.0
    """A velocity along x that every second cell has."""
    width: float = 1.0
    """The factor on all motion along y, as in a channel. The MSD shrinks with it."""

    def simulate(self, seed):
        tracks = self._walk(seed)
        position = tracks.position * [1, self.width]
        position[:, 0] += (
            self.drift_of_half * tracks.frame_interval * tracks.frame * (tracks.track_of_spot % 2)
        )
        return replace(tracks, position=position)

    @property
    def drift_spread(self):
        return self.options.get("drift_spread", self.drift_of_half / 2)

    def _walk(self, seed):
        options = {"tracks": 50, "frames": 200, "frame_interval": self.model.P / 10, **self.options}
        if options["frames"] is None:
            options["frames"] = np.random.default_rng(seed).integers(20, 201, options["tracks"])
        if self.second_motion is None:
            return ct.simulate(self.model, **options, seed=seed)
        spread = options.pop("speed_spread", 0)
        tracks = ct.simulate(self.model, **options, seed=seed)
        second = ct.simulate(self.second_motion, **options, seed=seed + 10**9)
        speeds = np.random.default_rng(seed).lognormal(-(spread**2), spread, len(tracks))
        return replace(
            tracks, position=(tracks.position + second.position) * speeds[tracks.track_of_spot, None]
        )

    def truth(self):
        """S is the share of all but the slow motion. Where cells differ in P, only D_slow has one true value."""
        D = self.model.D * (1 + self.width**2) / 2
        D_slow = D / (1 - self.model.S) + (self.second_motion.D if self.second_motion else 0)
        if spread := self.options.get("P_spread"):
            return {"D_slow": D_slow * np.exp(spread**2 / 2)}
        return {
            "D": D,
            "D_slow": D_slow,
            "P": self.model.P,
            "S": 1 - D / D_slow,
            "speed": np.sqrt(D / self.model.P),
        }


def changed(model=REFERENCE, **options):
    return Design(model, options)


def departure(**options):
    return Design(CELLS, {"tracks": 80, **options})


OF_THE_MODEL = {
    "reference": changed(),
    "S = 0.01": changed(ct.AOUP(1, 0.2625, 10, 0.1)),
    "S = 0.3": changed(ct.AOUP(1, 1.7425, 10, 0.1)),
    "position error 0.03": changed(localization_error=0.03),
    "20% of frames missing": changed(missing=0.2),
    "lengths 20 to 200": changed(frames=None),
    "15 cells": changed(tracks=15),
    "speeds spread by 30%": changed(speed_spread=0.3),
    "frames P/2 apart": changed(frame_interval=REFERENCE.P / 2),
    "error fixed at 0": Design(known_error=0),
    "S = 0, position error 0.05": changed(ct.AOUP(1, 0.965, 10, 0), localization_error=0.05),
    "10 cells": changed(tracks=10),
    "10 cells, speeds spread by 50%": changed(tracks=10, speed_spread=0.5),
    "5 cells": changed(tracks=5),
}
DEPARTURES = {
    "a field 10 L wide": departure(field_of_view=10 * LENGTH),
    "drift of 0.3 times the speed": departure(drift_speed=0.3 * SPEED),
    "field and drift together": departure(field_of_view=10 * LENGTH, drift_speed=0.3 * SPEED),
    "a second motion with P/12 and 0.3 D": replace(
        departure(), second_motion=ct.IsotropicOU(0.3 * CELLS.D, CELLS.P / 12)
    ),
    "wobble of 0.1 L over 2 frames": departure(wobble_size=0.1 * LENGTH),
    "log P spread by 0.7": departure(P_spread=0.7),
    "speeds spread by 50%": departure(speed_spread=0.5),
    "the same, with position error 0.05 L": departure(speed_spread=0.5, localization_error=0.05 * LENGTH),
    "constant speed (active Brownian)": Design(ct.ActiveBrownian(CELLS.D, CELLS.P, CELLS.S)),
    "200 unlike cells of 40 frames, with a second motion": replace(
        departure(tracks=200, frames=40, speed_spread=0.4),
        second_motion=ct.IsotropicOU(0.3 * CELLS.D, CELLS.P / 12),
    ),
}
FOLLOWING_A_CUE = {"tracks": 200, "frames": 40, "frame_interval": CELLS.P / 2}


def cued(**options):
    return Design(CELLS, FOLLOWING_A_CUE | options)


UNEQUAL_DRIFTS = {
    "half of the cells drift, at 0.7 times the speed": replace(cued(), drift_of_half=0.7 * SPEED),
    "drifts of 0.35 ± 0.35 times the speed": cued(drift_speed=0.35 * SPEED, drift_spread=0.35 * SPEED),
    "the same drifts, in a field 10 L wide": cued(
        drift_speed=0.35 * SPEED, drift_spread=0.35 * SPEED, field_of_view=10 * LENGTH
    ),
    "the same drifts, 40 cells whose speeds spread by 30%": cued(
        drift_speed=0.35 * SPEED, drift_spread=0.35 * SPEED, tracks=40, speed_spread=0.3
    ),
    "drifts of 0 ± 0.35 times the speed": cued(drift_spread=0.35 * SPEED),
    "all cells drift alike, at 0.35 times the speed": cued(drift_speed=0.35 * SPEED),
    "all drift alike, in a channel that halves the motion across it": replace(
        cued(drift_speed=0.35 * SPEED), width=0.5
    ),
}
DESIGNS = OF_THE_MODEL | DEPARTURES | UNEQUAL_DRIFTS
