"""The anisotropy test's verdicts on the AOUP, on its rivals, and on the artefacts of real cells.

Usage: python benchmarks/anisotropy.py [DATA_SETS] [PART OF A ROW'S NAME ...]. Prints the figures of
docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1, since it runs one process per core.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from designs import CELLS, LENGTH, REFERENCE, SPEED
from scipy.signal import lfilter
from scipy.stats import ttest_rel

import celltrack_aoup as ct
from celltrack_aoup.core.options import AxisOptions, FitOptions
from celltrack_aoup.fitting.fit import fit_with
from celltrack_aoup.fitting.problem import curves_to_fit
from celltrack_aoup.fitting.settings import settings_for
from celltrack_aoup.io.tracks.pooling import pooled
from celltrack_aoup.polarity.anisotropy import anisotropy_with

EVEN = replace(CELLS, parallel_fraction=0.5)
SLOW_TURNING = ct.AOUP(1.9, 0.15, 12, 0.8, parallel_fraction=0.5)
FURTH = CELLS.D, CELLS.P, CELLS.S


@dataclass(frozen=True)
class Row:
    """100 cells of 200 frames, P/10 apart, unless ``options`` for ``simulate`` say otherwise."""

    model: ct.AOUP | ct.IsotropicOU | ct.ActiveBrownian | ct.TwoTimeScales
    options: dict = field(default_factory=dict)
    change: Callable | None = None
    """Alters the simulated tracks, given a random generator."""
    turning_spread: float = 0.0

    def simulate(self, seed):
        rng = np.random.default_rng(seed)
        options = {"tracks": 100, "frames": 200, "frame_interval": self.model.P / 10, **self.options}
        if self.turning_spread:
            rates = self.model.k * rng.lognormal(0, self.turning_spread, 20)
            models = [replace(self.model, k=k, q=self.model.q * self.model.k / k) for k in rates]
            parts = [
                ct.simulate(row_model, **options | {"tracks": 5}, seed=20 * seed + n)
                for n, row_model in enumerate(models)
            ]
            return replace(pooled(parts), movie=np.zeros(100, np.int64), movies=("simulated",))
        tracks = ct.simulate(self.model, **options, seed=seed)
        return self.change(tracks, rng) if self.change else tracks

    @property
    def excess(self):
        """The true D⊥ - D∥. Cells with a longer P diffuse more, in proportion."""
        if not isinstance(self.model, ct.AOUP):
            return 0.0
        mean_factor = np.exp(self.options.get("P_spread", 0) ** 2 / 2)
        return self.model.q * self.model.k * (1 - 2 * self.model.parallel_fraction) * mean_factor


def with_angle(tracks, angle):
    return replace(tracks, polarization=replace(tracks.polarization, angle=angle))


def lasting_angle_error(tracks, rng):
    """0.3 rad with a memory of 4 frames, so that <cos 2Δθ> is not one exponential."""
    kept = np.exp(-1 / 4)
    error = lfilter([0.3 * np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=tracks.spots))
    return with_angle(tracks, tracks.polarization.angle + error)


def shared_error(tracks, rng):
    """The vector runs from a misplaced nucleus to a point 0.1 L ahead of its true place."""
    error = rng.normal(0, 0.05 * LENGTH, (tracks.spots, 2))
    vector = 0.1 * LENGTH * np.exp(1j * tracks.polarization.angle) - error @ [1, 1j]
    polarization = replace(tracks.polarization, angle=np.angle(vector), shares_error=True)
    return replace(tracks, position=tracks.position + error, polarization=polarization)


def second_motion(tracks, rng):
    model = ct.IsotropicOU(0.3 * CELLS.D, CELLS.P / 12)
    second = ct.simulate(model, len(tracks), 200, tracks.frame_interval, seed=int(rng.integers(2**31)))
    return replace(tracks, position=tracks.position + second.position)


def artefacts(model):
    return {
        "": Row(model),
        ", log P spread by 0.5": Row(model, {"P_spread": 0.5}),
        ", log k spread by 0.7": Row(model, turning_spread=0.7),
        ", forward bias of 0.75 times the speed": Row(replace(model, forward_speed=0.75 * SPEED)),
        ", drift of 0.3 times the speed": Row(model, {"drift_speed": 0.3 * SPEED}),
        ", wobble of 0.08 L along the axis": Row(model, {"wobble_parallel": 0.08 * LENGTH}),
        ", wobble of 0.08 L across the axis": Row(model, {"wobble_perpendicular": 0.08 * LENGTH}),
        ", lasting angle error": Row(model, change=lasting_angle_error),
    }


ROWS = {
    **{f"AOUP{name}": row for name, row in artefacts(CELLS).items()},
    "AOUP, angle error 0.25, position error 0.03": Row(
        CELLS, {"angle_error": 0.25, "localization_error": 0.03}
    ),
    "AOUP, the reference design of 50 cells": Row(REFERENCE, {"tracks": 50}),
    "AOUP, 300 tracks of 20 frames at P/15": Row(
        REFERENCE, {"tracks": 300, "frames": 20, "frame_interval": REFERENCE.P / 15}
    ),
    **{f"isotropic{name}": row for name, row in artefacts(EVEN).items()},
    "isotropic, jitter 0.05 across and 0.02 along": Row(
        EVEN, {"jitter_parallel": 0.02, "jitter_perpendicular": 0.05}
    ),
    "isotropic, an error shared by position and vector": Row(EVEN, change=shared_error),
    "isotropic, that error with a forward bias": Row(
        replace(EVEN, forward_speed=0.75 * SPEED), change=shared_error
    ),
    "isotropic, wobble across the axis and a second motion": Row(
        EVEN, {"wobble_perpendicular": 0.08 * LENGTH}, second_motion
    ),
    "isotropic Ornstein-Uhlenbeck": Row(ct.IsotropicOU(*FURTH)),
    "active Brownian": Row(ct.ActiveBrownian(*FURTH)),
    "two time scales": Row(ct.TwoTimeScales(*FURTH, CELLS.P / 50)),
    "position error 0.05 alone": Row(replace(CELLS, q=0), {"localization_error": 0.05}),
    "AOUP, 200 cells, angle error 0.4": Row(REFERENCE, {"tracks": 200, "angle_error": 0.4}),
    "isotropic, frames P/3 apart": Row(SLOW_TURNING, {"frame_interval": SLOW_TURNING.P / 3, "P_spread": 0.3}),
    "isotropic, frames P/1.2 apart": Row(SLOW_TURNING, {"frame_interval": SLOW_TURNING.P / 1.2}),
}


def plain_direction(tracks):
    """What a paired t test of each cell's squared steps along and across its axis says, at p < 0.05."""
    cells = ct.polarized_msd_per_track(tracks, max_lag=1).dropna(subset="parallel")
    test = ttest_rel(cells["perpendicular"], cells["parallel"])
    return "unclear" if test.pvalue >= 0.05 else "across" if test.statistic > 0 else "along"


