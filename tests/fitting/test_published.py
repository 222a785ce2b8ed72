"""The model for lmfit, and the fits that are made with it for comparing with published numbers."""

from dataclasses import replace

import lmfit
import numpy as np
import pytest
from designs import assert_recovers, reference
from scipy.optimize import least_squares

import celltrack_aoup as ct
from celltrack_aoup.core.options import FitOptions
from celltrack_aoup.fitting.least_squares.weighted_msd import whitener
from celltrack_aoup.fitting.problem import Problem, curves_to_fit
from celltrack_aoup.fitting.settings import settings_for

pytestmark = pytest.mark.usefixtures("unrendered_figures")

TIME = np.geomspace(0.5, 400, 30)


def equation(t, D, P, S):
    return 2 * D * (t / (1 - S) - P * (1 - np.exp(-t / P)))


@pytest.mark.parametrize("truth", [(2, 20, 0.1), (3e-4, 2, 0.6), (5e4, 90, 0.001)])
def test_the_model_finds_an_exact_curve_from_its_own_guess(truth):
    model = ct.FurthModel()
    msd = equation(TIME, *truth)
    result = model.fit(msd, model.guess(msd, t=TIME), t=TIME, weights=1 / msd)
    assert model.param_names == ["D", "P", "S"]
    assert list(result.best_values.values()) == pytest.approx(truth, rel=1e-4)


def test_the_model_takes_a_prefix_and_adds_up_with_others():
    def jitter(t, offset=1.0):
        return offset

    furth = ct.FurthModel(prefix="cell_")
    msd = equation(TIME, 2, 20, 0.1) + 0.7
    start = furth.guess(msd, t=TIME, S=0.2)
    assert start["cell_S"].value == 0.2
    start.add("offset", 0.1)
    values = (furth + lmfit.Model(jitter)).fit(msd, start, t=TIME, weights=1 / msd).best_values
    assert values == pytest.approx({"cell_D": 2, "cell_P": 20, "cell_S": 0.1, "offset": 0.7}, rel=1e-4)
    with pytest.raises(ct.InputError, match="three or more lags"):
        furth.guess([0, 1], t=[0, 1])


def test_the_curve_method_ends_at_the_minimum_that_scipy_finds():
    tracks = reference(localization_error=0.05)
    settings = settings_for(tracks, FitOptions(method="curve"))
    problem = Problem.of(tracks, curves_to_fit(tracks, settings), settings)
    time = problem.curves.lags * tracks.frame_interval

    def residuals(x):
        return whitener(problem.weights.covariance) @ (
            equation(time, *x[:3]) + 4 * x[3] ** 2 - problem.curves.msd
        )

    best = least_squares(residuals, [1, 0.3, 0.1, 0.05], jac="3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15).x
    fit = ct.fit(tracks, "curve")
    assert [fit.D.value, fit.P.value, fit.S.value, fit.localization_error.value] == pytest.approx(
        best, rel=1e-6
    )


def test_the_published_fits_are_what_lmfit_returns(monkeypatch):
    tracks = reference(tracks=20)
    real = ct.analyze(tracks, controls=0)
    fit = lmfit.Model.fit

    def with_a_longer_P(*arguments, **keywords):
        result = fit(*arguments, **keywords)
        result.params["P"].value *= 1.5
        return result

    monkeypatch.setattr(lmfit.Model, "fit", with_a_longer_P)
    changed = ct.analyze(tracks, controls=0)
    for name in ("three_parameter_fit", "plain_furth_fit"):
        assert getattr(changed, name).P.value == pytest.approx(1.5 * getattr(real, name).P.value)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_plain_fit_is_in_the_convention_of_published_work(dimensions, tmp_path):
    analysis = ct.analyze(reference(ct.IsotropicOU(6, 10, 0, dimensions)), controls=0)
    assert_recovers(analysis.plain_furth_fit.D_conventional, 6 / dimensions)
    assert_recovers(analysis.plain_furth_fit.P, 10)
    assert analysis.three_parameter_fit == ct.fit(analysis.tracks, "curve", 0)
    analysis.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "For comparing with published numbers" in page and f"MSD = {2 * dimensions}D[t" in page
    assert ct.load_results(tmp_path).plain_furth_fit == analysis.plain_furth_fit


def test_a_D_that_the_measured_msd_contradicts_is_not_quoted():
    tracks = reference(tracks=200)
    side = 5 * np.sqrt(0.868 * 0.341)
    fit = ct.fit(replace(tracks, position=np.abs(tracks.position % (2 * side) - side)))
    assert not fit.models.adequate and fit.P.resolved
    assert not fit.D.resolved and not fit.D_slow.resolved and "contradict" in fit.D.reason


def test_a_large_miss_is_reported_though_one_unusual_cell_makes_the_resamples_noisy():
    tracks = reference(tracks=100)
    position = tracks.position.copy()
    position[:200, 0] += np.minimum(np.arange(200), 40)
    fit = ct.fit(replace(tracks, position=position), terms="none")
    assert fit.models.largest_deviation["modified_furth"] > 0.3
    assert fit.warnings[0].code == "poor_fit"
