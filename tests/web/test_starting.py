"""How the page starts and ends: its icon, its compiling, and what it leaves behind."""

import ctypes
import os
import shlex
import subprocess
import sys
import threading
import time
from configparser import ConfigParser
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from page_requests import TABLE, ask, run, session

from celltrack_aoup.cli import commands
from celltrack_aoup.web import cleanup


def upload(app, name):
    assert ask(app, "PUT", f"{session(app)}/analyze/files?name={name}", TABLE)[0] == 200


def test_a_start_removes_the_uploads_of_a_killed_page_and_nothing_else(start_app, tmp_path):
    (tmp_path / "celltrack-aoup-notes").mkdir()
    (tmp_path / "celltrack-aoup-notes/mine.csv").touch()
    upload(start_app(), "living.csv")
    killed = start_app()
    upload(killed, "killed.csv")
    killed.process.kill()
    killed.process.communicate()
    assert list(tmp_path.rglob("killed.csv"))
    start_app()
    assert {path.name for path in tmp_path.rglob("*.csv")} == {"mine.csv", "living.csv"}


def test_closing_the_window_on_windows_waits_for_the_cleaning(monkeypatch):
    handlers = []
    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=lambda handler, add: handlers.append(handler))
    monkeypatch.setattr(cleanup, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    ctrl_c, window_closed = 0, 2
    stopped = threading.Event()
    with cleanup.finishing_on_close(stopped.set):
        assert not handlers[0](ctrl_c)
        assert not stopped.is_set()
        closing = threading.Thread(target=handlers[0], args=[window_closed])
        closing.start()
        assert stopped.wait(60)
        closing.join(0.2)
        assert closing.is_alive()
    closing.join()


def test_the_page_names_a_missing_runtime_and_does_not_blame_memory(start_app, tmp_path):
    (tmp_path / "numba.py").write_text("raise ImportError('DLL load failed while importing _typeconv')")
    app = start_app(PYTHONPATH=str(tmp_path))
    assert run(app, session(app), "analyze", "example", {})["error"]["code"] == "missing_runtime"


def test_the_routines_are_compiled_before_anything_is_asked(start_app, tmp_path):
    start_app(NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    give_up = time.monotonic() + 300
    while not list(tmp_path.glob("cache/likelihood*/*.nbi")):
        assert time.monotonic() < give_up
        time.sleep(0.2)


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would use the real desktop")


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("SUDO_USER", raising=False)
    return tmp_path


@on_linux
def test_the_icon_starts_the_page(home, monkeypatch):
    python = home / "my tools/python"
    python.parent.mkdir()
    python.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    icon = home / "Desktop/celltrack-aoup.desktop"
    assert str(icon) in CliRunner().invoke(commands, ["app", "--shortcut"]).output
    launcher = ConfigParser()
    launcher.read(icon)
    entry = launcher["Desktop Entry"]
    assert entry["Icon"].endswith("web/icons/icon.png")
    environment = {**os.environ, "BROWSER": "true", "TMPDIR": str(home)}
    line = shlex.split(entry["Exec"])
    with subprocess.Popen(
        line, cwd=entry["Path"], env=environment, stdout=subprocess.PIPE, text=True
    ) as page:
        try:
            assert ask(SimpleNamespace(address=page.stdout.readline().strip()))[0] == 200
        finally:
            page.terminate()


@on_linux
@pytest.mark.parametrize(
    ("flags", "words"), [([], "could not be put"), (["--port", "8000"], "Leave out --port")]
)
def test_an_icon_that_cannot_be_made_is_explained(home, flags, words):
    (home / "Desktop").touch()
    result = CliRunner().invoke(commands, ["app", "--shortcut", *flags], catch_exceptions=False)
    assert result.exit_code == 2
    assert words in result.output
