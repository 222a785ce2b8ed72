"""A program that was written against a release keeps working. Never edit the files in released/."""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import interface
import pytest
from designs import reference
from real_data import ROOT

import celltrack_aoup as ct

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))
# The default method became the likelihood, which corrects the results for cells that leave the field.
CORRECTED = {"1 method='curve'": "1 method=None"}


def test_released_names_parameters_flags_and_result_keys_are_all_there():
    today = interface.describe()
    assert RELEASES
    for release in RELEASES:
        for name, parts in json.loads(release.read_text("utf-8")).items():
            parts = [CORRECTED.get(part, part) for part in parts]
            assert name in today
            assert set(parts) - set(today[name]) == set(), name
            if name.startswith("celltrack_aoup."):
                assert [
                    parameter for parameter in today[name] if "=" not in parameter and parameter not in parts
                ] == [], name


def test_a_type_checker_sees_the_interface(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import celltrack_aoup as ct\n"
        "reveal_type(ct.fit(ct.read_tracks('a.csv')).P.low)\n"
        "ct.fitt(1)\n"
        "ct.fit(1)\n"
    )
    line = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(script)]
    output = subprocess.run(
        line, cwd=ROOT, env=os.environ | {"MYPYPATH": str(ROOT)}, capture_output=True, text=True
    )
    said = output.stdout.replace("builtins.", "")
    assert "float | None" in said or "Union[float, None]" in said
    assert 'no attribute "fitt"' in said and 'incompatible type "int"' in said


TAKE_TRACKS = [
    *("analyze", "anisotropy", "correct", "fit"),
    *(f"{name}{end}" for name in ("msd", "mean_speed", "polarized_msd") for end in ("", "_per_track")),
    *("velocity_autocorrelation", "velocity_autocorrelation_per_track"),
]


@pytest.mark.parametrize("name", [*TAKE_TRACKS, "write_tracks"])
def test_a_dataframe_in_place_of_tracks_is_sent_to_read_tracks(name, tmp_path):
    further = [tmp_path / "a.csv"] if name == "write_tracks" else []
    with pytest.raises(ct.InputError, match="read_tracks") as refusal:
        getattr(ct, name)(reference(tracks=2).to_dataframe(), *further)
    assert refusal.value.code == "not_tracks"


def test_results_have_a_short_repr():
    analysis = ct.analyze(reference(), controls=0)
    plan = ct.plan(2, 20, 0.1, tracks=15, runs=10)
    for result in (analysis, analysis.fit, analysis.anisotropy, ct.inspect(reference()), plan):
        assert repr(result).startswith(f"{type(result).__name__}(") and len(repr(result)) < 200


def test_a_refusal_keeps_its_code_and_option_between_processes():
    error = pickle.loads(pickle.dumps(ct.InputError("Why.", code="c", option="o")))
    assert (str(error), error.code, error.option) == ("Why.", "c", "o")
