"""Curating tracks, mending many movies at once, and the designs of a study, in the browser."""

import csv
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import tifffile
from designs import reference
from label_images import FRAMES, PATHS, SHAPE, paint, squares
from page_actions import analyze, as_file, downloaded, drop, results_zip, without_controls

import celltrack_aoup as ct

expect = pytest.importorskip("playwright.sync_api").expect
WAIT = {"timeout": 120_000}


def test_a_doubled_track_and_a_region_are_left_out_counted_and_taken_back(page):
    table = ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), 12, 80, 2.0).to_dataframe()
    twin = table[table["particle"] == 5].head(60)
    table = pd.concat([table, twin.assign(particle=12, x=twin["x"] + 0.5)])
    units = table.rename(columns={"x": "x [um]", "y": "y [um]"}).assign(**{"time [min]": 2 * table["frame"]})
    drop(page, as_file("cells.csv", units.to_csv(index=False)))
    rows = page.locator("#one-field .cells tbody tr")
    expect(rows.first).to_contain_text("is doubled", **WAIT)

    page.locator("#one-field").get_by_label("Sort by Net distance").click()
    ends = table.groupby("particle")[["x", "y"]]
    farthest = np.hypot(*(ends.last() - ends.first()).T.to_numpy()).argmax()
    rows.first.locator("td").nth(2).click()
    assert page.locator("#one-field .tip").inner_text() == f"Track {farthest}, frame 0"
    page.locator("#one-field").get_by_label("Show all", exact=True).click()

    page.get_by_role("button", name="Leave out one of each pair").click()
    expect(page.locator("#one-facts")).to_contain_text("60 rows (excluded track)", **WAIT)
    assert "doubled" not in page.locator("#one-field").inner_text()
    page.get_by_label("Use track 2", exact=True).uncheck()
    expect(page.locator("#one-facts")).to_contain_text("140 rows", **WAIT)
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#one-facts")).to_contain_text("60 rows", **WAIT)

    page.get_by_role("button", name="Keep a region").click()
    canvas = page.locator("#one-field canvas")
    size = canvas.bounding_box()
    corners = {"x": 5, "y": 5}, {"x": size["width"] - 5, "y": 0.7 * size["height"]}
    canvas.drag_to(canvas, source_position=corners[0], target_position=corners[1])
    expect(page.locator("#one-facts")).to_contain_text("outside region", **WAIT)
    page.locator("#one-asked summary", has_text="Gradient").click()
    page.locator("#one-asked").get_by_label("Direction of the gradient").select_option("up")
    expect(canvas).to_have_attribute("aria-label", re.compile("arrow for the gradient"))
    without_controls(page)
    analyze(page)

    results = json.loads(results_zip(page).read("results.json"))
    x0, x1, y0, y1 = map(float, re.split("[:,]", results["provenance"]["options"]["region"]))
    kept = table[table["particle"] != 12]
    outside = (~(kept["x"].between(x0, x1) & kept["y"].between(y0, y1))).sum()
    assert (
        results["data"]["dropped"] == {"excluded_track": 60, "outside_region": outside}
        and y1 < kept["y"].max()
    )
    assert results["measures"]["direction"] == 270
    page.get_by_role("button", name="Copy the Methods").click()
    assert f"1 track (60 spots) and {outside} spots outside the region" in page.evaluate(
        "navigator.clipboard.readText()"
    )


def in_hours(seed):
    table = reference(tracks=10, frames=40, seed=seed).to_dataframe()
    return pd.DataFrame(
        {"Track": table["particle"], "Slice": table["frame"] / 4, "X": table["x"], "Y": table["y"]}
    )


