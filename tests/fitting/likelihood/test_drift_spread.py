"""Cells that follow a cue unequally keep their own P and speed."""

from dataclasses import replace

import numpy as np
import pytest
from designs import assert_recovers, from_arrays, with_second_motion
from real_data import DATA, needs_real_data
from scipy.stats import multivariate_normal

import celltrack_aoup as ct
from celltrack_aoup.core.refilming import taken
from celltrack_aoup.fitting.likelihood.shapes import Shapes
from celltrack_aoup.fitting.likelihood.steps import Likelihood
from celltrack_aoup.fitting.model.terms import DRIFT_SPREAD, PERSISTENT, POSITION_ERROR, Part

MODEL = ct.AOUP.from_furth(D=2, P=20, S=0.1)
SPEED = np.sqrt(0.1)


def cued(**options):
    design = {"tracks": 200, "frames": 40, "frame_interval": 10} | options
    return replace(ct.simulate(MODEL, **design), polarization=None)


def half_drifting(velocity):
    tracks = cued()
    elapsed = tracks.frame * tracks.frame_interval * (tracks.track_of_spot % 2)
    return replace(tracks, position=tracks.position + np.outer(elapsed, velocity))


@pytest.mark.parametrize("heading", [[3.0, -4.0], [1.0, 2.0, 2.0]])
def test_the_filter_gives_the_dense_gaussian_likelihood_and_its_score(heading):
    dimensions = len(heading)
    frames = np.array([0, 1, 2, 5, 6, 7, 9, 10, 11, 12])
    position = np.random.default_rng(0).normal(size=(len(frames), dimensions)).cumsum(axis=0)
    velocity = 0.1 * np.array([heading])
    tracks = from_arrays([frames], [position])
    likelihood = Likelihood(tracks, 1.0, Shapes(4, 0.0), np.ones(len(frames), bool)).along(velocity)

    def dense(spread):
        lag = np.abs(frames[:, None] - frames)
        msd = 2 * ct.theory.persistent_term(lag, 3.0) + 0.4 * (lag > 0)
        walk = -np.diff(np.diff(msd, axis=0), axis=1) / (2 * dimensions)
        along = np.kron(np.diff(frames), heading / np.linalg.norm(heading))
        covariance = np.kron(walk, np.eye(dimensions)) + spread * np.outer(along, along)
        steps = (np.diff(position, axis=0) - np.diff(frames)[:, None] * velocity).ravel()
        return -2 * multivariate_normal(cov=covariance).logpdf(steps) - len(steps) * np.log(2 * np.pi)

    parts = [Part(PERSISTENT, 2.0, 3.0), Part(POSITION_ERROR, 0.4, 1.0), Part(DRIFT_SPREAD, 0.25, 1.0)]
    expansion = likelihood.expand(parts, velocity)
    assert expansion.value == pytest.approx(dense(0.25), rel=1e-5)
    assert expansion.score[0, -1] == pytest.approx((dense(0.2501) - dense(0.2499)) / 0.0002, rel=1e-3)


def test_the_simulator_spreads_the_velocity_along_the_drift_alone():
    still = ct.IsotropicOU(1e-12, 1)
    tracks = ct.simulate(still, 4000, 2, 2.0, drift_speed=1, drift_spread=0.5, drift_direction=90)
    velocity = np.diff(tracks.position, axis=0)[::2] / 2
    np.testing.assert_allclose([*velocity.mean(axis=0), *velocity.std(axis=0)], [0, 1, 0, 0.5], atol=0.03)


@pytest.mark.parametrize(
    "tracks",
    [
        half_drifting(0.7 * SPEED * np.array([0.6, -0.8])),
        cued(drift_speed=0.35 * SPEED, drift_spread=0.35 * SPEED, drift_direction=120, field_of_view=150),
        ct.correct(half_drifting([0, 0.7 * SPEED]), subtract_drift=True),
    ],
    ids=["half of them", "normally spread, and lost at the border", "with the mean drift subtracted"],
)
def test_unequal_drifts_are_measured_and_do_not_pass_for_persistence(tracks):
    fit = ct.fit(tracks)
    assert "drift_spread" in fit.terms and fit.models.adequate
    for estimate, truth in ((fit.P, 20), (fit.speed, SPEED), (fit.drift_spread, 0.35 * SPEED)):
        assert_recovers(estimate, truth)
    assert not ct.fit(tracks, terms="drift,transient").P.resolved or ct.fit(tracks, terms="drift").P.low > 20


def test_the_term_is_not_used_for_equal_drifts_a_channel_or_a_slow_motion_in_all_directions():
    alike = cued(drift_speed=0.35 * SPEED)
    channel = replace(alike, position=alike.position * [1, 0.4])
    slow = with_second_motion(alike, D=(0.35 * SPEED) ** 2 * 4000, time=2000)
    assert [ct.fit(tracks).drift_spread for tracks in (alike, channel, slow)] == [None] * 3


def test_the_order_of_the_tracks_and_the_direction_of_x_do_not_change_the_test():
    tracks = cued(tracks=40, drift_speed=0.35 * SPEED, drift_spread=0.1 * SPEED)
    turned = replace(tracks, position=tracks.position @ np.array([[0.6, 0.8], [-0.8, 0.6]]))
    one, other = (ct.fit(own).p_terms["drift_spread"] for own in (tracks, taken(turned, np.arange(40)[::-1])))
    assert 0.01 < one == other


def test_the_speed_of_a_slow_remainder_is_not_quoted():
    fit = ct.fit(with_second_motion(cued(), D=(0.3 * SPEED) ** 2 * 4000, time=4000))
    assert fit.P.high is None and fit.speed.describe() == "not resolved" and "remainder" in fit.speed.reason


def test_the_controls_drift_unequally_too_and_the_report_says_so(tmp_path):
    analysis = ct.analyze(half_drifting([0.7 * SPEED, 0]), controls=20)
    band = analysis.tables["controls_msd"].set_index("lag")
    measured = analysis.tables["msd"].set_index("lag")["msd"]
    assert band["median"].iloc[-1] == pytest.approx(measured[band.index[-1]], rel=0.1)
    assert analysis.controls.recovered["P"][0] < 20 < analysis.controls.recovered["P"][2]
    analysis.save(tmp_path)
    assert "The cells drift unequally" in (tmp_path / "report.html").read_text("utf-8")
    assert ct.load_results(tmp_path).fit.drift_spread == analysis.fit.drift_spread


@needs_real_data
def test_an_electric_field_spreads_the_drift_and_leaves_P_and_the_speed_alone():
    def fit(field):
        files = sorted((DATA / "studies/galvanotaxis").glob(f"{field}_*.xz"))
        return ct.fit(ct.read_tracks(files, frame_interval="60s"), terms="drift_spread")

    without, within = fit("0V"), fit("3V")
    assert within.drift_spread.low > 1 > without.drift_spread.high
    for name in ("P", "speed"):
        assert getattr(within, name).resolved
        assert 0.5 < getattr(within, name).value / getattr(without, name).value < 2
