import pytest
from designs import REFERENCE

import celltrack_aoup as ct


def test_plan_predicts_the_scatter_and_finds_a_design():
    result = ct.plan(REFERENCE.D, REFERENCE.P, REFERENCE.S, k=0.965, precision=0.15, runs=10)
    # 0.11 is the relative scatter of D between data sets of this design; see docs/validation.md.
    assert result.design.precision["D"] == pytest.approx(1.96 * 0.11, rel=0.2)
    assert result.recommended.tracks > 100 and max(result.recommended.precision.values()) <= 0.15
    assert result.design.anisotropy_power >= 0.8


def test_wobble_costs_precision():
    calm, wobbling = (
        ct.plan(2, 20, 0.1, wobble_size=size, runs=10).design.precision["P"] for size in (0, "1um")
    )
    assert wobbling > 1.3 * calm
