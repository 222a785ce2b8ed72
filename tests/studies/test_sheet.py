import pytest
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.studies.design.folder import scan_folder
from celltrack_aoup.studies.design.listing import read_study, sheet_cells


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **defaults):
        for name in ("a.csv", "b.csv"):
            (tmp_path / name).touch()
        (tmp_path / "sheet.csv").write_bytes(text.encode(encoding))
        return read_study(tmp_path / "sheet.csv", defaults)

    return read


def test_a_unit_in_a_heading_counts(read):
    headings = (
        "file,condition,time window (h),Pixel size [nm/pixel],frame_interval_s,exposure (ms),max lag (frames)"
    )
    options = read(f"{headings}\na.csv,c,0.5:2,650,30,0.2s,20\n").movies[0].options
    assert options == {
        "time_window": "0.5h:2h",
        "pixel_size": "650nm",
        "frame_interval": "30s",
        "exposure": "0.2s",
        "max_lag": 20,
    }
    with pytest.raises(ct.InputError, match="cannot be in min"):
        read("file,condition,min track length (min)\na.csv,c,30\n")


def test_a_misspelt_option_gets_a_warning_and_other_columns_do_not(read):
    warnings = read("file,condition,pixelsise,notes,date,cell line,operator,well\na.csv,c,1um\n").warnings
    assert [(notice.code, notice.option) for notice in warnings] == [("misspelt_column", "pixel_size")]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["témoin…", "5 µM"]),
        ("cp1251", ["контроль", "препарат"]),
        ("cp1253", ["έλεγχος", "φάρμακο"]),
        ("utf-16", ["対照", "two\nlines"]),
        ("utf-8-sig", ["a\u2028b", "c\x85d"]),
    ],
)
def test_code_pages_and_line_breaks(read, encoding, names):
    text = f'file;notes;condition\r\na.csv;"dim\r\nredo";"{names[0]}"\r\nb.csv;;"{names[1]}"\r\n'
    listing = read(text, encoding)
    assert [movie.condition for movie in listing.movies] == names
    assert [notice.code for notice in listing.warnings] == ["encoding_guessed"] * encoding.startswith("cp")


def test_options_of_the_whole_study_can_be_columns_but_must_agree(read):
    assert read("file,condition,paired,terms\na.csv,c,no,\nb.csv,d,,drift\n").shared == {
        "paired": "no",
        "terms": "drift",
    }
    with pytest.raises(ct.InputError, match="method holds for the whole study"):
        read("file,condition,method\na.csv,c,curve\nb.csv,d,likelihood\n")


def test_every_file_of_a_folder_is_used_or_has_a_reason(tmp_path):
    used = ["a/day1/deep/m.csv", "a/movies/m.csv", "b/m_spots.csv"]
    passed = ["b/m.tif", "b/m_edges.csv", "notes.txt"]
    for name in (*used, *passed):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    rows, passed_over = scan_folder(tmp_path)
    assert ([row["file"] for row in rows], [entry.file for entry in passed_over]) == (used, passed)


def test_what_the_system_leaves_in_a_folder_is_neither_used_nor_listed(tmp_path):
    for name in ("a/m.csv", "a/Thumbs.db", "a/desktop.ini", "__MACOSX/a/m.csv", "$RECYCLE.BIN/old.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    rows, passed_over = scan_folder(tmp_path)
    assert [row["file"] for row in rows] == ["a/m.csv"]
    assert passed_over == []


TYPED = "contr\u00f4le"
FROM_MACOS = "contro\u0302le"


def test_both_spellings_of_an_accent_are_one_label(read, tmp_path):
    rows = [f"{file},{label},{label},{label}" for file, label in (("a.csv", TYPED), ("b.csv", FROM_MACOS))]
    movies = read("\n".join(["file,condition,replicate,lab", *rows])).movies
    assert {(movie.condition, movie.replicate, movie.lab) for movie in movies} == {(TYPED, TYPED, TYPED)}
    assert {row["condition"] for row in sheet_cells(tmp_path / "sheet.csv", bool)[0]} == {TYPED}


@pytest.mark.parametrize(("on_disk", "in_sheet"), [(FROM_MACOS, TYPED), (TYPED, FROM_MACOS)])
def test_a_file_is_found_under_either_spelling(read, tmp_path, on_disk, in_sheet):
    path = tmp_path / on_disk / f"{on_disk}.csv"
    path.parent.mkdir()
    path.touch()
    assert read(f"file,condition\n{in_sheet}/{in_sheet}.csv,c\n").movies[0].path.samefile(path)
    assert [movie.condition for movie in read_study(tmp_path, {}).movies] == [TYPED]


@needs_real_data
@pytest.mark.usefixtures("few_simulations")
def test_the_sheets_that_labs_have_saved():
    folder = DATA / "small/studies"
    for name in ("sheet_line_break.csv", "sheet_ellipsis_cp1252.csv"):
        assert len(read_study(folder / name, {}).movies) == 2
    assert read_study(folder / "sheet_cp1251.csv", {}).movies[0].condition == "контроль"
    study = ct.compare(folder / "sheet_unit_in_heading.csv", method="curve")
    assert [results.data.spots for _, results in study.movies] == [160, 160]
    assert [row["cells"] for row in ct.compare(folder / "batch_folder", method="curve").conditions] == [4, 4]
