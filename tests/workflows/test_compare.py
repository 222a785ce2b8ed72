import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from click.testing import CliRunner
from designs import REFERENCE, reference

import celltrack_aoup as ct
from celltrack_aoup.cli import commands
from celltrack_aoup.io import read as reading
from celltrack_aoup.report.comparison_figures import comparison_figure

TREATED = "$x^$ <b>"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("study"), []
    for n in range(6):
        model = ct.AOUP.from_furth(2, 10 * (1 + n % 2), 0.1)
        ct.write_tracks(ct.simulate(model, 30, 120, 1 + n // 4, seed=n), folder / f"{n}.csv")
        rows.append(f"{n}.csv;{TREATED if n % 2 else 'control'};day{n // 2}")
    (folder / "sheet.csv").write_text(
        "\n".join(["My study", "File;Condition;Replicate", *rows, ";;"]), "utf-16"
    )
    return folder, ct.compare(folder / "sheet.csv", "control")


@pytest.fixture
def sheet(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "study") / "sheet.csv"


@pytest.mark.usefixtures("unrendered_figures")
def test_a_doubled_P_is_measured_and_labels_stay_text(original, tmp_path):
    contrast_of_P = next(
        contrast for contrast in original[1].to_dict()["contrasts"] if contrast["parameter"] == "P"
    )
    assert contrast_of_P["method"] == "paired" and contrast_of_P["value"] == pytest.approx(2, rel=0.3)
    original[1].save(tmp_path)
    assert "$x^$ &lt;b&gt;" in (tmp_path / "report.html").read_text("utf-8")


def test_labels_stay_text_in_a_figure(original):
    assert "$x^$ &lt;b&gt;" in comparison_figure(original[1], "msd")["figures/msd.svg"].decode()


def test_saved_results_stand_in_for_the_tracks(original, sheet):
    ct.analyze(ct.read_tracks(sheet.parent / "0.csv"), controls=0).save(sheet.parent / "saved", report=False)
    sheet.write_text(sheet.read_text("utf-16").replace("0.csv", "saved"), "utf-8")
    assert ct.compare(sheet).to_dict()["contrasts"] == original[1].to_dict()["contrasts"]


@pytest.mark.usefixtures("unrendered_figures")
def test_a_second_run_redoes_only_what_changed_and_a_bad_file_sinks_nothing(sheet, tmp_path, monkeypatch):
    line = [
        "compare",
        str(sheet),
        "--out",
        str(tmp_path / "out"),
        "--no-report",
        "--json",
        "--jobs=1",
        "--match",
        "never",
    ]
    first = CliRunner().invoke(commands, line)
    read = []
    read_file = reading._read_file
    monkeypatch.setattr(
        reading, "_read_file", lambda file, *more: read.append(file.name) or read_file(file, *more)
    )
    assert (first.exit_code, CliRunner().invoke(commands, line).exit_code, read) == (0, 0, [])
    (sheet.parent / "1.csv").write_text("broken")
    assert (CliRunner().invoke(commands, line).exit_code, read) == (1, ["1.csv"])
    result = json.loads((tmp_path / "out/results.json").read_text())
    assert [failure["file"] for failure in result["failed"]] == ["1.csv"]
    assert (result["contrasts"][0]["n"], result["contrasts"][0]["n_reference"]) == (2, 3)
    CliRunner().invoke(commands, [*line, "--min-track-length", "5"])
    assert len(set(read[1:])) == 6


def up_to_rounding(content):
    """The same nested content, in which each float stands for any that shares its first ten digits."""
    if isinstance(content, dict):
        return {key: up_to_rounding(value) for key, value in content.items()}
    if isinstance(content, list):
        return [up_to_rounding(value) for value in content]
    return pytest.approx(content, rel=1e-10, abs=0) if isinstance(content, float) else content


def test_every_executor_gives_the_serial_result(tmp_path):
    distributed = pytest.importorskip("distributed")
    for seed, name in enumerate(("a/day1/1.csv", "a/day2/2.csv", "b/day1/3.csv")):
        ct.write_tracks(reference(tracks=12, frames=60, seed=seed), tmp_path / name)
    expected = ct.compare(tmp_path).to_dict()
    with ThreadPoolExecutor(2) as threads:
        assert ct.compare(tmp_path, executor=threads).to_dict() == up_to_rounding(expected)
    assert ct.compare(tmp_path, jobs=2).to_dict() == up_to_rounding(expected)
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        # Dask gives the linear algebra one thread, which adds long sums in another order. That is rounding
        # alone: up to 7e-14 of a value, and nothing where this process has one such thread too.
        assert ct.compare(tmp_path, scheduler=cluster.scheduler_address).to_dict() == up_to_rounding(expected)


def test_all_of_a_sheets_problems_are_listed_at_once(sheet):
    sheet.write_text("file,condition,pixel size,xy\nabsent.csv,a\n0.csv,,,\n1.csv,a,5,\n2.csv,a,,maybe\n")
    with pytest.raises(
        ct.InputError, match=r"(?s)row 1.*not found.*row 2.*empty.*row 3.*unit.*row 4.*yes or no"
    ):
        ct.compare(sheet)


def test_a_folder_works_as_a_sheet_and_pixels_never_meet_micrometres(tmp_path):
    ct.write_tracks(reference(), tmp_path / "study/a/day1/fast.csv")
    ct.write_tracks(reference(frame_interval=REFERENCE.P / 5, seed=1), tmp_path / "study/a/day1/slow.csv")
    result = ct.compare(tmp_path / "study")
    estimate = result.conditions[0]["P"]
    assert (
        abs(estimate.value - REFERENCE.P) < estimate.high - estimate.low
        and result.warnings[0].code == "one_replicate"
    )
    ct.write_tracks(reference(), tmp_path / "study/b/day1/pixels.csv", "trackpy")
    CliRunner().invoke(
        commands, ["compare", str(tmp_path / "study"), "--write-sheet", str(tmp_path / "sheet.csv")]
    )
    assert pd.read_csv(tmp_path / "sheet.csv")["condition"].tolist() == ["a", "a", "b"]
    with pytest.raises(ct.InputError, match="different units"):
        ct.compare(tmp_path / "sheet.csv")


def test_a_reference_is_found_however_its_accent_is_spelt(tmp_path):
    ct.write_tracks(reference(frames=3), tmp_path / "contr\u00f4le/day1/spots.csv")
    assert ct.compare(tmp_path, "contro\u0302le").reference == "contr\u00f4le"


def test_a_movies_result_that_cannot_be_replaced_is_found_before_the_work(tmp_path):
    ct.write_tracks(reference(frames=3), tmp_path / "study/a/spots.csv")
    study = ct.compare(tmp_path / "study", out=tmp_path / "out", report=False)
    table = tmp_path / "out" / study.movie_rows()[0]["folder"] / "cells.csv"
    table.unlink()
    table.mkdir()
    with pytest.raises(ct.InputError, match=r"cells\.csv exists") as refusal:
        ct.compare(tmp_path / "study", out=tmp_path / "out", report=False)
    assert refusal.value.code == "would_overwrite"