def test_one_remedy_mends_all_movies_and_what_is_downloaded_stands_alone(page, app, tmp_path):
    tables = {
        f"{passage}p_{name}.csv": in_hours(passage + n) for passage in (8, 14) for n, name in enumerate("LC")
    }
    page.get_by_role("link", name="Compare").click()
    drop(page, *(as_file(name, table.to_csv(index=False)) for name, table in tables.items()), view="many")
    expect(page.locator("#many-hint")).to_contain_text("4 of 4 movies cannot be read", **WAIT)
    assert page.get_by_role("button", name="Run the comparison").is_disabled()
    page.get_by_role("button", name="Use the likely columns").click()
    page.locator("#many-asked").get_by_label("Time unit").select_option("h")
    page.locator("#many-asked").get_by_label("Pixel size").fill("1")
    page.keyboard.press("Tab")
    expect(page.locator("#many-table .fine")).to_have_count(4, **WAIT)
    page.get_by_title("Look at 8p_L.csv").click()
    expect(page.locator("#many-look h2").first).to_contain_text("8p_L.csv", **WAIT)
    page.locator("#many-field").get_by_label("Use track 4", exact=True).uncheck()
    page.get_by_role("button", name="Run the comparison").click()
    answer = page.locator("#many-results .answer").inner_text()

    report = downloaded(page, page.get_by_role("link", name="Download the report")).decode()
    assert not re.findall(r"--[a-z][a-z-]+|href=\"(?!data:)[^\"]*", report)
    assert downloaded(page, page.get_by_role("link", name="Download the workbook")).startswith(b"PK")
    page.get_by_role("button", name="Copy the Results").click()
    archive = downloaded(page, page.get_by_role("link", name="Download everything"))
    paragraphs = zipfile.ZipFile(io.BytesIO(archive)).read("results_and_methods.txt").decode("utf-8-sig")
    assert page.evaluate("navigator.clipboard.readText()") == paragraphs.splitlines()[2]
    assert "in L, 1 track (40 spots)" in paragraphs
    saved = zipfile.ZipFile(io.BytesIO(archive))
    page.get_by_role("button", name="Copy the legend").click()
    assert (
        page.evaluate("navigator.clipboard.readText()")
        == saved.read("summary_legend.txt").decode("utf-8-sig").strip()
    )
    page.get_by_role("button", name="Copy the table").click()
    pasted = [line.split("\t") for line in page.evaluate("navigator.clipboard.readText()").splitlines()]
    assert pasted == list(csv.reader(saved.read("results_table.csv").decode("utf-8-sig").splitlines()))

    # The sheet needs no option to give the same result.
    (tmp_path / "sheet.csv").write_bytes(downloaded(page, page.get_by_role("button", name="Save the table")))
    for name, table in tables.items():
        table.to_csv(tmp_path / name, index=False)
    on_the_page = json.loads(zipfile.ZipFile(io.BytesIO(archive)).read("results.json"))
    again = ct.compare(tmp_path / "sheet.csv").to_dict()
    assert (again["reference"], again["contrasts"][0]["method"]) == ("C", "paired")
    assert [row["p"] for row in again["contrasts"]] == pytest.approx(
        [row["p"] for row in on_the_page["contrasts"]]
    )

    page.get_by_role("link", name="Plan", exact=True).click()
    page.locator("#days summary").click()
    page.get_by_role("button", name="Count the days").click()
    assert "In the pilot" in page.locator("#days-results:has(table)").inner_text()

    other = page.context.new_page()
    other.goto(f"{app.address}#many")
    other.wait_for_selector("body[data-ready]")
    drop(other, as_file("results.zip", archive), view="many")
    assert other.locator("#many-results .answer").inner_text() == answer


def test_one_table_becomes_a_study_with_doses(page):
    movies = [
        reference(tracks=10, frames=20, seed=2 * n + day)
        .to_dataframe()
        .assign(drug=f"{dose} nM", day=day, dose=dose)
        for n, dose in enumerate((0, 5, 10))
        for day in (1, 2)
    ]
    page.get_by_role("link", name="Compare").click()
    drop(page, as_file("all.csv", pd.concat(movies).to_csv(index=False)), view="many")
    page.get_by_label("Column of conditions").select_option("drug")
    expect(page.locator("#many-table tbody tr")).to_have_count(3, **WAIT)
    page.get_by_label("Column of replicates").select_option("day")
    expect(page.locator("#many-table tbody tr")).to_have_count(6, **WAIT)
    page.locator("#many-design").get_by_label("Dose").fill("dose")
    page.keyboard.press("Tab")
    expect(page.get_by_label("Dose of all.csv").last).to_have_value("10", **WAIT)
    page.get_by_role("button", name="Add a published number").click()
    expect(page.get_by_label("Source of published number 1")).to_be_in_viewport()
    assert page.get_by_role("button", name="Run the comparison").is_disabled()
    page.get_by_label("Source of published number 1").fill("A paper")
    page.get_by_label("P of published number 1", exact=True).fill("20 min")
    page.keyboard.press("Tab")
    page.get_by_label("Convention of published number 1").select_option("furth")
    page.get_by_role("button", name="Run the comparison").click()
    assert "Dose response" in page.locator("#many-results .answer").inner_text()
    results = json.loads(results_zip(page).read("results.json"))
    assert [movie["tracks"] for movie in results["movies"]] == [10] * 6
    assert {(row["source"], row["parameter"], row["value"]) for row in results["published"]} == {
        ("A paper", "P", 20)
    }


def test_nuclei_are_not_pooled_with_their_cells_and_a_refused_file_cannot_be_analyzed(page):
    def stack(name, movie):
        tifffile.imwrite(data := io.BytesIO(), movie)
        return as_file(name, data.getvalue())

    nuclei = np.zeros((FRAMES, *SHAPE), "u2")
    for label, path in enumerate(PATHS, 1):
        for frame, centre in enumerate(path):
            paint(nuclei, frame, centre + np.array([1, 0]), label, radius=2)
    drop(page, stack("cells.tif", squares()), stack("nuclei.tif", nuclei))
    expect(page.locator("#one-facts")).to_contain_text("3, with 30 spots", **WAIT)
    assert "from nuclei.tif" in page.locator("#one-facts").inner_text()

    page.get_by_label("Remove nuclei.tif").click()
    expect(page.locator("#one-files li")).to_have_count(1, **WAIT)
    drop(page, stack("blue.tif", nuclei))
    remedy = page.get_by_role("button", name="Movie of nuclei: blue.tif")
    remedy.wait_for()
    assert page.get_by_role("button", name="Analyze").is_disabled()
    remedy.click()
    expect(page.locator("#one-facts")).to_contain_text("from blue.tif", **WAIT)
    assert page.get_by_role("button", name="Analyze").is_enabled()


def test_the_manual_opens_from_the_page_with_its_pictures(page):
    with page.expect_popup() as popup:
        page.get_by_role("link", name="Manual").click()
    manual = popup.value
    manual.get_by_role("link", name="A worked example").click()
    assert manual.locator("img").evaluate("image => image.decode().then(() => image.naturalWidth)")
