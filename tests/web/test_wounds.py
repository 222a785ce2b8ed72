"""The page shows a wound or centre before the run, and lets the user draw it."""

import json
import re

import pytest
from assay_movies import CELLS, assay
from page_actions import SAMPLES, analyze, as_file, drop, results_zip, without_controls

import celltrack_aoup as ct

expect = pytest.importorskip("playwright.sync_api").expect
WAIT = {"timeout": 120_000}


def choose(page, view, direction):
    page.locator(f"#{view}-asked").get_by_label("Direction of the gradient").select_option(direction)


def draw_a_level_line(page, view):
    page.locator(f"#{view}-field").get_by_role("button", name="Draw the wound").click()
    canvas = page.locator(f"#{view}-field canvas")
    y = canvas.bounding_box()["height"] / 2
    canvas.drag_to(canvas, source_position={"x": 60, "y": y}, target_position={"x": 260, "y": y})


def test_the_line_that_was_found_is_shown_corrected_and_forgotten_with_its_direction(page):
    drop(page, SAMPLES / "scratch.csv")
    expect(page.locator("#one-notes")).to_contain_text("move towards each other", **WAIT)
    choose(page, "one", "wound")
    canvas = page.locator("#one-field canvas")
    expect(canvas).to_have_attribute("aria-label", re.compile(r"wound line \(found\)"), **WAIT)
    expect(page.locator("#one-notes")).not_to_contain_text("move towards each other")

    draw_a_level_line(page, "one")
    expect(canvas).to_have_attribute("aria-label", re.compile(r"wound line \(given\)"))
    without_controls(page)
    analyze(page)
    (cue,) = json.loads(results_zip(page).read("results.json"))["geometry"]
    assert not cue["found"] and cue["wound_line"][1] == cue["wound_line"][3] == pytest.approx(1000, abs=80)

    choose(page, "one", "inward")
    expect(page.locator("#one-asked").get_by_label("Wound line")).to_be_hidden(**WAIT)
    page.get_by_role("button", name="Set the centre").click()
    canvas.click()
    expect(canvas).to_have_attribute("aria-label", re.compile(r"centre \(given\)"), **WAIT)
    analyze(page)
    expect(page.locator("#one-results code")).to_contain_text("--centre", **WAIT)
    assert "--wound-line" not in page.locator("#one-results code").text_content()


def test_a_movie_without_a_gap_holds_the_comparison_back_until_its_line_is_drawn(page, tmp_path):
    movies = {
        "control_1.csv": assay("wound", frames=20),
        "drug_1.csv": ct.simulate(CELLS, 60, 20, 10, field_of_view=900),
    }
    for name, tracks in movies.items():
        ct.write_tracks(tracks, tmp_path / name)
    page.get_by_role("link", name="Compare").click()
    drop(page, *(as_file(name, (tmp_path / name).read_bytes()) for name in movies), view="many")
    expect(page.locator("#many-notes, #many-look").last).to_contain_text("move towards each other", **WAIT)
    choose(page, "many", "wound")
    expect(page.locator("#many-table")).to_contain_text("Needs its wound line", **WAIT)
    expect(page.locator("#many-run")).to_be_disabled()
    expect(page.locator("#many-look")).to_contain_text("drug_1.csv: no gap", **WAIT)
    draw_a_level_line(page, "many")
    expect(page.locator("#many-run")).to_be_enabled(**WAIT)
    page.locator("#many-run").click()
    expect(page.locator("#many-results")).to_contain_text("found in 1 of 2 movies", **WAIT)


def test_one_button_leaves_out_the_time_after_the_sheets_have_met(page, tmp_path):
    ct.write_tracks(assay("wound", velocity=0.8), tmp_path / "closing.csv")
    drop(page, tmp_path / "closing.csv")
    expect(page.locator("#one-notes")).to_contain_text("move towards each other", **WAIT)
    choose(page, "one", "wound")
    page.get_by_role("button", name=re.compile(r"Time window: :\d+min")).click()
    expect(page.locator("#one-facts")).to_contain_text("outside time window", **WAIT)
    expect(page.locator("#one-notes")).not_to_contain_text("sheets meet")
