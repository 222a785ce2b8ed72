"""A nucleus beside an outline. Each trap is first shown to fool a test with one point."""

from dataclasses import replace

import numpy as np
import pytest
from designs import LENGTH, REFERENCE, assert_recovers, reference
from scipy.signal import lfilter

import celltrack_aoup as ct
from celltrack_aoup.core.refilming import every_nth_frame

EVEN = replace(REFERENCE, parallel_fraction=0.5)
NO_DIFFUSION = replace(REFERENCE, q=0, forward_speed=np.sqrt(REFERENCE.D / REFERENCE.P))
FRAME = REFERENCE.P / 10
SLOW_WOBBLE = {
    "wobble_parallel": 0.2 * LENGTH,
    "wobble_perpendicular": 0.1 * LENGTH,
    "wobble_time": 5 * FRAME,
}
CALIBRATION = {"pixel_size": "1um", "frame_interval": f"{FRAME}min"}


def nucleus_first(tracks):
    """The table in which the simulated second point is the position."""
    return tracks.to_dataframe().rename(columns={"x": "x2", "y": "y2", "x2": "x", "y2": "y"})


def shifted(table, first, second):
    """With both points moved from the position, by complex numbers."""
    x, y = table["x"], table["y"]
    return table.assign(x=x + first.real, y=y + first.imag, x2=x + second.real, y2=y + second.imag)


def read(table, **options):
    return ct.read_tracks(table, **CALIBRATION, **options)


def test_the_shared_motion_drops_wobble_of_any_memory():
    tracks = reference(tracks=100, second_point_distance=0, **SLOW_WOBBLE)
    result = ct.anisotropy(tracks)
    assert (result.verdict, result.strong_form.passed, result.points) == ("perpendicular", True, 2)
    assert "independent" in result.reason and result.pivot_offset is None
    assert_recovers(result.readings[0].D_perpendicular, REFERENCE.q * REFERENCE.k)
    assert (
        result.short_time.along.low > 5 * result.D_parallel.high
    )  # The tracked point's own motion is still told.


def test_the_interval_across_the_axis_holds_for_both_points():
    distance = 0.3 * LENGTH
    result = ct.anisotropy(reference(tracks=200, second_point_distance=distance))
    near, far = (REFERENCE.k * (REFERENCE.q**0.5 + offset) ** 2 for offset in (0, distance))
    assert near < result.readings[0].D_perpendicular.low < result.readings[0].D_perpendicular.high < far
    assert [result.D_perpendicular.low, result.D_perpendicular.high] == pytest.approx([near, far], rel=0.12)
    assert result.D_perpendicular.low < near < far < result.D_perpendicular.high


def test_either_point_may_be_the_position():
    tracks = reference(second_point_distance=0.2 * LENGTH, **SLOW_WOBBLE)
    swapped = ct.anisotropy(read(nucleus_first(tracks), polarization="theta", second_point="x2,y2"))
    assert swapped.D_perpendicular.value == pytest.approx(
        ct.anisotropy(tracks).D_perpendicular.value, rel=0.02
    )


def test_a_nucleus_off_the_pivot_is_no_diffusion():
    distance = 0.4 * LENGTH
    table = nucleus_first(reference(NO_DIFFUSION, tracks=100, second_point_distance=distance))
    fooled = ct.anisotropy(read(table, polarization="theta"), wobble=0)
    assert fooled.verdict == "perpendicular" and "pivots at the tracked point" in fooled.reason
    assert_recovers(fooled.pivot_offset, distance)

    pointing = ct.anisotropy(read(table, polarization_point="x2,y2"), wobble=0)
    assert (pointing.reason_code, pointing.short_time.direction) == ("offset_could_explain", "across")
    assert pointing.second_point_distance == pytest.approx(distance)
    both = ct.anisotropy(read(table, polarization="theta", second_point="x2,y2"))
    assert (
        both.verdict == "inconclusive"
        and both.readings[0].D_perpendicular.high < fooled.D_perpendicular.low / 5
    )


def test_a_second_point_that_is_too_near_to_explain_it_leaves_the_verdict():
    table = nucleus_first(reference(tracks=100, second_point_distance=0.05 * LENGTH))
    assert ct.anisotropy(read(table, polarization_point="x2,y2")).verdict == "perpendicular"


def isotropic_cells(tracks, frames, steps_per_frame=1):
    """Cells with a head, whose fast diffusion is alike in all directions and owes nothing to their turns."""
    interval = FRAME / steps_per_frame
    cells = reference(NO_DIFFUSION, tracks=tracks, frames=frames, frame_interval=interval)
    kicks = np.random.default_rng(1).normal(0, np.sqrt(2 * 0.05 * interval), (tracks, frames, 2))
    return replace(cells, position=cells.position + kicks.cumsum(axis=1).reshape(-1, 2))


@pytest.mark.parametrize("turn", [1, 1j], ids=["along", "across"])
def test_a_pivot_between_the_points_fakes_no_direction(turn):
    cells = isotropic_cells(200, 100)
    arm = 0.2 * LENGTH * turn * np.exp(1j * cells.polarization.angle)
    table = shifted(cells.to_dataframe(), -arm, arm)
    result = ct.anisotropy(read(table, polarization="theta", second_point="x2,y2"))
    assert result.readings[0].excess.value == pytest.approx(
        (turn**2).real * -REFERENCE.k * (0.2 * LENGTH) ** 2, rel=0.25
    )
    assert result.reason_code == "offset_could_explain"


