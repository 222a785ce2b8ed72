"""The anisotropy test of whole conditions, and the number of cells that ``plan`` gives for it.

Usage: python benchmarks/anisotropy_studies.py [DATA_SETS] [PART OF A ROW'S NAME ...]. Prints the figures of
docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1, since it runs one process per core.
"""

import sys
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from anisotropy import run

import celltrack_aoup as ct
from celltrack_aoup.io.tracks.pooling import pooled
from celltrack_aoup.studies.replicates.anisotropy import PooledTest, condition_verdict

AOUP = ct.AOUP.from_furth(2, 20, 0.1)
EVEN = replace(AOUP, parallel_fraction=0.5)


@dataclass(frozen=True)
class Condition:
    """Dishes of 20 cells and 150 frames, as in the sample study: two filmed every 2 min, and two every 4 min."""

    model: ct.AOUP
    day_spread: float = 0.0
    """The standard deviation of the logarithm of a dish's diffusion."""
    odd_wobble: float = 0.0
    """Slow wobble across the axis in the first dish alone, in µm."""

    def dishes(self, seed):
        scales = np.random.default_rng(seed).lognormal(-(self.day_spread**2) / 2, self.day_spread, 4)
        for dish, (scale, interval) in enumerate(zip(scales, (2, 2, 4, 4), strict=True)):
            model = replace(self.model, g=scale * self.model.g, q=scale * self.model.q)
            errors = {"localization_error": 0.3, "wobble_perpendicular": self.odd_wobble * (dish == 0)}
            yield ct.simulate(model, 20, 150, interval, seed=4 * seed + dish, wobble_time=20, **errors)


CONDITIONS = {
    "AOUP": Condition(AOUP),
    "AOUP, days differ by 30%": Condition(AOUP, day_spread=0.3),
    "isotropic, days differ by 30%": Condition(EVEN, day_spread=0.3),
    "isotropic, one dish wobbles slowly": Condition(EVEN, odd_wobble=2),
}
PLANS = {
    "plan, S = 0.03": {"D": 2, "P": 20, "S": 0.03, "frames": 60, "localization_error": 0.3},
    "plan, wobble": {"D": 2, "P": 20, "S": 0.1, "frames": 40, "localization_error": 0.3, "wobble_size": 0.7},
}


def one_condition(name, seed):
    dishes = list(CONDITIONS[name].dishes(seed))
    own = [ct.anisotropy(dish) for dish in dishes]
    pools = [PooledTest(ct.anisotropy(pooled(dishes[n : n + 2])), frozenset([n, n + 1])) for n in (0, 2)]
    result = condition_verdict(name, pools, own)
    model, excess = CONDITIONS[name].model, result.excess_perpendicular_diffusion
    truth = model.q * model.k * (1 - 2 * model.parallel_fraction)
    return {
        "short_time": result.short_time.direction,
        "verdict": result.verdict,
        "first dish alone": own[0].verdict,
        "interval holds": excess.low <= truth <= excess.high if excess.resolved else np.nan,
    }


def one_planned(design, cells, points, name, seed):
    options = dict(design)
    model = ct.AOUP.from_furth(*(options.pop(parameter) for parameter in "DPS"))
    options |= {"second_point_distance": 0} if points == "two_points" else {}
    return {
        "verdict": ct.anisotropy(ct.simulate(model, cells, frame_interval=2, seed=seed, **options)).verdict
    }


def main(count=200, *wanted):
    run(one_condition, CONDITIONS, 3 * 10**7, count, *wanted)
    for name, design in PLANS.items():
        if not wanted or any(part in name for part in wanted):
            for points, cells in ct.plan(**design).anisotropy_cells.items():
                run(
                    partial(one_planned, design, cells, points),
                    [f"{name}, {points}, {cells} cells"],
                    4 * 10**7,
                    count,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