def outcomes_of(tracks, excess=None):
    """What the test says by default and with ``wobble=0``, and what the plain test says."""
    settings = settings_for(tracks, FitOptions())
    fitted = fit_with(tracks, settings, curves_to_fit(tracks, settings))
    default, rigid = (anisotropy_with(tracks, settings, AxisOptions(wobble), fitted) for wobble in (2.0, 0.0))
    outcomes = {"short_time": default.short_time.direction, "plain": plain_direction(tracks)}
    for suffix, result in (("", default), (", wobble=0", rigid)):
        estimated = result.excess_perpendicular_diffusion
        is_known = estimated.resolved and excess is not None
        outcomes[f"verdict{suffix}"] = result.verdict
        outcomes[f"strong form fails{suffix}"] = result.strong_form.passed is False
        outcomes[f"interval holds{suffix}"] = (
            estimated.low <= excess <= estimated.high if is_known else np.nan
        )
        outcomes[f"over the truth{suffix}"] = estimated.value / excess if is_known and excess else np.nan
    return outcomes | {"reason": default.reason_code}


def one(name, seed):
    return outcomes_of(ROWS[name].simulate(seed), ROWS[name].excess)


def summary(outcomes):
    """One line, in percent: the share of each answer, and the mean of each number."""
    parts = []
    for name, column in pd.DataFrame(outcomes).items():
        if isinstance(column.iloc[0], str):
            shares = 100 * column.value_counts(normalize=True)
            parts.append(f"{name}: " + ", ".join(f"{answer} {share:.1f}" for answer, share in shares.items()))
        elif column.notna().any():
            parts.append(f"{name}: {100 * column.astype(float).mean():.1f}")
    return " | ".join(parts)


def run(job, names, first_seed, count=200, *wanted):
    """Print a line for each row whose name holds one of the ``wanted`` parts."""
    with ProcessPoolExecutor() as pool:
        for index, name in enumerate(names):
            if not wanted or any(part in name for part in wanted):
                seeds = first_seed + index * 100_000 + np.arange(int(count))
                outcomes = list(pool.map(job, [name] * len(seeds), seeds.tolist(), chunksize=2))
                print(f"{name} | {summary(outcomes)}", flush=True)


if __name__ == "__main__":
    run(one, ROWS, 0, *sys.argv[1:])
