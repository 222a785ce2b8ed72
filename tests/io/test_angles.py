"""Angles in the wrong unit or convention do not pass unnoticed."""

import numpy as np
import pytest
from designs import reference

import celltrack_aoup as ct


def table(largest):
    rows = reference(tracks=4, frames=10).to_dataframe()
    return rows.assign(orientation=np.linspace(-largest, largest, len(rows)))


@pytest.mark.parametrize(
    ("largest", "convention", "suspected"),
    [
        (85, "cellprofiler4.0", "degrees"),
        (85, "scikit-image", "degrees"),
        (1.5, "cellprofiler4.2", "radians"),
    ],
)
def test_angles_outside_their_conventions_unit_are_refused(largest, convention, suspected):
    with pytest.raises(ct.InputError, match=f"look like {suspected}"):
        ct.read_tracks(table(largest), polarization="orientation", angle_convention=convention)
    ct.read_tracks(
        table(largest), polarization="orientation", angle_convention=convention, angle_unit="degrees"
    )


@pytest.mark.parametrize(
    ("largest", "convention", "warned"), [(1.5, None, True), (1.5, "y-down", False), (3, None, False)]
)
def test_scikit_images_orientation_needs_its_convention(largest, convention, warned):
    tracks = ct.read_tracks(table(largest), polarization="orientation", angle_convention=convention)
    assert any("scikit-image" in notice.message for notice in tracks.warnings) == warned
