import numba
import numpy as np
import pytest
from designs import PAPER_K, REFERENCE, reference

from celltrack_aoup import curves as estimators
from celltrack_aoup import theory
from celltrack_aoup.core.messages import InputError
from celltrack_aoup.simulation import AOUP, ActiveBrownian, IsotropicOU, TwoTimeScales, simulate


def assert_within_sampling_error(table, column, expected, sem="sem"):
    """Four standard errors: a test compares a few hundred correlated points."""
    assert np.abs((table[column] - expected) / table[sem]).max() < 4


@pytest.mark.parametrize("k", PAPER_K)
def test_the_papers_cells_follow_the_closed_forms(k):
    model = AOUP(1, k, 10, 0.1)
    furth = model.D, model.P, model.S
    tracks = reference(model, tracks=300, frames=400, substeps=50)
    msd = estimators.msd(tracks, 50)
    assert_within_sampling_error(msd, "msd", theory.msd(msd["time"], *furth))
    psi = estimators.velocity_autocorrelation(tracks, [1, 10], 30, overlap=True)
    assert_within_sampling_error(psi, "psi", theory.psi(psi["delta"] * model.P / 10, psi["time"], *furth))
    split = estimators.polarized_msd(tracks, 30)
    for name, expected in zip(
        ("parallel", "perpendicular"), theory.polarized_msd(split["time"], *furth, k), strict=True
    ):
        assert_within_sampling_error(split, name, expected, f"{name}_sem")
    speed = estimators.mean_speed(tracks, 50)
    gaussian = theory.mean_speed(speed["time"], *furth, k)
    assert_within_sampling_error(
        speed[:1], "speed", gaussian[:1]
    )  # The form is exact only for short windows.
    assert (speed["speed"] / gaussian).between(0.9, 1 + 4 * speed["sem"] / gaussian).all()


@pytest.mark.parametrize(
    "model",
    [
        IsotropicOU(2, 5, 0.2),
        IsotropicOU(2, 5, 0.2, 3),
        ActiveBrownian(2, 5, 0.2),
        AOUP.from_furth(2, 5, 0.2, None, 0.7),
    ],
)
@pytest.mark.parametrize("exposure", [0, 0.3])
def test_every_model_has_the_modified_furth_msd_with_error_gaps_and_blur(model, exposure):
    tracks = reference(
        model, tracks=400, localization_error=0.2, missing=0.2, exposure=exposure, speed_spread=0.1
    )
    msd = estimators.msd(tracks, 40)
    measured = {"localization_error": 0.2, "dimensions": tracks.dimensions, "exposure": exposure}
    assert_within_sampling_error(msd, "msd", theory.msd(msd["time"], 2, 5, 0.2, **measured))
    assert tracks.spots / 80_000 == pytest.approx(0.8, abs=0.01)


def test_two_time_scales_add_two_furth_curves():
    msd = estimators.msd(reference(TwoTimeScales(2, 5, 0.2, fast_time=0.2), tracks=400), 40)
    assert_within_sampling_error(
        msd, "msd", theory.msd(msd["time"], 2, 5) + theory.msd(msd["time"], 0.5, 0.2)
    )


def test_split_diffusion_jitter_and_angle_error_shape_the_polarized_msd():
    model = AOUP(1, 0.965, 10, 0.1, parallel_fraction=0.8)
    tracks = reference(model, tracks=400, angle_error=0.25, jitter_parallel=0.02, jitter_perpendicular=0.05)
    table = estimators.polarized_msd(tracks, 10)
    along, across = theory.polarized_msd(
        table["time"], model.D, model.P, model.S, model.k, parallel_fraction=0.8
    )
    jitter = (0.02**2 - 0.05**2) * (1 + np.exp(-4 * model.k * table["time"]))
    difference = np.exp(-2 * 0.25**2) * (along - across + jitter)
    total = along + across + 2 * (0.02**2 + 0.05**2)
    assert_within_sampling_error(table, "perpendicular", (total - difference) / 2, "perpendicular_sem")


def test_the_start_is_stationary():
    tracks = reference(tracks=20_000, frames=2)
    first = estimators.msd(tracks)
    assert_within_sampling_error(
        first, "msd", theory.msd(first["time"], REFERENCE.D, REFERENCE.P, REFERENCE.S)
    )


def test_a_seed_gives_the_same_tracks_on_any_number_of_threads(monkeypatch):
    def run(threads, seed=3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        return reference(tracks=300, seed=seed, localization_error=0.01).position

    assert np.array_equal(run(1), run(5))
    assert not np.array_equal(run(1), run(1, seed=4))


@pytest.mark.parametrize(
    "call",
    [
        lambda: AOUP(-1, 1, 1, 1),
        lambda: AOUP(1, float("nan"), 1, 1),
        lambda: AOUP.from_furth(1, 1, 1),
        lambda: AOUP.from_furth(1, 1, 0.1, k=0.6),
        lambda: simulate(REFERENCE, missing=20),
        lambda: simulate(REFERENCE, frames=1),
        lambda: simulate(REFERENCE, seed=-1),
        lambda: simulate(REFERENCE, tracks=10**6, frames=10**6),
    ],
)
def test_impossible_parameters_are_refused(call):
    with pytest.raises(InputError, match="must be"):
        call()
