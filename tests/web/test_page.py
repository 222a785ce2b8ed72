"""The page, used as a biologist would use it."""

import io
import json
import shlex
import zipfile

import pytest
from click.testing import CliRunner
from designs import reference
from page_actions import MARKUP, SAMPLES, analyze, as_file, downloaded, drop, results_zip, without_controls
from real_data import DATA, needs_real_data

import celltrack_aoup as ct
from celltrack_aoup.cli import commands

playwright = pytest.importorskip("playwright.sync_api")


def test_a_trackmate_file_gives_the_commands_report_and_downloads(page, tmp_path, monkeypatch):
    drop(page, SAMPLES / "trackmate_spots.csv")
    assert "TrackMate spots" in page.locator("#one-facts:has(dd)").inner_text()
    assert "POSITION_X" in page.locator("#one-rows").inner_text()
    page.get_by_label("Find a track").fill("7")
    page.keyboard.press("Enter")
    assert page.locator(".tip").inner_text() == "Track 7, frame 0"
    assert "µm²/min" in analyze(page)

    assert b"Cell migration report" in downloaded(page, page.get_by_role("link", name="Download the report"))
    monkeypatch.chdir(SAMPLES)
    _, *words, _ = shlex.split(page.locator("#one-results code").text_content())
    assert CliRunner().invoke(commands, [*words, str(tmp_path), "--no-report"]).exit_code == 0
    assert json.loads(results_zip(page).read("results.json")) == json.loads(
        (tmp_path / "results.json").read_bytes()
    )
    page.get_by_role("button", name="Plan from these numbers").click()
    assert (
        page.get_by_label("Persistence time P").input_value()
        == f"{ct.load_results(tmp_path).fit.P.value:.3g}"
    )


def test_an_uncalibrated_file_is_asked_for_its_calibration(page):
    drop(page, SAMPLES / "trackpy_linked.csv")
    page.get_by_text("the file lacks it").wait_for()
    page.locator("#one-view").get_by_label("Pixel size").fill("650")
    page.locator("#one-view").get_by_label("Unit (µm").select_option("nm")
    page.locator("#one-view").get_by_label("Frame interval").fill("2")
    without_controls(page)
    expected = ct.fit(
        ct.read_tracks(SAMPLES / "trackpy_linked.csv", pixel_size="0.65um", frame_interval="2min")
    )
    assert f"{expected.D.value:.3g}" in analyze(page)
    assert "--pixel-size 650nm --frame-interval 2min" in page.locator("#one-results code").text_content()


@needs_real_data
def test_the_headerless_workbook_through_the_menus(page):
    drop(page, DATA / "headerless/wu_control.xlsx")
    assert "no header" in page.locator("#one-asked .error").inner_text()
    for number, role in enumerate(("Track", "Frame", "x", "y"), 1):
        page.locator("#one-asked").get_by_label(role, exact=True).select_option(label=f"Column {number}")
    assert "29,000 spots" in page.locator("#one-facts:has(dd)").inner_text()
    without_controls(page)
    assert "pixel²/frame" in analyze(page)


def test_a_refusal_stands_beside_the_field_that_mends_it(page):
    drop(page, SAMPLES / "trackmate_spots.csv")
    page.locator("#one-asked summary", has_text="Calibration").click()
    page.locator("#one-view").get_by_label("Pixel size").fill("2")
    page.keyboard.press("Tab")
    field = page.locator(".field:has(.error)")
    assert "scale them twice" in field.inner_text() and "--" not in field.inner_text()
    field.get_by_label("Override units").check()
    field.wait_for(state="detached")


def test_times_that_are_headed_as_frames_are_mended_by_two_menus(page):
    table = reference(tracks=5, frames=20).to_dataframe()
    drop(page, as_file("hours.csv", table.assign(frame=table["frame"] / 4).to_csv(index=False)))
    assert "the menu “Time”" in page.locator("#one-asked .error").inner_text()
    page.locator("#one-asked").get_by_label("Time", exact=True).select_option(label="frame")
    page.locator("#one-asked").get_by_label("Time unit").select_option("h")
    page.get_by_text("15 min apart").wait_for()


def test_a_jump_is_marked_and_its_remedy_runs_again(page):
    table = reference(tracks=20, frames=60).to_dataframe()
    table.loc[(table["particle"] == 3) & (table["frame"] >= 30), "x"] += 3
    drop(page, as_file("jump.csv", table.to_csv(index=False)))
    page.get_by_role("button", name="Track 3 jumps at frame 30").click()
    assert page.locator(".tip").inner_text() == "Track 3, frame 30"
    without_controls(page)
    analyze(page)
    page.locator("#one-results").get_by_role("button", name="Split jumps, and run again").click()
    page.locator("#one-results").get_by_text("Tracks were cut at 1 jump").wait_for(state="attached")
    assert "--split-jumps" in page.locator("#one-results code").text_content()


