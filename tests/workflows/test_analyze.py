import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from designs import LENGTH, REFERENCE, from_arrays, reference

import celltrack_aoup as ct
from celltrack_aoup.report.figures import drawn


@pytest.fixture(scope="module")
def analysis():
    tracks = reference(localization_error=0.03, missing=0.1)
    names = np.array(["=1+1", "'quoted", "007", "NA", "µ", *tracks.names[5:]], object)
    return ct.analyze(replace(tracks, names=names), controls=40, per_track=True)


def test_saved_results_open_whole(analysis, tmp_path):
    analysis.save(tmp_path, report=False)
    loaded = ct.load_results(tmp_path)
    assert loaded.to_dict() == analysis.to_dict() == json.loads((tmp_path / "results.json").read_text())
    assert loaded.tables.keys() == analysis.tables.keys()
    for name, table in analysis.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_dtype=False, check_exact=True)
    pd.testing.assert_frame_equal(
        loaded.tracks.to_dataframe(), analysis.tracks.to_dataframe(), check_exact=True
    )
    pd.testing.assert_frame_equal(loaded.tracks.labels(), analysis.tracks.labels())
    assert np.array_equal(loaded.curves.sums, analysis.curves.sums)
    assert pd.read_csv(tmp_path / "cells.csv")["track"][0] == "'=1+1"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("results.json", '{"format_version": 99}', "newest"),
        ("results.json", '{"format_version": 1', "damaged"),
        ("cell_curves.csv", "lineage,span,spots\n1,2,3\n", "does not match"),
    ],
)
def test_damaged_or_newer_results_are_refused(analysis, tmp_path, name, content, words):
    analysis.save(tmp_path, report=False)
    (tmp_path / name).write_text(content)
    with pytest.raises(ct.InputError, match=words):
        ct.load_results(tmp_path)


def test_controls_envelop_the_fitted_curve_and_rule_out_position_error(analysis):
    both = analysis.tables["controls_msd"].merge(analysis.tables["fitted_msd"], on="lag")
    assert both["fit"].between(both["low"], both["high"]).all()
    # None of the 40 controls reaches the data's S, and the data themselves count as one.
    assert analysis.controls.p_S_from_position_error == 1 / 41


def test_controls_expose_an_S_that_position_error_made():
    tracks = reference(ct.AOUP(1, 0.965, 10, 0), localization_error=0.05)
    controls = ct.analyze(tracks, localization_error=0, controls=40).controls
    assert controls.p_S_from_position_error > 0.05
    assert controls.null_localization_error == pytest.approx(0.05, rel=0.05)


@pytest.mark.parametrize("method", ["curve", "likelihood"])
def test_a_large_experiment_gives_no_false_all_clear_for_an_S_from_position_error(method):
    tracks = reference(ct.AOUP(1, 0.965, 10, 0), tracks=300, localization_error=0.05)
    controls = ct.analyze(tracks, method, localization_error=0, controls=40).controls
    assert controls.tracks_per_run < 300 and controls.p_S_from_position_error > 0.05


def test_controls_lose_cells_as_the_data_did_and_the_lost_cells_explain_the_fit():
    analysis = ct.analyze(reference(tracks=90, field_of_view=8 * LENGTH), controls=60)
    rows = analysis.tables["controls_msd"].merge(analysis.tables["fitted_msd"], on="lag").query("in_range")
    last = rows.dropna().iloc[-1]
    assert last["low"] < last["msd"] < last["high"] < last["fit"]
    assert last["msd_with_lost_cells"] == pytest.approx(last["fit"], rel=0.1)
    assert b"with lost cells, filled in by the fit" in drawn(analysis, ["msd"])["figures/msd.svg"]


@pytest.mark.usefixtures("unrendered_figures")
def test_extra_terms_are_explained_stored_and_imitated_by_the_controls(tmp_path):
    tracks = reference(tracks=100, drift_speed=0.8, drift_direction=90, wobble_size=0.1 * LENGTH)
    analysis = ct.analyze(tracks, controls=40)
    analysis.save(tmp_path)
    answer, _, rest = (tmp_path / "report.html").read_text("utf-8").partition("<details>")
    assert "also drift together" in answer and "tracked point wobbles" in (
        tmp_path / "report.html"
    ).read_text("utf-8")
    assert "constant drift velocity" in rest and "added for a wobbling centroid" in rest
    assert ct.load_results(tmp_path).fit == analysis.fit
    assert "msd_with_lost_cells" not in analysis.tables["fitted_msd"]
    rows = analysis.tables["controls_msd"].merge(analysis.tables["fitted_msd"], on="lag").query("in_range")
    assert rows["median"].tolist() == pytest.approx(rows["fit"].tolist(), rel=0.03)
    cells = analysis.tables["cells"]
    assert cells["forward_migration_index"].mean() == pytest.approx(
        cells["forward_migration_index_y"].mean(), rel=0.02
    )
    assert cells["forward_migration_index"].mean() > 0.2


def test_the_anisotropy_test_reuses_the_fit_and_gives_what_it_gives_alone(monkeypatch):
    tracks = reference()
    alone = ct.anisotropy(tracks)
    monkeypatch.setattr("celltrack_aoup.polarity.anisotropy.fit_with", None)
    assert ct.analyze(tracks, controls=0).anisotropy == alone


def test_cell_table_of_a_known_path():
    tracks = from_arrays(
        [[0, 1, 2, 4], [7]], [[[0, 0], [3, 0], [3, 4], [6, 8]], [[1, 1]]], frame_interval=2.0
    )
    cells = ct.analyze(tracks).tables["cells"]
    columns = [
        "duration",
        "path_length",
        "net_displacement",
        "straightness",
        "speed",
        "speed_interval",
        "missing_frames",
        "forward_migration_index_x",
    ]
    assert cells.loc[0, columns].tolist() == pytest.approx([8, 12, 10, 10 / 12, 1.75, 2, 1, 6 / 12])
    assert cells[["D", "P", "S"]].isna().all(axis=None) and np.isnan(cells["speed"][1])


def test_long_tracks_get_fits_of_their_own():
    cells = ct.analyze(reference(frames=[4000] * 12 + [20], tracks=13), controls=0).tables["cells"]
    assert cells[["D", "P", "S"]].median().tolist() == pytest.approx(
        [REFERENCE.D, REFERENCE.P, REFERENCE.S], rel=0.15
    )
    assert cells["fit_note"].iloc[-1] == "track too short"


@pytest.mark.usefixtures("few_simulations")
@pytest.mark.parametrize("seed", range(25))
def test_odd_little_experiments_give_strict_json_or_a_refusal(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, rng.choice([4, 9, 40]), rng.choice([1, 3, 14]))
    frames = [np.sort(rng.choice(size + rng.integers(6), size, replace=False)) for size in sizes]
    shapes = (
        np.zeros_like,
        np.round,
        lambda x: x.cumsum(axis=0),
        lambda x: np.ones_like(x).cumsum(axis=0),
        lambda x: x,
    )
    positions = [shapes[seed % 5](rng.normal(size=(size, 2))) for size in sizes]
    tracks = from_arrays(frames, positions, [rng.normal(size=size).cumsum() / 5 for size in sizes])
    result = ct.analyze(tracks, "likelihood" if seed % 3 == 0 else "curve", controls=20).to_dict()
    assert json.loads(json.dumps(result, allow_nan=False))["data"]["spots"] == sizes.sum()
    assert not result["fit"]["S"]["resolved"]
