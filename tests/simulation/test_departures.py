"""The ways in which simulated cells can depart from the model, against closed forms."""

import numpy as np
import pytest

import celltrack_aoup as ct

MODEL = ct.IsotropicOU(2, 10, 0.1)


def assert_msd(tracks, expected):
    table = ct.msd(tracks, 30)
    assert np.abs((table["msd"] - expected(table["time"].to_numpy())) / table["sem"]).max() < 4


def test_wobble_and_drift_add_their_terms_to_the_msd():
    tracks = ct.simulate(
        MODEL, 2000, 60, missing=0.2, wobble_size=0.7, wobble_time="3min", drift_speed=0.3, drift_direction=90
    )
    assert_msd(
        tracks, lambda t: ct.theory.msd(t, 2, 10, 0.1) - 4 * 0.7**2 * np.expm1(-t / 3) + (0.3 * t) ** 2
    )
    net = tracks.position[tracks.offsets[1:] - 1] - tracks.position[tracks.offsets[:-1]]
    assert net.sum(axis=0) / tracks.spans.sum() == pytest.approx([0, 0.3], abs=0.02)


def test_a_spread_in_P_mixes_the_curves_of_cells_with_one_speed():
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    factors = np.exp(0.7 * nodes)[:, None]
    assert_msd(
        ct.simulate(MODEL, 1500, 60, P_spread=0.7),
        lambda t: weights @ ct.theory.msd(t, 2 * factors, 10 * factors, 0.1) / weights.sum(),
    )


def test_a_field_keeps_its_number_of_cells_and_no_track_jumps_across_it():
    tracks = ct.simulate(MODEL, 40, 200, field_of_view="50um")
    assert set(np.bincount(tracks.frame)) == {40} and len(set(tracks.lineage)) == len(tracks) > 100
    assert tracks.position.min() >= 0 and tracks.position.max() <= 50
    assert ct.msd_per_track(tracks, 1)["msd"].max() < 25


@pytest.mark.parametrize("name", ["field_of_view", "wobble_time", "wobble_size", "P_spread", "drift_speed"])
def test_a_negative_value_is_refused_by_name(name):
    with pytest.raises(ct.InputError) as refusal:
        ct.simulate(MODEL, **{name: -1})
    assert refusal.value.option == name
