import io

import numpy as np
import pandas as pd
import pytest
import trackpy
from designs import reference
from real_data import DATA, needs_real_data, real_cases

import celltrack_aoup as ct

KEYS = (
    "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,ELLIPSE_THETA,ELLIPSE_ASPECTRATIO\n"
)
NAMES = "Label,Spot ID,Track ID,X,Y,Z,T,Frame,Ellipse angle,Ellipse aspect ratio\n"
UNITS = ",,,(µm),(µm),(µm),(sec),,(radians),\n"
ROWS = "c,3,0,4.5,6,0,90,3,0.5,1.1\na,1,0,0.5,0,0,0,0,3.0,2\nu,9,,7,7,0,0,0,1,2\nb,2,0,1.5,2,0,30,1,0,1\n"
SPOTS = KEYS + NAMES * 2 + UNITS + ROWS


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "spots.csv").write_bytes(text.encode(encoding))
        return ct.read_tracks(tmp_path / "spots.csv", **options)

    return read


def codes(tracks):
    return [notice.code for notice in tracks.warnings]


def line(times, **columns):
    return pd.DataFrame(
        {"track": 1, "time [s]": times, "x [um]": np.asarray(times) / 10, "y [um]": 0.0, **columns}
    )


@pytest.mark.parametrize("entry", real_cases("real_files", "expected.json"))
def test_real_files(entry):
    options = {
        flag[2:].replace("-", "_"): value
        for flag, value in zip(entry["options"][::2], entry["options"][1::2], strict=True)
    }
    tracks = ct.read_tracks(DATA / entry["file"], **options)
    assert (tracks.units.length, tracks.units.time) == (entry["length_unit"], entry["time_unit"])
    assert tracks.frame_interval == pytest.approx(entry["frame_interval"])
    table = ct.msd(tracks, 3).set_index("lag")
    for lag in (1, 3):
        assert table.loc[lag, ["pairs", "msd"]].to_dict() == pytest.approx(entry[f"lag{lag}"], rel=1e-7)
    assert tracks.spots + sum(tracks.source.dropped.values()) == tracks.source.inputs[0].rows


@needs_real_data
@pytest.mark.parametrize("kind", ["edges", "tracks"])
def test_the_wrong_trackmate_table_is_named(kind):
    with pytest.raises(ct.InputError, match=f"{kind} table.*Spots"):
        ct.read_tracks(DATA / f"trackmate7_shapes/{kind}.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (SPOTS, "utf-8"),
        (SPOTS, "utf-8-sig"),
        (SPOTS, "cp1252"),
        (SPOTS.replace("b,2,", 'b",c,2,'), "utf-8"),
        (SPOTS.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (SPOTS.replace(",", ";").replace(".", ","), "utf-8"),
        ("My movie\n\n" + KEYS.lower().replace(",", " , ") + UNITS + "\n" + ROWS + "\n  \n", "utf-8"),
        (SPOTS.replace("u,9,,", "u,9,ø,").replace("c,3,0,", "c,3,0.0,").replace("\n", ",\n"), "utf-8"),
    ],
)
def test_trackmate_spots_however_they_were_saved(read, text, encoding):
    tracks = read(text, encoding)
    assert (tracks.frame.tolist(), tracks.position.tolist()) == ([0, 1, 3], [[0.5, 0], [1.5, 2], [4.5, 6]])
    assert (tracks.units.length, tracks.frame_interval, tracks.source.dropped, codes(tracks)) == (
        "um",
        0.5,
        {"untracked": 1},
        [],
    )
    np.testing.assert_equal(tracks.polarization.angle, [3.0, np.nan, np.nan])
    assert (tracks.polarization.kind, tracks.polarization.round_spots) == ("axis", 1)


def test_calibration(read):
    bare = read(KEYS + ROWS)
    assert (bare.units.length, bare.units.time, codes(bare)) == (
        "pixel",
        "frame",
        ["uncalibrated_length", "uncalibrated_time"],
    )
    assert read(KEYS + ROWS, time_unit="h").frame_interval == 1800
    other = read(SPOTS, pixel_size="500nm", override_units=True, frame_interval="2min")
    assert (other.position[2, 1], other.frame_interval, codes(other)) == (
        3,
        2,
        ["units_overridden", "frame_interval_overridden"],
    )


