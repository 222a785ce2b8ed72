import numpy as np
import pytest
from scipy.stats import norm

import celltrack_aoup as ct
from celltrack_aoup.workflows.plan_anisotropy import cells_needed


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
