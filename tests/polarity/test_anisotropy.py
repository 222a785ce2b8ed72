from dataclasses import replace

import numpy as np
import pytest
from designs import REFERENCE, reference
from real_data import DATA, needs_real_data

import celltrack_aoup as ct

FURTH = REFERENCE.D, REFERENCE.P, REFERENCE.S


def with_angle(tracks, angle, **changes):
    return replace(tracks, polarization=replace(tracks.polarization, angle=angle, **changes))


@pytest.fixture(scope="module")
def cells():
    return reference(tracks=200, angle_error=0.25, localization_error=0.03)


@pytest.mark.parametrize("kind", ["axis", "vector"])
def test_the_aoup_is_recognized_and_its_parameters_recovered(cells, kind):
    result = ct.anisotropy(with_angle(cells, cells.polarization.angle, kind=kind))
    assert result.verdict == "perpendicular" and result.strong_form.passed
    truth = {
        "excess_perpendicular_diffusion": REFERENCE.q * REFERENCE.k,
        "k": 0.965,
        "gamma": 1,
        "g": 10,
        "q": 0.1,
        "R": REFERENCE.R,
    }
    for name, value in {**truth, "q_from_coupling": 0.1, "angle_error": 0.25}.items():
        estimate = getattr(result, name)
        assert abs(estimate.value - value) < estimate.high - estimate.low < value, name
    assert [check.passed for check in result.checks.values()] == [
        True,
        True,
        True if kind == "vector" else None,
    ]


@pytest.mark.parametrize("seed", range(3))
def test_rotation_translation_units_names_and_row_order_change_nothing(seed):
    rng, tracks = np.random.default_rng(seed), reference(seed=seed, missing=0.1, localization_error=0.02)
    table, turn, scale = tracks.to_dataframe(), rng.uniform(0, 6), rng.uniform(0.1, 10)
    moved = (table["x"] + 1j * table["y"]).to_numpy() * np.exp(1j * turn) / scale + rng.normal(0, 99)
    names = rng.permutation(50)[table["particle"]]
    table = table.assign(x=moved.real, y=moved.imag, theta=np.degrees(table["theta"] + turn), particle=names)
    options = {
        "pixel_size": f"{scale}um",
        "frame_interval": f"{60 * tracks.frame_interval}s",
        "angle_unit": "degrees",
    }
    other = ct.read_tracks(
        table.sample(frac=1, random_state=seed), polarization="theta", polarization_kind="vector", **options
    )
    expected, result = (
        ct.anisotropy(cells).to_dataframe()[["value", "low", "high"]] for cells in (tracks, other)
    )
    assert expected.loc[0].notna().all()  # D⊥ - D∥ was measured, so there is something to compare.
    np.testing.assert_allclose(result, expected, rtol=1e-3, atol=1e-6)


def test_random_sign_flips_change_nothing(cells):
    flips = np.pi * np.random.default_rng(0).integers(2, size=cells.spots)
    flipped = ct.anisotropy(with_angle(cells, cells.polarization.angle + flips, kind="axis"))
    expected = ct.anisotropy(cells).to_dict()["excess_perpendicular_diffusion"]
    assert flipped.verdict == "perpendicular"
    assert flipped.to_dict()["excess_perpendicular_diffusion"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("fraction", "verdict"), [(0.5, "isotropic"), (1.0, "parallel"), (0.25, "perpendicular")]
)
def test_any_split_of_fast_diffusion_is_told_despite_jitter(fraction, verdict):
    model = replace(REFERENCE, parallel_fraction=fraction)
    tracks = reference(model, tracks=300, jitter_parallel=0.02, jitter_perpendicular=0.05)
    result = ct.anisotropy(tracks, wobble=0)
    assert (result.verdict, result.strong_form.passed) == (verdict, False)
    assert "does not wobble" in result.reason and result.wobble == 0


@pytest.mark.parametrize(
    "model", [ct.IsotropicOU(*FURTH), ct.ActiveBrownian(*FURTH), ct.TwoTimeScales(*FURTH, 0.007)]
)
def test_rivals_are_told_as_isotropic(model):
    assert ct.anisotropy(reference(model), wobble=0).verdict == "isotropic"


def test_the_turn_within_a_step_does_not_bias_the_size():
    """The standard error is 0.7% here. Without the correction for a step that is tied to its turn, it is 5% low."""
    model = ct.AOUP(1, 0.965, 2, 0.1)
    excess = ct.anisotropy(reference(model, tracks=600), wobble=0).excess_perpendicular_diffusion
    assert excess.value == pytest.approx(model.q * model.k, rel=0.025)


def test_3d_tracks_are_tested_in_x_and_y(cells):
    depth = np.random.default_rng(0).normal(size=cells.spots)
    deep = replace(cells, position=np.column_stack([cells.position, depth]))
    assert ct.anisotropy(cells).verdict == "perpendicular"
    assert ct.anisotropy(deep) == ct.anisotropy(cells) == ct.analyze(deep, controls=0).anisotropy


def test_pooled_movies_give_the_verdict_of_their_cells_together(cells):
    table = cells.to_dataframe()
    movies = [rows for _, rows in table.groupby(table["particle"] % 3)]
    options = {"polarization": "theta", "pixel_size": "1um", "frame_interval": f"{cells.frame_interval}min"}
    pooled = ct.anisotropy(ct.read_tracks(movies, **options))
    assert pooled.verdict == "perpendicular"
    assert pooled.k.value == pytest.approx(ct.anisotropy(cells).k.value, rel=0.01)


def test_the_active_brownian_particle_fails_the_self_checks():
    cells = reference(ct.ActiveBrownian(*FURTH))
    assert [check.passed for check in ct.anisotropy(cells, wobble=0).checks.values()] == [False, False, False]
    # If its fast diffusion could be wobble, Eq. 9 has nothing to be set against.
    assert [check.passed for check in ct.anisotropy(cells, wobble=20).checks.values()] == [False, None, False]


@pytest.mark.usefixtures("few_simulations")
def test_unusable_axes_are_inconclusive_with_the_reason(cells):
    angle, steps = cells.polarization.angle, np.diff(cells.position, axis=0, append=0)
    cases = {
        "mirrored": with_angle(cells, -angle),
        "turned by 90°": with_angle(cells, angle + np.pi / 2),
        "lost within": with_angle(cells, np.random.default_rng(0).uniform(0, 7, cells.spots)),
        "own steps": with_angle(cells, np.arctan2(steps[:, 1], steps[:, 0])),
        "at least 10 cells": reference(tracks=5),
        "too slow": reference(ct.AOUP(1, 0.05, 10, 0.1), frame_interval=0.9),
    }
    for words, tracks in cases.items():
        result = ct.anisotropy(tracks)
        assert result.verdict == "inconclusive" and words in result.reason
        assert not result.excess_perpendicular_diffusion.resolved
        assert result.short_time.direction == ("along" if words == "turned by 90°" else "unclear")


@needs_real_data
def test_real_jitter_is_no_support_and_a_real_mirrored_angle_is_noticed():
    assert ct.anisotropy(ct.read_tracks(DATA / "trackmate7_shapes/spots.csv")).verdict == "inconclusive"
    glioma = ct.anisotropy(ct.read_tracks(DATA / "regionprops/t98g_tracks.csv", polarization="angle"))
    assert [notice.code for notice in glioma.warnings] == ["mirrored_polarization"]