def test_work_can_be_cancelled_and_two_tabs_keep_their_own_files(page, app):
    other = page.context.new_page()
    other.goto(app.address)
    other.wait_for_selector("body[data-ready]")
    other.get_by_role("button", name="Try a simulated example").click()
    drop(page, SAMPLES / "trackmate_spots.csv")
    page.locator("#one-more summary").click()
    page.get_by_label("Controls", exact=True).fill("90000")
    page.get_by_role("button", name="Analyze").click()
    page.locator("#one-progress").get_by_text("Synthetic controls").wait_for()
    assert "P = " in page.locator("#one-progress").inner_text()
    page.get_by_role("button", name="Cancel").click()
    page.locator("#one-progress progress").wait_for(state="detached")
    assert page.locator("#one-files li").all_inner_texts() == ["trackmate_spots.csv✕"]
    assert other.locator("#one-files li").inner_text() == "simulated_example.csv✕"


def test_a_comparison_with_markup_in_a_label_a_sheet_and_saved_results(page, tmp_path):
    tables = {
        name: reference(tracks=15, frames=60, seed=n).to_dataframe()
        for n, name in enumerate(["ctrl_day1", "ctrl_day2", "drug_day1"])
    }
    saved = ct.analyze(
        ct.read_tracks(reference(seed=9, frames=60).to_dataframe(), pixel_size="1um", frame_interval="2min"),
        controls=0,
    )
    saved.save(tmp_path / "saved", report=False)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path in (tmp_path / "saved").iterdir():
            archive.write(path, path.name)
    page.get_by_role("link", name="Compare").click()
    files = [as_file(f"{name}.csv", table.to_csv(index=False)) for name, table in tables.items()]
    drop(page, *files, as_file("drug_day2.zip", packed.getvalue()), view="many")
    assert page.get_by_label("Replicate of drug_day2").input_value() == "day2"
    for name, value in (("Pixel size", "1"), ("Frame interval", "2")):
        page.get_by_label(f"{name} of ctrl_day1").fill(value)
        page.get_by_label(f"Copy the first {name}").click()
    for name in ("drug_day1", "drug_day2"):
        page.get_by_label(f"Condition of {name}").fill(MARKUP)
    sheet = downloaded(page, page.get_by_role("button", name="Save the table"))
    assert f"drug_day1.csv,{MARKUP},day1,,1um,2min" in sheet.decode()

    page.get_by_label("Condition of ctrl_day1").fill("mistake")
    drop(page, as_file("sheet.csv", sheet), view="many")
    playwright.expect(page.get_by_label("Condition of ctrl_day1")).to_have_value("ctrl", timeout=60_000)
    page.get_by_role("button", name="Run the comparison").click()
    assert MARKUP in page.locator("#many-results .report").inner_text()
    assert page.locator('img[src="x"]').count() == 0
    content = json.loads(results_zip(page).read("results.json"))
    assert (content["reference"], len(content["movies"]), content["failed"]) == ("ctrl", 4, [])


def test_markup_in_a_files_name_and_cells_stays_text(page):
    table = reference(tracks=3, frames=9).to_dataframe().assign(**{MARKUP: MARKUP})
    drop(page, as_file(f"{MARKUP}.csv", table.to_csv(index=False)))
    assert MARKUP in page.locator("#one-rows:has(td)").inner_text()
    assert page.locator("#one-view img").count() == 0


def plan(page, S):
    page.get_by_role("link", name="Plan").click()
    page.get_by_label("Share of fast diffusion").fill(S)
    page.locator("#plan-more summary").click()
    page.get_by_label("Simulations").fill("10")
    page.get_by_role("button", name="Simulate this experiment").click()


def test_a_plan_with_an_impossible_S_is_refused(page):
    plan(page, "2")
    assert "below 1" in page.locator("#plan-expected .error").inner_text()


def test_a_plan_and_a_comparison_in_several_processes_get_real_figures(page_as_released):
    page = page_as_released
    plan(page, "0.1")
    assert page.locator("#plan-results img").evaluate(
        "image => image.decode().then(() => image.naturalWidth)"
    )
    assert "±" in page.locator("#plan-results").inner_text()

    page.get_by_role("link", name="Compare").click()
    movies = [reference(tracks=5, frames=4, seed=seed).to_dataframe().to_csv(index=False) for seed in (0, 1)]
    sheet = "file,condition,Region\na.csv,a,cortex\nb.csv,b,edge\n"
    drop(page, *map(as_file, ("a.csv", "b.csv", "sheet.csv"), (*movies, sheet)), view="many")
    playwright.expect(page.get_by_label("Region (notes) of b.csv")).to_have_value("edge", timeout=60_000)
    page.get_by_role("button", name="Run the comparison").click()
    page.get_by_label("Figure", exact=True).select_option("msd.png")
    assert downloaded(page, page.get_by_role("link", name="Download the figure")).startswith(b"\x89PNG")


def test_the_keyboard_alone_leads_from_the_example_to_its_report(page):
    def press(name):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == name:
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reaches {name}")

    press("Try a simulated example")
    page.wait_for_selector("#one-facts dd")
    press("Analyze")
    page.wait_for_selector("#one-results .answer")
    with page.expect_download() as download:
        press("Download the report")
    assert download.value.suggested_filename == "report.html"
