"""Like is compared with like, and each movie counts once."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from designs import with_second_motion

import celltrack_aoup as ct
from celltrack_aoup.cli import commands
from celltrack_aoup.studies.replicates.common_design import Sampling, common_design

pytestmark = pytest.mark.usefixtures("unrendered_figures")

MODEL = ct.AOUP.from_furth(2, 20, 0.1)
FORMAT_1 = Path(__file__).parent.parent / "stored/format_1"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cells(seed=0, model=MODEL, tracks=30, frames=120, interval=2.0, **options):
    return replace(ct.simulate(model, tracks, frames, interval, seed=seed, **options), polarization=None)


def sheet(*rows, headings="file,condition"):
    Path("sheet.csv").write_text("\n".join([headings, *rows]))
    return "sheet.csv"


def contrast(study, name):
    return next(contrast for contrast in study.contrasts if contrast.parameter == name)


def codes(study):
    return [notice.code for notice in study.warnings]


def headline(study):
    return study.to_dict()["headline"]


def details(study):
    return study.to_dict()["details"]


def two_designs():
    for name, seed, frames, interval in (("fast", 1, 81, 1.0), ("slow", 2, 151, 4.0)):
        tracks = cells(seed, tracks=150, frames=frames, interval=interval)
        ct.write_tracks(with_second_motion(tracks, 0.6, 20 / 12), f"{name}.csv")
    return sheet("fast.csv,fast,A", "slow.csv,slow,B", headings="file,condition,lab")


def test_unlike_designs_are_matched_by_thinning_and_cutting():
    rows = two_designs()
    unmatched = ct.compare(rows, terms="none", match="never")
    assert contrast(unmatched, "P").p < 0.001 and "unmatched_designs" in codes(unmatched)

    study = ct.compare(rows)
    assert study.terms == ("transient",) and contrast(study, "P").matched
    assert [(row["frame_interval"], row["duration"]) for row in study.matched] == [(4, 80)] * 2
    assert "cannot be separated" in headline(study)[0] and "frames 4 min apart" in details(study)[3]

    plain = ct.compare(rows, terms="none")
    by_hand = ct.fit(ct.read_tracks("fast.csv", resample="4min"), terms="none")
    assert plain.matched[0]["P"].value == pytest.approx(by_hand.P.value)
    assert plain.conditions[0]["P"] == unmatched.conditions[0]["P"]
    assert contrast(plain, "P").p > 0.001


def test_without_a_common_design_the_headline_says_so():
    two_designs()
    assert common_design([Sampling(2, 200)], [Sampling(3, 90)]) == Sampling(6, 90)
    assert common_design([Sampling(1, 20)], [Sampling(10, 900)]) is None
    ct.write_tracks(
        with_second_motion(cells(3, tracks=100, interval=15.0), 0.6, 20 / 12), "slow.csv", overwrite=True
    )
    study = ct.compare("sheet.csv")
    assert not study.matched and "cannot be made alike" in headline(study)[4]


def test_a_drift_in_one_condition_is_fitted_in_all_and_contrasted():
    for name, seed, speed in (("off", 1, 0.0), ("on", 2, 0.15)):
        ct.write_tracks(ct.simulate(MODEL, 80, 200, 2.0, seed=seed, drift_speed=speed), f"{name}.csv")
    study = ct.compare(sheet("off.csv,off", "on.csv,on"), out="out", report=False)
    assert study.terms == ("drift",)
    assert study.conditions[0]["P"] == ct.fit(ct.read_tracks("off.csv"), terms="drift").P
    drift = contrast(study, "drift_speed")
    assert drift.p < 0.001 and drift.low < 0.15 < drift.high
    alone = ct.analyze(ct.read_tracks("off.csv"), terms="drift", controls=0).anisotropy
    assert study.conditions[0]["excess_perpendicular_diffusion"] == alone.excess_perpendicular_diffusion

    loaded = ct.load_results("out")
    assert loaded.to_dict() == study.to_dict() == json.loads(Path("out/results.json").read_text())
    for name, table in study.tables().items():
        pd.testing.assert_frame_equal(loaded.tables()[name], table, check_dtype=False)
    loaded.save("again")
    assert "the cells drift differently" in Path("again/report.html").read_text("utf-8")


@pytest.mark.parametrize("options", [{"localization_error": 0}, {"max_lag": 12}, {"min_track_length": 108}])
def test_saved_results_are_refitted_like_raw_files(options):
    ct.write_tracks(cells(localization_error=0.5, missing=0.1), "raw.csv")
    ct.analyze(ct.read_tracks("raw.csv"), "curve", controls=0).save("saved", report=False)
    study = ct.compare(sheet("raw.csv,raw", "saved,saved"), **options)
    assert (
        study.conditions[0]["P"]
        == study.conditions[1]["P"]
        == ct.fit(
            ct.correct(ct.read_tracks("raw.csv"), min_track_length=options.get("min_track_length")),
            localization_error=options.get("localization_error", "fit"),
            max_lag=options.get("max_lag"),
        ).P
    )
    assert "movie_in_two_conditions" in codes(study)


def test_a_folder_without_positions_makes_the_whole_study_fall_back():
    ct.write_tracks(cells(localization_error=0.5), "raw.csv")
    output = (
        CliRunner()
        .invoke(commands, ["analyze", "raw.csv", "--out", "saved", "--no-report", "--controls", "0"])
        .output
    )
    assert "--no-positions" in output and ct.load_results("saved").tracks.spots == 3600
    CliRunner().invoke(
        commands, ["analyze", "raw.csv", "--out", "saved", "--no-report", "--controls", "0", "--no-positions"]
    )
    assert not list(Path("saved").glob("positions*"))
    study = ct.compare(sheet("raw.csv,raw", "saved,saved", f"{FORMAT_1},old"), localization_error=0)
    assert study.method == "curve" and "falls back on the curve method" in " ".join(headline(study))
    assert study.conditions[1]["P"].value == pytest.approx(study.conditions[0]["P"].value)


def test_an_S_that_vanishes_is_found_and_what_was_not_tested_is_not_called_alike():
    rows = []
    for seed in range(6):
        ct.write_tracks(cells(seed, ct.AOUP.from_furth(2, 20, 0.3 * (seed % 2 == 0)), 50), f"{seed}.csv")
        rows.append(f"{seed}.csv,{'treated' if seed % 2 else 'control'},day{seed // 2}")
    ct.write_tracks(cells(frames=3), "short.csv")
    study = ct.compare(sheet(*rows, "short.csv,short,day0", headings="file,condition,replicate"))
    text = " ".join([*headline(study), *details(study)])
    vanished = study.contrast_of("treated", "S")
    assert vanished.sign == -1 and abs(vanished.value + 0.3) < vanished.high - vanished.low
    assert (
        "S is lower" in text
        and "D, P and S for short could not be compared. It could not be measured in short" in text
    )
    assert not re.search(r"No difference is established in [^.]*short", text)


def test_two_labs_first_days_are_no_pair():
    rows = []
    for seed in range(4):
        ct.write_tracks(cells(seed), f"{seed}.csv")
        rows.append(f"{seed}.csv,{'ab'[seed % 2]},day{seed // 2},{'AB'[seed % 2]}")
    study = ct.compare(sheet(*rows, headings="file,condition,replicate,lab"), method="curve")
    assert contrast(study, "P").method == "unpaired"


@pytest.mark.parametrize("out", ["study", "study/results", "study/a/results"])
def test_each_movie_of_a_folder_counts_once_however_often_it_is_run(out):
    ct.write_tracks(cells(1), "study/a/m-spots.csv")
    ct.write_tracks(cells(2), "study/b/movies/m.csv")
    shutil.copy("study/a/m-spots.csv", "study/a/m-spots copy.csv")
    tracks = ct.read_tracks("study/a/m-spots.csv")
    rounded = tracks.to_dataframe().round(3).sample(frac=1, random_state=0)
    rounded.assign(time_min=2 * rounded["frame"]).rename(columns={"x": "x_um", "y": "y_um"}).to_parquet(
        "study/a/m.parquet"
    )
    ct.analyze(tracks, "curve", controls=0).save("study/a/saved", report=False, positions=False)
    for _ in range(2):
        study = ct.compare("study", out=out, report=False)
        assert [(row["condition"], row["cells"]) for row in study.conditions] == [("a", 30), ("b", 30)]
        assert study.method == "likelihood" and not study.failed
        assert sum("same tracks" in passed.reason for passed in study.passed_over) == 3
    assert pd.read_csv(f"{out}/files.csv")["status"].tolist()[:3] == ["used", "used", "passed over"]


def test_frame_intervals_pool_as_they_do_in_read_tracks():
    ct.write_tracks(cells(1), "1.csv")
    ct.write_tracks(cells(2, interval=2.003), "2.csv")
    study = ct.compare(sheet("1.csv,a", "2.csv,a"), terms="none")
    assert study.conditions[0]["P"] == ct.fit(ct.read_tracks(["1.csv", "2.csv"]), terms="none").P


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("results.json", None),
        ("results.json", "[]"),
        ("msd.csv", "a,b\n1,2\n"),
        ("cells.csv", "D,P,S\nx,y,z\n"),
        ("positions.csv", "particle,frame,x,y\n0,0,1,1\n"),
        ("positions.json", None),
    ],
)
def test_a_damaged_results_folder_fails_alone(name, content):
    ct.write_tracks(cells(1), "raw.csv")
    ct.analyze(cells(2), "curve", controls=0).save("saved", report=False)
    Path("saved", name).unlink()
    if content:
        Path("saved", name).write_text(content)
    study = ct.compare(sheet("raw.csv,a", "saved,a"), method="curve")
    assert [failure["file"] for failure in study.failed] == [
        "saved"
    ] and "Copy the folder again" in study.failed[0]["message"]
