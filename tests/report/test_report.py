import os
import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from designs import REFERENCE, from_arrays, reference

import celltrack_aoup as ct
from celltrack_aoup.core.estimate import number
from celltrack_aoup.plots.style import finish, new_figure

LABEL = "<script>document.title='ran'</script> $x^2$ & <b>co"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    ct.analyze(replace(reference(), movies=(LABEL,)), controls=20, overlap=True).save(folder)
    return folder


def test_every_figure_is_written_and_embedded(folder):
    names = {
        "summary",
        "anisotropy",
        "tracks",
        "msd",
        "natural_units",
        "natural_speed_and_psi",
        "psi",
        "speed",
        "polarized_msd",
        "sensitivity",
    }
    assert {path.name for path in (folder / "figures").iterdir()} == {
        f"{name}.{kind}" for name in names for kind in ("png", "svg")
    } | {"summary.pdf"}
    page = (folder / "report.html").read_text("utf-8")
    assert Counter(re.findall(r'(?:src|href)="(.{14})', page)) == {
        "data:image/png": len(names),
        "data:image/svg": len(names),
        "data:applicati": 1,
    }
    assert ">Time lag (min)</text>" in (folder / "figures/msd.svg").read_text("utf-8")
    assert "<script" not in page
    assert "×" not in (folder / "figures/msd.svg").read_text("utf-8")  # Ticks read 0.3, not 3×10⁻¹.


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_browser_shows_labels_as_text(folder, tmp_path):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom"
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    line = [
        shutil.which("chromium"),
        *flags.split(),
        *as_root,
        f"--user-data-dir={tmp_path}",
        (folder / "report.html").as_uri(),
    ]
    page = subprocess.run(line, capture_output=True, timeout=90, check=True).stdout.decode()
    assert "<title>Cell migration: &lt;script&gt;" in page and "$x^2$ &amp; &lt;b&gt;co: 50 tracks" in page


def test_an_unresolved_value_appears_nowhere(tmp_path):
    analysis = ct.analyze(
        reference(ct.IsotropicOU(1234, 56, 0.001), frames=30, frame_interval=REFERENCE.P), controls=0
    )
    analysis.save(tmp_path)
    text = re.sub(r'(src|href)="[^"]*"', "", (tmp_path / "report.html").read_text("utf-8"))
    assert not analysis.fit.P.resolved and f">{number(analysis.fit.P.value)}<" not in text
    assert 'its course.</span></th><td class="value unresolved">not resolved</td><td>at least' in text


def test_tracks_that_cannot_be_fitted_still_get_a_report(tmp_path):
    ct.analyze(from_arrays([[0, 1]], [[[0, 0], [0, 0]]], [[0.1, 0.2]])).save(tmp_path)
    assert "too short to fit" in (tmp_path / "report.html").read_text("utf-8")


def test_a_logarithmic_axis_has_a_few_ticks_whatever_it_spans():
    ax = new_figure().subplots()
    for decades, low in product(np.arange(0.05, 14, 0.37), (0.0007, 0.021, 1.1, 5.3)):
        finish(ax, xscale="log", xlim=(low, low * 10**decades))
        assert 2 <= sum(low <= tick <= low * 10**decades for tick in ax.get_xticks()) <= 8, (decades, low)
