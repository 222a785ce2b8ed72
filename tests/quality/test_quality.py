from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import trackpy
from designs import reference
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.core.tracks import keep_spots
from celltrack_aoup.quality.checks import check_quality

CLEAN = reference(localization_error=0.01)
PATHS = CLEAN.position.reshape(50, 200, 2)
FRAME, CELL = np.arange(200)[:, None], np.arange(50)[:, None, None]
NOISE = np.random.default_rng(0).normal(size=PATHS.shape)


def moved(paths):
    return replace(CLEAN, position=np.ascontiguousarray(paths).reshape(-1, 2))


def leaving():
    paths = PATHS - PATHS[:, :1] + np.random.default_rng(0).uniform(-3, 3, (50, 1, 2))
    return keep_spots(moved(paths), np.cumprod(np.abs(paths).max(axis=2) < 3, axis=1).astype(bool).ravel())


JUMPS = moved(PATHS + 3.0 * (FRAME > 90) * (CELL < 6))
DEBRIS = moved(np.where(CELL < 4, PATHS[:, :1] + 0.01 * NOISE, PATHS))
FILLED = np.where(FRAME % 8 == 3, (np.roll(PATHS, 1, 1) + np.roll(PATHS, -1, 1)) / 2, PATHS)
AVERAGED = np.array([pd.DataFrame(path).rolling(3, min_periods=1, center=True).mean() for path in PATHS])
TURNED = (PATHS - PATHS.mean(axis=(0, 1))).view(complex) * np.exp(0.001j * FRAME)
ARTEFACTS = [
    ("drift", moved(PATHS + 0.015 * FRAME)),
    ("drift", moved(PATHS + 0.04 * NOISE[0])),
    ("rotating_field", moved(TURNED.view(float))),
    ("linking_jumps", JUMPS),
    ("tracked_twice", moved(np.where(CELL == 1, PATHS[0] + 0.1 + 0.02 * NOISE, PATHS))),
    ("immobile_objects", DEBRIS),
    ("coarse_positions", moved((PATHS * 5).round() / 5)),
    ("smoothed_tracks", moved(FILLED)),
    ("smoothed_tracks", moved(AVERAGED)),
    (
        "speed_changes",
        moved(PATHS[:, :1] + (np.diff(PATHS, axis=1, prepend=PATHS[:, :1]) * (1 - FRAME / 400)).cumsum(1)),
    ),
    ("lost_at_border", leaving()),
]


def codes(tracks):
    return [notice.code for notice in check_quality(tracks)]


@pytest.mark.parametrize(("code", "tracks"), ARTEFACTS, ids=[code for code, _ in ARTEFACTS])
def test_each_artefact_is_found(code, tracks):
    assert code in codes(tracks)


def test_clean_experiments_seldom_raise_an_alarm():
    designs = [{}, {"missing": 0.2}, {"tracks": 15}, {"speed_spread": 0.3, "localization_error": 0.03}]
    assert sum(bool(codes(reference(seed=seed, **designs[seed % 4]))) for seed in range(40)) <= 4


def test_drift_is_subtracted_as_trackpy_does():
    tracks = reference(missing=0.1)
    table = tracks.to_dataframe()
    expected = trackpy.subtract_drift(table.copy()).reset_index(drop=True).sort_values(["particle", "frame"])
    np.testing.assert_allclose(
        ct.correct(tracks, subtract_drift=True).position, expected[["x", "y"]], atol=1e-9
    )


def test_drift_is_bridged_across_a_missing_frame():
    tracks = keep_spots(moved(PATHS[:, :1] + 1.0 * FRAME), CLEAN.frame != 3)
    assert ct.msd(ct.correct(tracks, subtract_drift=True), 5)["msd"].max() < 1e-18


def test_corrections_remove_what_was_injected_and_are_recorded():
    split = ct.correct(JUMPS, split_jumps=True)
    assert (len(split), len(set(split.lineage)), split.spots) == (
        56,
        50,
        10_000,
    ) and "linking_jumps" not in codes(split)
    assert ct.correct(DEBRIS, remove_immobile=True).source.dropped == {"immobile": 800}
    assert ct.correct(split, min_track_length=100).source.dropped == {"short_track": 6 * 91}
    window = ct.correct(replace(CLEAN, frame_interval=2.0), time_window="1h:2h")
    assert (window.frame.min(), window.frame.max(), window.source.options["time_window"]) == (30, 60, "1h:2h")
    with pytest.raises(ct.InputError, match="leaves no spot"):
        ct.correct(CLEAN, min_track_length=500)


@needs_real_data
def test_the_repeated_positions_of_real_cells_are_reported():
    tracks = ct.read_tracks(DATA / "msc/14p_C.csv", columns="time=Slice")
    assert any(
        notice.message.startswith("61% of the steps are exactly zero") for notice in check_quality(tracks)
    )
