import hashlib
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from designs import PAPER_K
from real_data import ROOT

import celltrack_aoup as ct
from celltrack_aoup.cli import commands
from celltrack_aoup.cli.sizes import choose_page_size


def run(line, status=0):
    result = CliRunner().invoke(commands, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("k", PAPER_K)
def test_simulate_to_csv_to_analyze_recovers_the_parameters(k, tmp_path):
    model = ct.AOUP(1, k, 10, 0.1)
    run(
        f"simulate --out a.csv --gamma 1 --k {k} --g 10 --q 0.1 --tracks 100 --frames 400 --frame-interval {model.P / 30}"
    )
    run("analyze a.csv --out out --no-report --controls 0 --localization-error 0")
    result = json.loads((tmp_path / "out/results.json").read_text())
    for name in "DPS":
        estimate, truth = result["fit"][name], getattr(model, name)
        assert (
            estimate["resolved"]
            and abs(estimate["value"] - truth) < estimate["high"] - estimate["low"] < truth
        )
    assert result["units"] == {"length": "um", "time": "min"}
    assert (
        result["provenance"]["inputs"][0]["sha256"]
        == hashlib.sha256((tmp_path / "a.csv").read_bytes()).hexdigest()
    )
    assert {path.suffix for path in (tmp_path / "out").iterdir()} == {".json", ".csv"}
    assert list(pd.read_csv("out/msd.csv")) == ["lag", "time", "msd", "sem", "pairs"]


def test_both_formats_hold_the_simulated_tracks():
    design = "--D 2 --P 20min --S 0.1 --tracks 3 --frames 30 --missing 0.2 --frame-interval 30s --seed 4"
    run(f"simulate --out a.csv {design}")
    run(f"simulate --out b.csv {design} --format trackpy --pixel-size 0.5um")
    truth = ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), 3, 30, 0.5, seed=4, missing=0.2)
    for tracks in (
        ct.read_tracks("a.csv"),
        ct.read_tracks("b.csv", pixel_size="0.5um", frame_interval="30s", polarization="theta"),
    ):
        np.testing.assert_allclose(tracks.position, truth.position, rtol=1e-12)
        np.testing.assert_allclose(
            np.sin(tracks.polarization.angle - truth.polarization.angle), 0, atol=1e-12
        )
        assert np.array_equal(tracks.frame, truth.frame) and tracks.frame_interval == pytest.approx(0.5)


def test_an_unresolved_value_is_never_printed():
    run("simulate --out a.csv --D 2 --P 20 --S 0.1 --frame-interval 30")
    line = next(
        line
        for line in run("analyze a.csv --out out --no-report --controls 0").splitlines()
        if line.startswith("  S ")
    )
    assert line.split() == ["S", "not", "resolved"]


def test_inspect_accounts_for_every_row(tmp_path):
    (tmp_path / "a.csv").write_text("particle,frame,x,y\n1,0,0,0\n1,1,1,1\n,1,2,2\n1,2,inf,2\n")
    output = run("inspect a.csv")
    assert all(words in output for words in ("4 rows", "2 spots used", "untracked", "missing position"))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyze absent.csv --out out", "absent.csv"),
        ("analyze a.csv --out a.csv", "is a file"),
        ("analyze a.csv --out out --pixel-size 2um", "--override-units"),
        ("analyze a.csv --out out --controls -1", "--controls"),
        ("simulate --out a.csv --D 1 --P 1 --S 0", "already exists"),
        ("simulate --out b.csv --D 1 --gamma 1", "either all of"),
        ("plan --D 1 --P 1 --S 2", "S must be"),
    ],
)
def test_unusable_input_exits_with_2_and_writes_nothing(line, words, tmp_path):
    run("simulate --out a.csv --D 2 --P 20 --S 0.1 --tracks 12 --frames 30")
    assert words in run(line, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_json_is_all_that_standard_output_holds(tmp_path):
    run("simulate --out a.csv --D 2 --P 20 --S 0.1 --tracks 12 --frames 30")
    line = [
        sys.executable,
        "-m",
        "celltrack_aoup",
        "analyze",
        "a.csv",
        "--out",
        "out",
        "--json",
        "--no-report",
    ]
    assert json.loads(subprocess.check_output(line)) == json.loads(
        (tmp_path / "out/results.json").read_text()
    )


def test_help_does_not_import_the_numerical_stack():
    code = "import sys, celltrack_aoup.cli as c; c.commands(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], encoding="utf-8").split()
    assert "Commands:" in loaded and not {"numpy", "pandas", "numba", "scipy", "matplotlib"} & set(loaded)


def test_the_numbers_come_before_the_figures_and_no_bar_goes_into_a_file(tmp_path):
    run("simulate --out a.csv --D 2 --P 20 --S 0.1 --tracks 20 --frames 100")
    line = [sys.executable, "-m", "celltrack_aoup", "analyze", "a.csv", "--out", "out", "--controls", "100"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
        next(line for line in command.stdout if line.startswith(b"  P "))
        assert not (tmp_path / "out").exists()
        assert b"%" not in command.communicate()[1]
    # The command's helper draws the very figures that one process does.
    ct.analyze(ct.read_tracks("a.csv"), controls=100).save("alone")
    for figure in (tmp_path / "alone/figures").glob("*.png"):
        assert figure.read_bytes() == (tmp_path / "out/figures" / figure.name).read_bytes(), figure.name


@pytest.mark.usefixtures("usual_processes")
def test_a_large_table_that_the_helper_reads_gives_the_same_results_and_refusals(monkeypatch):
    run("simulate --out a.csv --D 2 --P 20 --S 0.1 --tracks 12 --frames 30")
    line = "analyze a.csv --out out --no-report --controls 0 --min-track-length 5 --json"
    alone = run(line)
    monkeypatch.setattr("celltrack_aoup.cli.sizes._LARGE", range(10**9))
    assert run(line).endswith(alone[alone.index("{") :])
    assert "--override-units" in run(f"{line} --pixel-size 2um", status=2)


def test_huge_pages_are_left_to_tables_of_millions_of_rows(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {})
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.write(b"1,2,3.5,4\n" * 10**4)
        stream.truncate(5 * 10**7)
    choose_page_size([str(tmp_path / "huge.csv")])
    assert os.environ == {}
    choose_page_size([str(tmp_path), "absent.csv"])
    assert os.environ == {"NUMPY_MADVISE_HUGEPAGE": "0"}


def test_analyze_prints_the_answer_in_35_lines_and_the_rest_on_request():
    command = f"analyze {ROOT / 'sample_data/trackmate_spots.csv'} --out out --no-report --controls 0"
    short, full = run(command), run(f"{command} --details")
    assert len(short.splitlines()) <= 35 and all(f"\n  {name} " in short for name in "DPS")
    assert "Preferred model" in full and "Preferred model" not in short
