"""In natural units, the points are what ``ct.msd`` measures and the lines are what ``ct.theory`` gives."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from dishes import sheet
from matplotlib.figure import Figure
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.polarity.wording import findings
from celltrack_aoup.report.text.methods import methods_paragraph
from celltrack_aoup.report.text.results import results_paragraph

MODELS = {"AOUP": ct.AOUP.from_furth(2, 20, 0.15), "rival": ct.TwoTimeScales(2, 20, 0.15, fast_time=2)}


def cells(model, seed=0, **options):
    return replace(ct.simulate(MODELS[model], 30, 200, 1, seed=seed, **options), polarization=None)


def new_axes():
    return Figure().subplots()


def lines(ax, style):
    """The x and y of each line with this marker or dash. Error bars and the legend's samples are left out."""
    drawn = [
        np.array(line.get_data(), float)
        for line in ax.lines
        if style in (line.get_marker(), line.get_linestyle())
    ]
    return [line for line in drawn if line.size and np.isfinite(line).all()]


def scales(analysis):
    fit = analysis.fit
    return fit.P.value, ct.theory.length_scale(fit.D.value, fit.P.value, fit.S.value), fit.S.value


@pytest.fixture(scope="module")
def analyses():
    return {
        "AOUP": ct.analyze(cells("AOUP", localization_error=0.3, drift_speed=0.2), controls=0),
        "rival": ct.analyze(cells("rival"), controls=0),
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("natural"))
        sheet((cells(model, run), model, run) for model in MODELS for run in range(2))
        ct.compare("sheet.csv", natural_units=True, out="out", report=False)
    return folder


def test_the_master_plot_draws_the_measured_msd_as_far_as_the_tracks_go_and_eq_26(analyses):
    ax = ct.plots.plot_master(analyses, new_axes())
    for analysis, (tau, drawn), line in zip(analyses.values(), lines(ax, "o"), lines(ax, "-"), strict=True):
        (P, length, S), curve = scales(analysis), analysis.fit.curve
        lags = np.rint(tau * P)
        measured = ct.msd(analysis.tracks).set_index("lag")["msd"][lags].to_numpy()
        filming = 4 * curve.localization_error**2 + (curve.drift_speed**2 + curve.drift_spread**2) * lags**2
        assert drawn == pytest.approx((measured - filming) / length**2)
        assert lags[0] == 1 and lags[-1] > 185 > analysis.fit.lags[-1]
        assert line[1] == pytest.approx(ct.theory.natural_msd(line[0], S))
    assert ax.get_legend().get_title().get_text() == "Measured, less position error and drift"


def test_the_rival_leaves_eq_26_along_its_whole_fit(analyses):
    rival = analyses["rival"]
    ax = ct.plots.plot_natural_units(rival, new_axes())
    ((tau, drawn),), ((_, whole),) = lines(ax, "o"), lines(ax, "--")
    assert drawn[0] < ct.theory.natural_msd(tau[0], rival.fit.S.value) / 2
    assert np.log2(drawn[1] / drawn[0]) > 1.7 and whole[:5] == pytest.approx(drawn[:5], rel=0.05)
    assert rival.tables["natural_units"]["measured"][:5].tolist() == pytest.approx(drawn[:5])


def test_a_comparison_draws_its_pooled_cells_and_names_the_second_motion(folder):
    study = ct.load_results(folder / "out")
    tau, drawn = lines(ct.plots.plot_master(study, new_axes()), "o")[1]
    scale = study.natural_units.scale_of("rival")
    measured = sum(ct.msd(cells("rival", run), 3)["msd"] for run in range(2)) / 2
    assert tau[:3] * scale.P.value == pytest.approx([1, 2, 3])
    assert drawn[:3] * scale.length.value**2 == pytest.approx(measured, rel=0.05)
    for (_, drawn), model in zip(
        lines(ct.plots.plot_overlay(study, "natural_units", new_axes()), "-"), "AArr", strict=False
    ):
        assert (np.log2(drawn[1] / drawn[0]) > 1.7) == (model == "r")

    assert study.terms == ("transient",) and [row.terms for row in study.natural_units.scales] == [
        (),
        ("transient",),
    ]
    assert "In rival, S is a second, faster motion and not diffusion" in study.to_dict()["headline"][0]
    assert "second_motion" in study.findings[0].caveats and "a second motion" in results_paragraph(study)
    assert "AOUP had no extra term. The fit of rival had a term for a second motion." in methods_paragraph(
        study
    )
    assert {"sem", "D", "P", "S", "natural_length", "time_unit"} <= set(study.tables()["natural_curves"])
    assert all(study.tables()[name]["fitted_on"].notna().all() for name in ("movies", "replicates"))


