"""Each kind of fault that could give a wrong number in silence, or end in a message without a way on."""

import io
import pickle
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import celltrack_aoup as ct

RNG = np.random.default_rng(0)
PATHS = (
    (RNG.uniform(100, 900, (4, 1, 2)) + RNG.normal(0, 2, (4, 10, 2)).cumsum(axis=1)).round(2).reshape(-1, 2)
)
TABLE = pd.DataFrame(
    {"track": np.repeat([1, 2, 3, 4], 10), "frame": np.tile(range(10), 4), "x": PATHS[:, 0], "y": PATHS[:, 1]}
)
OTHER = TABLE.assign(x=TABLE["y"], y=TABLE["x"])


def read(text, **options):
    return ct.read_tracks(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


def refusal(source, **options):
    with pytest.raises(ct.InputError) as caught:
        (ct.read_tracks if isinstance(source, pd.DataFrame) else read)(source, **options)
    return caught.value


def codes(tracks):
    return [notice.code for notice in tracks.warnings if not notice.code.startswith("uncalibrated")]


def assert_is_the_table(tracks):
    np.testing.assert_allclose(tracks.position, PATHS)
    assert tracks.counts.tolist() == [10] * 4


def test_an_unknown_unit_is_not_scaled_like_pixels():
    table = TABLE.rename(columns={"x": "x [inch]", "y": "y [inch]"})
    assert "calibration was lost" in str(refusal(table, pixel_size="2um"))
    assert codes(ct.read_tracks(table)) == ["unknown_unit"]
    assert ct.read_tracks(table, pixel_size="2um", override_units=True).position[0, 0] == 2 * PATHS[0, 0]
    assert refusal(TABLE.assign(Unit=["um"] * 39 + ["mm"])).code == "mixed_units"


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["998.5", "1,003.25"], {}, [998.5, 1003.25]),
        (["998,5", "1.003,25"], {}, [998.5, 1003.25]),
        (["998,5", "1 003,25"], {}, [998.5, 1003.25]),
        (["998", "1,003"], {"decimal_mark": "point"}, [998, 1003]),
        (["998", "1.003"], {"decimal_mark": "comma"}, [998, 1003]),
        (["998", "1,003"], {"decimal_mark": "comma"}, [998, 1.003]),
        (["101,880", "102,125"], {}, [101.88, 102.125]),
        (["998", "1,003"], {}, None),
        (["1,250", "1,003"], {}, None),
        (["998", "1.003"], {}, None),
    ],
)
def test_thousands_are_never_read_as_decimals(cells, options, values):
    text = f"track;frame;x;y\n1;0;{cells[0]};0\n1;1;{cells[1]};0\n"
    if values is None:
        assert refusal(text).option == "decimal_mark"
    else:
        assert read(text, **options).position[:, 0].tolist() == values


def test_track_1000_with_a_mark_is_not_track_1():
    assert len(read(TABLE.assign(track=TABLE["track"].replace({4: "1,000"})).to_csv(sep="\t"))) == 4


@pytest.mark.parametrize("name", ["well", "Metadata_Site", "Condition", "anything"])
@pytest.mark.parametrize("later", [0, 5, 10])
@pytest.mark.parametrize("tracker", ["x", "POSITION_X"])
def test_movies_in_one_table_are_told_apart_whatever_the_column_is_called(name, later, tracker):
    table = pd.concat(
        [TABLE.assign(**{name: "a"}), OTHER.assign(frame=OTHER["frame"] + later, **{name: "b"})]
    )
    tracks = ct.read_tracks(table.rename(columns={"x": tracker}))
    assert (tracks.counts.tolist(), len(tracks.movies), codes(tracks)) == ([10] * 8, 2, ["ids_repeat"])


