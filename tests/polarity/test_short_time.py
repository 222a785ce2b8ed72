"""What is seen is said whatever its cause, and apart from the verdict."""

from dataclasses import replace

import numpy as np
import pytest
from designs import LENGTH, REFERENCE, assert_recovers, reference
from real_data import DATA, needs_real_data

import celltrack_aoup as ct

FAST = REFERENCE.q * REFERENCE.k


@pytest.mark.parametrize(("fraction", "direction"), [(0.2, "across"), (0.5, "alike"), (0.8, "along")])
def test_the_sizes_are_those_of_the_true_diffusion_despite_uneven_jitter(fraction, direction):
    model = replace(REFERENCE, parallel_fraction=fraction)
    seen = ct.anisotropy(reference(model, tracks=200, jitter_perpendicular=0.04, angle_error=0.3)).short_time
    assert seen.direction == direction
    assert_recovers(seen.along, fraction * FAST)
    assert_recovers(seen.across, (1 - fraction) * FAST)
    assert ("does not explain" in seen.reason) == (direction != "across")


def test_wobble_is_seen_though_it_gets_no_verdict_and_whatever_is_allowed_for():
    tracks = reference(wobble_parallel=0.2 * LENGTH)
    result = ct.anisotropy(tracks)
    assert (result.short_time.direction, result.verdict) == ("along", "inconclusive")
    assert result.short_time == ct.anisotropy(tracks, wobble=0).short_time
    assert result.to_dict()["short_time"]["direction"] == "along"
    assert {"short_time_along", "short_time_across"} < set(result.to_dataframe()["parameter"])


def test_few_cells_are_not_called_alike():
    even = replace(REFERENCE, parallel_fraction=0.5)
    assert ct.anisotropy(
        reference(even, tracks=15, frames=50, localization_error=0.04)
    ).short_time.reason.startswith("The tracked point jiggles, but")


def test_position_error_alone_has_no_direction():
    seen = ct.anisotropy(reference(replace(REFERENCE, q=0), jitter_parallel=0.05)).short_time
    assert seen.direction == "unclear" and not seen.along.resolved and seen.along.high < FAST / 5


def test_an_axis_across_the_travel_turns_the_meaning_round():
    table = reference().to_dataframe().assign(long=lambda rows: rows["theta"] + np.pi / 2)
    seen = ct.anisotropy(ct.read_tracks(table, polarization="long")).short_time
    assert (seen.direction, seen.travels_along) == ("along", False)
    assert "the direction which the AOUP predicts" in seen.reason


@needs_real_data
def test_real_bacteria_and_glioma_cells_move_along_their_long_axis():
    bacteria = ct.anisotropy(ct.read_tracks(DATA / "twitching/wild_type_spots.csv")).short_time
    assert bacteria.direction == "along" and bacteria.along.low > 3 * bacteria.across.high
    options = {"polarization": "angle", "angle_convention": "y-up"}
    for axis, direction in (("long", "along"), ("short", "across")):
        glioma = ct.read_tracks(DATA / "regionprops/t98g_tracks.csv", polarization_axis=axis, **options)
        result = ct.anisotropy(glioma)
        assert (result.short_time.direction, result.verdict) == (direction, "inconclusive")
