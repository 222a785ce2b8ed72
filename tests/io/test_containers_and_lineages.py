import gzip
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import trackpy
from designs import reference
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.io.formats.registry import FORMATS, Format, register
from celltrack_aoup.io.table.headings import DIALECTS, Dialect

TABLE = reference(tracks=3, frames=12, missing=0.1).to_dataframe().drop(columns="theta")
# A mother for two frames, then two daughters for two frames.
FAMILY = pd.DataFrame({"frame": [0, 1, 2, 3, 2, 3], "x": [0, 1, 10, 11, -10, -11], "y": 0})


def workbook(path):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        pd.DataFrame({"note": ["simulated"]}).to_excel(book, sheet_name="About")
        TABLE.to_excel(book, sheet_name="Spots", startrow=2, index=False)


def store(kind):
    def write(path):
        with kind(str(path)) as out:
            for _, rows in TABLE.groupby("frame"):
                out.put(rows)

    return write


WRITERS = {
    "a.gz": lambda path: path.write_bytes(gzip.compress(TABLE.to_csv().encode())),
    "a.parquet": TABLE.to_parquet,
    "a.xlsx": workbook,
    "frames.h5": store(trackpy.PandasHDFStore),
    "big.h5": store(trackpy.PandasHDFStoreBig),
    "single.h5": store(trackpy.PandasHDFStoreSingleNode),
}


@pytest.mark.parametrize("name", WRITERS)
def test_containers_are_told_by_content_and_refused_when_cut_off(name, tmp_path):
    WRITERS[name](tmp_path / name)
    path = (tmp_path / name).rename(tmp_path / "tracks.dat")
    pd.testing.assert_frame_equal(ct.read_tracks(path).to_dataframe(), TABLE)
    from_stream = ct.read_tracks(io.BytesIO(path.read_bytes()))
    pd.testing.assert_frame_equal(from_stream.to_dataframe(), TABLE)
    assert from_stream.source.inputs[0].sha256 == ct.read_tracks(path).source.inputs[0].sha256
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ct.InputError, match=r"tracks\.dat"):
        ct.read_tracks(path)


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_open_file_keeps_its_name_stays_open_and_is_not_overwritten(mode, tmp_path):
    TABLE.to_csv(tmp_path / "msd.csv")
    with (tmp_path / "msd.csv").open(mode) as stream:
        tracks = ct.read_tracks(stream)
        assert (tracks.movies, tracks.spots, stream.closed) == (("msd.csv",), len(TABLE), False)
    with pytest.raises(ct.InputError, match="is an input"):
        ct.analyze(tracks, controls=0).save(tmp_path, report=False)
    with pytest.raises(ct.InputError, match=r"msd\.csv: the stream cannot be read"):
        ct.read_tracks(stream)


def test_a_new_tracker_needs_only_its_format():
    def adapt(table, options):
        return replace(table, hidden_when={**table.hidden_when, "ghost": 1})

    tracker = Format("Bugs", signature="bug", adapt=adapt, dialect=Dialect(preferred={"track": ("bug",)}))
    register(tracker)
    try:
        source = ct.read_tracks(FAMILY[:4].assign(bug=7, ghost=[0, 0, 1, 0])).source
    finally:
        FORMATS.remove(tracker)
        DIALECTS.remove(tracker.dialect)
    assert (source.inputs[0].format, source.dropped) == ("Bugs", {"hidden_by_tracker": 1})


def assert_is_the_family(tracks):
    assert (tracks.counts.tolist(), len(set(tracks.lineage))) == ([2, 2, 2], 1)
    assert ct.msd(tracks)[["msd", "pairs"]].to_numpy().tolist() == [[1, 3]]


def test_edges_beside_the_spots_cut_a_division(tmp_path):
    FAMILY.assign(ID=np.arange(6) + 10, TRACK_ID=0).to_csv(tmp_path / "a_spots.csv")
    (tmp_path / "a_edges.csv").write_text(
        "SPOT_SOURCE_ID,SPOT_TARGET_ID\n10,11\n12,11\n11,14\n12,13\n15,14\n"
    )
    assert_is_the_family(ct.read_tracks(tmp_path / "a_spots.csv"))
    (tmp_path / "other.csv").write_text("SPOT_SOURCE_ID,SPOT_TARGET_ID\n1,2\n")
    with pytest.raises(ct.InputError, match="not of these spots"):
        ct.read_tracks(tmp_path / "a_spots.csv", edges=tmp_path / "other.csv")


def test_parent_columns(tmp_path):
    assert_is_the_family(
        ct.read_tracks(FAMILY.assign(track_id=[0, 0, 1, 1, 2, 2], parent_track_id=[-1, -1, 0, 0, 0, 0]))
    )
    FAMILY.assign(ID=[1.0, 1, 2, 2, 3, 3], parent=1.0, dummy=False).to_csv(
        tmp_path / "btrack.csv", sep=" ", index=False
    )
    assert_is_the_family(ct.read_tracks(tmp_path / "btrack.csv"))
    profiled = {
        "ImageNumber": FAMILY["frame"] + 1,
        "ObjectNumber": [1, 1, 1, 1, 2, 2],
        "TrackObjects_Label_50": 1,
    }
    profiled |= {
        "TrackObjects_ParentImageNumber_50": FAMILY["frame"],
        "TrackObjects_ParentObjectNumber_50": [0, 1, 1, 1, 1, 2],
    }
    assert_is_the_family(
        ct.read_tracks(pd.DataFrame({**profiled, "Location_Center_X": FAMILY["x"], "Location_Center_Y": 0}))
    )


def test_a_project_gives_only_its_kept_tracks_and_entities_are_refused(tmp_path):
    spots = "".join(
        f'<Spot ID="{n}" FRAME="{n % 2}" POSITION_T="{n % 2 * 5}" POSITION_X="{n}" POSITION_Y="0"/>'
        for n in range(5)
    )
    edges = "".join(
        f'<Track TRACK_ID="{n}"><Edge SPOT_SOURCE_ID="{n}" SPOT_TARGET_ID="{n + 1}"/></Track>' for n in (0, 2)
    )
    kept = '<FilteredTracks><TrackID TRACK_ID="2"/></FilteredTracks>'
    text = f'<TrackMate><Model spatialunits="micron" timeunits="min">{spots}{edges}{kept}</Model></TrackMate>'
    (tmp_path / "a.xml").write_text(text)
    tracks = ct.read_tracks(tmp_path / "a.xml")
    assert (tracks.names.tolist(), tracks.frame_interval, tracks.source.dropped) == (
        ["2"],
        5,
        {"untracked": 1, "hidden_by_tracker": 2},
    )
    (tmp_path / "a.xml").write_text('<!DOCTYPE a [<!ENTITY b "c">]>' + text)
    with pytest.raises(ct.InputError, match="entities"):
        ct.read_tracks(tmp_path / "a.xml")


@needs_real_data
def test_real_workbook_and_cellprofiler_table():
    assert ct.read_tracks(DATA / "mtrackj/points.xlsx").spots == len(
        pd.read_excel(DATA / "mtrackj/points.xlsx", engine="openpyxl")
    )
    with pytest.raises(ct.InputError, match="Location_Center_X"):
        ct.read_tracks(DATA / "cellprofiler/no_positions.csv")
