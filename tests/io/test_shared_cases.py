"""Public files and small made-up ones with one trap each, against answers from a plain self-join."""

import re

import pytest
from click.testing import CliRunner
from real_data import real_cases

import celltrack_aoup as ct
from celltrack_aoup.cli import commands

LISTINGS = ("expected_more.json", "small/expected.json", "small_more/expected.json")


@pytest.mark.parametrize("case", real_cases("must_be_read", *LISTINGS, having="lag1"))
def test_files_that_must_be_read(case):
    flags = case["options"]
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    tracks = ct.read_tracks(case["path"], **options)
    assert (tracks.units.length, tracks.units.time) == (case["length_unit"], case["time_unit"])
    assert tracks.frame_interval == pytest.approx(case["frame_interval"])
    assert tracks.dimensions == case.get("dimensions", tracks.dimensions)
    table = ct.msd(tracks, 3).set_index("lag")
    for lag in (1, 3):
        assert table.loc[lag, ["pairs", "msd"]].to_dict() == pytest.approx(case[f"lag{lag}"], rel=1e-6)
    assert tracks.spots + sum(tracks.source.dropped.values()) == tracks.source.inputs[0].rows
    # Only the ISBI file has leaps: three of 70 pixels and more, among steps of 0.3.
    assert any(notice.code == "unrelated_spots" for notice in tracks.warnings) == case["file"].startswith(
        "isbi"
    )


@pytest.mark.usefixtures("few_simulations")
@pytest.mark.parametrize("case", real_cases("need_a_message", *LISTINGS, having="message"))
def test_files_that_need_a_message(case, tmp_path):
    arguments = [
        "analyze",
        str(case["path"]),
        *case["options"],
        "--out",
        str(tmp_path),
        "--no-report",
        "--controls",
        "0",
    ]
    output = CliRunner().invoke(commands, arguments, catch_exceptions=False).output
    said = " ".join(output.replace(case["file"], "").split())
    assert re.search(case["says"], said) if "says" in case else case["never_says"] not in said
