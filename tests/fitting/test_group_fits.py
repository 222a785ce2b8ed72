"""Groups of cells within one fit get their own numbers, or the reason why they have none."""

from dataclasses import replace

import numpy as np
import pytest

import celltrack_aoup as ct
from celltrack_aoup.core.options import FitOptions
from celltrack_aoup.fitting.fit import fit_with
from celltrack_aoup.fitting.group_fits import fit_groups
from celltrack_aoup.fitting.problem import curves_to_fit
from celltrack_aoup.fitting.settings import settings_for

CELLS = 80
TRACK = np.arange(CELLS)


def groups_of(tracks, method, *groups):
    settings = settings_for(tracks, FitOptions(method=method))
    fitted = fit_with(tracks, settings, curves_to_fit(tracks, settings))
    return [group.estimates for group in fit_groups(fitted, groups)]


def with_the_second_half_stretched(paths=None):
    """Twice the lengths are four times the diffusion, at the same P. Other ``paths`` replace the AOUP's."""
    tracks = ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), CELLS, 200, 2)
    position = tracks.position if paths is None else paths.reshape(-1, 2)
    return replace(tracks, position=position * np.where(tracks.track_of_spot < CELLS // 2, 1, 2)[:, None])


@pytest.mark.parametrize("method", ["likelihood", "curve"])
def test_each_group_has_its_own_numbers_unless_it_is_too_small(method):
    tracks = with_the_second_half_stretched()
    slow, fast, two, none = groups_of(tracks, method, TRACK < 40, TRACK >= 40, TRACK < 2, TRACK < 0)
    assert (slow["D"].value, fast["D"].value) == pytest.approx((2, 8), rel=0.25)
    assert (slow["P"].value, fast["P"].value) == pytest.approx((20, 20), rel=0.25)
    assert slow["D"].high < fast["D"].low
    assert not two["D"].resolved and "too few cells" in two["D"].reason
    assert none == {}


@pytest.mark.parametrize("method", ["likelihood", "curve"])
def test_groups_of_cells_without_persistence_still_have_their_diffusion(method):
    walks = np.random.default_rng(0).normal(size=(CELLS, 200, 2)).cumsum(axis=1)
    tracks = with_the_second_half_stretched(walks)
    slow, fast = groups_of(tracks, method, TRACK < 40, TRACK >= 40)
    # The MSD of a step is 2 and 8, in two minutes, and equals 2·D_slow·t.
    assert (slow["D_slow"].value, fast["D_slow"].value) == pytest.approx((0.5, 2), rel=0.1)
    assert slow["D"].value == 0