@pytest.mark.parametrize(("unit", "micrometres"), [("mm", 1000), ("nm", 0.001)])
def test_declared_lengths_are_converted(read, unit, micrometres):
    tracks = read(SPOTS.replace("µm", unit))
    assert tracks.position[-1] == pytest.approx(np.array([4.5, 6]) * micrometres)


def test_frames_that_rise_in_steps_make_one_lag_of_each_step():
    tracks = ct.read_tracks(line([0, 50, 100, 200], frame=[0, 5, 10, 20]))
    assert (tracks.frame.tolist(), codes(tracks)) == ([0, 1, 2, 4], ["frame_step"])
    assert tracks.frame_interval == pytest.approx(50 / 60)


def test_pooled_movies_keep_each_spots_axis():
    first = SPOTS.replace("3.0,2", "0.25,2")
    without_axis = SPOTS.replace("ELLIPSE_THETA", "OTHER")
    pooled = ct.read_tracks([io.StringIO(text) for text in (without_axis, first, SPOTS)])
    np.testing.assert_equal(pooled.polarization.angle.reshape(3, 3)[:, 0], [np.nan, 0.25, 3.0])
    assert (pooled.polarization.round_spots, codes(pooled)) == (2, ["no_polarization"])


def test_z_counts_only_where_it_varies(read):
    deep = SPOTS.replace("4.5,6,0", "4.5,6,2")
    assert (read(SPOTS).dimensions, read(deep).dimensions, read(deep, xy=True).dimensions) == (2, 3, 2)


def test_two_spots_in_one_frame_are_left_out_and_the_track_is_cut(read):
    tracks = read(SPOTS + "d,4,0,3,3,0,60,2,0,1\ne,5,0,9,9,0,60,2,0,1\n")
    assert (tracks.counts.tolist(), tracks.lineage.tolist(), codes(tracks)) == (
        [2, 1],
        [0, 0],
        ["ambiguous_spots"],
    )
    assert tracks.source.dropped["same_track_and_frame"] == 2


def test_trackpy_tables_in_any_row_order(tmp_path):
    simulated = reference(tracks=6, frames=30).to_dataframe()
    linked = trackpy.link(
        simulated.assign(x=simulated["x"] + 50 * simulated["particle"])[["y", "x", "frame"]], 5
    )
    filtered = trackpy.filter_stubs(linked, 5)
    for table in (linked, filtered, trackpy.subtract_drift(filtered, trackpy.compute_drift(filtered.copy()))):
        expected = trackpy.emsd(table.reset_index(drop=True).sort_values("frame"), 1, 1, 10)
        table.to_csv(tmp_path / "linked.csv")
        for source in (table, table.sample(frac=1, random_state=0), tmp_path / "linked.csv"):
            np.testing.assert_allclose(ct.msd(ct.read_tracks(source), 10)["msd"], expected, rtol=1e-9)


def test_movies_pool_without_their_ids_colliding():
    pooled = ct.read_tracks([line([0, 10, 20]), line([30, 40])])
    assert (len(set(pooled.lineage)), ct.msd(pooled)["pairs"].tolist()) == (2, [3, 1])
    with pytest.raises(ct.InputError, match="cannot be pooled"):
        ct.read_tracks([line([0, 10]), line([0, 20])])


def test_ids_that_repeat_across_movies():
    table = pd.concat([line([0, 10, 20], well=well) for well in "AB"])
    assert codes(ct.read_tracks(table)) == ["ids_repeat"]
    table = table.rename(columns={"well": "dish"})
    assert ct.read_tracks(table, columns="track=dish+track").names.tolist() == ["A/1", "B/1"]
    with pytest.raises(ct.InputError, match=r"several spots.*track=MOVIE"):
        ct.read_tracks(table.drop(columns="dish"))


def test_movies_in_one_file_are_kept_apart_even_if_their_frames_differ():
    table = pd.concat([line([0, 10, 20], well="A"), line([30, 40, 50], well="B")])
    pooled = ct.read_tracks([table, line([0, 10])])
    assert (pooled.counts.tolist(), pooled.movie.tolist(), len(pooled.movies)) == ([3, 3, 2], [0, 1, 2], 3)
    assert len(ct.read_tracks(line([0, 10, 20], image=["t0", "t1", "t2"]))) == 1


def test_a_false_time_gets_a_warning_where_there_are_frames():
    tracks = ct.read_tracks(line([0 if frame == 7 else 30 * frame for frame in range(12)], frame=range(12)))
    assert (tracks.frame_interval, codes(tracks)) == (0.5, ["irregular_times"])


