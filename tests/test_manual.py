"""The manual's examples run, and its links lead somewhere."""

import io
import re
import shlex
import shutil
from contextlib import redirect_stdout

import matplotlib
import pandas as pd
import pytest
from click.testing import CliRunner
from real_data import ROOT

from celltrack_aoup.cli import commands

pytestmark = pytest.mark.usefixtures("unrendered_figures")

PAGES = [ROOT / "README.md", ROOT / "sample_data/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|output)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def run_page(page, folder, monkeypatch):
    matplotlib.use("agg")
    shutil.copytree(ROOT / "sample_data", folder / "sample_data")
    monkeypatch.chdir(folder)
    variables = {}
    printed = ""
    for language, code in blocks(page):
        if language == "output":
            assert set(code.splitlines()) <= {"", *printed.splitlines()}, printed
            continue
        printed = ""
        if language == "python":
            with redirect_stdout(io.StringIO()) as stream:
                exec(code, variables)
            printed = stream.getvalue()
            continue
        for program, *arguments in filter(
            None, (shlex.split(line, True) for line in code.replace("\\\n", " ").splitlines())
        ):
            result = CliRunner().invoke(commands, arguments, catch_exceptions=False)
            assert (program, result.exit_code) == ("celltrack-aoup", 0), result.output
            printed += result.output


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_examples_run(page, tmp_path, monkeypatch):
    run_page(page, tmp_path, monkeypatch)


def test_the_sample_files_are_what_their_commands_make(tmp_path, monkeypatch):
    run_page(ROOT / "sample_data/README.md", tmp_path, monkeypatch)
    for name, skipped in (
        ("trackmate_spots.csv", [1, 2, 3]),
        ("scratch.csv", [1, 2, 3]),
        ("trackpy_linked.csv", []),
        ("two_factors.csv", []),
    ):
        made, kept = (
            pd.read_csv(folder / "sample_data" / name, skiprows=skipped) for folder in (tmp_path, ROOT)
        )
        pd.testing.assert_frame_equal(made, kept, rtol=1e-6, atol=1e-6)


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!https?:)([\w./-]+\.\w+)[)#]", page.read_text("utf-8"))
    ]
    assert links and [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_links_to_a_section_find_its_heading():
    for page in PAGES:
        for name, section in re.findall(r"\]\(([\w./-]+\.md)#([\w-]+)\)", page.read_text("utf-8")):
            headings = re.findall(r"^#+ (.*)", (page.parent / name).read_text("utf-8"), re.M)
            assert section in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ], page


def test_every_refusal_has_its_remedy_in_the_manual():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "celltrack_aoup").rglob("*.py"))
    codes = set(re.findall(r'(?<!\w)code="(\w+)"', source))
    explained = set(re.findall(r"`(\w+)`", (ROOT / "docs/troubleshooting.md").read_text("utf-8")))
    assert len(codes) > 50 and codes - explained == set()
