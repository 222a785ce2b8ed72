"""One false link moves no estimate, and is reported."""

from dataclasses import replace

import numpy as np
import pytest
from designs import from_arrays
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.fitting.absurd_steps import without_absurd_steps

CELLS = replace(ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), 40, 100, 4.0, seed=0), polarization=None)


def with_false_links(*spots, length=100.0):
    """The rest of the track lies that much further along x."""
    position = CELLS.position.copy()
    for spot in spots:
        position[spot : CELLS.offsets[CELLS.track_of_spot[spot] + 1], 0] += length
    return replace(CELLS, position=position)


@pytest.mark.parametrize("method", ["likelihood", "curve"])
def test_a_false_link_is_left_out_of_the_fit_and_kept_in_the_measures(method):
    clean, spoilt = (ct.analyze(tracks, method, controls=0) for tracks in (CELLS, with_false_links(350)))
    for name in ("D", "P", "D_slow"):
        assert getattr(spoilt.fit, name).value == pytest.approx(getattr(clean.fit, name).value, rel=0.03)
    (step,) = spoilt.fit.absurd_steps
    assert (step.track, step.frame) == (CELLS.names[3], 50) and step.length == pytest.approx(100, abs=6)
    (warning,) = (notice for notice in spoilt.warnings if notice.code == "absurd_steps")
    assert "1 step" in warning.message and f"track {step.track} at frame 50" in warning.message
    assert spoilt.measures.msd.value > 1.15 * clean.measures.msd.value and not clean.fit.absurd_steps

    cells = spoilt.tables["cells"]
    assert cells["fit_note"][3] == "the track has an absurd step" and np.isnan(cells["P"][3])
    assert cells["P"][4:].to_numpy() == pytest.approx(
        clean.tables["cells"]["P"][4:].to_numpy(), rel=0.1, nan_ok=True
    )


def test_one_misplaced_spot_is_two_absurd_steps():
    position = CELLS.position.copy()
    position[350] += 100
    assert sorted(step.frame for step in without_absurd_steps(replace(CELLS, position=position))[1]) == [
        50,
        51,
    ]


def test_steps_with_an_exponential_tail_are_real():
    rng = np.random.default_rng(0)
    steps = rng.exponential(size=(200, 500)) * np.exp(2j * np.pi * rng.random((200, 500)))
    paths = steps.cumsum(axis=1)
    assert not without_absurd_steps(from_arrays([np.arange(500)] * 200, np.dstack([paths.real, paths.imag])))[
        1
    ]


def test_frequent_long_steps_are_left_to_the_user():
    assert not without_absurd_steps(with_false_links(*range(25, 4000, 50), length=1000))[1]


@needs_real_data
def test_a_real_false_link_changes_the_spreading_by_less_than_a_tenth():
    options = {"pixel_size": "0.227um", "frame_interval": "20min"}
    tracks = ct.read_tracks(DATA / "studies/rpe1/one_jump.csv.xz", **options)
    whole, cut = ct.fit(tracks), ct.fit(ct.correct(tracks, split_jumps=True))
    assert whole.D_slow.resolved and whole.D_slow.value == pytest.approx(cut.D_slow.value, rel=0.1)
    assert whole.absurd_steps[0].length == pytest.approx(251, abs=1)
