"""What every test run shares."""

import os

import pytest
from shortcuts import remembering, without_rendering

from celltrack_aoup.workflows.workers import collect_garbage_rarely


def pytest_configure(config):
    """Workers already fill the cores. Waiting threads of the linear algebra would take half of their time."""
    if config.getoption("numprocesses", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_garbage_rarely()


@pytest.fixture(autouse=True)
def one_process(monkeypatch):
    """A command that is called within a test starts no further processes, each of which would load the libraries anew."""
    monkeypatch.setattr("celltrack_aoup.workflows.workers._MOST_USUAL_JOBS", 1)


@pytest.fixture
def usual_processes(one_process, monkeypatch):
    monkeypatch.setattr("celltrack_aoup.workflows.workers._MOST_USUAL_JOBS", 2)


@pytest.fixture
def unrendered_figures(monkeypatch):
    without_rendering(monkeypatch.setattr)


@pytest.fixture(scope="session", autouse=True)
def shared_analyses():
    """Many studies hold the same movies, and the fit of each is most of their time."""
    from celltrack_aoup.workflows import movies

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(movies, "run_analysis", remembering(movies.run_analysis))
        yield