def test_wells_with_unique_ids_are_movies_but_a_treatment_in_mid_track_is_not():
    table = pd.concat([TABLE.assign(well="a"), OTHER.assign(well="b", track=OTHER["track"] + 4)])
    assert ct.read_tracks(table, columns="track=track").movie.tolist() == [0] * 4 + [1] * 4
    assert_is_the_table(ct.read_tracks(TABLE.assign(treatment=TABLE["frame"] // 5)))


def test_two_columns_together_name_the_movie():
    movies = [text.assign(well=w, site=s) for (w, s), text in {"a1": TABLE, "a2": OTHER, "b1": OTHER}.items()]
    assert len(ct.read_tracks(pd.concat(movies)).movies) == 3


def test_movies_with_different_intervals_are_named():
    movies = [
        text.assign(movie=n, **{"time (min)": text["frame"] * n}) for n, text in ((2, TABLE), (3, OTHER))
    ]
    assert re.search(r"different frame intervals: 2 .* against 3", str(refusal(pd.concat(movies))))


def test_tracks_that_join_unrelated_cells_are_warned_of_above_the_numbers():
    shuffled = TABLE.assign(track=TABLE.groupby("frame")["track"].transform(RNG.permutation))
    one_bad = pd.concat([TABLE, OTHER.iloc[[0, 11, 22, 33, 4]].assign(track=0)])
    for table in (shuffled, one_bad):
        assert codes(ct.read_tracks(table)) == ["unrelated_spots"]
    assert codes(ct.read_tracks(TABLE)) == []


def test_a_named_x_brings_its_z_and_a_flat_z_goes():
    table = TABLE.rename(columns={"x": "speed x", "y": "speed y"}).assign(**{"speed z": PATHS[::-1, 0]})
    assert ct.read_tracks(table, columns="x=speed x,y=speed y").dimensions == 3
    assert codes(ct.read_tracks(TABLE.assign(z=TABLE["track"] + RNG.normal(0, 1e-4, 40)))) == ["flat_z"]


def test_resampling_does_not_shift_the_time_window():
    table = TABLE.assign(frame=TABLE["frame"] + 101)
    tracks = ct.read_tracks(table, frame_interval="1min", resample="2min")
    kept = ct.correct(tracks, time_window="103min:107min")
    np.testing.assert_allclose(kept.position, PATHS[table["frame"].isin([103, 105, 107])])


def test_a_table_without_a_header_shows_its_rows_and_a_line_that_works():
    text = TABLE[["frame", "x", "y", "track"]].to_csv(header=False, index=False)
    error = refusal(text)
    assert f"0, {PATHS[0, 0]}" in str(error) and error.choices == ("track=4,frame=1,x=2,y=3",)
    assert_is_the_table(read(text, columns=error.choices[0]))


def test_one_message_names_every_missing_role_with_a_line_that_works():
    table = TABLE.set_axis(["who", "when", "links", "oben"], axis=1)
    error = refusal(table)
    assert all(
        words in str(error)
        for words in ("x and y", "the track", "frame or time", f"--columns {error.choices[0]}")
    )
    assert_is_the_table(ct.read_tracks(table, columns=error.choices[0]))


def test_a_guess_is_shown_and_a_tie_is_asked_about():
    table = TABLE.rename(columns={"x": "cell.center.x", "y": "cell.center.y"}).assign(
        velocity_x=0, velocity_y=0
    )
    assert "cell.center.x as x" in ct.read_tracks(table).warnings[0].message
    assert refusal(table.assign(**{"nucleus.center.x": 1, "nucleus.center.y": 1})).code == "ambiguous_column"


def numpy_text(**details):
    text = io.StringIO()
    np.savetxt(text, TABLE.to_numpy(), **details)
    return text.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        numpy_text(header="track frame x y"),
        numpy_text(header="track,frame,x,y"),
        numpy_text(header="made by a script\ntrack,frame,x,y", delimiter=",", footer="the end"),
        TABLE.to_string(index=False),
        TABLE.to_string(),
        TABLE.set_axis(range(1, 41)).to_csv(sep="\t", index_label=False),
        TABLE.assign(**{"two\nlines": 1}).to_csv(index=False),
        "".join(
            f"Cell {n}\n{rows.drop(columns='track').to_csv(index=False)}"
            for n, rows in TABLE.groupby("track")
        ),
        "frame,x,y\n"
        + "\n".join(
            rows.drop(columns="track").to_csv(index=False, header=False) for _, rows in TABLE.groupby("track")
        ),
        "t,"
        + "x,y," * 4
        + "\n"
        + pd.DataFrame(PATHS.reshape(4, 10, 2).transpose(1, 0, 2).reshape(10, 8)).to_csv(header=False),
        TABLE.drop(columns="track")
        .assign(id=range(1, 41), parent_id=[n * bool(n % 10) or -1 for n in range(40)])
        .to_csv(index=False),
    ],
    ids=range(11),
)
def test_tables_as_programs_save_them(text):
    assert_is_the_table(read(text))


def test_decimal_commas_without_quotes_and_joined_tables_that_differ_are_refused():
    assert refusal(TABLE.to_csv(index=False).replace(".", ",")).code == "ragged_row"
    swapped = TABLE.to_csv(index=False) + TABLE[["track", "frame", "y", "x"]].to_csv(index=False)
    assert "headings or units differ" in str(refusal(swapped))


@pytest.mark.parametrize(
    ("start", "written", "options"),
    [
        ("2024-05-31 23:51", "%H:%M:%S", {}),
        ("2024-05-31 23:51", "%Y-%m-%dT%H:%M:%S", {}),
        ("2024-02-01 23:51", "%d/%m/%Y %H:%M", {}),
        ("2024-02-01 23:51", "%m/%d/%Y %I:%M:%S %p", {}),
        ("2024-02-01 00:00", "%M:%S.%f", {}),
        ("2024-02-01 10:00", "%H:%M", {"time_unit": "h"}),
        ("2024-02-01 10:00", None, {}),
    ],
)
def test_clock_times_and_dates(start, written, options):
    times = pd.Timestamp(start) + pd.to_timedelta(2 * TABLE["frame"], "min")
    table = TABLE.drop(columns="frame").assign(time=times.dt.strftime(written) if written else times)
    tracks = ct.read_tracks(table, **options)
    assert_is_the_table(tracks)
    assert (tracks.frame_interval, tracks.spans.max()) == (pytest.approx(2), 9)
    if options:
        assert refusal(table).option == "time_unit"


def workbook(sheets, engine="openpyxl"):
    data = io.BytesIO()
    with pd.ExcelWriter(data, engine=engine) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False)
    return data.getvalue()


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_each_sheet_is_a_movie_and_empty_ones_and_copies_are_passed_over(engine):
    data = workbook({"empty": pd.DataFrame(), "a": TABLE, "copy": TABLE, "b": OTHER}, engine)
    tracks = read(data)
    assert (len(tracks), len(tracks.movies), codes(tracks)) == (8, 2, ["sheets_passed_over", "sheets_pooled"])
    assert_is_the_table(read(data, sheet="a"))
    assert "a" in refusal(data, sheet="c").choices


