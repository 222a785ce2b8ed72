"""What every test run shares."""

import gc
import os

import pytest


def pytest_configure(config):
    """Workers already fill the cores. Waiting threads of the linear algebra would take half of their time."""
    if config.getoption("numprocesses", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # As in the command: searching the libraries' many lasting objects for garbage takes much time.
    gc.set_threshold(200_000)


@pytest.fixture(autouse=True)
def one_process(monkeypatch):
    """A command that is called within a test starts no further processes, each of which would load the libraries anew."""
    monkeypatch.setattr("celltrack_aoup.workflows.workers._MOST_USUAL_JOBS", 1)


@pytest.fixture
def usual_processes(one_process, monkeypatch):
    monkeypatch.setattr("celltrack_aoup.workflows.workers._MOST_USUAL_JOBS", 2)


@pytest.fixture
def unrendered_figures(monkeypatch):
    """Figures are drawn and laid out, but their files stay empty. Rendering takes most of the time of a report."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *arguments, **options: None)
