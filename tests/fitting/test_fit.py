from dataclasses import replace

import numpy as np
import pytest
from designs import REFERENCE, assert_recovers, from_arrays, reference
from real_data import DATA, needs_real_data
from scipy.optimize import least_squares

import celltrack_aoup as ct
from celltrack_aoup.core.options import FitOptions
from celltrack_aoup.curves.cell_curves import cell_curves, pool_curves
from celltrack_aoup.fitting.fit import fit_curves
from celltrack_aoup.fitting.least_squares.msd_covariance import msd_covariance
from celltrack_aoup.fitting.model.terms import FAST_DIFFUSION, PERSISTENT, Solutions
from celltrack_aoup.fitting.problem import Problem, curves_to_fit
from celltrack_aoup.fitting.result import Curve
from celltrack_aoup.fitting.settings import settings_for
from celltrack_aoup.fitting.uncertainty.resolvability import mark_resolved

METHODS = ["curve", "likelihood"]


def numbers(result, names=("D", "P", "S", "localization_error")):
    return np.array(
        [[getattr(getattr(result, name), part) for part in ("value", "low", "high")] for name in names]
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", [REFERENCE, ct.IsotropicOU(2, 5, 0.1, 3)], ids=["2D", "3D"])
def test_recovers_the_truth_despite_error_gaps_and_blur(method, model):
    error, exposure = 0.06 * np.sqrt(model.D * model.P), model.P / 15
    tracks = reference(model, tracks=300, localization_error=error, missing=0.1, exposure=exposure)
    result = ct.fit(tracks, method, exposure=exposure)
    for name, truth in {"D": model.D, "P": model.P, "S": model.S, "localization_error": error}.items():
        assert_recovers(getattr(result, name), truth)
    assert_recovers(result.speed, np.sqrt(model.D / model.P))
    assert_recovers(result.D_conventional, model.D / (1 - model.S) / tracks.dimensions)
    assert_recovers(result.length_scale, np.sqrt(2 * model.D * model.P / (1 - model.S)))


def test_the_curve_fit_finds_the_same_minimum_as_a_general_optimizer():
    tracks = reference(localization_error=0.03)
    settings = settings_for(tracks, FitOptions())
    problem = Problem.of(tracks, curves_to_fit(tracks, settings), settings)
    time, root = problem.curves.lags * tracks.frame_interval, np.linalg.cholesky(problem.weights.covariance)

    def residuals(p):
        return np.linalg.solve(
            root, ct.theory.msd(time, *p[:3], localization_error=p[3]) - problem.curves.msd
        )

    expected = least_squares(residuals, [1, 0.3, 0.1, 0.03], xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    assert numbers(ct.fit(tracks, "curve"))[:, 0] == pytest.approx(expected, rel=1e-4)


def test_the_weights_match_the_scatter_of_simulated_curves():
    model, lags = ct.IsotropicOU(0.5, 4, 0.2), np.array([1, 3, 8])
    tracks = ct.simulate(model, 20_000, 30, 1.0)
    curves = cell_curves(tracks, lags)
    truth = Solutions(
        {PERSISTENT: np.array([1]), FAST_DIFFUSION: np.array([0.25])}, {"P": np.array([4])}, np.zeros(1)
    )
    expected = msd_covariance(lags, truth, 0, tracks.spans[:1], tracks.counts[:1])
    np.testing.assert_allclose(np.cov((curves.sums / curves.pairs).T), expected, rtol=0.08)


@pytest.mark.parametrize("method", METHODS)
def test_units_order_rotation_and_translation_change_nothing(method):
    tracks = reference(localization_error=0.03, missing=0.1)
    table = tracks.to_dataframe()
    moved = (table["x"] + 1j * table["y"]) * np.exp(0.7j) + 40
    other = table.assign(x=moved.to_numpy().real, y=moved.to_numpy().imag, particle=99 - table["particle"])
    other = ct.read_tracks(
        other.sample(frac=1, random_state=1), pixel_size="1mm", frame_interval=f"{tracks.frame_interval}h"
    )
    factors = np.array([1e6 / 60, 60, 1, 1e3])[:, None]
    np.testing.assert_allclose(
        numbers(ct.fit(other, method)), numbers(ct.fit(tracks, method)) * factors, rtol=1e-3
    )


@pytest.mark.parametrize("method", METHODS)
def test_position_error_is_not_mistaken_for_S(method):
    repeats = [reference(ct.AOUP(1, 0.965, 10, 0), localization_error=0.05, seed=seed) for seed in range(20)]
    limits = [fit.S for fit in (ct.fit(tracks, method) for tracks in repeats) if not fit.S.low]
    assert len(limits) >= 17  # At the nominal 2.5%, four false alarms in twenty have a chance of 0.1%.
    assert all(
        limit.describe().startswith("not resolved") and "film faster" in limit.reason for limit in limits
    )
    tracks = repeats[0]
    assert ct.fit(tracks, method, localization_error=0).S.low > 0.05
    assert ct.fit(tracks, method, localization_error="50nm").localization_error.value == pytest.approx(0.05)


def test_plain_diffusion_has_no_persistence_but_keeps_its_diffusion_constant():
    steps = np.random.default_rng(0).normal(size=(40, 100, 2))
    result = ct.fit(from_arrays([np.arange(100)] * 40, list(steps.cumsum(axis=1))))
    assert not (result.D.resolved or result.P.resolved or result.S.resolved)
    assert_recovers(result.D_conventional, 0.5)


def test_slow_frames_and_short_tracks_are_named_as_the_cause():
    slow = ct.fit(reference(frame_interval=1.5 * REFERENCE.P))
    assert not slow.S.resolved and "too slow" in slow.S.reason
    short = ct.fit(reference(ct.IsotropicOU(1, 1, 0.001), frames=40, frame_interval=0.005))
    assert not short.P.resolved and short.P.high is None and "too short" in short.P.reason
    assert_recovers(short.speed, 1)
    assert "too short to fit" in ct.fit(reference(frames=3)).D.reason


def test_a_wrong_model_is_reported():
    tracks = reference(tracks=100)
    wobble = 0.3 * np.sin(tracks.frame * 0.8 + tracks.track_of_spot)[:, None]
    result = ct.fit(replace(tracks, position=tracks.position + wobble))
    assert result.warnings[0].code == "poor_fit"


@pytest.mark.parametrize("method", METHODS)
def test_one_cell_falls_back_on_simulation_and_says_so(method):
    result = ct.fit(reference(tracks=1, frames=3000), method, localization_error=0)
    assert result.intervals == "simulation" and "few_cells" in [notice.code for notice in result.warnings]
    assert result.P.resolved and abs(result.P.value - REFERENCE.P) < result.P.high - result.P.low


def test_relatives_do_not_count_as_independent_cells():
    tracks = reference(tracks=30)
    once = cell_curves(tracks)
    twice = replace(pool_curves([once, once]), lineage=np.tile(tracks.lineage, 2))
    assert numbers(fit_curves(twice, FitOptions()).fit) == pytest.approx(
        numbers(ct.fit(tracks, "curve")), rel=0.02, abs=1e-4
    )


def test_a_lag_range_can_be_set_and_means_the_curve_method():
    result = ct.fit(reference(), min_lag=2, max_lag=20)
    assert (result.lags[0], result.lags[-1], result.method) == (2, 20, "curve")
    assert ct.fit(reference()).method == ct.fit(reference(), "likelihood", max_lag=20).method == "likelihood"


@pytest.mark.parametrize(
    "options",
    [
        {"method": "x"},
        {"localization_error": -1},
        {"localization_error": "3s"},
        {"exposure": "1h"},
        {"max_lag": 2},
        {"terms": "wobble"},
        {"terms": "drift", "method": "curve"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ct.InputError):
        ct.fit(reference(tracks=2), **options)


@needs_real_data
def test_real_cells():
    stem = ct.fit(
        ct.read_tracks(DATA / "msc/14p_C.csv", columns="time=Slice", time_unit="h", pixel_size="1um")
    )
    assert (
        stem.models.preferred == "modified_furth" and stem.models.largest_deviation["modified_furth"] < 0.02
    )
    # From an independent fit of the relative residuals, at all lags up to a third of the movie.
    assert (stem.D.value, stem.P.value, stem.S.value) == pytest.approx((1.7, 111, 0.25), rel=0.1)
    fast = ct.fit(ct.read_tracks(DATA / "hl60/20211126_sgCtrl1.csv", pixel_size="1um", frame_interval="30s"))
    assert not fast.S.resolved and "too slow" in fast.S.reason
    # These neighbours move together, so they count as nine patches, which establish no persistence.
    jiggling = ct.fit(ct.read_tracks(DATA / "trackmate7_shapes/spots.csv"))
    assert jiggling.models.preferred == "diffusion" and jiggling.P.value is None and jiggling.D_slow.resolved


def test_a_P_that_is_open_on_both_sides_leaves_no_speed_and_no_limit_on_S():
    marked = dict.fromkeys(
        ["D", "S", "speed", "D_fast", "D_slow", "D_conventional", "length_scale"],
        ct.Estimate(0.2, 0.1, 0.4, True),
    )
    marked |= {"P": ct.Estimate(5, 0.01, 900, True), "localization_error": ct.Estimate(0.2, 0.1, 0.4, True)}
    result = mark_resolved(
        marked, Curve(0.2, 5, 0.05, 0.2), reference(frames=21, frame_interval=1), fast_diffusion=True
    )
    assert [result[name].describe() for name in ("D", "P", "S")] == ["not resolved"] * 3
    assert not result["speed"].resolved
    assert "too short" not in result["P"].reason and "more cells" in result["P"].reason
