"""One movie of a study and its tracks, and a file that is passed over."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...assays.geometry import with_cues
from ...assays.neighbours import in_patches
from ...core.messages import InputError
from ...core.options import PATH_OPTIONS, Corrections, CueOptions, ReadOptions, parse_ids
from ...core.tracks import Tracks
from ...io.formats.registry import holds_tracks
from ...io.read import as_tracks
from ...quality.corrections import correct
from ...quality.curation import tracks_by_id
from ...results.analysis import Results
from ...results.storage import read_results

ANYWHERE = "exclude_tracks_anywhere"
"""The option of a movie that holds the IDs which were given for the whole study. Each movie may lack some of them."""


@dataclass(frozen=True)
class Movie:
    file: str
    """As the sheet gives it. For a movie in memory, its name."""
    path: Path | None
    """None for a movie in memory."""
    condition: str
    replicate: str
    lab: str
    options: dict[str, Any]
    notes: dict[str, str] = field(default_factory=dict)
    """The other columns of its row in the sheet, by their headings."""
    in_memory: Tracks | pd.DataFrame | None = field(default=None, compare=False, repr=False)

    @property
    def saved_results(self) -> Path | None:
        """Its path, if that leads to what ``analyze`` saved."""
        if self.path is None:
            return None
        is_saved = (self.path.is_dir() and not holds_tracks(self.path)) or self.path.name == "results.json"
        return self.path if is_saved else None

    @property
    def is_stored(self) -> bool:
        return self.saved_results is not None

    @property
    def inputs(self) -> list[Path]:
        """What must never be written over."""
        return [self.path, self.path / "results.json"] if self.path else []

    @property
    def further_files(self) -> list[Path]:
        """Those that its options name, such as a table of links."""
        return [Path(self.options[name]) for name in PATH_OPTIONS if self.options.get(name, "none") != "none"]

    def lies_in(self, folder: Path) -> bool:
        """Whether all its files do."""
        return all(path.is_relative_to(folder) for path in (*self.inputs, *self.further_files))

    def labels(self) -> dict[str, str]:
        return {"file": self.file, "condition": self.condition, "replicate": self.replicate, "lab": self.lab}


Reduced = tuple[Movie, Results]
"""A movie with its own results, less the tracks and most tables."""


@dataclass(frozen=True)
class PassedOver:
    """A file that is not used, though nothing is wrong with it."""

    file: str
    reason: str


def folder_name(movie: Movie) -> str:
    """A name that is safe on every system, and stays the same when rows are added to the sheet."""
    identity = json.dumps(
        [movie.file, movie.condition, movie.options.get("sheet"), movie.options.get("time_window")]
        + ([movie.options["where"]] if "where" in movie.options else [])
        + ([movie.options["region"]] if "region" in movie.options else [])
    )
    stem = re.sub(r"[^A-Za-z0-9_-]", "_", movie.path.stem if movie.path else movie.file)
    return f"{stem[:40]}-{hashlib.sha256(identity.encode()).hexdigest()[:8]}"


def tracks_of(movie: Movie) -> Tracks:
    """Its tracks as its analysis takes them: corrected, and with their cues and patches."""
    tracks = corrected_tracks(movie)
    return in_patches(with_cues(tracks, cue_options(movie, tracks)))


def cue_options(movie: Movie, tracks: Tracks) -> CueOptions:
    """Saved tracks keep their wound or centre, unless the movie has another direction."""
    saved = next((cue.direction for cue in tracks.cues if cue), None)
    return CueOptions(**{"direction": saved, **CueOptions.among(movie.options)})


def corrected_tracks(movie: Movie) -> Tracks:
    """From a raw file, from memory, or from a results folder that holds its positions."""
    source: Tracks | pd.DataFrame | Path | None = movie.path or movie.in_memory
    if movie.saved_results:
        source = read_results(movie.saved_results).tracks
    if source is None:
        raise InputError(f"{movie.file}: these results were saved without their tracks.", code="no_positions")
    return corrected(source, movie)


def corrected(source: Tracks | pd.DataFrame | Path, movie: Movie) -> Tracks:
    """The source's tracks with the movie's options. Of the IDs that the whole study leaves out, it may lack some."""
    tracks = as_tracks(source, ReadOptions.among(movie.options))
    anywhere = parse_ids(movie.options.get(ANYWHERE))
    known = tracks_by_id(tracks) if anywhere else {}
    ids = [*parse_ids(movie.options.get("exclude_tracks")), *(text for text in anywhere if text in known)]
    corrections: dict[str, Any] = Corrections.among(movie.options) | {"exclude_tracks": ids}
    return correct(tracks, **corrections)
