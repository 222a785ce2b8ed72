"""Public tracking files, which stay outside the project."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("CELLTRACK_AOUP_DATA", ROOT.parent / "shared" / "data"))

_ABSENT = "the public tracking files are absent: set CELLTRACK_AOUP_DATA to their folder"

needs_real_data = pytest.mark.skipif(not (DATA / "expected.json").is_file(), reason=_ABSENT)


def real_cases(group, *listings, having="file"):
    """The parameters of a test: the entries of these listings that have the key ``having``.

    real_cases.json names the files that each group is known to have, so that one which is absent is reported as skipped.
    """
    cases = [
        {**entry, "path": listing.parent / entry["file"]}
        for listing in (DATA / name for name in listings)
        if listing.is_file()
        for entry in json.loads(listing.read_text("utf-8"))
        if having in entry
    ]
    present = {case["file"] for case in cases}
    known = json.loads((ROOT / "tests/real_cases.json").read_text("utf-8"))[group]
    skip = pytest.mark.skip(reason=_ABSENT)
    return [
        *(pytest.param(case, id=case["file"]) for case in cases),
        *(pytest.param(None, id=name, marks=skip) for name in known if name not in present),
    ]
