"""Quick checks of the nominal rates. benchmarks/intervals.py measures them more precisely."""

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
