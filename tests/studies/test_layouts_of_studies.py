"""One table of spots, wildcards, plate maps and --where all come to the same list of movies."""

import numpy as np
import pandas as pd
import pytest
import tifffile
from designs import reference

import celltrack_aoup as ct
from celltrack_aoup.core.options import StudyOptions
from celltrack_aoup.studies.design.listing import read_study
from celltrack_aoup.studies.design.movie import tracks_of
from celltrack_aoup.workflows.jobs import fingerprint


def spots(seed=0):
    return reference(tracks=3, frames=10, seed=seed).to_dataframe().drop(columns="theta")


def files(folder, *names):
    for seed, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        spots(seed).to_csv(folder / name, index=False)


def labels(listing):
    return [(movie.file, movie.condition, movie.replicate) for movie in listing.movies]


def sheet(folder, text):
    (folder / "sheet.csv").write_text(text)
    return folder / "sheet.csv"


@pytest.fixture
def table(tmp_path):
    """As CellTracksColab writes it: two files in each repeat, whose track IDs start afresh."""
    parts = [
        spots(seed).assign(Condition=condition, Repeat=repeat, File_name=f"{condition}{repeat}{field}")
        for seed, (condition, repeat, field) in enumerate(
            (c, r, f) for c in ("none", "a=b; c") for r in (1, 2) for f in "xy"
        )
    ]
    pd.concat(parts).to_csv(tmp_path / "all.csv", index=False)
    return tmp_path / "all.csv"


def test_a_table_of_spots_is_divided_by_its_own_columns(table):
    listing = read_study(table, {})
    assert [label[1:] for label in labels(listing)] == [(c, r) for c in ("none", "a=b; c") for r in "12"]
    tracks = tracks_of(listing.movies[2])
    np.testing.assert_allclose(np.sort(tracks.position[:, 0]), np.sort(pd.concat([spots(4), spots(5)])["x"]))
    assert (len(tracks), len(tracks.movies), tracks.source.dropped) == (6, 2, {"not_selected": 180})
    assert tracks.source.inputs[0].rows == 240
    named = read_study(
        table, {"columns": "condition=Repeat,replicate=File_name,track=particle", "where": ["Condition=none"]}
    )
    assert [label[1:] for label in labels(named)] == [(r, f"none{r}{f}") for r in "12" for f in "xy"]


def test_rows_without_a_label_are_counted(table):
    frame = pd.read_csv(table)
    frame.loc[frame["File_name"] == "none1x", "Repeat"] = np.nan
    frame.to_csv(table, index=False)
    listing = read_study(table, {})
    assert "30 rows have no condition or no replicate" in listing.warnings[0].message
    assert [movie.replicate for movie in listing.movies] == ["1", "2"] * 2


def test_where_takes_alternatives_numbers_and_mappings_and_sees_a_changed_file(table):
    both = ct.read_tracks(
        table, where=["Repeat=1.0", "File_name=none1x", "File_name=none1y", "File_name=none2x"]
    )
    assert both.spots == 60 and both.source.options["where"][0] == "Repeat=1.0"
    assert ct.inspect(pd.read_csv(table), where={"repeat": 2, "Condition": "none"}).data.spots == 60
    pd.read_csv(table).query("frame < 5").to_csv(table, index=False)
    assert ct.read_tracks(table, where="File_name=none1x").spots == 15


@pytest.mark.parametrize(
    ("where", "words"),
    [("Repeat=3", "Repeat holds 1, 2"), ("Repeat>=1", "COLUMN=VALUE"), ("day=1", "no single column")],
)
def test_where_that_picks_nothing_says_what_there_is(table, where, words):
    with pytest.raises(ct.InputError, match=words) as refusal:
        ct.read_tracks(table, where=where)
    assert refusal.value.option == "where"


@pytest.mark.parametrize(
    ("wanted", "entry"), [("0.5", "0,5"), ("0.125", "0,125"), ("1", "1,00"), ("1.1", "1.1"), ("1.10", "1.10")]
)
def test_where_knows_a_number_however_it_is_written_but_prefers_the_same_text(wanted, entry):
    entries = ["0,5", "0,125", "1,00", "1,000", "1.1", "1.10"]
    table = pd.concat(
        [spots().query("particle == 0").assign(particle=n, dose=text) for n, text in enumerate(entries)]
    )
    assert list(ct.read_tracks(table, where={"dose": wanted}).names) == [str(entries.index(entry))]


def test_wildcards_skip_a_movies_other_tables_and_where_picks_rows_of_the_sheet(tmp_path):
    files(tmp_path, "a/1_spots.csv", "a/1_edges.csv", "a/2_spots.csv", "a/._2_spots.csv", "b/[x] 1.csv")
    path = sheet(tmp_path, "file,condition,line\na/*.csv,a,WT\nb\\[x]*,b,KO\n")
    listing = read_study(path, {})
    assert [movie.file for movie in listing.movies] == ["a/1_spots.csv", "a/2_spots.csv", "b/[x] 1.csv"]
    assert [passed.file for passed in listing.passed_over] == ["a/1_edges.csv"]
    (movie,) = read_study(path, {"where": ["line=KO", "particle=1"]}).movies
    assert (movie.notes, len(tracks_of(movie))) == ({"line": "KO"}, 1)
    with pytest.raises(ct.InputError, match="row 1: no file matches c/"):
        read_study(sheet(tmp_path, "file,condition\nc/*.csv,a\n"), {})