def test_an_unknown_curve_and_unlike_units_are_refused(folder):
    study = ct.load_results(folder / "out")
    with pytest.raises(ct.InputError, match="not 'speed'"):
        ct.plots.plot_overlay(study, "speed")
    (movie, results), *others = study.movies
    in_pixels = replace(results, units=replace(results.units, length="pixel"))
    with pytest.raises(ct.InputError, match="different units"):
        ct.plots.plot_overlay(replace(study, movies=[(movie, in_pixels), *others]), "msd")
    with pytest.raises(ct.InputError, match="dict of analyses"):
        ct.plots.plot_master([results])


def test_a_reference_without_S_is_said_once_with_the_remedy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    too_slow = ct.simulate(ct.AOUP.from_furth(2, 0.01, 0.1), 20, 30, 1)
    sheet([(too_slow, "slow"), (cells("AOUP"), "a"), (cells("AOUP", 1), "b")], "condition")
    text = " ".join(ct.compare(Path("sheet.csv"), "slow", natural_units=True).to_dict()["headline"])
    assert text.count("Nothing can be contrasted with slow") == text.count("--reference") == 1
    assert "could not be compared" not in text


@needs_real_data
def test_so_is_a_real_reference_whose_frames_are_too_slow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    slow = ct.read_tracks(DATA / "hl60/20211126_sgCtrl1.csv", pixel_size="1um", frame_interval="30s")
    sheet([(slow, "slow"), (cells("AOUP"), "a")], "condition")
    text = " ".join(ct.compare("sheet.csv", natural_units=True).to_dict()["headline"])
    assert text.count("The frames are too slow") == 1 and "with --reference, such as a." in text


def test_the_speed_lies_in_the_band_that_k_allows():
    analysis = ct.analyze(cells("AOUP"), controls=0, localization_error=0)
    (P, length, S), ax = scales(analysis), ct.plots.plot_speed(analysis, new_axes(), natural_units=True)
    ((_, drawn),) = lines(ax, "o")
    assert drawn[:3] == pytest.approx(ct.mean_speed(analysis.tracks)["speed"][:3] * P / length)
    x, y = ax.collections[0].get_paths()[0].vertices.T
    ends = [ct.theory.mean_speed(1, analysis.fit.D.value, P, S, k) * P / length for k in (0, 0.5 / P)]
    assert [y[x == x.min()].min(), y[x == x.min()].max()] == pytest.approx(sorted(ends), rel=1e-3)
    assert drawn[0] == pytest.approx(ends[0], rel=0.05) and ax.get_yscale() == "log"


def test_psi_has_its_overlapping_windows_and_the_exact_theory(analyses):
    analysis = analyses["AOUP"]
    (P, length, S), curve = scales(analysis), analysis.fit.curve
    ax = ct.plots.plot_psi(analysis, new_axes(), natural_units=True)
    (tau, drawn), line = lines(ax, "o")[0], lines(ax, "-")[0]
    measured = ct.velocity_autocorrelation(analysis.tracks, 2, 3, overlap=True).set_index("lag")["psi"][
        [1, 2, 3]
    ]
    filming = curve.drift_speed**2 + curve.drift_spread**2 - np.array([0, curve.localization_error**2 / 2, 0])
    assert tau[0] * P == pytest.approx(1)
    assert drawn[:3] == pytest.approx((measured - filming) * (P / length) ** 2)
    assert line[1] == pytest.approx(ct.theory.natural_psi(2 / P, line[0], S))
    assert drawn[:3] == pytest.approx(ct.theory.natural_psi(2 / P, tau[:3], S), rel=0.15)


@needs_real_data
def test_the_line_called_AOUP_is_the_AOUP_even_where_the_cells_are_not():
    analysis = ct.analyze(ct.read_tracks(DATA / "twitching/wild_type_spots.csv"), controls=0, wobble=0)
    fit, test = analysis.fit, analysis.anisotropy
    (time, along), (_, across) = lines(ct.plots.plot_polarized_msd(analysis, new_axes()), "-")
    expected = ct.theory.polarized_msd(time, fit.D.value, fit.P.value, fit.S.value, test.k.value)
    assert np.array([along, across]) == pytest.approx(
        np.array(expected) + 2 * fit.curve.localization_error**2
    )
    assert test.verdict == "parallel" and "γ, k, g and q describe nothing" in " ".join(findings(test))
