import pandas as pd
import pytest
from real_data import ROOT

import celltrack_aoup as ct

SAMPLE = ROOT / "sample_data/trackpy_linked.csv"


def test_counts_equal_those_of_pandas_and_warnings_name_their_remedy():
    frames = pd.read_csv(SAMPLE).groupby("particle")["frame"]
    inspection = ct.inspect(SAMPLE)
    assert (inspection.data.tracks, inspection.data.fewest_spots) == (frames.ngroups, frames.size().min())
    assert inspection.data.missing_frames == (frames.max() - frames.min() + 1 - frames.size()).sum()
    assert [notice.option for notice in inspection.warnings] == ["pixel_size", "frame_interval"]


def test_tracks_that_were_read_take_no_reading_option():
    with pytest.raises(ct.InputError, match="read_tracks"):
        ct.inspect(ct.read_tracks(SAMPLE), pixel_size="1um")
