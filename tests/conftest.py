"""What every test run shares."""

import os

import pytest


def pytest_configure(config):
    """Workers already fill the cores. Waiting threads of the linear algebra would take half of their time."""
    if config.getoption("numprocesses", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def unrendered_figures(monkeypatch):
    """Figures are drawn and laid out, but their files stay empty. Rendering takes most of the time of a report."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *arguments, **options: None)
