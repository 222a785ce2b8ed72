"""The wound or centre: found from where the cells start, given, or asked for."""

import numpy as np
import pandas as pd
import pytest
from assay_movies import CELLS, assay, codes, read, truth
from real_data import DATA, needs_real_data

import celltrack_aoup as ct


def found(tracks, direction, **options):
    return ct.inspect(tracks, direction=direction, **options).geometry


@pytest.mark.parametrize("tilt", [0, 37, 90, 151])
def test_a_tilted_wound_is_found(tilt):
    (cue,) = found(assay("wound", drift_direction=tilt, frames=5, seed=tilt), "wound")
    true_normal = [np.cos(np.radians(tilt)), np.sin(np.radians(tilt))]
    assert cue.found and abs(cue.normal @ true_normal) > np.cos(np.radians(6))
    assert cue.distance(np.array([[1000.0, 1000.0]]))[0] < 30


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_centre_is_found(dimensions):
    tracks = assay("outward", tracks=150, frames=5, model=ct.IsotropicOU(10, 40, 0.1, dimensions))
    (cue,) = found(tracks, "outward")
    assert cue.centre == pytest.approx([1000] * dimensions, abs=70)


def test_a_round_wound_off_the_middle_of_a_full_field_is_found():
    table = ct.simulate(CELLS, 400, 3, 10, field_of_view=1000).to_dataframe()
    table = table[np.hypot(table["x"] - 380, table["y"] - 600) > 170]
    assert found(read(table), "inward")[0].centre == pytest.approx([380, 600], abs=30)


@pytest.mark.parametrize("direction", ["wound", "inward"])
def test_the_motion_has_no_say(direction):
    table = assay(direction).to_dataframe()
    first = table.groupby("particle")[["x", "y"]].transform("first")
    backwards = table.assign(**(2 * first - table[["x", "y"]]))
    shuffled = backwards.assign(particle=(7 * backwards["particle"]) % 60)
    one, other = (found(read(spots), direction)[0] for spots in (table, shuffled))
    assert (one.wound_line, one.centre) == (other.wound_line, other.centre)


@pytest.mark.parametrize(("direction", "option"), [("wound", "wound_line"), ("outward", "centre")])
def test_a_field_without_one_asks_for_it(direction, option):
    refusals = []
    for seed in range(10):
        try:
            found(ct.simulate(CELLS, 80, 3, 10, field_of_view=800, seed=seed), direction)
        except ct.InputError as error:
            refusals.append((error.code, error.option, option.replace("_", "-") in str(error)))
    assert len(refusals) >= 8 and set(refusals) == {("no_geometry", option, True)}


@pytest.mark.parametrize("rows", [slice(0, 1), slice(0, 30)])
def test_cells_that_span_no_area_ask_for_it_too(rows):
    table = pd.DataFrame([(cell, frame, cell + frame, 5.0) for cell in range(30)[rows] for frame in range(9)])
    with pytest.raises(ct.InputError, match="no gap"):
        found(read(table.set_axis(["particle", "frame", "x", "y"], axis=1)), "wound")


@pytest.mark.parametrize(
    ("options", "option", "says"),
    [
        ({"wound_line": "0,1,2,3"}, "direction", "needs --direction wound"),
        ({"centre": (1, 2), "direction": "wound"}, "direction", "needs --direction outward or inward"),
        ({"centre": "9000,1000", "direction": "inward"}, "centre", "far outside the field, which has x from"),
        ({"wound_line": "0,-4000,9,-4000", "direction": "wound"}, "wound_line", "far outside"),
        ({"wound_line": "900,900,900,900", "direction": "wound"}, "wound_line", "are the same"),
        ({"wound_line": "1,2,3", "direction": "wound"}, "wound_line", "Write 4 numbers"),
        ({"centre": "1,nan", "direction": "inward"}, "centre", "Write 2 or 3 numbers"),
        ({"centre": 5, "direction": "inward"}, "centre", "Write 2 or 3 numbers"),
        ({"centre": "900,900,5", "direction": "inward"}, "centre", "has a z"),
        ({"centre": "900,900;900,900", "direction": "inward"}, "centre", "2 entries, for 1 movie"),
    ],
)
def test_a_geometry_that_cannot_be_meant_is_refused(options, option, says):
    with pytest.raises(ct.InputError, match=says) as refusal:
        ct.analyze(assay("wound", frames=9), **options)
    assert refusal.value.option == option


def test_each_movie_has_its_own_and_one_can_be_corrected(tmp_path):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for path, tilt in zip(paths, (0, 90), strict=True):
        ct.write_tracks(assay("wound", drift_direction=tilt, frames=5), path)
    first, second = found(paths, "wound", wound_line=";0,1mm,-20,1000um")
    assert (first.movie, first.found, abs(first.normal[0]) > 0.99) == ("a.csv", True, True)
    assert (second.wound_line, second.found) == ((0, 1000, -20, 1000), False)


@pytest.mark.parametrize(
    ("kind", "given", "is_doubted"),
    [
        ("wound", {"wound_line": "1040,0,960,2000"}, False),
        ("wound", {"wound_line": "0,1000,9,1000"}, True),
        ("wound", {"wound_line": "1700,0,1700,9"}, True),
        ("inward", {"centre": "1050,980"}, False),
        ("inward", {"centre": "620,620"}, True),
    ],
)
def test_a_given_geometry_that_the_starts_contradict_is_doubted(kind, given, is_doubted):
    inspection = ct.inspect(assay(kind, frames=5), direction=kind, **given)
    assert ("doubtful_geometry" in codes(inspection)) == is_doubted


@pytest.mark.parametrize("kind", ["wound", "inward"])
def test_the_meeting_is_named_and_its_remedy_ends_the_warning(kind):
    tracks = assay(kind, velocity=0.6, frames=90)
    inspection = ct.inspect(tracks, **truth(tracks))
    # The nearest cells start 250 µm away, and the farthest 500 µm.
    assert 0.5 * 250 / 0.6 < inspection.geometry[0].closed_after < 375 / 0.6
    message = inspection.warnings[codes(inspection).index("sheets_met")].message
    window = message.split("--time-window ")[1].rstrip(".")
    assert "sheets_met" not in codes(ct.inspect(tracks, time_window=window, **truth(tracks)))


@needs_real_data
@pytest.mark.parametrize(
    ("name", "reading", "cue", "velocity"),
    [
        ("scratch", ("1.24um", "10min"), {"direction": "wound", "wound_line": "0,967,1400,967"}, 0.062),
        ("scratch", ("1.24um", "10min"), {"direction": "wound"}, 0.062),
        ("laser_wound", ("1um", "22s"), {"direction": "inward", "centre": "82.7,84.1"}, 0.61),
    ],
)
def test_real_wounds_give_their_plain_velocity(name, reading, cue, velocity):
    tracks = ct.read_tracks(DATA / f"assays/{name}.csv.xz", pixel_size=reading[0], frame_interval=reading[1])
    assert "assay_direction" in codes(ct.inspect(tracks))
    measured = ct.analyze(tracks, "curve", controls=0, **cue).measures.directed_velocity
    assert measured.value == pytest.approx(velocity, rel=0.05) and measured.low > 0
