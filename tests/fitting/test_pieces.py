"""A few very long tracks are resampled in pieces."""

import pytest

import celltrack_aoup as ct


def test_two_long_tracks_get_intervals_from_their_pieces():
    fit = ct.fit(ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), 2, 20_000, 2.0))
    assert (fit.intervals, fit.cells, fit.P_spread) == ("pieces", 2, None)
    assert fit.P.resolved and abs(fit.P.value - 20) < fit.P.high - fit.P.low < 10


def test_frames_that_are_far_too_fast_for_pieces_are_refused_with_a_remedy():
    tracks = ct.simulate(ct.AOUP.from_furth(2, 20, 0.001), 1, 110_000, 0.05)
    with pytest.raises(ct.InputError, match="--resample"):
        ct.fit(tracks, max_lag=1000)