def test_a_value_in_the_far_corner_of_a_sheet_is_refused_at_once():
    book = openpyxl.load_workbook(io.BytesIO(workbook({"a": TABLE})))
    book.active["XFD1048576"] = "stray"
    data = io.BytesIO()
    book.save(data)
    assert "row 1,048,576" in str(refusal(data.getvalue()))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"MATLAB 5.0 MAT-file" + bytes(200), "MATLAB"),
        (b"RDX3\nX\n" + bytes(50), "R data"),
        (pickle.dumps(TABLE), "pickle"),
    ],
    ids=["mat", "rda", "pickle"],
)
def test_other_programs_files_are_named(data, words):
    assert words in str(refusal(data))


def test_text_columns_of_an_hdf5_table_are_kept_and_code_is_never_run(tmp_path):
    table = pd.concat([TABLE.assign(movie="a"), OTHER.assign(movie="b")])
    for kind in ("fixed", "table"):
        table.to_hdf(tmp_path / f"{kind}.h5", key="tracks", format=kind)
        assert ct.read_tracks(tmp_path / f"{kind}.h5").movies == (f"{kind}.h5 [a]", f"{kind}.h5 [b]")
    with pytest.warns(pd.errors.PerformanceWarning):
        table.assign(movie=[print] * 80).to_hdf(tmp_path / "code.h5", key="tracks")
    with pytest.raises(ct.InputError):
        ct.read_tracks(tmp_path / "code.h5")


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_a_geff_store_from_the_reference_library(tmp_path, zarr_format):
    geff = pytest.importorskip("geff")
    graph = pytest.importorskip("networkx").DiGraph()
    graph.add_nodes_from(
        (n + 7, {"t": int(row.frame), "y": row.y, "x": row.x}) for n, row in TABLE.iterrows()
    )
    graph.add_edges_from((n + 6, n + 7) for n in range(40) if n % 10)
    axes = {
        "axis_names": list("tyx"),
        "axis_types": ["time", "space", "space"],
        "axis_units": ["frame", "pixel", "pixel"],
    }
    scaled = {"axis_scales": [30, 0.5, 0.5], "scaled_units": ["second", "micrometer", "micrometer"]}
    geff.write(graph, tmp_path / "a.geff", zarr_format=zarr_format, **axes)
    assert_is_the_table(ct.read_tracks(tmp_path / "a.geff"))

    graph.add_edge(7 + 4, 7 + 15)  # Cell 1 divides, and the daughter merges into cell 2.
    geff.write(graph, tmp_path / "b.zarr/tracks.geff", zarr_format=zarr_format, **axes, **scaled)
    tracks = ct.read_tracks(tmp_path / "b.zarr/tracks.geff")
    assert (tracks.frame_interval, tracks.position[0, 0]) == (0.5, PATHS[0, 0] / 2)
    assert (sorted(tracks.counts), len(set(tracks.lineage))) == ([5, 5, 5, 5, 10, 10], 3)