def test_a_swing_that_is_tied_to_isotropic_diffusion_fakes_no_direction():
    result = ct.anisotropy(reference(EVEN, tracks=200, second_point_distance=0.25 * LENGTH))
    assert result.readings[0].excess.low > 0 and result.reason_code == "offset_could_explain"


def test_a_nucleus_on_a_spring_fakes_no_direction():
    cells = isotropic_cells(200, 500, steps_per_frame=5)
    paths = cells.position.reshape(200, 500, 2)
    kept = np.exp(-1 / 10)
    trailing = lfilter([1 - kept], [1, -kept], paths - paths[:, :1], axis=1) + paths[:, :1]
    second = replace(cells.polarization, to_second_point=(trailing - paths).reshape(-1, 2), has_own_axis=True)
    result = ct.anisotropy(
        ct.correct(every_nth_frame(replace(cells, polarization=second), 5), time_window=f"{10 * FRAME}min:")
    )
    assert result.verdict == "inconclusive" and result.points == 2
    assert result.readings[0].excess.low < 0 < result.readings[0].excess.high


def test_wobble_that_both_points_share_is_caught_by_the_lengths_alone():
    cells = isotropic_cells(100, 100)
    kept = np.exp(-1 / 5)
    wobble = (
        0.25
        * LENGTH
        * lfilter([np.sqrt(1 - kept**2)], [1, -kept], np.random.default_rng(2).normal(size=cells.spots))
    )
    shift = 1j * wobble * np.exp(1j * cells.polarization.angle)
    table = cells.to_dataframe().assign(axis_major_length=9.0, axis_minor_length=4 + 2 * wobble)
    table = shifted(table, shift, 0.4 * shift)
    options = {"polarization": "theta", "second_point": "x2,y2"}
    assert ct.anisotropy(read(table.drop(columns="axis_minor_length"), **options)).verdict == "perpendicular"
    result = ct.anisotropy(read(table, **options))
    assert result.verdict == "inconclusive" and "changes in the cells' size" in result.reason


def test_jumps_and_gaps_of_the_second_point_do_no_harm():
    table = reference(second_point_distance=0.1 * LENGTH, localization_error=0.02).to_dataframe()
    options = {"polarization": "theta", "second_point": "x2,y2"}
    clean = ct.anisotropy(read(table, **options))
    table.loc[[300, 301, 4050], "x2"] += 5 * LENGTH
    table.loc[(table.index % 11 == 0) | (table["particle"] == 7), "y2"] = np.nan
    result = ct.anisotropy(read(table, **options))
    assert result.verdict == "perpendicular" and "left out 4 steps" in result.warnings[0].message
    assert result.D_perpendicular.value == pytest.approx(clean.D_perpendicular.value, rel=0.05)


def test_a_second_point_in_few_cells_leaves_the_test_with_one():
    table = reference(second_point_distance=0.05 * LENGTH).to_dataframe()
    table.loc[table["particle"] > 4, "x2"] = np.nan
    result = ct.anisotropy(read(table, polarization="theta", second_point="x2,y2"))
    assert (result.points, result.verdict) == (1, "perpendicular")


@pytest.mark.parametrize("format", ["trackmate", "trackpy"])
def test_the_second_point_is_written_calibrated_corrected_and_stored(tmp_path, format):
    tracks = reference(tracks=20, frames=60, second_point_distance=0.3, localization_error=0.02)
    pixels = format == "trackpy"
    ct.write_tracks(tracks, tmp_path / "a.csv", format, pixel_size=0.5 if pixels else 1)
    options = {"pixel_size": "0.5um", "frame_interval": "1min", "polarization": "theta"} if pixels else {}
    read_back = ct.read_tracks(tmp_path / "a.csv", second_point="x2,y2", **options)
    corrected = ct.correct(read_back, subtract_drift=True)
    np.testing.assert_allclose(
        corrected.polarization.to_second_point, tracks.polarization.to_second_point, atol=1e-9
    )
    analysis = ct.analyze(corrected, controls=0)
    analysis.save(tmp_path / "out", report=False)
    saved = ct.load_results(tmp_path / "out")
    assert (
        saved.anisotropy == analysis.anisotropy == ct.anisotropy(saved.tracks)
        and saved.anisotropy.points == 2
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"second_point": "x2,y2"}, "needs the cells' axis"),
        ({"second_point": "x2", "polarization": "theta"}, "two columns"),
        ({"second_point": "x,y", "polarization": "theta"}, "repeats the position"),
        ({"second_point": "x2,y3", "polarization": "theta"}, "y3"),
        ({"second_point": "x2,y2", "polarization_point": "x2,y2"}, "cannot go with"),
    ],
)
def test_an_unusable_second_point_is_refused(options, words):
    with pytest.raises(ct.InputError, match=words):
        read(reference(tracks=3, frames=9, second_point_distance=1).to_dataframe(), **options)


def test_swapped_columns_are_noticed():
    table = reference(frames=9, second_point_distance=0.3).to_dataframe()
    for names, warns in (("x2,y2", False), ("y2,x2", True)):
        codes = [notice.code for notice in read(table, polarization="theta", second_point=names).warnings]
        assert ("far_second_point" in codes) == warns