@pytest.mark.parametrize(
    "plate", [",1,2,3\nA,,,\nB,,ctrl,drug\n", "Well,Condition,dose\nB02,ctrl,0\nb3,drug,5\n"]
)
def test_a_plate_map_names_the_conditions_of_a_folder_a_sheet_and_a_table(tmp_path, plate):
    (tmp_path / "map.csv").write_text(plate)
    options = StudyOptions(plate_map=tmp_path / "map.csv")
    files(
        tmp_path,
        "study/day1/P1_B02_s1.csv",
        "study/day1/WellB3.csv",
        "study/day2/B03/spots.csv",
        "study/day2/C04.csv",
    )
    listing = read_study(tmp_path / "study", {}, options)
    assert [label[1:] for label in labels(listing)] == [("ctrl", "day1"), ("drug", "day1"), ("drug", "day2")]
    assert listing.passed_over[0].reason == "Its well is not on map.csv."
    typed = read_study(sheet(tmp_path, "file,well\nstudy/day2/C04.csv,B2\nstudy/day1/W*,\n"), {}, options)
    assert [movie.condition for movie in typed.movies] == ["ctrl", "drug"]
    pd.concat([spots(n).assign(well=well) for n, well in enumerate(["B03", "B02"])]).to_csv(
        tmp_path / "all.csv"
    )
    assert [movie.condition for movie in read_study(tmp_path / "all.csv", {}, options).movies] == [
        "drug",
        "ctrl",
    ]


def test_a_plate_map_that_names_a_well_twice_is_refused(tmp_path):
    (tmp_path / "map.csv").write_text("well,condition\nB2,a\nB02,b\n")
    files(tmp_path, "study/B2.csv")
    with pytest.raises(ct.InputError, match="each well once"):
        read_study(tmp_path / "study", {}, StudyOptions(plate_map=tmp_path / "map.csv"))


def test_labels_that_differ_only_in_capitals_are_pointed_out(tmp_path):
    files(tmp_path, "1.csv", "2.csv", "3.csv")
    text = "file,condition,replicate\n1.csv,Drug,day 1\n2.csv,drug,Day1\n3.csv,drug 2,day2\n"
    conditions, replicates = (notice.message for notice in read_study(sheet(tmp_path, text), {}).warnings)
    assert "'Drug' and 'drug'." in conditions and "'day 1' and 'Day1'." in replicates


def test_a_users_own_fingerprint_file_hides_nothing(tmp_path):
    files(tmp_path, "a/day1/spots.csv", "a/day2/spots.csv")
    (tmp_path / "a/day2/fingerprint.txt").write_text("STR profile")
    assert [movie.file for movie in read_study(tmp_path, {}).movies] == [
        "a/day1/spots.csv",
        "a/day2/spots.csv",
    ]


def test_the_challenges_result_folders_are_movies_and_their_lineage_counts_towards_them(tmp_path):
    for folder in (tmp_path / "a/day1/01_RES", tmp_path / "a/day2/02_RES"):
        folder.mkdir(parents=True)
        for frame in range(3):
            tifffile.imwrite(
                folder / f"mask{frame:03}.tif",
                np.pad(np.ones((3, 3), np.uint16), ((2, 4), (2 + frame, 4 - frame))),
            )
        (folder / "res_track.txt").write_text("1 0 2 0\n")
    assert labels(read_study(tmp_path, {})) == [
        ("a/day1/01_RES", "a", "day1"),
        ("a/day2/02_RES", "a", "day2"),
    ]


@pytest.mark.parametrize(
    ("movie", "companion"),
    [("objects.csv", "links.csv"), ("a_spots.csv", "a_edges.csv"), ("cells.tif", "res_track.txt")],
)
def test_a_corrected_companion_file_is_no_finished_movie(tmp_path, movie, companion):
    files(tmp_path, movie, companion)
    (listed,) = read_study(sheet(tmp_path, f"file,condition\n{movie},a\n"), {}).movies
    before = fingerprint(listed)
    (tmp_path / companion).write_text("corrected")
    assert fingerprint(listed) != before


def test_further_files_are_found_from_any_working_folder(tmp_path, monkeypatch):
    files(tmp_path, "1.csv", "2.csv")
    monkeypatch.chdir(tmp_path)
    sheet(tmp_path, "file,condition,edges\n1.csv,a,own.csv\n2.csv,a,\n")
    movies = read_study("sheet.csv", {"edges": "usual.csv"}).movies
    assert [movie.options["edges"] for movie in movies] == [
        str(tmp_path.resolve() / name) for name in ("own.csv", "usual.csv")
    ]
