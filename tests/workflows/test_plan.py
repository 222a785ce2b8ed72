import numpy as np
import pytest
from designs import REFERENCE
from scipy.stats import norm

import celltrack_aoup as ct
from celltrack_aoup.workflows.plan_anisotropy import cells_needed


def test_plan_predicts_the_scatter_and_finds_a_design():
    result = ct.plan(REFERENCE.D, REFERENCE.P, REFERENCE.S, k=0.965, precision=0.15, runs=10)
    # 0.11 is the relative scatter of D between data sets of this design; see docs/validation.md.
    assert result.design.precision["D"] == pytest.approx(1.96 * 0.11, rel=0.2)
    assert result.recommended.tracks > 100 and max(result.recommended.precision.values()) <= 0.15
    assert result.design.anisotropy_power >= 0.8


def test_wobble_costs_precision():
    calm, wobbling = (
        ct.plan(2, 20, 0, wobble_size=size, frames=100, runs=10).design.precision["P"] for size in (0, "1um")
    )
    assert wobbling > 1.3 * calm


@pytest.mark.parametrize("start", [20, 300])
def test_the_cells_for_the_test_follow_the_textbook_power_formula(start):
    effect = 0.3  # In standard deviations of one cell.
    scores = norm.ppf((np.arange(200) + 0.5) / 200)
    needed = cells_needed(lambda cells: (effect * np.sqrt(cells) + scores) / 2.58, start, 20, 300)
    assert needed == pytest.approx(((2.58 + norm.ppf(0.8)) / effect) ** 2, rel=0.15)
    assert cells_needed(lambda cells: scores / 2.58, start, 20, 300) is None


def test_a_second_point_saves_cells_where_the_centroid_wobbles():
    plan = ct.plan(2, 20, 0.1, tracks=30, frames=40, wobble_size=0.4, runs=10)
    assert plan.design.anisotropy_power < 0.5 < plan.design.anisotropy_power_two_points
    assert plan.anisotropy_cells["one_point"] > 3 * plan.anisotropy_cells["two_points"]
