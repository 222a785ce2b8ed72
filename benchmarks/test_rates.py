"""Tests that take a hundred fits or more. Run them with ``pytest benchmarks`` after a change to a fit or an interval.

The scripts beside this one measure the same rates more precisely.
"""

import numpy as np
import pytest
from designs import REFERENCE, from_arrays, reference
from scipy import stats

import celltrack_aoup as ct


def rarely_fewer(trials, rate):
    """The count that a true ``rate`` falls short of once in a thousand."""
    return stats.binom.ppf(0.001, trials, rate)


@pytest.mark.parametrize("method", ["curve", "likelihood"])
def test_intervals_hold_the_truth_and_are_as_wide_as_the_scatter(method):
    fits = [ct.fit(reference(tracks=30, frames=100, seed=seed), method, 0) for seed in range(100)]
    for name in "DPS":
        estimates = [getattr(fit, name) for fit in fits]
        held = sum(
            (estimate.low or 0) <= getattr(REFERENCE, name) <= (estimate.high or np.inf)
            for estimate in estimates
        )
        assert held >= rarely_fewer(100, 0.95)
        width = np.median(
            [np.log(estimate.high / estimate.low) for estimate in estimates if estimate.resolved]
        )
        assert width < 1.5 * 2 * 1.96 * np.std(np.log([estimate.value for estimate in estimates]))


@pytest.mark.parametrize("method", ["curve", "likelihood"])
def test_plain_diffusion_is_seldom_called_persistent(method):
    walks = np.random.default_rng(0).normal(size=(60, 30, 60, 2)).cumsum(axis=2)
    fits = [ct.fit(from_arrays([np.arange(60)] * 30, list(walk)), method) for walk in walks]
    assert sum(fit.models.preferred == "diffusion" for fit in fits) >= rarely_fewer(60, 0.99)


def test_few_unlike_cells_get_room_for_the_fast_ones_that_they_lack():
    fits = [ct.fit(reference(tracks=10, speed_spread=0.5, seed=seed), "curve") for seed in range(150)]
    assert np.mean([(fit.D.low or 0) <= REFERENCE.D <= (fit.D.high or np.inf) for fit in fits]) >= 0.9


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


def test_a_huge_experiment_is_sampled_and_its_envelope_scaled_to_full_size():
    analysis = ct.analyze(reference(tracks=1000))
    assert analysis.controls.tracks_per_run < 110
    first = analysis.tables["controls_msd"].iloc[0]
    assert (first["high"] - first["low"]) / 3.92 == pytest.approx(analysis.tables["msd"]["sem"][0], rel=0.3)
