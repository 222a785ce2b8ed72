"""Tables that were read wrongly without a word, or sent the wrong way."""

import datetime
import io
from zipfile import ZipFile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from label_images import codes
from scipy.io import savemat

import celltrack_aoup as ct
from celltrack_aoup.core.units import parse_length

RNG = np.random.default_rng(0)
PATHS = (RNG.uniform(100, 900, (4, 1, 2)) + RNG.normal(0, 2, (4, 10, 2)).cumsum(axis=1)).round(2)
TABLE = pd.DataFrame({"track": np.repeat([1, 2, 3, 4], 10), "frame": np.tile(range(10), 4)})
TABLE[["x", "y"]] = PATHS.reshape(-1, 2)
BY_NUMBER = "track=1,frame=2,x=3,y=4"


def stream(write, *arguments, **options):
    data = io.BytesIO()
    write(data, *arguments, **options)
    data.seek(0)
    return data


def refusal(source, **options):
    with pytest.raises(ct.InputError) as caught:
        ct.read_tracks(source, **options)
    return caught.value


def assert_is_the_table(tracks):
    np.testing.assert_allclose(tracks.position, PATHS.reshape(-1, 2))
    assert tracks.counts.tolist() == [10] * 4


def with_milliseconds(mark, position_format):
    table = TABLE.assign(
        **{"time (ms)": [f"{45000 * frame:,}".replace(",", mark) for frame in TABLE["frame"]]}
    )
    other = {",": ".", ".": ","}[mark]
    for axis in "xy":
        table[axis] = [format(value, position_format).replace(".", other) for value in table[axis]]
    return table


@pytest.mark.parametrize(
    ("mark", "delimiter"), [(",", "\t"), (",", ","), (",", ";"), (".", ";"), (".", "\t")]
)
@pytest.mark.parametrize("position_format", [".2f", ".3f"])
def test_the_positions_show_what_the_mark_in_the_times_means(mark, delimiter, position_format):
    table = with_milliseconds(mark, position_format)
    tracks = ct.read_tracks(stream(table.to_csv, sep=delimiter, index=False))
    assert_is_the_table(tracks)
    assert tracks.frame_interval == pytest.approx(0.75)


def test_any_other_column_may_show_the_mark_and_without_one_the_user_is_asked():
    table = with_milliseconds(",", ".0f")
    assert refusal(stream(table.to_csv, sep="\t", index=False)).option == "decimal_mark"
    assert refusal(stream(table.assign(area="12,5").to_csv, sep="\t", index=False)).option == "decimal_mark"
    for area, interval in (("12.5", 0.75), ("12,5", 0.00075)):
        later = table[table["frame"] > 0].assign(area=area)
        assert ct.read_tracks(stream(later.to_csv, sep="\t", index=False)).frame_interval == pytest.approx(
            interval
        )


def test_true_numbers_say_nothing_of_the_text_beside_them():
    table = with_milliseconds(",", ".2f").assign(x=TABLE["x"], y=TABLE["y"])
    for source in (table, stream(table.to_excel, index=False)):
        assert refusal(source).code == "ambiguous_number"


