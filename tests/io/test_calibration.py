"""No length or time is rescaled against what its file declares, unless the user insists."""

import io

import pytest

import celltrack_aoup as ct


def read(headings, **options):
    """One track whose second spot is at 1, 2 and 3 in the columns after the frame, and so on."""
    width = headings.count(",") + 1
    rows = [",".join(["1", *(str(n * (column or 1)) for column in range(width + 1))]) for n in range(3)]
    return ct.read_tracks(io.StringIO("\n".join([f"particle,frame,{headings}", *rows])), **options)


def refusal(headings, **options):
    with pytest.raises(ct.InputError) as refused:
        read(headings, **options)
    return refused.value.code, refused.value.option


def codes(tracks):
    return {notice.code for notice in tracks.warnings}


def test_each_axis_is_scaled_by_its_own_unit():
    tracks = read("x (um),y (mm),z (cm)")
    assert tracks.position[1] == pytest.approx([1, 2000, 30_000])


def test_a_unit_on_only_some_axes_is_refused_until_the_others_are_left_out():
    assert refusal("x (um),y (um),z") == ("mixed_units", "pixel_size")
    assert read("x (um),y (um),z", xy=True).units.length == "um"


def test_a_pixel_size_that_scales_z_too_says_so():
    tracks = read("x,y,z", pixel_size="0.5um")
    assert tracks.position[1] == pytest.approx([0.5, 1, 1.5]) and "z_scaled_like_xy" in codes(tracks)
    assert "z_scaled_like_xy" not in codes(read("x,y", pixel_size="0.5um"))


@pytest.mark.parametrize("unit", ["inch", "ft"])
def test_a_foreign_unit_takes_a_pixel_size_only_when_it_is_overridden(unit):
    headings = f"x ({unit}),y ({unit})"
    assert read(headings).units.length == "pixel" and "unknown_unit" in codes(read(headings))
    assert refusal(headings, pixel_size="2um") == ("units_declared", "override_units")
    tracks = read(headings, pixel_size="2um", override_units=True)
    assert tracks.position[1] == pytest.approx([2, 4]) and "units_overridden" in codes(tracks)


def test_a_time_unit_needs_a_time_column_and_must_agree_with_its_heading():
    assert refusal("x,y", time_unit="s") == ("no_time_column", "columns")
    assert refusal("x,y,time (min)", time_unit="s") == ("units_declared", "override_units")
    assert read("x,y,time (min)", time_unit="min").frame_interval == pytest.approx(3)
    tracks = read("x,y,time (min)", time_unit="s", override_units=True)
    assert tracks.frame_interval == pytest.approx(3 / 60) and "units_overridden" in codes(tracks)
