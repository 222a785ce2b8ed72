"""The real command as a server on a port of its own, and a real browser."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest


@dataclass
class App:
    address: str
    process: subprocess.Popen
    temporary: Path


@contextmanager
def running(temporary, **variables):
    line = [sys.executable, "-m", "celltrack_aoup", "app", "--no-browser"]
    environment = {**os.environ, **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(temporary)), **variables}
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield App(process.stdout.readline().strip(), process, temporary)
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    """It renders no figures, and runs a comparison in one process."""
    tests = Path(__file__).parent.parent
    path = os.pathsep.join([str(tests / "light"), str(tests)])
    with running(tmp_path_factory.mktemp("app"), PYTHONPATH=path) as served:
        yield served


@pytest.fixture
def own_app(start_app):
    return start_app()


@pytest.fixture
def start_app(tmp_path):
    """Starts a server whose temporary files lie in ``tmp_path``, with further environment variables."""
    with ExitStack() as servers:
        yield lambda **variables: servers.enter_context(running(tmp_path, **variables))


@pytest.fixture(scope="session")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        flags = [
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-quic",
        ]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def page(browser, app):
    with opened(browser, app) as page:
        yield page


@pytest.fixture
def page_as_released(browser, own_app):
    """On a server without the shortcuts of the shared one."""
    with opened(browser, own_app) as page:
        yield page


@contextmanager
def opened(browser, app):
    """Any error in the page's scripts, and any request to another host, fails the test."""
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(120_000)
    faults = []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on(
        "request",
        lambda request: request.url.startswith((app.address, "data:", "blob:")) or faults.append(request.url),
    )
    page = context.new_page()
    page.goto(app.address)
    page.wait_for_selector("body[data-ready]")
    yield page
    context.close()
    assert faults == []
