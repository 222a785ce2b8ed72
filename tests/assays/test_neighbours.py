"""Cells that converge, neighbours that move together, and frames in which most cells jump."""

from functools import cache

import numpy as np
import pytest
from assay_movies import CELLS, D, P, assay, codes, monolayer, read
from real_data import DATA, needs_real_data
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.io.tracks.pooling import pooled

OF_ASSAYS = {"assay_direction", "collective_motion", "sheets_met", "bad_frame"}


@pytest.mark.parametrize(
    ("kind", "advice"), [("wound", "wound"), ("inward", "inward"), ("outward", "outward")]
)
def test_cells_that_converge_or_move_apart_are_named_with_the_option(kind, advice):
    (notice,) = [notice for notice in ct.inspect(assay(kind)).warnings if notice.code in OF_ASSAYS]
    assert (notice.code, notice.option, notice.is_caution) == ("assay_direction", "direction", True)
    assert f"--direction {advice}" in notice.message


@pytest.mark.parametrize(
    "free",
    [
        lambda seed: ct.simulate(CELLS, 300, 72, 10, seed=seed, field_of_view=250),
        lambda seed: ct.simulate(CELLS, 300, 72, 10, seed=seed, field_of_view=600, drift_speed=0.4),
        lambda seed: assay("outward", velocity=0, tracks=300, assay_size=40, seed=seed),
    ],
    ids=["leaving the field", "in a gradient", "spreading from a colony"],
)
def test_free_walkers_get_none_of_these_warnings(free):
    assert sum(bool(OF_ASSAYS & set(codes(ct.inspect(free(seed))))) for seed in range(8)) <= 1


def test_the_simulated_monolayer_keeps_the_msd_and_shares_what_it_should():
    tracks = monolayer(2500, 200, shared_motion=0.6)
    assert ct.msd(tracks, max_lag=3)["msd"].to_numpy() == pytest.approx(
        ct.theory.msd([10, 20, 30], D, P, 0.1), rel=0.05
    )
    steps = np.diff(tracks.position.reshape(50, 50, 200, 2), axis=2)
    # Five cells apart is the assay's size.
    shares = [np.mean(steps[apart:] * steps[:-apart]) / np.mean(steps**2) for apart in (1, 5)]
    assert shares == pytest.approx(0.6 * np.exp(-(np.array([0.2, 1]) ** 2)), abs=0.04)


@cache
def analyzed_monolayer():
    return ct.analyze(monolayer(900, 40), controls=0)


def test_a_monolayer_takes_its_intervals_from_patches():
    results = analyzed_monolayer()
    (movie,) = results.collective_motion
    cells = results.tables["cells"]
    assert 90 < movie.distance < 190 and movie.patches == cells["patch"].nunique() < 30
    assert (results.fit.intervals, results.fit.cells, cells["lineage"].nunique()) == ("patches", 900, 900)
    assert "collective_motion" in codes(results) and not {
        "few_cells",
        "drift",
        "confined",
        "tracked_twice",
    } & set(codes(results))

    scatter = np.std(
        [ct.mean_speed(monolayer(900, 40, seed=seed))["speed"][0] for seed in range(1, 13)], ddof=1
    )
    speed = results.measures.mean_speed
    assert speed.high - speed.low > 2.5 * scatter > 4 * cells["mean_speed"].sem()
    assert ct.fit(monolayer(900, 40)).P == results.fit.P


def test_the_same_cells_far_from_their_neighbours_get_narrower_intervals():
    table = monolayer(900, 40).to_dataframe()
    places = np.random.default_rng(0).uniform(0, 1e5, (900, 2))
    table[["x", "y"]] += places[table["particle"]]
    apart, together = ct.fit(read(table), terms="none"), analyzed_monolayer().fit
    assert apart.intervals == "cells"
    assert np.log(together.speed.high / together.speed.low) > 2 * np.log(apart.speed.high / apart.speed.low)


def test_the_drift_of_a_monolayer_allows_for_patches_that_touch():
    results = analyzed_monolayer()
    effect = results.collective_motion[0].design_effect
    of_patches = results.tables["cells"].groupby("patch")["velocity_x"].mean()
    plain = stats.ttest_1samp(of_patches, 0).confidence_interval()
    drift = results.measures.velocity_x
    assert effect > 1.2 and drift.high - drift.low == pytest.approx(
        (plain.high - plain.low) * effect**0.5, rel=0.03
    )


