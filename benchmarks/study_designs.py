"""The simulated studies of the validation: a typical one, and the ways in which real studies depart from it."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import celltrack_aoup as ct

D = 2.0
P = 20.0
S = 0.08
SPEED = np.sqrt(D / P)
DAY_SPREAD = 0.15


@dataclass(frozen=True)
class Dish:
    """Cells with a second motion, and with spreads of 0.4 in log P and 0.3 in log speed. Factors are on those."""

    days: tuple[int, ...] = (0, 1, 2)
    speed: float = 1.0
    persistence: float = 1.0
    drift: float = 0.0
    """As a share of the speed, along x."""
    cells: int = 40
    frames: int = 100
    interval: float = P / 5
    position_error: float = 0.0
    dish_spread: float = 0.04
    fields: int = 1
    """Each field is a dish of its own, with ``dish_spread``."""
    times: float = 1.0
    """On P, on the second motion's time and on the fast diffusion alike."""
    stopped: float = 0.0
    """Each cell's chance to stand still."""
    responding: float = 1.0
    """Each cell's chance to follow the drift."""
    wobble: float = 0.0
    """Of the tracked point, with a memory of one frame."""

    def table(self, of_speed, of_P, rng):
        """One movie, on a day that changes the speed and P by these factors."""
        own_speed, own_P = rng.lognormal(0, self.dish_spread, 2)
        speed = SPEED * self.speed * of_speed * own_speed
        time = P * self.persistence * self.times * of_P * own_P
        seeds = rng.integers(2**31, size=2).tolist()
        size = (self.cells, self.frames, self.interval)
        # The faster motions keep their share of the speed when P changes.
        fast = speed**2 * P * self.times * S / (1 - S)
        slow = ct.AOUP.from_furth(speed**2 * time, time, fast / (fast + speed**2 * time))
        tracks = ct.simulate(slow, *size, seed=seeds[0], P_spread=0.4)
        second = ct.simulate(
            ct.IsotropicOU(0.3 * speed**2 * P * self.times, P * self.times / 12), *size, seed=seeds[1]
        )
        position = tracks.position + second.position
        responds = (
            rng.random(self.cells)[tracks.track_of_spot] < self.responding if self.responding < 1 else 1
        )
        position[:, 0] += self.drift * responds * speed * self.interval * tracks.frame
        position *= rng.lognormal(0, 0.3, self.cells)[tracks.track_of_spot, None]
        if self.stopped:
            position *= (rng.random(self.cells) >= self.stopped)[tracks.track_of_spot, None]
        if self.wobble:
            kicks = rng.normal(0, self.wobble * np.sqrt(1 - np.exp(-2)), position.shape)
            position += lfilter([1], [1, -np.exp(-1)], kicks, axis=0)
        position += rng.normal(0, self.position_error, position.shape)
        return replace(tracks, position=position, polarization=None).to_dataframe()


@dataclass(frozen=True)
class Movie:
    condition: str
    day: int
    interval: float
    table: pd.DataFrame


@dataclass(frozen=True)
class Simulated:
    control: Dish
    treated: Dish
    direction: float | None = None
    method: str = "likelihood"
    """The measures are the same with either method. The curve fit saves time in rows that are only about them."""

    @property
    def P_ratio(self):
        return self.treated.persistence * self.treated.times / self.control.persistence

    def movies(self, rng, data):
        days = rng.lognormal(0, DAY_SPREAD, (8, 2))
        return [
            Movie(condition, day, dish.interval, dish.table(*days[day], rng))
            for condition, dish in (("control", self.control), ("treated", self.treated))
            for day in dish.days
            for _ in range(dish.fields)
        ]


@cache
def _real_cells(data):
    path = Path(data) / "headerless/wu_control.xlsx"
    return pd.read_excel(path, header=None, names=["particle", "frame", "x", "y"], engine="calamine")


@dataclass(frozen=True)
class Dealt:
    """The real cells of Wu, Giri and Wirtz, dealt at random to two dishes. One keeps every third frame."""

    direction = None
    method = "likelihood"
    P_ratio = 1.0

    def movies(self, rng, data):
        table = _real_cells(data).sort_values(["particle", "frame"])
        cells = rng.permutation(table["particle"].unique())
        first = table["particle"].isin(cells[: len(cells) // 2])
        second = table[~first & (table["frame"] % 3 == 0)]
        return [
            Movie("control", 0, 1.0, table[first]),
            Movie("treated", 0, 3.0, second.assign(frame=second["frame"] // 3)),
        ]


def alike(direction=None, **both):
    return Simulated(Dish(**both), Dish(**both), direction)


def changed(direction=None, **treated):
    return Simulated(Dish(), Dish(**treated), direction)


THREE_TIMES_AS_OFTEN = {"interval": P / 15, "frames": 298}
JITTER = 1.0
NOTHING_DIFFERS = {
    "Typical study": alike(),
    "Dishes differ by 20%, with a direction": alike(0, dish_spread=0.2),
    "One filmed three times as often, for a third as long": changed(interval=P / 15),
    "Frames 4 and 6 min apart, with jitter": Simulated(
        Dish(position_error=JITTER), Dish(position_error=JITTER, interval=6, frames=67)
    ),
    "Days 1 to 4 against days 2 to 5": Simulated(Dish(days=(0, 1, 2, 3)), Dish(days=(1, 2, 3, 4))),
    "One day, four fields that differ by 15%": alike(days=(0,), fields=4, cells=20, dish_spread=0.15),
    "Both drift, by a third of the speed": alike(drift=1 / 3, dish_spread=0.1),
    "Real cells dealt to two dishes": Dealt(),
}
SOMETHING_DIFFERS = {
    "30% faster": changed(speed=1.3),
    "50% faster, filmed three times as often": changed(speed=1.5, **THREE_TIMES_AS_OFTEN),
    "P doubled": changed(persistence=2),
    "A drift of 0.3 times the speed": changed(0, drift=0.3),
    "Drift reversed, no direction given": Simulated(Dish(drift=0.3), Dish(drift=-0.3)),
    "Cells stopped, with jitter": Simulated(Dish(position_error=0.3), Dish(speed=0.01, position_error=0.3)),
    "Half as fast, with the same jitter": Simulated(
        Dish(position_error=JITTER), Dish(speed=0.5, position_error=JITTER)
    ),
    "30% faster, days 1 to 4 against days 2 to 5": Simulated(
        Dish(days=(0, 1, 2, 3)), Dish(days=(1, 2, 3, 4), speed=1.3)
    ),
}
ONLY_THE_MEASURES = (
    "Frames 4 and 6 min apart, with jitter",
    "Both drift, by a third of the speed",
    "50% faster, filmed three times as often",
    "A drift of 0.3 times the speed",
    "Drift reversed, no direction given",
    "30% faster, days 1 to 4 against days 2 to 5",
)
DESIGNS = {
    row: replace(design, method="curve") if row in ONLY_THE_MEASURES else design
    for row, design in (NOTHING_DIFFERS | SOMETHING_DIFFERS).items()
}
