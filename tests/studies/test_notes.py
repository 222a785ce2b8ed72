"""A sheet whose notes have the name of a later option keeps working, and so does one that means the option."""

import json

import pandas as pd
import pytest
from designs import reference
from real_data import ROOT

import celltrack_aoup as ct
from celltrack_aoup.core.options import StudyOptions
from celltrack_aoup.studies.design.listing import read_study, sheet_cells
from celltrack_aoup.studies.design.movie import tracks_of
from celltrack_aoup.studies.design.rows import OPTIONS

FIRST_FLAGS = json.loads((ROOT / "tests/released/0.1.0.json").read_text("utf-8"))["celltrack-aoup compare"]
LATER = [
    name
    for name, option in OPTIONS.items()
    if option.flags[0] not in [flag.split()[0] for flag in FIRST_FLAGS]
]


@pytest.fixture
def sheet(tmp_path):
    for seed, name in enumerate("ab"):
        spots = reference(tracks=10, frames=4, seed=seed).to_dataframe().drop(columns="theta")
        spots.assign(well=["B2"] * 20 + ["B3"] * 20, particle=spots["particle"] + 20 * seed).to_csv(
            tmp_path / f"{name}.csv", index=False
        )

    def sheet(columns):
        table = pd.DataFrame({"file": ["a.csv", "b.csv"], "condition": ["a", "b"], **columns})
        table.to_csv(tmp_path / "sheet.csv", index=False)
        return tmp_path / "sheet.csv"

    return sheet


def codes(listing):
    return [(notice.code, notice.option) for notice in listing.warnings]


@pytest.mark.parametrize("name", LATER)
@pytest.mark.parametrize("notes", [["cortex", "left edge"], ["T=37 C", "bench"], ["dim, redo", ""]])
def test_notes_under_the_name_of_any_later_option_set_nothing_and_are_kept(sheet, name, notes):
    listing = read_study(sheet({name: notes}), {})
    assert [(movie.options, movie.notes) for movie in listing.movies] == [
        ({}, {name: text}) for text in notes
    ]
    assert [notice.option for notice in listing.warnings] == [name] and not listing.shared


def test_all_of_them_at_once_change_no_number_and_reach_the_tables(sheet):
    plain = ct.compare(sheet({}), method="curve")
    noted = ct.compare(sheet({name: ["cortex", "edge"] for name in LATER}), method="curve")
    assert noted.contrasts == plain.contrasts
    assert set(noted.tables()["movies"]["region"]) == {"cortex", "edge"}


@pytest.mark.parametrize(
    ("name", "entries", "spots"),
    [
        ("where", ["well=B2", ""], [20, 40]),
        ("exclude_tracks", ["0,1", "23"], [32, 36]),
        ("region", ["-1e6:,:", ""], [40, 40]),
    ],
)
def test_the_option_is_used_beside_notes(sheet, name, entries, spots):
    listing = read_study(sheet({name: entries, "second point": ["no", "no"]}), {})
    assert name in listing.movies[0].options and codes(listing) == [("column_of_notes", "second_point")]
    assert [tracks_of(movie).spots for movie in listing.movies] == spots


@pytest.mark.parametrize(
    ("name", "entries"), [("region", ["-1e6:,:", "0-500"]), ("where", ["well=B2", "well B3"])]
)
def test_a_slip_in_a_column_that_works_elsewhere_is_refused(sheet, name, entries):
    with pytest.raises(ct.InputError, match=f"row 2: --{name}"):
        read_study(sheet({name: entries}), {})


def test_an_entry_that_selects_nothing_still_means_the_option(sheet):
    assert read_study(sheet({"where": ["well=Z9", ""]}), {}).movies[0].options["where"] == {"well": ["Z9"]}


@pytest.mark.parametrize(
    ("name", "entries"),
    [("max_lag", ["20", "2O"]), ("measure_interval", ["5min", "10min"]), ("exclude_tracks", ["99", ""])],
)
def test_the_answer_starts_with_a_column_that_may_have_been_meant(sheet, name, entries):
    study = ct.compare(sheet({name: entries}), method="curve")
    assert f"the whole column '{name}' was ignored" in study.to_dict()["headline"][0]


def test_such_notes_can_pick_movies_and_be_marked(sheet):
    picked = read_study(sheet({"region": ["cortex", "edge"]}), {"where": ["region=edge"]})
    assert [movie.file for movie in picked.movies] == ["b.csv"]
    marked = read_study(sheet({"region (notes)": ["0:1,0:1", "edge"]}), {})
    assert not marked.warnings and not marked.movies[0].options
    cells, _ = sheet_cells(sheet({"Region": ["cortex", "edge"]}), may_open=bool)
    assert cells[0] == {"file": "a.csv", "condition": "a", "Region (notes)": "cortex"}


def test_a_plate_map_may_hold_such_notes_too(sheet, tmp_path):
    (tmp_path / "map.csv").write_text("well,condition,region\nB2,a,rim\nB3,b,middle\n")
    listing = read_study(sheet({"well": ["B2", "B3"]}), {}, StudyOptions(plate_map=tmp_path / "map.csv"))
    assert [movie.notes["region"] for movie in listing.movies] == ["rim", "middle"]


def test_no_movie_is_opened_without_leave(sheet, monkeypatch):
    monkeypatch.setattr("celltrack_aoup.studies.design.notes.corrected_tracks", pytest.fail)
    cells, _ = sheet_cells(sheet({"exclude_tracks": ["1", ""]}), may_open=lambda movie: False)
    assert cells[0]["exclude_tracks"] == "1"
