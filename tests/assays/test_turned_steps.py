"""What a wound or centre does to the measures, the fit, its controls and the saved results."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from assay_movies import CALIBRATION, D, P, assay, codes, foot_on, read, steps_along, truth

import celltrack_aoup as ct
from celltrack_aoup.assays.geometry import with_cues
from celltrack_aoup.core.options import CueOptions, FitOptions
from celltrack_aoup.fitting.problem import Problem, curves_to_fit
from celltrack_aoup.fitting.settings import settings_for
from celltrack_aoup.measures.wording import direction_sentence
from celltrack_aoup.polarity.step_covariance import about_the_drift


@cache
def analyzed(kind):
    tracks = assay(kind, tracks=150, drift_direction=30, localization_error=0.5)
    return tracks, ct.analyze(tracks, controls=20, **truth(tracks))


def turned_by_hand(tracks):
    table, cue = tracks.to_dataframe(), truth(tracks)
    if "wound_line" in cue:
        return table, steps_along(table, foot_on(cue["wound_line"]))
    sign = 1 if cue["direction"] == "inward" else -1
    return table, sign * steps_along(table, lambda place: complex(*cue["centre"]))


@pytest.mark.parametrize("kind", ["wound", "outward", "inward"])
def test_each_step_is_taken_in_the_frame_of_the_cue_where_it_starts(kind):
    tracks, results = analyzed(kind)
    table, steps = turned_by_hand(tracks)
    measures = results.measures
    assert measures.direction == kind
    assert measures.directed_velocity.value == pytest.approx(steps.mean().real / 10)
    assert measures.directed_velocity_across.value == pytest.approx(steps.mean().imag / 10)
    index = steps.groupby(table["particle"]).sum() / steps.abs().groupby(table["particle"]).sum()
    assert measures.forward_migration_index.value == pytest.approx(index.to_numpy().real.mean())

    path = np.cumsum(steps.dropna().to_numpy().reshape(len(tracks), -1), axis=1)
    path = np.pad(path, ((0, 0), (1, 0)))
    by_hand = np.mean(np.abs(path[:, 7:] - path[:, :-7]) ** 2)
    for name in ("turned_msd", "fitted_msd"):
        assert results.tables[name].set_index("lag").loc[7, "msd"] == pytest.approx(by_hand)
    pd.testing.assert_frame_equal(results.tables["msd"], ct.msd(tracks))


@pytest.mark.parametrize("kind", ["wound", "outward", "inward"])
def test_the_fit_and_its_controls_see_through_the_cue(kind):
    _, results = analyzed(kind)
    fit = results.fit
    assert (fit.D.value, fit.P.value, fit.drift_speed.value) == pytest.approx((D, P, 0.2), rel=0.25)
    assert abs(fit.drifts[0].direction.value) < 15 and fit.models.adequate
    assert results.controls.recovered["P"][1] == pytest.approx(fit.P.value, rel=0.1)
    band = results.tables["controls_msd"].merge(results.tables["turned_msd"], on="lag").query("lag <= 20")
    assert band["median"].to_numpy() == pytest.approx(band["msd"], rel=0.1)
    assert not {"assay_direction", "collective_motion", "drift", "poor_fit"} & set(codes(results))


def test_a_refit_turns_the_steps_of_the_slower_frames():
    tracks, results = analyzed("inward")
    slower = ct.read_tracks(tracks.to_dataframe(), resample="20min", **CALIBRATION)
    filmed_so = ct.analyze(slower, controls=0, **truth(tracks)).fit
    assert results.sensitivity[0].P.value == pytest.approx(filmed_so.P.value, rel=1e-6)


def test_the_border_that_loses_cells_is_that_of_the_real_field():
    table = assay("outward", 0.5, 150).to_dataframe()
    is_outside = ((table[["x", "y"]] - 1000).abs() > 520).any(axis=1)
    tracks = read(table[~is_outside.groupby(table["particle"]).cummax()])
    tracks = with_cues(tracks, CueOptions("outward", centre="1000,1000"))
    settings = settings_for(tracks, FitOptions())
    field = Problem.of(tracks, curves_to_fit(tracks, settings), settings).field
    assert field.size[0] == pytest.approx([1040, 1040], abs=5)
    assert field.left.sum() == pytest.approx(np.sum(tracks.counts < 57), rel=0.15)


def test_an_unequal_response_to_a_wound_leaves_the_slope_ratio_alone():
    still, drawn = (assay("wound", v, frames=40, drift_spread=v / 2, drift_direction=60) for v in (0, 0.2))
    one, other = (ct.analyze(cells, "curve", controls=0, **truth(cells)).measures for cells in (still, drawn))
    assert other.slope_ratio.value == pytest.approx(one.slope_ratio.value, rel=0.01)


def test_the_anisotropy_test_takes_the_cue_off_the_steps():
    only_drawn = assay("outward", 0.5, 20, 10, model=ct.IsotropicOU(1e-9, P, 0.1))
    tracks = with_cues(only_drawn, CueOptions(**truth(only_drawn)))
    steps = np.diff((tracks.position @ [1, 1j]).reshape(20, 10), append=np.nan).ravel()
    assert np.nanmin(np.abs(steps)) > 4.9 and np.nanmax(np.abs(about_the_drift(tracks, steps))) < 0.01


def test_a_centre_in_three_dimensions():
    tracks = assay("outward", tracks=100, model=ct.IsotropicOU(D, P, 0.1, 3))
    results = ct.analyze(tracks, controls=0, **truth(tracks))
    place = tracks.position.reshape(100, -1, 3) - 1000
    outwards = place / np.linalg.norm(place, axis=2, keepdims=True)
    by_hand = np.mean(np.sum(np.diff(place, axis=1) * outwards[:, :-1], axis=2)) / 10
    assert results.measures.directed_velocity.value == pytest.approx(by_hand)
    assert (results.fit.D.value, results.fit.P.value) == pytest.approx((D, P), rel=0.25)


def test_cells_that_only_spread_from_a_colony_are_not_called_directed():
    tracks = assay("outward", velocity=0, tracks=600, assay_size=100)
    measures = ct.analyze(tracks, "curve", controls=0, **truth(tracks)).measures
    velocity = measures.directed_velocity
    # They do get farther from the centre, by D/2 over their distance.
    assert velocity.value > velocity.high - velocity.value and velocity.low < 0
    assert "not shown to be drawn away from the centre" in direction_sentence(measures)


def test_a_cue_that_is_the_same_everywhere_does_not_seem_to_fade():
    tracks = assay("wound", velocity=0.1, tracks=4000, frames=50)
    tables = ct.analyze(tracks, "curve", controls=0, **truth(tracks)).tables
    profile = tables["velocity_by_distance"].query("150 < distance < 600")
    assert len(profile) >= 4 and profile["value"].to_numpy() == pytest.approx(0.1, abs=0.035)


def test_the_profiles_show_a_cue_with_a_reach_and_cells_that_slow_down():
    near, far = (
        assay("inward", velocity, 150, 30, assay_size=size) for velocity, size in ((0.3, 200), (0, 600))
    )
    table = pd.concat(
        cells.to_dataframe()
        .assign(particle=lambda spots, first=first: spots["particle"] + first)
        .eval(f"x = x - {middle}\ny = y - {middle}")
        for cells, first, middle in ((near, 0, 800), (far, 150, 2400))
    ).reset_index(drop=True)
    results = ct.analyze(read(table), "curve", controls=0, direction="inward", centre="0,0")
    profile = results.tables["velocity_by_distance"]
    assert profile.query("200 < distance < 400")["value"].to_numpy() == pytest.approx(0.3, abs=0.06)
    assert profile.query("600 < distance < 1200")["value"].to_numpy() == pytest.approx(0, abs=0.08)
    speed = steps_along(table, lambda place: 0).abs().groupby(table["frame"]).mean().dropna() / 10
    assert results.tables["speed_over_time"]["value"].to_numpy() == pytest.approx(speed.to_numpy())


def test_the_report_shows_the_geometry_and_the_folder_keeps_it(tmp_path, unrendered_figures):
    results = ct.analyze(assay("wound", frames=30), controls=0, direction="wound")
    results.save(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    line = "from ({:g}, {:g}) to ({:g}, {:g})".format(*results.geometry[0].wound_line)
    assert f"{line} µm, found from where the cells start" in page and "MSD of the turned steps" in page
    for name in ("geometry", "velocity_by_distance", "speed_over_time"):
        assert (tmp_path / f"out/figures/{name}.svg").exists()
    loaded = ct.load_results(tmp_path / "out")
    assert loaded.to_dict() == results.to_dict() and loaded.tracks.cues == results.geometry
    assert ct.plots.plot_msd(loaded).get_ylabel() == "MSD of turned steps (µm²)"
    assert ct.analyze(loaded.tracks, "curve", controls=0).geometry == ()
