"""Public tracking files, which stay outside the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("CELLTRACK_AOUP_DATA", ROOT.parent / "shared" / "data"))

needs_real_data = pytest.mark.skipif(
    not (DATA / "expected.json").is_file(),
    reason="the public tracking files are absent: set CELLTRACK_AOUP_DATA to their folder",
)
