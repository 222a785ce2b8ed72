"""One movie of a study, and a file that is passed over."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..io.formats.registry import holds_tracks
from ..results.analysis import Results

ANYWHERE = "exclude_tracks_anywhere"
"""The option of a movie that holds the IDs which were given for the whole study. Each movie may lack some of them."""


@dataclass(frozen=True)
class Movie:
    file: str
    """As the sheet gives it."""
    path: Path
    condition: str
    replicate: str
    lab: str
    options: dict[str, Any]
    notes: dict[str, str] = field(default_factory=dict)
    """The other columns of its row in the sheet, by their headings."""

    @property
    def is_stored(self) -> bool:
        return (self.path.is_dir() and not holds_tracks(self.path)) or self.path.name == "results.json"

    def labels(self) -> dict[str, str]:
        return {"file": self.file, "condition": self.condition, "replicate": self.replicate, "lab": self.lab}


def folder_name(movie: Movie) -> str:
    """A name that is safe on every system, and stays the same when rows are added to the sheet."""
    identity = json.dumps(
        [movie.file, movie.condition, movie.options.get("sheet"), movie.options.get("time_window")]
        + ([movie.options["where"]] if "where" in movie.options else [])
        + ([movie.options["region"]] if "region" in movie.options else [])
    )
    return f"{re.sub(r'[^A-Za-z0-9_-]', '_', movie.path.stem)[:40]}-{hashlib.sha256(identity.encode()).hexdigest()[:8]}"


Reduced = tuple[Movie, Results]
"""A movie with its own results, less the tracks and most tables."""


@dataclass(frozen=True)
class PassedOver:
    """A file that is not used, though nothing is wrong with it."""

    file: str
    reason: str