def test_jittered_times_snap_and_irregular_ones_offer_resampling():
    frames = np.array([0, 1, 2, 5, 6, 7, 8, 20, 21])
    tracks = ct.read_tracks(line(30 * frames + np.random.default_rng(0).uniform(-2, 2, len(frames))))
    assert tracks.frame.tolist() == frames.tolist() and tracks.frame_interval == pytest.approx(0.5, rel=0.01)
    irregular = line([0, 10, 24, 30, 47, 52, 70])
    with pytest.raises(ct.InputError, match="--resample"):
        ct.read_tracks(irregular)
    even = ct.read_tracks(irregular, resample="20s", resample_method="interpolate")
    assert even.position[:, 0] == pytest.approx([0, 2, 4, 6]) and "biases S" in even.warnings[-1].message


def test_every_nth_frame_keeps_gaps():
    tracks = ct.read_tracks(line([0, 10, 20, 30, 50, 60]), resample="20s")
    assert (tracks.frame.tolist(), tracks.source.dropped) == ([0, 1, 3], {"resampled_away": 3})


@pytest.mark.parametrize(
    ("kind", "ends", "middle"), [("vector", [3.0, -3.0], np.pi), ("axis", [1.5, -1.5], np.pi / 2)]
)
def test_angles_are_interpolated_on_the_circle(kind, ends, middle):
    options = {
        "polarization": "a",
        "polarization_kind": kind,
        "resample": "5s",
        "resample_method": "interpolate",
    }
    assert ct.read_tracks(line([0, 10], a=ends), **options).polarization.angle[1] == pytest.approx(middle)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"a": 20}, {"polarization": "a", "angle_unit": "degrees"}),
        ({"a (deg)": -20}, {"polarization": "a", "angle_convention": "y-up"}),
        ({"a": np.radians(70)}, {"polarization": "a", "angle_convention": "scikit-image"}),
        ({"a": 70}, {"polarization": "a", "angle_convention": "cellprofiler4.2"}),
        ({"a": 20}, {"polarization": "a", "angle_convention": "cellprofiler3"}),
        ({"px": 1, "py": np.tan(np.radians(20))}, {"polarization": "px,py"}),
        ({"px": 1, "py": -np.tan(np.radians(20))}, {"polarization": "px,py", "angle_convention": "y-up"}),
        ({"nx": [1, 2], "ny": np.tan(np.radians(20))}, {"polarization_point": "nx,ny"}),
    ],
)
def test_every_convention_gives_the_same_direction(columns, options):
    assert np.degrees(
        ct.read_tracks(line([0, 10], **columns), **options).polarization.angle
    ) == pytest.approx(20)


def test_round_cells_and_an_axis_from_the_motion():
    table = line([0, 10, 20], a=1.0, eccentricity=[0.1, 0.6, 0.9])
    assert [
        ct.read_tracks(table, polarization="a", min_aspect_ratio=ratio).polarization.round_spots
        for ratio in (None, 1, 2)
    ] == [1, 0, 2]
    assert (
        "own steps" in ct.anisotropy(ct.read_tracks(reference().to_dataframe(), polarization="motion")).reason
    )


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "empty"),
        ("\0\1\2", {}, "not a"),
        (KEYS, {}, "no rows"),
        (SPOTS[:-12], {}, "cut off"),
        (SPOTS.replace("4.5", "4.5cm"), {}, "'4.5cm'"),
        (SPOTS.replace("90,3", "90,1000000000"), {}, "mistyped"),
        ("frame,x,y\n0,1,2\n", {}, "Link the spots"),
        (SPOTS, {"columns": "x=left"}, "'left'"),
        (SPOTS, {"pixel_size": "2um"}, "twice"),
        ("track,frame,x,y,a\n1,0,0,0,10\n1,1,1,1,40\n", {"polarization": "a"}, "degrees"),
    ],
)
def test_unusable_files_are_refused_by_name(read, text, options, words):
    with pytest.raises(ct.InputError, match=f"spots.csv.*{words}"):
        read(text, **options)


def test_a_table_beyond_the_row_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr("celltrack_aoup.io.containers.csv._MOST_ROWS", 3)
    with pytest.raises(ct.InputError, match="more than 3 rows"):
        read(SPOTS)
