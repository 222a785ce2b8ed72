"""One movie at a time -> results small enough to keep. Finished movies are stored, so a run can resume."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .._version import __version__
from ..core import progress
from ..core.messages import InputError
from ..core.options import AnalysisOptions, Microscope
from ..io.files import write_folder
from ..io.formats.trackmate import edges_beside
from ..io.sources import file_at
from ..results.analysis import Results
from ..results.storage import read_results, result_files
from ..studies.sheet import Movie, folder_name
from .analyze import run_analysis
from .inspect import read_and_correct

_STAMP = "fingerprint.txt"


@dataclass(frozen=True)
class Reducer:
    """A picklable job. It returns a movie's results, or the reason why there are none."""

    out: Path | None
    seed: int
    report: Callable[[Results], dict[str, bytes]] | None

    def __call__(self, movie: Movie) -> Results | str:
        try:
            with progress.listening():
                results = self._results(movie)
        except (InputError, OSError, MemoryError) as error:
            return str(error) or "The computer ran out of memory."
        return replace(
            results, tracks=None, tables={name: results.tables[name] for name in ("msd", "psi", "cells")}
        )

    def _results(self, movie: Movie) -> Results:
        if self.out is None:
            return self._analyze(movie)
        folder, stamp = self.out / "movies" / folder_name(movie), self._fingerprint(movie)
        with suppress(OSError, InputError):
            if (folder / _STAMP).read_bytes() == stamp:
                return _whole(read_results(folder), folder)
        results = self._analyze(movie)
        pages = self.report(results) if self.report else {}
        write_folder(
            folder,
            {**result_files(results), **pages, _STAMP: stamp},
            [movie.path, movie.path / "results.json"],
        )
        return results

    def _analyze(self, movie: Movie) -> Results:
        if movie.is_stored:
            return _whole(read_results(movie.path), movie.path)
        tracks = read_and_correct(movie.path, movie.options)
        options = AnalysisOptions(
            method="curve", controls=0, seed=self.seed, **Microscope.among(movie.options)
        )
        return run_analysis(tracks, options, refitting=False)

    def _fingerprint(self, movie: Movie) -> bytes:
        folder = movie.path if movie.path.is_dir() else movie.path.parent
        files = [folder / "results.json", folder / "cell_curves.csv"] if movie.is_stored else [movie.path]
        edges = Path(movie.options["edges"]) if "edges" in movie.options else edges_beside(movie.path)
        checksums = [file_at(each).sha256() for each in (*files, edges) if each and each.is_file()]
        facts = [__version__, self.seed, bool(self.report), movie.options, checksums]
        return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest().encode()


def _whole(results: Results, folder: Path) -> Results:
    if missing := {"msd", "psi", "cells"} - set(results.tables):
        raise InputError(
            f"{folder}: {min(missing)}.csv is missing. Copy the results folder again with all its files.",
            code="damaged_results",
        )
    return results
