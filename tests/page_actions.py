"""What a user does on the page."""

import io
import zipfile

from real_data import ROOT

SAMPLES = ROOT / "sample_data"
MARKUP = "<img src=x onerror=alert(1)> & <b>"


def drop(page, *files, view="one"):
    page.set_input_files(
        f"#{view}-drop input", [file if isinstance(file, dict) else str(file) for file in files]
    )


def as_file(name, content):
    return {
        "name": name,
        "mimeType": "text/csv",
        "buffer": content if isinstance(content, bytes) else content.encode(),
    }


def analyze(page):
    page.get_by_role("button", name="Analyze").click()
    return page.locator("#one-results .answer").inner_text()


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path().read_bytes()


def results_zip(page):
    return zipfile.ZipFile(io.BytesIO(downloaded(page, page.get_by_role("link", name="Download everything"))))


def without_controls(page):
    page.locator("#one-more summary").click()
    page.locator("#one-more").get_by_label("Controls", exact=True).fill("0")
