"""The tracker's search radius, walls and slowing cells."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import trackpy
from click.testing import CliRunner
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.cli import commands
from celltrack_aoup.core.refilming import cut_before
from celltrack_aoup.quality.checks import check_quality
from celltrack_aoup.quality.search_radius import wall_of
from celltrack_aoup.quality.steps import Steps

MODEL = ct.AOUP.from_furth(D=2, P=20, S=0.1)


def cells(model=MODEL, **options):
    design = {"tracks": 40, "frames": 100, "frame_interval": 4} | options
    return replace(ct.simulate(model, **design), polarization=None)


def lengths(tracks):
    steps = Steps(tracks)
    return steps.length[steps.single]


def linked(tracks, radius):
    trackpy.quiet()
    table = trackpy.link(tracks.to_dataframe()[["frame", "x", "y"]], radius)
    return ct.read_tracks(table, pixel_size="1um", frame_interval="4min")


def codes(tracks):
    return [notice.code for notice in check_quality(tracks)]


def test_the_links_that_trackpy_loses_are_counted_and_stand_above_the_numbers(tmp_path):
    true = lengths(cells())
    radius = np.quantile(true, 0.95)
    tracks = linked(cells(), radius)
    wall = wall_of(Steps(tracks))
    assert wall.radius == pytest.approx(radius, rel=0.01)
    assert wall.share_of_steps == pytest.approx(0.05, rel=0.2)
    assert wall.share_of_squares == pytest.approx(
        np.sum(true[true > radius] ** 2) / np.sum(true**2), rel=0.25
    )

    ct.write_tracks(tracks, tmp_path / "a.csv")
    line = [
        "analyze",
        str(tmp_path / "a.csv"),
        "--out",
        str(tmp_path / "out"),
        "--controls",
        "0",
        "--no-report",
    ]
    printed = " ".join(CliRunner().invoke(commands, line).output.split())
    assert "Caution: The tracker's search radius" in printed
    assert "Linking max distance" in printed and "search_range" in printed
    assert ct.load_results(tmp_path / "out").data.search_radius.lost_steps == pytest.approx(wall.lost_steps)


def test_false_links_are_told_from_lost_ones():
    crowd = cells(frames=300, field_of_view=250, missing=0.1)
    assert {"false_links", "search_radius"} & set(codes(linked(crowd, 10 * np.median(lengths(crowd))))) == {
        "false_links"
    }


def test_fast_cells_among_stuck_ones_are_not_taken_for_false_links():
    moving = cells(tracks=100)
    start = np.repeat(moving.position[moving.offsets[:-1]], moving.counts, axis=0)
    size = np.where(moving.track_of_spot < 70, 0.05, 1)[:, None]
    mixed = replace(moving, position=start + size * (moving.position - start))
    notices = codes(linked(mixed, np.quantile(lengths(moving), 0.85)))
    assert "search_radius" in notices and "false_links" not in notices


def test_broken_tracks_whole_pixels_and_a_top_speed_are_no_wall():
    broken = cells(tracks=200, frames=np.random.default_rng(0).integers(5, 60, 200), missing=0.1)
    coarse = replace(broken, position=(broken.position / 4).round())
    steady = cells(ct.ActiveBrownian(2, 20, 0), missing=0.1)
    assert [wall_of(Steps(tracks)) for tracks in (broken, coarse, steady)] == [None] * 3


def project(tracks, tracker):
    table = tracks.to_dataframe()
    spots = "".join(
        f'<Spot ID="{row.Index}" FRAME="{row.frame}" POSITION_T="{4 * row.frame}" POSITION_X="{row.x}" POSITION_Y="{row.y}" POSITION_Z="0"/>'
        for row in table.itertuples()
    )
    links = "".join(
        f'<Track TRACK_ID="{track}">'
        + "".join(f'<Edge SPOT_SOURCE_ID="{spot - 1}" SPOT_TARGET_ID="{spot}"/>' for spot in rows.index[1:])
        + "</Track>"
        for track, rows in table.groupby("particle")
    )
    model = f'<Model spatialunits="pixel" timeunits="min">{spots}{links}</Model>'
    return f'<?xml version="1.0"?><TrackMate>{model}<Settings>{tracker}</Settings></TrackMate>'


def test_a_trackmate_project_gives_the_radius_even_past_a_link_made_by_hand(tmp_path):
    true = cells(tracks=15)
    length = Steps(true).length
    tracks = cut_before(true, (length > 3) & (length < length.max()))
    path = tmp_path / "project.xml"
    path.write_text(
        project(tracks, '<TrackerSettings><Linking LINKING_MAX_DISTANCE="3.0"/></TrackerSettings>')
    )
    wall = wall_of(Steps(ct.read_tracks(path, pixel_size="0.5um")))
    assert (wall.radius, wall.declared) == (1.5, True)
    # A project leaves out unlinked spots, so two lost links in a row leave one break.
    assert wall.lost_steps == np.count_nonzero(
        (tracks.counts > 1) & (tracks.frame[tracks.offsets[1:] - 1] < 99)
    )
    path.write_text(project(tracks, '<TrackerSettings KALMAN_SEARCH_RADIUS="9" LINKING_MAX_DISTANCE="3.0"/>'))
    assert ct.read_tracks(path).source.inputs[0].search_radius is None


def test_a_comparison_starts_by_saying_that_the_faster_cells_lost_more(tmp_path):
    for name, D in (("slow", 1), ("fast", 3)):
        ct.write_tracks(linked(cells(ct.AOUP.from_furth(D, 20, 0.1), seed=D), 4), tmp_path / f"{name}.csv")
    for second, warned in (("fast.csv,fast", True), ("slow.csv,again", False)):
        (tmp_path / "sheet.csv").write_text(f"file,condition\nslow.csv,slow\n{second}\n")
        study = ct.compare(tmp_path / "sheet.csv", method="curve")
        assert ("unequal shares" in study.to_dict()["headline"][0]) == warned


@needs_real_data
@pytest.mark.parametrize(
    ("file", "radius"), [("trackmate7_3d/hl60_tracks.csv", 15), ("trackmate7_shapes/spots.csv", 30)]
)
def test_real_walls_are_found_at_their_round_numbers(file, radius):
    assert wall_of(Steps(ct.read_tracks(DATA / file))).radius == pytest.approx(radius, rel=0.02)


def test_walls_are_told_from_the_border_of_the_field():
    side = 6 * np.sqrt(MODEL.D * MODEL.P)
    free = cells()
    boxed = replace(free, position=np.abs(free.position % (2 * side) - side))
    warned = [
        "confined" in [notice.code for notice in ct.fit(tracks).warnings]
        for tracks in (boxed, free, cells(tracks=100, field_of_view=side))
    ]
    assert warned == [True, False, False]


def test_slowing_is_seen_through_jitter_that_fills_single_steps():
    steady = cells(frames=200, frame_interval=2)
    table = steady.to_dataframe()
    steps = table.groupby("particle")[["x", "y"]].diff().fillna(0)
    slowed = steps.mul(1.4 - 0.8 * table["frame"] / 199, axis=0).groupby(table["particle"]).cumsum()
    jitter = np.random.default_rng(0).normal(0, 2, steady.position.shape)
    slowing, same = (
        replace(steady, position=pd.DataFrame(path).to_numpy() + jitter) for path in (slowed, steady.position)
    )
    single = lengths(slowing).reshape(40, 199)
    assert single[:, -66:].mean() / single[:, :66].mean() > 1 / 1.15
    assert "speed_changes" in codes(slowing) and "speed_changes" not in codes(same)
