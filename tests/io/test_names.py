"""What an operating system adds to a folder or an archive is never taken for data."""

import zipfile

import celltrack_aoup as ct
from celltrack_aoup.io.containers.sources import File
from celltrack_aoup.web.names import labels_from
from celltrack_aoup.web.sources import sources_in
from celltrack_aoup.web.uploads import Tray

TABLE = "track,frame,x,y\n1,0,0,0\n1,1,1,0\n"
ADDED = ("Thumbs.db", "Desktop.ini", ".DS_Store", "__MACOSX/cells.csv")


def test_a_dropped_folder_offers_only_its_tables(tmp_path):
    for name in ("cells.csv", "~$cells.xlsx", ".ipynb_checkpoints/cells.csv", *ADDED):
        (tmp_path / "day1" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "day1" / name).write_text(TABLE)
    assert [source.name for source in sources_in(tmp_path)] == ["day1/cells.csv"]


def test_an_archive_of_one_table_stays_one(tmp_path):
    path = tmp_path / "cells.csv.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in ("cells.csv", *ADDED):
            archive.writestr(name, TABLE)
    Tray(tmp_path).unpack(path)
    assert ct.read_tracks(path).spots == 2


def test_looking_into_a_movies_folder_adds_nothing_to_the_movie(tmp_path):
    for name in (".zattrs", "mask0.tif", "Thumbs.db"):
        (tmp_path / name).touch()
    assert [path.name for path in File("movie", None, folder=tmp_path).members()] == [".zattrs", "mask0.tif"]


def test_file_names_from_macos_suggest_the_condition_as_it_is_typed():
    labels = labels_from(["contro\u0302le_1.csv", "contr\u00f4le_2.csv", "drug_1.csv"])
    assert [label["condition"] for label in labels] == ["contr\u00f4le", "contr\u00f4le", "drug"]
