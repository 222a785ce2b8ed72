"""The verdict survives what real cells do. Each artefact is first shown to fool a test that does not allow for it."""

from dataclasses import replace

import numpy as np
import pytest
from designs import LENGTH, REFERENCE, assert_recovers, reference, with_second_motion
from real_data import DATA, needs_real_data
from scipy.signal import lfilter

import celltrack_aoup as ct
from celltrack_aoup.core.refilming import every_nth_frame
from celltrack_aoup.curves.cell_curves import cell_curves
from celltrack_aoup.fitting.uncertainty.bootstrap import resample
from celltrack_aoup.polarity import separation
from celltrack_aoup.polarity.axis import step_directions
from celltrack_aoup.polarity.step_covariance import about_the_axis, about_the_drift

EVEN = replace(REFERENCE, parallel_fraction=0.5)
EXCESS = REFERENCE.q * REFERENCE.k
SPEED = np.sqrt(REFERENCE.D / REFERENCE.P)


def with_polarization(tracks, **changes):
    return replace(tracks, polarization=replace(tracks.polarization, **changes))


def remembered(rng, size, memory):
    kept = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=size))


def test_the_covariance_of_steps_equals_a_plain_sum_over_pairs():
    tracks = reference(tracks=4, frames=30, missing=0.1, drift_speed=1.0)
    angle = np.where(np.arange(tracks.spots) % 7, tracks.polarization.angle, np.nan)
    resampling = resample(cell_curves(tracks), np.random.default_rng(0))
    step = about_the_drift(tracks, step_directions(tracks, 1))
    covariance = about_the_axis(tracks, step, angle, np.zeros(1), 5, resampling)
    place = {key: n for n, key in enumerate(zip(tracks.track_of_spot, tracks.frame, strict=True))}
    ends = {
        (track, t): [n, place[track, t + 1]] for (track, t), n in place.items() if (track, t + 1) in place
    }
    steps = {key: np.diff(tracks.position[rows], axis=0)[0] for key, rows in ends.items()}
    drift = np.mean(list(steps.values()), axis=0)

    def projected(key, one, other):
        """Along less across, as a mean over both ends of the step ``key``."""
        known = angle[ends[key]][np.isfinite(angle[ends[key]])]
        along = np.array([np.cos(known), np.sin(known)])
        across = np.array([np.sin(known), -np.cos(known)])
        return (
            np.array(
                [np.sum((one @ along) * (other @ along) - (one @ across) * (other @ across)), len(known)]
            )
            / 2
        )

    squares, weight = sum(projected(key, step - drift, step - drift) for key, step in steps.items())
    pairs = [(key, later) for key in steps if (later := (key[0], key[1] + 3)) in steps]
    change, weights = sum(
        projected(a, steps[a] - drift, steps[a] - steps[b])
        + projected(b, steps[b] - drift, steps[b] - steps[a])
        for a, b in pairs
    )
    np.testing.assert_allclose(
        covariance.difference[0, [0, 3]], [squares / weight, squares / weight - change / weights]
    )


def test_the_shapes_are_second_differences_of_their_msd():
    lags = np.arange(9)
    curves = {
        separation.persistent(7): lambda t: ct.theory.msd(t, 7, 7),
        separation.wobble(2): lambda t: 2 * (1 - np.exp(-np.abs(t) / 2)),
    }
    for shape, msd in curves.items():
        np.testing.assert_allclose(shape.at(8), (msd(lags + 1) + msd(lags - 1)) / 2 - msd(lags))


@pytest.mark.parametrize(
    ("option", "fooled"), [("wobble_parallel", "parallel"), ("wobble_perpendicular", "perpendicular")]
)
@pytest.mark.parametrize("memory", [0.7, 2])
def test_wobble_of_isotropic_cells_gives_no_direction(option, fooled, memory):
    wobbling = {"wobble_time": memory * EVEN.P / 10, option: 0.08 * LENGTH}
    experiments = [reference(EVEN, seed=seed, **wobbling) for seed in range(4)]
    assert ct.anisotropy(experiments[0], wobble=0).verdict == fooled
    results = [ct.anisotropy(experiment) for experiment in experiments]
    # At the nominal 1%, two false verdicts in four have a chance of 0.06%.
    assert sum(result.verdict == fooled for result in results) < 2
    assert sum("up to 2 frames" in result.reason for result in results) > 2


def test_wobble_along_the_axis_does_not_refute_the_aoup():
    tracks = reference(tracks=100, wobble_parallel=0.15 * LENGTH)
    fooled = ct.anisotropy(tracks, wobble=0)
    assert (fooled.verdict, fooled.strong_form.passed) == ("parallel", False)
    result = ct.anisotropy(tracks)
    assert (result.reason_code, result.strong_form.passed) == ("wobble_could_explain", None)
    assert "more along" in result.reason and "nucleus" in result.reason and "cells" in result.reason
    assert result.excess_perpendicular_diffusion.high > 0.9 * EXCESS


def test_the_aoup_is_still_found_under_sideways_wobble():
    result = ct.anisotropy(reference(tracks=150, wobble_perpendicular=0.08 * LENGTH))
    assert result.verdict == "perpendicular" and result.excess_perpendicular_diffusion.low < EXCESS


