"""What every test run shares."""

import os


def pytest_configure(config):
    """Workers already fill the cores. Waiting threads of the linear algebra would take half of their time."""
    if config.getoption("numprocesses", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
