"""What changes when several movies are fitted together."""

from dataclasses import replace

import numpy as np
import pytest
from designs import with_second_motion

import celltrack_aoup as ct
from celltrack_aoup.fitting.fit import fit_with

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


def test_a_studys_cap_on_the_transient_holds_in_its_pooled_fits(tmp_path, monkeypatch):
    cells = with_second_motion(ct.simulate(MODEL, 40, 100, 1.0, seed=1), 0.6, 3.0)
    ct.write_tracks(replace(cells, polarization=None), tmp_path / "study/a/movie.csv")
    assert ct.fit(cells, terms="transient").curve.transient_time > 1.5
    times = []

    def recording(*arguments):
        fitted = fit_with(*arguments)
        times.append(fitted.fit.curve.transient_time)
        return fitted

    monkeypatch.setattr("celltrack_aoup.studies.replicates.model._longest_transient", lambda fits: 1.0)
    monkeypatch.setattr("celltrack_aoup.workflows.pools.fit_with", recording)
    ct.compare(tmp_path / "study", terms="transient")
    assert times == [pytest.approx(1.0)]