def workbook(sheets, epoch=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for (name, state), table in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = state
        for row in [list(table), *table.to_numpy(object).tolist()]:
            sheet.append(row)
        for entry in sheet["B"][1:] if "time" in table else ():
            entry.number_format = "hh:mm:ss"
    return stream(book.save)


@pytest.mark.parametrize("epoch", [None, datetime.datetime(1904, 1, 1)])
@pytest.mark.parametrize("through_pandas", [False, True])
def test_workbook_times_go_on_past_24_hours(epoch, through_pandas):
    table = TABLE.assign(frame=TABLE["frame"] / 3).rename(columns={"frame": "time"})
    source = workbook({("a", "visible"): table}, epoch)
    tracks = ct.read_tracks(pd.read_excel(source, engine="openpyxl") if through_pandas else source)
    assert (tracks.frame_interval, tracks.frame[:10].tolist()) == (pytest.approx(480), list(range(10)))


def test_opendocument_times_go_on_past_24_hours():
    from odf import opendocument, table

    sheet = table.Table(name="a")
    rows = [[{"valuetype": "string", "stringvalue": heading} for heading in ("track", "time", "x", "y")]]
    for n in range(6):
        one, place = ({"valuetype": "float", "value": value} for value in (1, n))
        rows.append([one, {"valuetype": "time", "timevalue": f"PT{8 * n:02d}H00M00S"}, place, place])
    for entries in rows:
        sheet.addElement(row := table.TableRow())
        for entry in entries:
            row.addElement(table.TableCell(**entry))
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    tracks = ct.read_tracks(stream(book.write))
    assert (tracks.frame_interval, tracks.frame.tolist()) == (480, list(range(6)))


@pytest.mark.parametrize(
    "times",
    [
        ["22:00:00", "23:00:00", "01.01.1900 00:00:00", "01.01.1900 01:00:00"],
        ["10:00:00 PM", "11:00:00 PM", "1/1/1900 12:00:00 AM", "1/1/1900 1:00:00 AM"],
        ["10:00 PM", "11:00 PM", "12:00 AM", "1:00 AM"],
    ],
)
def test_exported_times_go_on_past_midnight(times):
    tracks = ct.read_tracks(TABLE.head(4).drop(columns="frame").assign(time=times))
    assert (tracks.frame_interval, tracks.position[:, 0].tolist()) == (60, PATHS[0, :4, 0].tolist())


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_left_out_unless_it_is_asked_for(state):
    sheets = {("new", "visible"): TABLE, ("old", state): TABLE.head(20)}
    tracks = ct.read_tracks(workbook(sheets))
    assert_is_the_table(tracks)
    assert codes(tracks) == ["hidden_sheets"]
    assert len(ct.read_tracks(workbook(sheets), sheet="old")) == 2


@pytest.mark.parametrize(("expression", "place"), [("area>100", "properties/area"), ("area>=200.5", "area")])
def test_btracks_tracks_refer_to_the_objects_that_passed_its_filter(tmp_path, expression, place):
    coordinates = np.repeat(TABLE[["frame", "x", "y"]].assign(z=0, label=0).to_numpy(), 2, axis=0)
    coordinates[::2, 1:3] = 0
    with h5py.File(tmp_path / "a.h5", "w") as store:
        store["objects/obj_type_1/coords"] = coordinates
        store[f"objects/obj_type_1/{place}"] = np.tile([100, 200], 40)
        store["tracks/obj_type_1/tracks"] = np.arange(40)
        store["tracks/obj_type_1/map"] = np.arange(0, 40, 10)[:, None] + [0, 10]
        store["tracks/obj_type_1"].attrs["f_expr"] = expression
    assert_is_the_table(ct.read_tracks(tmp_path / "a.h5"))
    with h5py.File(tmp_path / "a.h5", "a") as store:
        store["tracks/obj_type_1"].attrs["f_expr"] = "volume>3"
    assert "cannot be applied" in str(refusal(tmp_path / "a.h5"))


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    "links", [[[0, 1, 2, 3], [6, 7, 8, 3], [3, 4, 5]], [[0, 1, 2, 3, 4, 5], [6, 7, 8, 3]]]
)
def test_no_biotracks_step_into_a_merge_or_out_of_a_division_counts(tmp_path, links, backwards):
    frame = np.array([0, 1, 2, 3, 4, 5, 0, 1, 2])
    objects = {
        "cmso_frame_id": 5 - frame if backwards else frame,
        "cmso_x_coord": [0, 1, 2, 12, 13, 14, 24, 23, 22],
    }
    pd.DataFrame(objects).assign(cmso_y_coord=0).to_csv(
        tmp_path / "objects.csv", index_label="cmso_object_id"
    )
    members = pd.Series(links, name="cmso_object_id").explode()
    members.to_csv(tmp_path / "links.csv", index_label="cmso_link_id")
    tracks = ct.read_tracks(tmp_path / "objects.csv")
    assert ct.msd(tracks, 1).iloc[-1][["pairs", "msd"]].tolist() == [6, 1]
    assert (tracks.counts.tolist(), len(set(tracks.lineage))) == ([3, 3, 3], 1)


@pytest.mark.parametrize("counter", ["rows", "spots"])
def test_a_counter_is_not_suggested_as_the_frame(counter):
    table = TABLE.drop(4).reset_index(drop=True)
    table.insert(0, "n", table.index + 1 if counter == "rows" else table.groupby("track").cumcount() + 1)
    assert refusal(stream(table.to_csv, header=False, index=False)).choices == ("track=2,frame=3,x=4,y=5",)