def test_pooled_movies_keep_their_patches_and_their_single_cells():
    sheet = analyzed_monolayer().tracks
    together = pooled([ct.simulate(CELLS, 7, 40, 10), sheet, sheet])
    assert len(set(together.independent)) == 7 + 2 * sheet.patches.movies[0].patches


def test_a_saved_monolayer_keeps_its_cells_and_its_patches(tmp_path):
    analyzed_monolayer().save(tmp_path, report=False)
    loaded = ct.load_results(tmp_path)
    assert loaded.collective_motion == analyzed_monolayer().collective_motion
    assert len(set(loaded.tracks.lineage)) == 900


def test_a_field_that_moves_as_one_gets_no_interval(tmp_path, unrendered_figures):
    results = ct.analyze(monolayer(64), controls=0)
    for estimate in (results.fit.D, results.fit.P, results.three_parameter_fit.P, results.plain_furth_fit.P):
        assert not estimate.resolved and estimate.low is None and "larger field" in estimate.reason
    assert results.measures.mean_speed.low is None and results.collective_motion[0].patches == 1
    results.save(tmp_path)
    assert "95% intervals come from resampling" not in (tmp_path / "report.html").read_text("utf-8")


def spoilt(frames, lasting=False):
    table = ct.simulate(CELLS, 60, 40, 10, localization_error=0.5).to_dataframe()
    jump = 50.0 if lasting else np.random.default_rng(0).normal(0, 40, len(table))
    return read(table.assign(x=table["x"] + jump * table["frame"].isin(frames)))


@pytest.mark.parametrize(
    ("tracks", "named"),
    [
        (spoilt([17]), "17"),
        (spoilt([0]), "0"),
        (spoilt([39]), "39"),
        (spoilt([9, 30]), "9,30"),
        (spoilt(range(20, 40), True), "20"),
    ],
    ids=["one", "the first", "the last", "two", "a stage that stays where it was knocked"],
)
def test_a_bad_frame_is_named_alone_and_its_remedy_ends_the_warning(tracks, named):
    (notice,) = ct.inspect(tracks).warnings
    assert (notice.code, notice.option) == ("bad_frame", "skip_frames")
    assert notice.message.endswith(f"--skip-frames {named}.")
    mended = ct.inspect(tracks, skip_frames=named)
    assert codes(mended) == ["frames_skipped"] and mended.data.dropped == {
        "skipped_frame": 60 * len(named.split(","))
    }


def test_the_fit_leaves_a_bad_frame_out():
    clean, bad = (ct.fit(spoilt(frames)) for frames in ([], [17]))
    assert (bad.D.value, bad.P.value) == pytest.approx((clean.D.value, clean.P.value), rel=0.12)


def test_a_stage_that_shakes_all_the_time_has_no_bad_frame():
    table = ct.simulate(CELLS, 60, 300, 10).to_dataframe()
    shake = np.random.default_rng(0).normal(0, 25, 300)
    found = codes(ct.inspect(read(table.assign(x=table["x"] + shake[table["frame"]]))))
    assert "drift" in found and "bad_frame" not in found


def test_cells_that_speed_up_for_good_have_no_bad_frame():
    table = ct.simulate(CELLS, 60, 40, 10).to_dataframe()
    steps = (
        table.groupby("particle")[["x", "y"]]
        .diff()
        .fillna(0)
        .mul(np.where(table["frame"] > 20, 6, 1), axis=0)
    )
    table[["x", "y"]] = steps.groupby(table["particle"]).cumsum() + table.groupby("particle")[
        ["x", "y"]
    ].transform("first")
    assert "bad_frame" not in codes(ct.inspect(read(table)))


@pytest.mark.parametrize(
    ("frames", "says"), [("2,x", "numbers of frames"), (99, "no frame 99.*from 0 to 39")]
)
def test_frames_that_cannot_be_skipped_are_refused(frames, says):
    with pytest.raises(ct.InputError, match=says):
        ct.correct(spoilt([]), skip_frames=frames)


@needs_real_data
def test_the_real_monolayer_has_one_bad_frame_and_neighbours_that_move_together():
    results = ct.analyze(ct.read_tracks(DATA / "assays/monolayer.csv.xz"), controls=0)
    assert results.warnings[codes(results).index("bad_frame")].message.endswith("--skip-frames 2.")
    assert "collective_motion" in codes(results) and results.fit.transient_kind is None
    assert not {"speed_changes", "search_radius"} & set(codes(results))
