"""List the files that the commands write, with their reports, and the sheets of the workbook.

``python tests/written_files.py`` prints those of the installed package. tests/stored/files_*.json holds this output for
each release, made with that release's own code.
"""

import json
import tempfile
from pathlib import Path

import openpyxl

import celltrack_aoup as ct


def written_into(folder):
    """Hidden files are the package's own affair."""
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(path.as_posix() for path in paths if not any(part.startswith(".") for part in path.parts))


def describe():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, P in (("control", 20), ("treated", 40)):
            cells = ct.simulate(ct.AOUP.from_furth(2, P, 0.1), 30, 100, 2, seed=P)
            ct.write_tracks(cells, folder / f"study/{name}/day1/spots.csv")
        ct.analyze(cells, controls=20, per_track=True).save(folder / "analyze")
        ct.compare(folder / "study", out=folder / "compare")
        book = openpyxl.load_workbook(folder / "compare/results.xlsx")
        return {
            **{command: written_into(folder / command) for command in ("analyze", "compare")},
            **{f"sheet {sheet.title}": [entry.value for entry in sheet[1]] for sheet in book.worksheets[1:]},
        }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1, ensure_ascii=False))