@pytest.mark.parametrize("options", [{"P_spread": 0.5}, {"drift_speed": 0.5 * SPEED}], ids=str)
def test_unlike_and_drifting_cells_keep_their_verdict(options):
    result = ct.anisotropy(reference(tracks=300, **options), wobble=0)
    assert (result.verdict, result.strong_form.passed) == ("perpendicular", True)
    assert ct.anisotropy(reference(EVEN, tracks=300, **options), wobble=0).verdict == "isotropic"


def test_a_forward_bias_is_measured_despite_angle_error():
    result = ct.anisotropy(reference(replace(REFERENCE, forward_speed=SPEED), tracks=200, angle_error=0.4))
    assert result.verdict == "perpendicular" and result.checks["mean_parallel_velocity"].passed is False
    assert_recovers(result.mean_parallel_velocity, SPEED)


def test_an_angle_error_that_lasts_does_not_fail_the_strong_form():
    tracks = reference(tracks=400)
    error = 0.4 * remembered(np.random.default_rng(0), tracks.spots, 6)
    result = ct.anisotropy(with_polarization(tracks, angle=tracks.polarization.angle + error), wobble=0)
    assert (result.verdict, result.strong_form.passed) == ("perpendicular", True)
    assert result.k.high > 1.2 * result.k.low  # It covers the early and the late rate of turning.


def test_an_error_shared_by_position_and_vector_fakes_nothing():
    tracks = reference(EVEN, tracks=300)
    error = np.random.default_rng(0).normal(0, 0.06 * LENGTH, (tracks.spots, 2))
    centroid = tracks.position @ [1, 1j] + 0.1 * LENGTH * np.exp(1j * tracks.polarization.angle)
    table = tracks.to_dataframe().assign(x2=centroid.real, y2=centroid.imag)
    table[["x", "y"]] += error
    result = ct.anisotropy(ct.read_tracks(table, polarization_point="x2,y2"), wobble=0)
    assert result.verdict == "isotropic"
    assert [result.checks[name].passed for name in ("coupling", "mean_parallel_velocity")] == [None, True]


def test_short_tracks_need_only_a_lower_limit_on_P():
    tracks = reference(tracks=150, frames=14, frame_interval=REFERENCE.P / 15)
    assert not ct.fit(tracks).P.resolved
    assert ct.anisotropy(tracks, wobble=0).verdict == "perpendicular"


def test_cells_that_travel_along_their_short_axis_are_named_and_never_switched():
    table = reference().to_dataframe().assign(long=lambda rows: rows["theta"] + np.pi / 2)
    result = ct.anisotropy(ct.read_tracks(table, polarization="long"))
    assert (result.verdict, result.travel_axis, result.warnings[0].option) == (
        "inconclusive",
        "short",
        "polarization_axis",
    )
    result = ct.anisotropy(ct.read_tracks(table, polarization="long", polarization_axis="short"))
    assert (result.verdict, result.travel_axis, result.polarization_axis) == (
        "perpendicular",
        "short",
        "short",
    )
    with pytest.raises(ct.InputError, match="no short axis"):
        ct.read_tracks(table, polarization="long", polarization_kind="vector", polarization_axis="short")


def test_changes_in_length_are_set_beside_the_diffusion_that_they_explain(tmp_path):
    tracks = reference(tracks=150)
    stretch = 0.15 * LENGTH * remembered(np.random.default_rng(0), tracks.spots, 5)
    table = tracks.to_dataframe().assign(ELLIPSE_MAJOR=4 + stretch, ELLIPSE_MINOR=2.0)
    table[["x", "y"]] += stretch[:, None] * np.column_stack([np.cos(table["theta"]), np.sin(table["theta"])])
    analysis = ct.analyze(ct.read_tracks(table, polarization="theta", pixel_size="2um"), controls=0)
    result = analysis.anisotropy
    assert result.length_change_parallel.value == pytest.approx(result.readings[0].D_parallel.value, rel=0.2)
    assert not result.length_change_perpendicular.resolved and analysis.warns("shape_changes")
    memory = result.length_memory_parallel
    assert (
        memory.low <= 5 * analysis.frame_interval * 1.1 and memory.high >= 5 * analysis.frame_interval / 1.1
    )
    assert not result.length_memory_perpendicular.resolved
    analysis.save(tmp_path, report=False)
    saved = ct.load_results(tmp_path)
    assert saved.anisotropy == result == ct.anisotropy(saved.tracks)


def outlined(model, change, centroid_share=0.5, seed=0):
    """Cells whose width changes over 8 frames, and whose centroid moves across the axis by a share of that."""
    tracks = reference(model, tracks=150, seed=seed)
    widening = change * LENGTH * remembered(np.random.default_rng(seed), tracks.spots, 8)
    table = tracks.to_dataframe().assign(axis_major_length=9.0, axis_minor_length=3 + widening)
    sideways = np.column_stack([-np.sin(table["theta"]), np.cos(table["theta"])])
    table[["x", "y"]] += centroid_share * widening[:, None] * sideways
    return table


