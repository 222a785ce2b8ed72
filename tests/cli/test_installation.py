"""The command in an installation that lacks something, and with output that is not a terminal."""

import os
import subprocess
import sys

import pytest
from real_data import ROOT

import celltrack_aoup as ct
from celltrack_aoup.core import shell

SPOTS = ROOT / "sample_data/trackmate_spots.csv"
FAILURES = [
    ("OSError('Could not find/load shared object file llvmlite.dll')", "Visual C++ runtime"),
    ("ImportError('DLL load failed while importing _typeconv')", "Visual C++ runtime"),
    ("ImportError('No module named llvmlite')", "(No module named llvmlite)"),
]


@pytest.mark.parametrize(("failure", "words"), FAILURES)
def test_a_library_that_cannot_load_gets_a_remedy_and_no_traceback(tmp_path, failure, words):
    (tmp_path / "numba.py").write_text(f"raise {failure}")
    line = [sys.executable, "-m", "celltrack_aoup", "analyze", SPOTS, "--out", tmp_path / "out"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    run = subprocess.run(line, capture_output=True, encoding="utf-8", env=environment, check=False)
    assert run.returncode == 2
    assert words in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize(
    ("pip", "start"), [(True, "python -m pip install"), (False, "uv pip install --python")]
)
def test_the_advice_for_a_missing_package_suits_the_installation(monkeypatch, pip, start):
    monkeypatch.setattr(shell, "find_spec", lambda name: pip)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ct.InputError, match=f"{start} .*distributed$") as refusal:
        ct.compare(ROOT / "sample_data/study/sheet.csv", scheduler="127.0.0.1:0")
    assert (sys.executable in str(refusal.value)) != pip


PRINTS = """
import sys
from celltrack_aoup import cli
sys.stdout.reconfigure(encoding="cp1252")
cli.commands = lambda prog_name: print("D\\u22a5 - D\\u2225 in \\u00b5m, \\u5bfe")
cli.main()
"""


@pytest.mark.parametrize(
    ("chosen", "printed"),
    [
        ({}, "D⊥ - D∥ in µm, 対".encode()),
        ({"PYTHONIOENCODING": "cp1252"}, "D_perpendicular - D_parallel in µm, \\u5bfe".encode("cp1252")),
    ],
)
def test_redirected_output_loses_no_character(monkeypatch, chosen, printed):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    assert subprocess.check_output([sys.executable, "-c", PRINTS], env=os.environ | chosen).strip() == printed
