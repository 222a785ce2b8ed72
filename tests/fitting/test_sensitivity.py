from dataclasses import replace

import numpy as np
import pytest
from designs import REFERENCE, reference, with_second_motion

import celltrack_aoup as ct
from celltrack_aoup.cli.analyze import summary

pytestmark = pytest.mark.usefixtures("unrendered_figures")


def test_each_refit_is_the_fit_of_the_refilmed_table():
    table = reference().to_dataframe()
    analysis = ct.analyze(ct.read_tracks(table), controls=0)
    refilmed = {
        "using every third frame": table[table["frame"] % 3 == 0],
        "using every second frame": table[table["frame"] % 2 == 0],
        "cutting each track in three": table.assign(
            particle=3 * table["particle"] + 3 * table["frame"] // 200
        ),
    }
    assert {refit.change for refit in analysis.sensitivity} == set(refilmed)
    for refit in analysis.sensitivity:
        assert refit.P.value == pytest.approx(
            ct.fit(ct.read_tracks(refilmed[refit.change])).P.value, rel=0.01
        )
    assert "depends_on_design" not in [notice.code for notice in analysis.warnings]


def test_a_real_disagreement_stands_beside_the_numbers(tmp_path):
    tracks = with_second_motion(reference(tracks=100), 0.5 * REFERENCE.D, REFERENCE.P / 10)
    analysis = ct.analyze(tracks, terms="none", controls=0)
    assert analysis.warnings[0].code == "depends_on_design"
    assert "depend on how the cells were filmed" in "".join(summary(analysis)).partition("  D  ")[0]
    analysis.save(tmp_path)
    assert (
        "depend on how the cells were filmed"
        in (tmp_path / "report.html").read_text("utf-8").partition("</div>")[0]
    )


def test_warnings_say_how_much_they_matter_and_are_ranked_by_it():
    clean = reference(localization_error=0.01, drift_speed=0.5)
    paths = clean.position.reshape(50, 200, 2).copy()
    for cell in range(18):
        paths[cell, 10 * cell + 10 :] += 0.5
    tracks = replace(clean, position=paths.reshape(-1, 2))
    analysis = ct.analyze(tracks, controls=0)
    quality = [notice for notice in analysis.warnings if notice.code in ("drift", "linking_jumps")]
    lower = 1 - ct.fit(ct.correct(tracks, split_jumps=True)).S.value / analysis.fit.S.value
    assert [notice.code for notice in quality] == ["linking_jumps", "drift"]
    assert f"lowers S by {lower:.0%}" in quality[0].message and lower > 0.05


def test_a_warning_that_changes_nothing_is_folded_away(tmp_path):
    paths = reference(tracks=300).position.reshape(300, 200, 2).copy()
    paths[1] = paths[0] + 0.1 + np.random.default_rng(0).normal(0, 0.005, (200, 2))
    analysis = ct.analyze(replace(reference(tracks=300), position=paths.reshape(-1, 2)), controls=0)
    analysis.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "tracked twice" in page.partition("<details>")[2].partition("</details>")[0]
    assert "tracked twice" not in page.partition("<details>")[0]
    assert "Enlarge the detector" not in " ".join(summary(analysis))