def test_a_width_that_both_flickers_and_changes_slowly_gives_no_verdict(monkeypatch):
    """Wobble with one memory cannot stand for both, so the diffusion that they imitate holds the verdict back."""

    def is_fooled():
        return any(ct.anisotropy(tracks, wobble=0).verdict == "perpendicular" for tracks in experiments)

    experiments = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        table = reference(EVEN, tracks=60, frames=80, seed=seed).to_dataframe()
        shift = LENGTH * (0.3 * remembered(rng, len(table), 1) + 0.2 * remembered(rng, len(table), 30))
        table = table.assign(axis_major_length=30 * LENGTH, axis_minor_length=10 * LENGTH + shift / 0.7)
        table[["x", "y"]] += shift[:, None] * np.column_stack(
            [-np.sin(table["theta"]), np.cos(table["theta"])]
        )
        experiments.append(ct.read_tracks(table, polarization="theta"))
    assert not is_fooled()
    monkeypatch.setattr("celltrack_aoup.polarity.readings.SHAPE_MARGIN", 0)
    assert is_fooled()


@pytest.mark.parametrize("centroid_share", [0.5, 1.2])
def test_slow_changes_in_size_get_no_verdict_even_where_the_centroid_outdoes_them(centroid_share):
    table = outlined(EVEN, 0.15 / centroid_share, centroid_share)
    unmeasured = ct.read_tracks(table.drop(columns="axis_minor_length"), polarization="theta")
    fooled = ct.anisotropy(unmeasured, wobble=0)
    assert fooled.verdict == "perpendicular" and "assumes" in fooled.reason
    result = ct.anisotropy(ct.read_tracks(table, polarization="theta"), wobble=0)
    assert (result.verdict, result.short_time.direction) == ("inconclusive", "across")
    assert "changes in the cells' size could explain" in result.reason


def test_changes_in_size_that_are_too_small_to_explain_it_leave_the_verdict():
    result = ct.anisotropy(ct.read_tracks(outlined(REFERENCE, 0.04), polarization="theta"))
    assert result.verdict == "perpendicular" and "measured changes in the cells' size" in result.reason


def test_a_second_motion_cannot_mask_wobble():
    wobbling = [
        reference(EVEN, tracks=150, wobble_perpendicular=0.08 * LENGTH, seed=seed) for seed in range(3)
    ]
    results = [ct.anisotropy(with_second_motion(run, 0.2 * EVEN.D, EVEN.P / 12)) for run in wobbling]
    assert {result.reason_code for result in results} == {"wobble_could_explain"}
    assert all(result.readings[-1].D_perpendicular.high == 0 for result in results)


def test_no_reading_holds_more_diffusion_than_is_seen():
    smooth = with_second_motion(reference(EVEN, tracks=100), 0.3 * EVEN.D, EVEN.P / 6)
    plain, *others = ct.anisotropy(smooth).readings
    assert others
    for reading in others:
        assert reading.D_parallel.value <= plain.D_parallel.value
        assert reading.D_perpendicular.value <= plain.D_perpendicular.value


def test_cells_that_speed_up_smoothly_get_no_direction_and_no_blame():
    fine = reference(replace(EVEN, q=0), tracks=100, frames=900, frame_interval=EVEN.P / 40)
    paths = fine.position.reshape(100, 900, 2)
    smooth = lfilter([0.1], [1, -0.9], paths - paths[:, :1], axis=1) + paths[:, :1]
    result = ct.anisotropy(every_nth_frame(replace(fine, position=smooth.reshape(-1, 2)), 8))
    assert (result.reason_code, result.short_time.direction) == ("no_fast_diffusion", "unclear")
    assert "smoothly over a few frames" in result.reason and "smoothed" not in result.reason
    assert result.D_parallel.high is None


def test_a_few_false_steps_are_left_out_and_counted():
    tracks = reference()
    position = tracks.position.copy()
    for row in (250, 1250, 3333, 7020):
        position[row : row + 2] += 4 * LENGTH
    clean, result = ct.anisotropy(tracks), ct.anisotropy(replace(tracks, position=position))
    assert result.verdict == "perpendicular" and "left out 8 steps" in result.warnings[0].message
    assert result.D_perpendicular.value == pytest.approx(clean.D_perpendicular.value, rel=0.02)
    assert result.D_parallel.high < 2 * clean.D_parallel.high


@pytest.mark.parametrize("wobble", [-1, float("nan"), 1e30, "2"])
def test_an_impossible_memory_is_refused(wobble):
    with pytest.raises(ct.InputError, match="--wobble"):
        ct.anisotropy(reference(tracks=3, frames=9), wobble=wobble)


@needs_real_data
def test_real_outlines_get_no_direction_that_wobble_could_explain():
    bacteria = ct.anisotropy(ct.read_tracks(DATA / "twitching/wild_type_spots.csv"))
    assert (bacteria.reason_code, bacteria.travel_axis) == ("wobble_could_explain", "long")
    glioma = ct.read_tracks(
        DATA / "regionprops/t98g_tracks.csv", polarization="angle", angle_convention="y-up"
    )
    assert ct.anisotropy(glioma).travel_axis == "short"
