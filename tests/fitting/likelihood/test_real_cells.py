"""The default fit on simulated departures from the model, and on real cells."""

import numpy as np
import pandas as pd
import pytest
from designs import LENGTH, REFERENCE, assert_recovers, from_arrays, reference, with_second_motion
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.core.options import FitOptions
from celltrack_aoup.core.refilming import cut_into, every_nth_frame
from celltrack_aoup.fitting.fit import fit_with
from celltrack_aoup.fitting.likelihood.spread_of_p import _fitted_spread
from celltrack_aoup.fitting.problem import curves_to_fit
from celltrack_aoup.fitting.settings import settings_for

D, P, S = REFERENCE.D, REFERENCE.P, REFERENCE.S
SPEED = np.sqrt(D / P)


def codes(result):
    return [notice.code for notice in result.warnings]


def test_cells_that_leave_bias_the_curve_fit_but_not_the_default():
    tracks = reference(tracks=600, field_of_view=10 * LENGTH)
    result = ct.fit(tracks)
    assert_recovers(result.D, D)
    assert_recovers(result.P, P)
    assert result.models.adequate and result.P_spread is None
    assert ct.fit(tracks, "curve").D.high < result.D.low


def test_each_movie_gets_its_own_drift():
    movies = [
        reference(tracks=100, drift_speed=share * SPEED, drift_direction=angle, seed=seed).to_dataframe()
        for seed, (share, angle) in enumerate([(0.3, 120), (0.6, -45)])
    ]
    tracks = ct.read_tracks(movies, pixel_size="1um", frame_interval=f"{P / 10}min")
    result = ct.fit(tracks)
    assert "drift" in result.terms
    for drift, share, angle in zip(result.drifts, (0.3, 0.6), (120, -45), strict=True):
        assert_recovers(drift.speed, share * SPEED)
        assert abs(drift.direction.value - angle) < drift.direction.high - drift.direction.low < 30
    assert_recovers(result.drift_speed, 0.45 * SPEED)
    assert_recovers(result.P, P)
    plain = ct.fit(tracks, terms="none")
    assert (plain.terms, plain.drift_speed) == ((), None) and plain.P.value > 1.3 * P


def test_wobble_is_named_and_does_not_lengthen_P():
    tracks = reference(tracks=300, wobble_size=0.1 * LENGTH)
    result = ct.fit(tracks)
    assert result.transient_kind == "wobble"
    assert_recovers(result.P, P)
    assert_recovers(result.transient_time, P / 5)
    assert ct.fit(tracks, terms="none").P.low > 1.2 * P


def test_a_second_time_scale_is_named_and_counts_towards_S_however_it_is_filmed():
    tracks = with_second_motion(reference(tracks=200), 0.3 * D, P / 12)
    result = ct.fit(tracks)
    assert result.transient_kind == "second_time_scale"
    assert_recovers(result.S, 1 - D / (D / (1 - S) + 0.3 * D))
    assert_recovers(result.P, P)
    for refit in (ct.fit(every_nth_frame(tracks, 3)), ct.fit(cut_into(tracks, 3))):
        assert refit.P.resolved and refit.P.low < result.P.value < refit.P.high


def test_the_papers_fit_has_no_extra_terms_unless_they_are_asked_for():
    tracks = reference(drift_speed=SPEED)
    assert ct.fit(tracks, localization_error=0).terms == ()
    assert "drift" in ct.fit(tracks, localization_error=0, terms="auto").terms


def test_an_undecided_term_widens_the_intervals_to_cover_both_fits(monkeypatch):
    tracks = reference(wobble_size=0.1 * LENGTH)
    monkeypatch.setattr("celltrack_aoup.fitting.likelihood.term_selection.USED_BELOW", 1e-9)
    result = ct.fit(tracks)
    without, with_it = (ct.fit(tracks, terms=terms).P for terms in ("none", "transient"))
    assert "transient" in result.undecided_terms and result.terms == ()
    assert result.P.low <= with_it.low * 1.001 < without.low and result.P.high >= without.high


def test_cells_that_differ_in_P_are_told_from_cells_that_differ_in_speed():
    result = ct.fit(reference(tracks=150, P_spread=0.7))
    assert_recovers(result.P_spread, 0.7)
    assert "cells_differ" in codes(result)
    # At the nominal 1%, two false alarms in six have a chance of 0.15%.
    assert sum(bool(ct.fit(reference(speed_spread=0.5, seed=seed)).P_spread) for seed in range(6)) < 2


