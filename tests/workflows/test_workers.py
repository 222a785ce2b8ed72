"""Nothing hangs, and nothing ends in a traceback, when processes or the compile cache fail."""

import os
import signal
import subprocess
import sys

import pytest

from celltrack_aoup.core.compiled import kernel
from celltrack_aoup.workflows.workers import helper, usual_jobs, workers

START = """
import os, time
from celltrack_aoup.workflows.workers import workers
def start():
    with workers(None, 2, None) as pool:
        print(pool.submit(os.getpid).result(), flush=True)
        time.sleep(60)
"""


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    (tmp_path / "script.py").write_text(f"{START}\nstart()")
    said = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=False
    ).stderr
    assert '__name__ == "__main__"' in said.splitlines()[-1] and said.count("Traceback") == 1


def test_workers_end_with_their_parent(tmp_path):
    (tmp_path / "script.py").write_text(f"{START}\nif __name__ == '__main__':\n    start()")
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        parent.kill()
        # The pipe closes only when the worker that shares it has ended.
        assert parent.communicate(timeout=30)[0] == b""


def test_no_more_jobs_start_than_windows_allows():
    with workers(None, 10**6, None) as pool:
        assert pool._max_workers == 61


@pytest.mark.parametrize("step", ["_load_overload", "_save_overload"])
def test_a_cache_that_fails_only_costs_time(monkeypatch, step):
    def fail(*arguments):
        raise PermissionError(13, "read-only")

    def double(x):
        return 2 * x

    monkeypatch.setattr("numba.core.caching.Cache._load_overload", lambda *arguments: None)
    monkeypatch.setattr(f"numba.core.caching.Cache.{step}", fail)
    assert kernel(double)(21) == 42


@pytest.mark.skipif(usual_jobs() < 2, reason="one core gets no helper")
def test_a_helper_that_fails_or_dies_loses_no_work(usual_processes):
    with helper("core.messages") as other:
        worker = other.start(os.getpid)()
        assert worker != os.getpid()
        with pytest.raises(ValueError, match="invalid literal"):
            other.start(int, "x")()
        os.kill(worker, signal.SIGTERM)
        assert other.start(sum, [1, 2])() == 3
