"""A row of a sheet that names many files at once."""

import glob
import re
from dataclasses import replace
from pathlib import Path

from ..io.file_names import is_hidden
from .folder import belonging_to_others
from .movie import PassedOver
from .row_options import file_named
from .rows import Rows


def without_wildcards(rows: Rows, source: Path, problems: list[str]) -> Rows:
    """A row for each file that a name with * or ? matches, less those that belong to another's movie."""
    expanded = []
    passed_over = list(rows.passed_over)
    base = source if source.is_dir() else source.parent
    for row in rows.rows:
        name = row.cells["file"].replace("\\", "/")
        if not re.search(r"[*?]", name) or file_named(name, base).exists():
            expanded.append(row)
            continue
        matches = glob.glob(name.replace("[", "[[]"), root_dir=base, recursive=True)  # noqa: PTH207 - it may be absolute
        files = {
            base / match: Path(match).as_posix()
            for match in sorted(matches)
            if not is_hidden(Path(match).name)
        }
        parts_of_others = belonging_to_others(list(files))
        movies = [file for path, file in files.items() if path not in parts_of_others and path != source]
        expanded += [replace(row, cells=row.cells | {"file": file}) for file in movies]
        passed_over += [
            PassedOver(files[path], reason) for path, reason in parts_of_others.items() if path in files
        ]
        problems += (
            [] if movies else [f"row {row.number}: no file matches {name}; paths are relative to the sheet"]
        )
    return replace(rows, rows=expanded, passed_over=passed_over)
