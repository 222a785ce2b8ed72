"""What every test run shares."""

import os

import pytest
from shortcuts import share_the_fits_of_studies, without_rendering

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
def shared_fits(tmp_path_factory, worker_id):
    """The workers' own temporary folders lie side by side in that of the run."""
    own = tmp_path_factory.getbasetemp()
    folder = (own if worker_id == "master" else own.parent) / "fits"
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        share_the_fits_of_studies(patch.setattr, folder)
        yield


@pytest.fixture
def few_simulations(monkeypatch):
    """For tests that do not look at the intervals of a movie with few cells, which come from simulation."""
    monkeypatch.setattr("celltrack_aoup.fitting.uncertainty.sources.SIMULATIONS", 20)
