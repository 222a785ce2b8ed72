from decimal import Decimal, getcontext

import numpy as np
import pytest
from scipy.integrate import dblquad

from celltrack_aoup import theory


def test_conversions_match_the_published_values_and_invert():
    assert theory.to_furth(1, 0.965, 10, 0.1) == pytest.approx((0.86844, 0.34130, 0.10001), abs=1e-5)
    assert theory.from_furth(*theory.to_furth(1, 0.965, 10, 0.1), k=0.965) == pytest.approx(
        (1, 0.965, 10, 0.1)
    )
    assert theory.to_furth(*theory.from_furth(2, 30, 0.2)) == pytest.approx((2, 30, 0.2))


@pytest.mark.parametrize("t", [1e-12, 1e-6, 9e-4, 1.1e-3, 0.3, 40.0])
def test_msd_is_accurate_where_the_closed_form_cancels(t):
    getcontext().prec = 60
    exact = 2 * (Decimal(t) - 1 + (-Decimal(t)).exp())
    assert theory.msd(t, 1, 1) == pytest.approx(float(exact), rel=1e-11)


def test_natural_units_collapse_the_curve():
    t, (D, P, S) = np.geomspace(0.1, 900, 9), (3.0, 40.0, 0.2)
    collapsed = theory.msd(t, D, P, S) / theory.length_scale(D, P, S) ** 2
    assert collapsed == pytest.approx(t / P - (1 - S) * (1 - np.exp(-t / P)))
    assert collapsed == pytest.approx(theory.natural_msd(t / P, S))


@pytest.mark.parametrize(
    ("S", "delta", "tau", "exact", "eq33", "k"),
    [
        (0.01, 0.5, 0.5, 0.307, 0.201, 0.2625),
        (0.1, 1, 1, 0.180, 0.089, 0.965),
        (0.3, 1, 0.25, 0.471, 0.154, 1.7425),
    ],
)
def test_psi_matches_tabulated_values(S, delta, tau, exact, eq33, k):
    assert theory.natural_psi(delta, tau, S) == pytest.approx(exact, abs=6e-4)
    assert theory.paper_psi(delta, tau, S, 1 / (1 + 2 * k)) == pytest.approx(eq33, abs=6e-4)


@pytest.mark.parametrize("rates", [(0, 2), (2, 2), (2, 2 + 1e-9), (5, 0.1), (0, 0), (1e-5, 2e-5)])
def test_double_decay_is_its_integral_even_at_equal_rates(rates):
    exact, _ = dblquad(lambda u, s: np.exp(-rates[0] * s - rates[1] * u), 0, 0.7, 0, lambda s: 0.7 - s)
    assert theory.double_decay(0.7, *rates) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("P", [0.2, 3.0, 39.0, 41.0, 5000.0])
def test_blur_is_the_curve_averaged_over_both_exposures(P):
    def averaged(t):
        return (
            2
            * dblquad(
                lambda a, b: sum(theory.msd([t + a - b, t - a + b], 1, P, 1e-4)) / 2, 0, 0.8, 0, lambda b: b
            )[0]
        )

    expected = (averaged(1.0) - averaged(0.0)) / 0.8**2
    assert theory.msd(1.0, 1, P, 1e-4, exposure=0.8) == pytest.approx(expected, rel=1e-6)


def test_fast_diffusion_runs_only_across_the_axis():
    along, across = theory.polarized_msd(1e-7, *theory.to_furth(1, 0.965, 10, 0.1), k=0.965)
    assert across == pytest.approx(2 * 0.1 * 0.965 * 1e-7, rel=1e-4)
    assert along < 1e-4 * across
