"""The slope ratio and the share of moving cells, against closed forms and brute force."""

from dataclasses import replace

import numpy as np
import pytest
from designs import from_arrays

import celltrack_aoup as ct
from celltrack_aoup.core.refilming import every_nth_frame
from celltrack_aoup.core.tracks import keep_spots
from celltrack_aoup.measures.per_cell import cell_measures
from celltrack_aoup.measures.pictures import psi_curve
from celltrack_aoup.measures.pooled import as_estimate, outlasts_a_step, pooled_measure
from celltrack_aoup.measures.scales import Scales

SCALES = Scales(1.0, 10.0)


def walk(P=5.0, cells=400, frames=200, interval=1.0):
    """A persistent walk with a speed of 1."""
    return ct.simulate(ct.IsotropicOU(P, P), cells, frames, interval, seed=0)


def exact(P):
    """The slope of Fürth's curve from 10 to 11 over that from 1 to 2."""
    t = np.array([1, 2, 10, 11])
    msd = t - P * (1 - np.exp(-t / P))
    return (msd[3] - msd[2]) / (msd[1] - msd[0])


def cells_of(tracks, direction=None, scales=SCALES):
    return cell_measures(tracks, scales, direction).assign(lineage=tracks.lineage)


def measured(tracks, name="slope_ratio", **options):
    return as_estimate(name, pooled_measure(cells_of(tracks, **options), name))


def jittered(tracks, error):
    noise = np.random.default_rng(1).normal(0, error, tracks.position.shape)
    return replace(tracks, position=tracks.position + noise)


def stopped(tracks, count):
    return replace(tracks, position=tracks.position * (tracks.track_of_spot >= count)[:, None])


def drifting(tracks, speeds):
    shift = np.broadcast_to(speeds, len(tracks))[tracks.track_of_spot] * tracks.frame
    return replace(tracks, position=tracks.position + np.outer(shift, [0.6, 0.8]))


@pytest.mark.parametrize("P", [0.3, 2.0, 5.0])
@pytest.mark.parametrize("error", [0.0, 1.0])
def test_the_slope_ratio_is_furths_whatever_the_position_error(P, error):
    assert measured(jittered(walk(P), error * min(P, 1))).value == pytest.approx(exact(P), rel=0.04)


def test_it_is_the_ratio_of_the_msds_slopes_for_one_long_track():
    tracks = walk(cells=1, frames=20_000)
    msd = [np.mean(np.sum((tracks.position[k:] - tracks.position[:-k]) ** 2, axis=1)) for k in (1, 2, 10, 11)]
    assert measured(tracks).value == pytest.approx((msd[3] - msd[2]) / (msd[1] - msd[0]), rel=0.003)


def test_gaps_and_faster_frames_leave_it_alone():
    often = walk(frames=600, interval=1 / 3)
    thinned = every_nth_frame(often, 3)
    with_gaps = keep_spots(thinned, np.random.default_rng(0).random(thinned.spots) > 0.2)
    for tracks in (often, with_gaps):
        assert measured(tracks).value == pytest.approx(measured(thinned).value, rel=0.02)


def test_its_interval_has_the_width_of_its_scatter_between_movies():
    cells = cells_of(walk(cells=2000, frames=60))
    movies = [pooled_measure(cells.iloc[first::50], "slope_ratio") for first in range(50)]
    scatter = np.std([mean.value[0] for mean in movies], ddof=1)
    assert np.mean([mean.variance for mean in movies]) ** 0.5 == pytest.approx(scatter, rel=0.3)


@pytest.mark.parametrize("direction", [None, np.degrees(np.arctan2(0.8, 0.6))])
def test_cells_that_follow_a_cue_unequally_are_no_more_persistent(direction):
    tracks = drifting(walk(), 2.0 * (np.arange(400) % 2))
    assert measured(tracks, direction=direction).value == pytest.approx(exact(5), rel=0.04)


def test_a_drift_of_each_field_is_no_persistence_even_where_they_cancel():
    tracks = drifting(walk(), np.repeat([1.0, -1.0], 200))
    fields = replace(tracks, movie=np.repeat([0, 1], 200), movies=("a", "b"))
    assert measured(fields).value == pytest.approx(exact(5), rel=0.04)
    assert measured(tracks).value > 1.2 * exact(5)


def test_fields_of_three_cells_keep_their_persistence():
    tracks = walk(cells=3000, frames=30)
    small = replace(tracks, movie=np.arange(3000) // 3, movies=tuple(map(str, range(1000))))
    assert measured(small).value == pytest.approx(measured(tracks).value, rel=0.03)


@pytest.mark.parametrize("error", [0.0, 0.5])
def test_cells_that_stand_still_are_counted(error):
    share = measured(jittered(stopped(walk(), 120), error), "moving_share")
    assert share.value == pytest.approx(0.7) and share.high - share.low == pytest.approx(0.09, abs=0.005)


def test_cells_that_wobble_in_place_neither_move_nor_lower_the_persistence():
    tracks = walk()
    kicks = np.random.default_rng(2).normal(size=(tracks.spots + 2, 2))
    wobble = (kicks[2:] + kicks[1:-1] + kicks[:-2]) * (tracks.track_of_spot < 160)[:, None]
    tracks = replace(tracks, position=stopped(tracks, 160).position + wobble)
    assert measured(tracks, "moving_share").value == pytest.approx(0.6)
    assert measured(tracks).value == pytest.approx(exact(5), rel=0.04)
    by_hand = cells_of(tracks)["direction_autocorrelation"][160:].mean()
    assert measured(tracks, "moving_autocorrelation").value == pytest.approx(by_hand)


def test_a_random_walk_moves_and_jitter_alone_has_no_slope_ratio():
    steps = np.random.default_rng(0).normal(size=(200, 60, 2))
    frames = [np.arange(60)] * 200
    assert measured(from_arrays(frames, steps.cumsum(axis=1)), "moving_share").value > 0.97
    jitter = from_arrays(frames, steps)
    assert measured(jitter, "moving_share").value == 0 and not measured(jitter).resolved


def test_short_tracks_are_not_judged():
    assert "20 steps" in measured(walk(frames=15), "moving_share").reason


@pytest.mark.parametrize(("P", "expected"), [(1.0, False), (2.0, True)])
def test_successive_steps_are_chosen_where_P_is_about_one_frame(P, expected):
    assert outlasts_a_step(cells_of(walk(P))) == expected


def test_the_drawn_psi_adds_up_to_the_slope_ratio():
    tracks = walk(cells=50)
    curve = psi_curve(tracks, SCALES, None, np.ones(50, bool))
    assert list(curve["time"]) == list(range(2, 11))
    assert 1 + 2 * curve["value"].sum() == pytest.approx(measured(tracks).value)
