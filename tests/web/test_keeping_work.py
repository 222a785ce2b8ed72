"""Work outlasts a reload, and a saved file restores it. A file from someone else can do no harm."""

import io
import json
import zipfile

import pytest
from designs import reference
from page_actions import MARKUP, analyze, as_file, drop, without_controls
from page_requests import ask, run, session
from real_data import ROOT

from celltrack_aoup.core.messages import InputError
from celltrack_aoup.web import uploads
from celltrack_aoup.web.work_file import read_work

playwright = pytest.importorskip("playwright.sync_api")

SAVED = ROOT / "tests/stored/work_format_1.celltrack"
CELLS = reference(tracks=12, frames=60).to_dataframe().to_csv(index=False)


def test_work_outlasts_a_reload_and_is_saved_for_another_day(page, app):
    warned = []
    page.on("dialog", lambda dialog: (warned.append(dialog.type), dialog.accept()))
    drop(page, as_file("cells.csv", CELLS))
    page.get_by_label("Use track 3", exact=True).uncheck()
    page.locator("#one-view").get_by_label("Pixel size").fill("2")
    without_controls(page)
    page.get_by_role("button", name="Analyze").click()
    page.locator("#one-progress progress").wait_for()
    page.reload()
    answer = page.locator("#one-results .answer").inner_text()
    assert "µm²/frame" in answer and warned == ["beforeunload"]

    page.get_by_label("Name of the study").fill("Day 3: a/b")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save my work").click()
    assert download.value.suggested_filename == "Day 3_ a b.celltrack"
    playwright.expect(page.locator("#work-state")).to_be_empty()
    page.reload()
    assert page.locator("#one-results .answer").inner_text() == answer and len(warned) == 1

    colleague = page.context.new_page()
    colleague.goto(app.address)
    colleague.wait_for_selector("body[data-ready]")
    drop(colleague, as_file("renamed.zip", download.value.path().read_bytes()))
    assert colleague.locator("#one-results .answer").inner_text() == answer
    assert not colleague.get_by_label("Use track 3", exact=True).is_checked()
    assert colleague.get_by_label("Name of the study").input_value() == "Day 3: a/b"
    assert "--pixel-size 2um --exclude-tracks 3" in colleague.locator("#one-results code").text_content()

    # A change marks the results, and a file that fails leaves all as it was.
    colleague.get_by_label("Use track 3", exact=True).check()
    colleague.get_by_text("may no longer hold").wait_for()
    colleague.once("dialog", lambda dialog: dialog.accept())
    drop(colleague, as_file("cut.celltrack", download.value.path().read_bytes()[:5000]))
    colleague.get_by_text("damaged or cut off").wait_for()
    assert analyze(colleague) != answer


def test_a_reload_follows_the_very_job_and_a_duplicated_tab_starts_empty(page, app):
    drop(page, as_file("cells.csv", CELLS))
    page.locator("#one-more summary").click()
    page.locator("#one-more").get_by_label("Controls", exact=True).fill("90000")
    page.get_by_role("button", name="Analyze").click()
    page.locator("#one-progress").get_by_text("Synthetic controls").wait_for()
    started = []
    page.on("request", lambda request: started.append(request.url.rpartition("/")[2]))
    page.reload()
    page.locator("#one-progress").get_by_text("Synthetic controls").wait_for()
    assert "analyze" not in started
    with page.expect_popup() as popup:  # Like a duplicated tab, it gets a copy of this one's storage.
        page.evaluate("address => void open(address)", app.address)
    popup.value.wait_for_selector("body[data-ready]")
    assert popup.value.locator("#one-setup").is_hidden() and not popup.value.locator("progress").count()
    page.locator("#one-progress").get_by_role("button", name="Cancel").click()
    page.locator("#one-progress progress").wait_for(state="detached")


def test_work_that_was_saved_in_format_1_opens_whole(page):
    drop(page, SAVED)
    assert "D, P and S" in page.locator("#many-results .answer").inner_text()
    assert page.get_by_label("Tracks to leave out of a_day1.csv").input_value() == "2"
    page.locator("#many-table .fine").nth(3).wait_for()
    page.locator("#many-results summary", has_text="Movies").click()
    with page.expect_popup() as movie:
        page.locator("#many-results").get_by_role("link", name="a_day1.csv").click()
    assert "Left out by hand: 1 track" in movie.value.locator(".report").inner_text()
    page.get_by_role("link", name="One condition").click()
    assert "µm²/min" in page.locator("#one-results .answer").inner_text()
    page.get_by_role("link", name="Plan", exact=True).click()
    assert "Your design" in page.locator("#plan-results:has(table)").inner_text()


def altered(members=(), change=lambda work: None):
    """The stored file with only its analysis, and with these members and this change of its index."""
    with zipfile.ZipFile(SAVED) as source, zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        work = json.loads(source.read("celltrack-work.json"))
        work["parts"] = {"analyze": work["parts"]["analyze"]}
        change(work)
        archive.writestr("celltrack-work.json", json.dumps(work))
        for name, content in (
            {name: source.read(name) for name in source.namelist()[1:]} | dict(members)
        ).items():
            archive.writestr(name, content)
    return packed.getvalue()


def opened(app, content):
    tab = session(app)
    ask(app, "PUT", f"{tab}/work/files?name=saved.work", content)
    return tab, run(app, tab, "work", "open_work", {"upload": "saved.work", "name": "theirs.celltrack"})


def test_a_foreign_file_brings_no_report_no_command_and_no_path_of_its_own(app, tmp_path):
    def change(work):
        work["parts"]["analyze"]["request"]["movies"] = ["a.csv; touch x"]
        work["parts"]["analyze"]["result"] = {"command": "touch x"}

    members = {
        "results/analyze/report.html": MARKUP,
        "results/analyze/figures/mine.svg": MARKUP,
        "files/analyze/../../../../escaped.csv": "",
        f"files/analyze/{tmp_path}/escaped.csv": "",
        "files/../escaped.csv": "",
    }
    tab, state = opened(app, altered(members, change))
    result = state["result"]["results"]["analyze"]
    assert "result" not in state["result"]["work"]["parts"]["analyze"]
    assert "'a.csv; touch x'" in result["command"].replace('"', "'") and "mine.svg" not in result["figures"]
    assert MARKUP.encode() not in ask(app, path=f"{tab}/results/{result['folder']}/results/report.html")[1]
    (tray,) = app.temporary.glob(f"*/{tab[9:]}/analyze")
    assert all(tray in path.parents for path in app.temporary.rglob("escaped.csv")) and not list(
        tmp_path.iterdir()
    )


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (lambda: b"no archive", "damaged_file"),
        (lambda: altered(change=lambda work: work.update(format_version=2)), "newer_format"),
        (lambda: altered(change=lambda work: work.update(name=["a"])), "damaged_file"),
        (
            lambda: altered(change=lambda work: work["parts"]["analyze"]["options"].update(scheduler="x")),
            "damaged_file",
        ),
        (lambda: altered({"results/analyze/results.json": "[]"}), "damaged_file"),
    ],
)
def test_a_damaged_file_is_refused_by_its_name(app, content, code):
    error = opened(app, content())[1]["error"]
    assert error["code"] == code and error["message"].startswith("theirs.celltrack: ")


def test_a_file_that_unpacks_beyond_the_limit_is_not_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "LIMIT", SAVED.stat().st_size + 1)
    with pytest.raises(InputError, match="at most"):
        read_work(SAVED, "theirs", {"analyze": tmp_path}, {})
    assert not list(tmp_path.iterdir())
