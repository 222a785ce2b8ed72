"""Tracks and regions that the user leaves out, against plain filters of the table."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from designs import reference

import celltrack_aoup as ct
from celltrack_aoup.cli import commands
from celltrack_aoup.quality.checks import check_quality
from celltrack_aoup.quality.curation import shortest_ids
from celltrack_aoup.report.text.methods import methods_paragraph

TABLE = reference(tracks=8, frames=30).to_dataframe()
TABLE[["x", "y"]] -= TABLE[["x", "y"]].median() - [0, 20]


def assert_are(tracks, table):
    np.testing.assert_allclose(tracks.position, table[["x", "y"]])
    assert tracks.spots + sum(tracks.source.dropped.values()) == sum(
        file.rows for file in tracks.source.inputs
    )


def refusal(tracks, **options):
    with pytest.raises(ct.InputError) as caught:
        ct.correct(tracks, **options)
    return caught.value


@pytest.mark.parametrize("ids", ["2, 5", [2, 5], ("5", "2", "2")])
def test_tracks_are_left_out_by_their_ids(ids):
    assert_are(ct.correct(ct.read_tracks(TABLE), exclude_tracks=ids), TABLE[~TABLE["particle"].isin([2, 5])])


def test_track_0_can_be_left_out_and_a_mistyped_id_is_refused():
    assert_are(ct.correct(ct.read_tracks(TABLE), exclude_tracks=0), TABLE[TABLE["particle"] > 0])
    assert refusal(ct.read_tracks(TABLE), exclude_tracks="2,55").code == "unknown_track"


def test_an_id_that_several_movies_use_needs_its_movie():
    other = TABLE.assign(x=TABLE["y"], y=TABLE["x"])
    wells = ct.read_tracks(pd.concat([TABLE.assign(well="A1"), other.assign(well="B3")]))
    for tracks, text in ((ct.read_tracks([TABLE, other]), "DataFrame 2/5"), (wells, "B3/5")):
        assert refusal(tracks, exclude_tracks="5").code == "ambiguous_track"
        assert shortest_ids(tracks)[13] == text
        assert_are(ct.correct(tracks, exclude_tracks=text), pd.concat([TABLE, other[other["particle"] != 5]]))


def test_an_id_covers_the_segments_of_its_track_unless_it_names_one():
    tracks = ct.read_tracks(pd.concat([TABLE, TABLE.iloc[[40]].assign(x=0)]))
    assert shortest_ids(tracks)[:4] == ["0", "1#1", "1#2", "2"]
    left_out = [
        ct.correct(tracks, exclude_tracks=text).source.dropped["excluded_track"]
        for text in ("1", "1#1", "1#2")
    ]
    assert left_out == [29, 10, 19]


def test_a_region_keeps_the_spots_in_it():
    tracks = ct.read_tracks(TABLE, pixel_size="1um")
    inside = TABLE["x"].between(-9.5, 12) & (TABLE["y"] >= 20)
    for region in ("-9.5:12,20:", "-9500nm:12um, 0.02mm:"):
        assert_are(ct.correct(tracks, region=region), TABLE[inside])
    assert 0 < inside.sum() < len(TABLE)
    codes = [refusal(tracks, region=region).code for region in ("1:2", "9:1,:", "a:b,:", "1e6:,:")]
    assert codes == ["bad_value"] * 3 + ["nothing_left"]


def test_the_sheet_and_the_command_leave_out_tracks_and_the_methods_count_them(tmp_path):
    TABLE.to_csv(tmp_path / "a.csv")
    TABLE.assign(particle=TABLE["particle"] + 10, x=2 * TABLE["x"]).to_csv(tmp_path / "b.csv")
    (tmp_path / "sheet.csv").write_text(
        'file,condition,exclude_tracks,region\na.csv,a,"1,2",\nb.csv,b,,"0:,:"\n'
    )
    study = ct.compare(tmp_path / "sheet.csv", exclude_tracks="3,99", method="curve")
    counts = f"in a, 3 tracks (90 spots); in b, {(TABLE['x'] < 0).sum()} spots outside the region"
    assert counts in methods_paragraph(study)
    assert "No movie has a track 99" in str(study.to_dict()["main_warnings"])
    line = ["inspect", str(tmp_path / "a.csv"), "--exclude-tracks", "1,2", "--region", "-1e3:1e3,:"]
    assert "60 rows left out: excluded track" in CliRunner().invoke(commands, line).output


def test_two_tables_of_the_same_cells_are_warned_of_and_cells_on_the_same_grid_are_not():
    def on_a_grid(seed, drift=0.0):
        table = reference(tracks=9, frames=30, seed=seed).to_dataframe()
        paths = table[["x", "y"]] - table.groupby("particle")[["x", "y"]].transform("first")
        return table.assign(x=paths["x"] + 50 * table["particle"] + drift * table["frame"], y=paths["y"])

    cells = on_a_grid(0)
    nuclei = cells.assign(
        particle=8 - cells["particle"], x=cells["x"] + np.random.default_rng(0).normal(1, 0.1, len(cells))
    )
    assert "same_cells" in [notice.code for notice in ct.read_tracks([cells, nuclei]).warnings]
    for seed in range(1, 11):
        unrelated = ct.read_tracks([on_a_grid(0, seed % 2), on_a_grid(seed, seed % 2)])
        assert "same_cells" not in [notice.code for notice in unrelated.warnings]


def test_a_cell_that_returns_to_the_region_is_not_blamed_on_the_file():
    table = reference(tracks=3, frames=60).to_dataframe()
    table.loc[(table["particle"] == 0) & table["frame"].between(5, 55), "x"] = 1e4
    tracks = ct.correct(ct.read_tracks(table), region=":5000,:")
    (gaps,) = (notice for notice in check_quality(tracks) if notice.code == "long_gaps")
    assert "leaves your region" in gaps.message and "mistyped" not in gaps.message
