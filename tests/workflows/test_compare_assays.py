"""Studies of wounds and monolayers."""

import pandas as pd
import pytest
from assay_movies import CELLS, assay, codes, monolayer, truth

import celltrack_aoup as ct
from celltrack_aoup.report.text.methods import methods_paragraph

pytestmark = pytest.mark.usefixtures("unrendered_figures")


def sheet_of(folder, movies, **columns):
    """``movies`` holds each one's condition, replicate and tracks."""
    rows = []
    for condition, replicate, tracks in movies:
        ct.write_tracks(tracks, folder / f"{condition}{replicate}.csv", overwrite=True)
        rows.append((f"{condition}{replicate}.csv", condition, replicate))
    table = pd.DataFrame(rows, columns=["file", "condition", "replicate"]).assign(**columns)
    table.to_csv(folder / "sheet.csv", index=False)
    return folder / "sheet.csv"


def weaker_cue(days=3, frames=50):
    return [
        (
            name,
            day,
            assay(
                "wound",
                velocity,
                frames=frames,
                drift_direction=50 * day + 100 * velocity,
                seed=10 * day + place,
            ),
        )
        for day in range(days)
        for place, (name, velocity) in enumerate((("control", 0.35), ("drug", 0.08)))
    ]


def findings(study):
    return {finding.question: finding for finding in study.findings}


def test_a_drug_that_weakens_the_cue_is_found_under_direction_alone(tmp_path):
    study = ct.compare(sheet_of(tmp_path, weaker_cue()), direction="wound", out=tmp_path / "out")
    found = findings(study)
    assert found["direction"].answer == "lower"
    assert not any(found[question].differs for question in ("persistence", "persistence_time", "spreading"))
    assert "msd" not in found["spreading"].hints and "jiggling" not in found["speed"].caveats
    assert "move less towards the wound" in " ".join(study.to_dict()["headline"])
    assert "midline was found from the cells' first positions" in methods_paragraph(study)
    assert len({cue.wound_line for cue in study.geometry}) == 6
    profile = study.tables()["velocity_by_distance"].query("distance == 350").set_index("condition")["value"]
    assert profile.to_dict() == pytest.approx({"control": 0.35, "drug": 0.08}, abs=0.07)

    loaded = ct.load_results(tmp_path / "out")
    assert loaded.to_dict() == study.to_dict()
    loaded.save(tmp_path / "again")
    for name in ("geometry", "velocity_by_distance", "speed_over_time"):
        assert (tmp_path / f"again/figures/{name}.svg").exists()
    assert "Velocity by distance" in pd.ExcelFile(tmp_path / "out/results.xlsx").sheet_names


def test_without_the_direction_the_answer_starts_with_the_warning_and_carries_it(tmp_path):
    study = ct.compare(sheet_of(tmp_path, weaker_cue()), method="curve")
    assert "--direction wound" in study.to_dict()["headline"][0]
    tested = [finding for finding in study.findings if finding.answer != "untested"]
    carrying = {finding.question for finding in tested if "assay_direction" in finding.caveats}
    assert {"persistence", "spreading"} <= carrying and "speed" not in carrying


def test_a_movie_without_a_gap_fails_alone_until_its_row_gives_the_line(tmp_path):
    movies = [*weaker_cue(1, 20), ("unwounded", 0, ct.simulate(CELLS, 60, 20, 10, field_of_view=900))]
    study = ct.compare(sheet_of(tmp_path, movies, direction="wound"), method="curve")
    assert [failure["file"] for failure in study.failed] == ["unwounded0.csv"]
    assert "--wound-line" in study.failed[0]["message"]
    study = ct.compare(
        sheet_of(tmp_path, movies, direction="wound", wound_line=["", "", "0,450,9,450"]), method="curve"
    )
    assert [cue.found for cue in study.geometry] == [True, True, False]
    with pytest.raises(ct.InputError, match="has no direction, while other movies have wound"):
        ct.compare(sheet_of(tmp_path, movies, direction=["wound", "wound", ""]), method="curve")
    with pytest.raises(ct.InputError, match="--centre needs --direction outward or inward"):
        ct.compare(sheet_of(tmp_path, movies, direction="wound"), centre="1,2")


@pytest.mark.parametrize(
    ("entries", "code"), [(["Ghent", "Essen"], "column_of_notes"), (["10,20", "11,20"], "column_ignored")]
)
def test_a_sheet_that_keeps_notes_under_centre_still_runs(tmp_path, entries, code):
    study = ct.compare(sheet_of(tmp_path, weaker_cue(1, 20), centre=entries), method="curve")
    assert code in codes(study) and [row["centre"] for row in study.replicates] == entries


@pytest.mark.parametrize("positions", [True, False])
def test_saved_results_keep_their_geometry(tmp_path, positions):
    own = {}
    for name, _, tracks in weaker_cue(1, 30):
        own[name] = ct.analyze(tracks, "curve", controls=0, **truth(tracks))
        own[name].save(tmp_path / name, report=False, positions=positions)
    (tmp_path / "sheet.csv").write_text("file,condition\ncontrol,control\ndrug,drug")
    study = ct.compare(tmp_path / "sheet.csv", method="curve")
    assert [cue.wound_line for cue in study.geometry] == [
        results.geometry[0].wound_line for results in own.values()
    ]
    for row in study.conditions:
        results = own[row["condition"]]
        assert row["directed_velocity"].value == pytest.approx(results.measures.directed_velocity.value)
        assert row["D_slow"].value == pytest.approx(results.fit.D_slow.value, rel=0.01)


def test_the_earliest_meeting_sets_the_window_for_the_whole_study(tmp_path):
    movies = [
        (name, 0, assay("wound", velocity, frames=90)) for name, velocity in (("slow", 0.45), ("fast", 0.9))
    ]
    study = ct.compare(sheet_of(tmp_path, movies), direction="wound", method="curve")
    slow, fast = (cue.closed_after for cue in study.geometry)
    assert (
        fast < slow
        and f"--time-window :{fast:.0f}min" in study.warnings[codes(study).index("sheets_met")].message
    )


def test_one_monolayer_against_another_is_judged_by_patches(tmp_path):
    movies = [(name, 0, monolayer(625, 30, seed=seed)) for seed, name in enumerate("ab")]
    study = ct.compare(sheet_of(tmp_path, movies), method="curve")
    speed = study.contrast_of("b", "mean_speed")
    cells = study.cell_table().groupby("condition")["mean_speed"]
    by_cells = 2 * 1.96 * ((cells.sem() / cells.mean()) ** 2).sum() ** 0.5
    assert speed.unit_of_analysis == "cells" and speed.high / speed.low - 1 > 2 * by_cells
    assert "patches of the field" in methods_paragraph(study) and speed.n == 625
