"""Results that users saved with a released format must open whole for ever. Never regenerate these folders."""

import json
from pathlib import Path

import pandas as pd
import pytest
import written_files

import celltrack_aoup as ct

pytestmark = pytest.mark.usefixtures("unrendered_figures")

STORED = Path(__file__).parent.parent / "stored"
FOLDERS = sorted(STORED.glob("format_*"))
COMPARISONS = sorted(STORED.glob("comparison_*"))
# These keys hold sentences, which are written anew from the numbers.
WORDED_ANEW = ("headline", "details", "main_warnings")


def contains(whole, part):
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == part


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_stored_results_open_whole_and_can_be_compared(folder, tmp_path):
    loaded, stored = ct.load_results(folder), json.loads((folder / "results.json").read_text())
    assert contains(loaded.to_dict(), stored)
    assert {*loaded.tables, "cell_curves", *(["positions"] if loaded.tracks else [])} == {
        path.stem for path in folder.glob("*.csv")
    }
    loaded.save(tmp_path / "again")
    (tmp_path / "sheet.csv").write_text("file,condition\nagain,a\n")
    assert ct.compare(tmp_path / "sheet.csv").conditions[0]["speed"].value == pytest.approx(
        stored["fit"]["speed"]["value"], rel=0.01
    )


@pytest.mark.parametrize("folder", COMPARISONS, ids=lambda folder: folder.name)
def test_stored_comparisons_open_whole(folder, tmp_path):
    loaded = ct.load_results(folder)
    content, stored = loaded.to_dict(), json.loads((folder / "results.json").read_text())
    assert set(stored) <= set(content)
    assert contains(content, {key: value for key, value in stored.items() if key not in WORDED_ANEW})
    loaded.save(tmp_path)
    written = json.loads((folder / ".celltrack-aoup-files.json").read_text())
    # Three figures draw each movie, whose own folders are not stored here.
    of_the_movies = {"natural_units", "msd", "psi"}
    assert {Path(name).stem for name in written if not (tmp_path / name).exists()} <= of_the_movies
    for path in folder.glob("*.csv"):
        stored = pd.read_csv(path)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / path.name)[stored.columns], stored)
    assert "Methods" in (tmp_path / "report.html").read_text("utf-8")


def test_every_released_file_and_sheet_is_still_written():
    today = written_files.describe()
    releases = sorted(STORED.glob("files_*.json"))
    assert releases
    for release in releases:
        for name, parts in json.loads(release.read_text("utf-8")).items():
            assert set(parts) <= set(today[name]), name


def answers(study):
    return {(row.question, row.condition): row for row in study.findings}


@pytest.mark.parametrize("folder", COMPARISONS, ids=lambda folder: folder.name)
def test_stored_comparisons_get_the_findings_that_their_p_values_allow(folder):
    stored = json.loads((folder / "results.json").read_text())
    tests = {(row["condition"], row["parameter"]): row for row in stored["contrasts"]}
    findings = [row for row in ct.load_results(folder).findings if row.kind == "contrast"]
    assert {row.condition for row in findings if row.parameter == "S"} == {
        condition for condition, _ in tests
    }
    for row in findings:
        test = tests[row.condition, row.parameter]
        is_tested = test["p"] is not None and test["value"] is not None
        assert (row.answer == "untested") == bool(row.reason) == (not is_tested)
        assert row.differs == (is_tested and test["p_adjusted"] < 0.05 and not test.get("explained_by"))


def test_stored_warnings_and_notes_become_caveats_of_the_findings_that_they_concern(tmp_path):
    loaded = ct.load_results(STORED / "comparison_0.3_labs")
    found = answers(loaded)
    assert {row.condition for row in loaded.findings if "lab_confounded" in row.caveats} == {"elsewhere"}
    assert found["persistence", "slow"].caveats == ("jitter",)
    assert loaded.contrast_of("fast", "msd").left_out == 1 and not loaded.contrast_of("slow", "msd").left_out
    assert "replicates_left_out" in found["anisotropy", "slow"].caveats


def test_findings_that_were_saved_are_loaded_as_they_were_and_damaged_ones_are_refused(tmp_path):
    ct.load_results(STORED / "comparison_0.3_doses").save(tmp_path, report=False)
    content = json.loads((tmp_path / "results.json").read_text())
    assert pd.read_csv(tmp_path / "findings.csv")["answer"].tolist() == [
        row["answer"] for row in content["findings"]
    ]

    def loaded_with(**change):
        content["findings"][0] |= change
        (tmp_path / "results.json").write_text(json.dumps(content))
        return ct.load_results(tmp_path)

    assert loaded_with(margin=1.01).to_dict()["findings"] == content["findings"]
    with pytest.raises(ct.InputError, match="not a whole results folder"):
        loaded_with(answer="maybe")