def test_the_column_that_names_each_cell_is_suggested():
    families = TABLE.assign(track=(TABLE["track"] + 1) // 2, CellName="C" + TABLE["track"].astype(str))
    (line,) = refusal(families).choices
    assert line == "track=CellName"
    assert_is_the_table(ct.read_tracks(families, columns=line))
    shuffled = TABLE.assign(
        track=TABLE.groupby("frame")["track"].transform(RNG.permutation), animal=TABLE["track"]
    )
    assert "--columns track=animal" in ct.read_tracks(shuffled).warnings[-1].message


def test_spots_that_are_not_linked_are_told_from_movies_that_were_put_together():
    unlinked = (
        TABLE.sort_values("frame").assign(track=RNG.integers(0, 2, 40)).rename(columns={"track": "label"})
    )
    assert "not to be linked" in str(refusal(unlinked)) and "movies" not in str(refusal(unlinked))
    assert "several movies" in str(refusal(pd.concat([TABLE, TABLE.assign(x=TABLE["y"])])))


@pytest.mark.parametrize(
    ("array", "columns"),
    [
        (TABLE.to_numpy(), BY_NUMBER),
        (TABLE.to_numpy().T.astype(">f8"), BY_NUMBER),
        (TABLE.to_records(index=False), None),
        (PATHS, None),
        (PATHS.swapaxes(0, 1), None),
    ],
)
def test_tracks_in_a_numpy_array(array, columns):
    assert_is_the_table(ct.read_tracks(stream(np.save, array), columns=columns))
    if columns:
        assert refusal(stream(np.save, array)).choices == (BY_NUMBER,)


def test_tracks_in_a_matlab_file(tmp_path):
    one = {"spots": TABLE.to_numpy(), "dt": 2.0, "name": "control"}
    assert_is_the_table(ct.read_tracks(stream(savemat, one, do_compression=True), columns=BY_NUMBER))
    assert_is_the_table(ct.read_tracks(stream(savemat, {name: TABLE[name].to_numpy() for name in TABLE})))
    two = {"other": np.eye(4), **one}
    assert refusal(stream(savemat, two)).choices == ("other", "spots")
    assert_is_the_table(ct.read_tracks(stream(savemat, two), sheet="spots", columns=BY_NUMBER))
    assert "writetable" in str(refusal(stream(savemat, {"tracks": {"x": PATHS}})))

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as store:
        store.create_dataset("spots", data=TABLE.to_numpy().T).attrs["MATLAB_class"] = np.bytes_("double")
    with (tmp_path / "a.mat").open("r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_is_the_table(ct.read_tracks(tmp_path / "a.mat", columns=BY_NUMBER))


def test_a_numbers_file_is_named():
    def write(data):
        with ZipFile(data, "w") as archive:
            archive.writestr("Index/Document.iwa", "")
            archive.writestr("preview.jpg", "")

    assert "Export To" in str(refusal(stream(write)))


@pytest.mark.parametrize(
    ("pixel_size", "frame_interval", "finding"),
    [
        ("0.65um", "5min", None),
        ("1um", "15ms", None),
        ("20nm", "1d", None),
        ("0.65um", "1ms", "mm per second"),
        ("0.65mm", "5min", "mm from one frame"),
        ("0.1nm", "5min", "nm from one frame"),
        ("353um", "5min", "cm wide"),
        ("0.65um", "45000min", "days"),
    ],
)
def test_a_scale_that_no_cell_has_is_warned_of_and_left_alone(pixel_size, frame_interval, finding):
    tracks = ct.read_tracks(TABLE, pixel_size=pixel_size, frame_interval=frame_interval)
    assert [(notice.is_caution, finding in notice.message) for notice in tracks.warnings] == [
        (True, True)
    ] * bool(finding)
    scale = tracks.position / PATHS.reshape(-1, 2)
    np.testing.assert_allclose(scale, parse_length(pixel_size))


def test_a_cell_a_centimetre_long_is_warned_of():
    table = TABLE.assign(angle=0.0, axis_major_length=1e4, axis_minor_length=5e3)
    tracks = ct.read_tracks(table, pixel_size="1um", frame_interval="1min", polarization="angle")
    assert "1 cm long" in tracks.warnings[0].message


def test_relatives_too_short_for_a_curve_are_analyzed():
    short = TABLE[TABLE["frame"] < 4].assign(
        parent_track_id=lambda table: np.where(table["track"] > 2, 1, -1)
    )
    assert ct.analyze(ct.read_tracks(short), controls=0).data.tracks == 4


@pytest.mark.parametrize("columns", ["x=y", "x=x,y=x", "z=x,x=x"])
def test_one_column_cannot_be_two_axes(columns):
    with pytest.raises(ct.InputError, match=r"used for both|x and y positions"):
        ct.read_tracks(TABLE, columns=columns)
