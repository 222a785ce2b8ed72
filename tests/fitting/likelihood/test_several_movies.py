"""What changes when several movies are fitted together."""

import numpy as np

import celltrack_aoup as ct

MODEL = ct.AOUP.from_furth(2, 20, 0.1)
MOVIES = 20


def movies(seed, drift_of_the_first=0.0):
    parts = [
        ct.simulate(MODEL, 10, 20, 10, seed=MOVIES * seed + n, drift_speed=drift_of_the_first * (n == 0))
        for n in range(MOVIES)
    ]
    return ct.read_tracks([part.to_dataframe() for part in parts], pixel_size="1um", frame_interval="10min")


def test_many_movies_do_not_make_a_drift_and_do_not_hide_one():
    # The smallest of twenty p-values is typically 0.03.
    assert np.median([ct.fit(movies(seed)).p_terms["drift"] for seed in range(5)]) > 0.2
    assert "drift" in ct.fit(movies(5, drift_of_the_first=1.0)).terms
