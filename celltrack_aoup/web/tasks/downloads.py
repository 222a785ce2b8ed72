"""A results folder as the page offers it."""

import zipfile
from pathlib import Path

from ..form import Form


def downloads(out: Path) -> Form:
    """Pack the results folder, and list its figures."""
    with zipfile.ZipFile(out / "results.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted((out / "results").rglob("*")):
            archive.write(path, path.relative_to(out / "results"))
    return {"folder": out.name, "figures": sorted(each.name for each in (out / "results/figures").iterdir())}