def test_very_many_alike_cells_with_short_tracks_do_not_differ():
    assert ct.fit(ct.simulate(ct.AOUP.from_furth(2, 11, 0.1), 7000, 40)).P_spread is None


def test_a_large_experiment_rules_out_the_simpler_models_as_the_full_climb_does(monkeypatch):
    tracks = reference(tracks=600)
    quick = ct.fit(tracks)
    monkeypatch.setattr("celltrack_aoup.fitting.likelihood.method.RULED_OUT", 0)
    full = ct.fit(tracks)
    assert (quick.D, quick.P, quick.S) == (full.D, full.P, full.S)
    assert quick.models.preferred == full.models.preferred
    assert quick.models.curves["diffusion"] != full.models.curves["diffusion"]
    assert quick.models.curves["diffusion"].D_fast == pytest.approx(
        full.models.curves["diffusion"].D_fast, rel=0.05
    )


def test_steps_that_are_not_gaussian_are_no_spread_in_P():
    """With much sideways diffusion and fast frames, alike cells' own P scatter most. Nominal 5% misses."""
    model = ct.AOUP(1, 1.7425, 10, 0.1)
    lows = []
    for seed in range(5):
        tracks = reference(model, frames=400, frame_interval=model.P / 30, seed=seed)
        settings = settings_for(tracks, FitOptions(localization_error=0))
        maximum = fit_with(tracks, settings, curves_to_fit(tracks, settings)).maximum
        lows.append(_fitted_spread(maximum, np.arange(50)).low)
    assert np.count_nonzero(lows) <= 2


def test_alike_cells_with_two_time_scales_are_not_said_to_differ():
    tracks = with_second_motion(reference(tracks=600, frames=40), 0.3 * D, P / 12)
    assert ct.fit(tracks).P_spread is None


def test_no_estimate_depends_on_the_seed():
    tracks = reference(tracks=20, speed_spread=0.5)
    assert ct.fit(tracks, seed=1) == ct.fit(tracks, seed=2)


@pytest.mark.parametrize("method", ["curve", "likelihood"])
def test_a_few_stray_rows_change_nothing_and_are_reported(method):
    table = reference(tracks=11, frames=120).to_dataframe()
    strays = table.groupby("particle").last().reset_index().assign(frame=1000)
    clean, dirty = (
        ct.analyze(ct.read_tracks(spots), method, controls=0) for spots in (table, pd.concat([table, strays]))
    )
    assert dirty.fit.lags == clean.fit.lags
    assert dirty.fit.D_slow.value == pytest.approx(clean.fit.D_slow.value, rel=0.02)
    assert "long_gaps" in codes(dirty) and "long_gaps" not in codes(clean)


@pytest.mark.parametrize("method", ["curve", "likelihood"])
def test_circling_cells_are_not_said_to_diffuse(method):
    rng = np.random.default_rng(0)
    phases = 0.7 * np.arange(24) * rng.choice([-1, 1], (12, 1)) + rng.uniform(0, 7, (12, 1))
    paths = 5 * np.stack([np.cos(phases), np.sin(phases)], axis=-1) + rng.normal(0, 0.3, (12, 24, 2))
    result = ct.fit(from_arrays([np.arange(24)] * 12, list(paths)), method)
    assert not (result.P.resolved or result.D_slow.resolved)
    assert "circling" in result.P.reason and "as well" not in result.P.reason


def test_plain_diffusion_by_likelihood_is_the_likelihoods_own():
    """Without position error, the maximum is the mean squared step."""
    steps = np.random.default_rng(0).normal(size=(40, 100, 2))
    tracks = from_arrays([np.arange(100)] * 40, list(steps.cumsum(axis=1)))
    result = ct.fit(tracks, localization_error=0)
    assert (result.method, result.models.preferred) == ("likelihood", "diffusion")
    assert result.D_slow.value == pytest.approx(np.mean(steps[:, 1:] ** 2), rel=1e-6)


@needs_real_data
def test_real_cells_with_two_time_scales_give_one_P_however_they_are_filmed():
    table = pd.read_excel(
        DATA / "headerless/wu_control.xlsx", header=None, names=["track", "frame", "x", "y"]
    )
    tracks = ct.read_tracks(table)
    times = [ct.fit(filmed).P.value for filmed in (tracks, every_nth_frame(tracks, 3), cut_into(tracks, 3))]
    # From an independent likelihood, through the dense Cholesky factor of the steps' covariance.
    assert times == pytest.approx([34, 37, 37], rel=0.1)
