"""One movie at a time -> results small enough to keep. Finished movies are stored, so a run can resume."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .._version import __version__
from ..core import progress
from ..core.messages import InputError, Notice
from ..core.options import (
    PATH_OPTIONS,
    AnalysisOptions,
    AxisOptions,
    Corrections,
    FitOptions,
    Fitting,
)
from ..core.tracks import Tracks
from ..diagnostics.fitted_curves import fit_tables
from ..fitting.fit import fit_curves
from ..io.atomic_write import write_folder
from ..io.columns.where import remembered_checksum
from ..io.containers.open import movie_at
from ..io.containers.sources import File
from ..io.formats.registry import companions_of, holds_tracks
from ..results.analysis import Results
from ..results.folders import folder_of
from ..results.storage import FILE_NAMES, read_results, result_files
from ..studies.design.folder import STAMP
from ..studies.design.movie import Movie, corrected, folder_name, tracks_of
from .analyze import run_analysis

_KEPT_TABLES = ("msd", "psi", "speed", "cells")
_NO_POSITIONS = Notice(
    "no_positions",
    "These results were saved without their positions, so only the curve method can fit them again.",
)


def digest(*facts: object) -> str:
    """A name for these facts in this version of the package."""
    return hashlib.sha256(json.dumps([__version__, *facts], sort_keys=True, default=str).encode()).hexdigest()


def fingerprint(movie: Movie) -> str:
    """It changes with the movie's files and with its options."""
    files = [movie.path, *companions_of(movie.path)]
    if movie.is_stored:
        files = [folder_of(movie.path) / name for name in sorted(FILE_NAMES)]
    files += [Path(movie.options[name]) for name in PATH_OPTIONS if name in movie.options]
    checksum = remembered_checksum if "where" in movie.options else File.sha256
    readable = [path for path in files if path.is_file() or holds_tracks(path)]
    return digest(movie.options, [checksum(movie_at(path)) for path in readable])


@dataclass(frozen=True)
class Reducer:
    """A picklable job. It returns a movie's results, or the reason why there are none."""

    out: Path | None
    seed: int

    def __call__(self, movie: Movie) -> Results | InputError:
        try:
            with progress.listening():
                results = self._results(movie)
        except InputError as error:
            return error
        except (OSError, MemoryError) as error:
            return InputError(
                f"{movie.file}: {str(error) or 'the computer ran out of memory.'}", code="unreadable"
            )
        return replace(results, tracks=None, tables={name: results.tables[name] for name in _KEPT_TABLES})

    def _results(self, movie: Movie) -> Results:
        if self.out is None:
            return self._analyze(movie)
        folder = self.out / "movies" / folder_name(movie)
        stamp = digest(fingerprint(movie), self.seed).encode()
        with suppress(OSError, InputError):
            if (folder / STAMP).read_bytes() == stamp:
                return _whole(read_results(folder), folder)
        results = self._analyze(movie)
        files = {**result_files(results), STAMP: stamp}
        write_folder(folder, files, [movie.path, movie.path / "results.json"])
        return results

    def _analyze(self, movie: Movie) -> Results:
        fitting = Fitting.among(movie.options)
        axis = AxisOptions.among(movie.options)
        direction = movie.options.get("direction")
        source: Tracks | Path = movie.path
        if movie.is_stored:
            saved = _whole(read_results(movie.path), movie.path)
            fitting = _measured(saved) | fitting
            if saved.tracks is None:
                return _from_curves(saved, movie, FitOptions(seed=self.seed, **fitting))
            source = saved.tracks
            axis = AxisOptions.among(saved.provenance.options) | axis
            direction = movie.options.get("direction", saved.measures and saved.measures.direction)
        options = AnalysisOptions(controls=0, seed=self.seed, direction=direction, **fitting, **axis)
        return run_analysis(corrected(source, movie), options, refitting=False)


def add_report(out: Path, movie: Movie) -> None:
    """Give a finished movie's folder its page and its figures, unless it has them."""
    from ..report.analysis import report_files

    folder = out / "movies" / folder_name(movie)
    if (folder / "report.html").exists():
        return
    with progress.listening():
        results = read_results(folder)
        pages = report_files(
            replace(results, tracks=None if results.warns("no_positions") else tracks_of(movie))
        )
    kept = {name: (folder / name).read_bytes() for name in (*FILE_NAMES, STAMP) if (folder / name).exists()}
    write_folder(folder, kept | pages)


def _measured(saved: Results) -> dict[str, Any]:
    """The exposure and a measured position error belong to the movie. An error of 0 was only a way to fit."""
    error = saved.fit.localization_error.value if saved.fit.localization_error_fixed else None
    return {"exposure": saved.fit.exposure, "localization_error": error or "fit"}


def _from_curves(saved: Results, movie: Movie, options: FitOptions) -> Results:
    """Results without positions, with their curves fitted again."""
    fitted = fit_curves(saved.curves, options)
    fit = fitted.fit
    recorded = {
        "method": "curve",
        "terms": "none",
        "exposure": fit.exposure,
        "min_lag": options.min_lag,
        "max_lag": options.max_lag,
    }
    recorded["localization_error"] = fit.localization_error.value if fit.localization_error_fixed else "fit"
    stale = {"depends_on_design", "no_positions", *(notice.code for notice in saved.fit.warnings)} - {
        "cells_differ"
    }
    warnings = [notice for notice in saved.warnings if notice.code not in stale]
    if corrections := [name for name, value in Corrections.among(movie.options).items() if value]:
        message = (
            f"{movie.file}: it holds no positions, so {', '.join(corrections)} could not be applied to it."
        )
        warnings.append(Notice("not_corrected", message))
    tables = {
        name: table for name, table in saved.tables.items() if name not in ("natural_units", "sensitivity")
    }
    return replace(
        saved,
        fit=fit,
        sensitivity=(),
        tables=tables | fit_tables(tables["msd"], fit, saved.three_parameter_fit),
        warnings=(*warnings, *fit.warnings, _NO_POSITIONS),
        provenance=replace(saved.provenance, options=saved.provenance.options | recorded),
    )


def _whole(results: Results, folder: Path) -> Results:
    if missing := set(_KEPT_TABLES) - set(results.tables):
        raise InputError(
            f"{folder}: {min(missing)}.csv is missing. Copy the results folder again with all its files.",
            code="damaged_results",
        )
    return results
