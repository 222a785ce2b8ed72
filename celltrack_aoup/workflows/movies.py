"""The jobs on a study's single movies: their own analysis, their measures at the study's scales, and their report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..core import progress
from ..core.messages import InputError, Notice
from ..core.options import (
    AnalysisOptions,
    AxisOptions,
    Corrections,
    CueOptions,
    FitOptions,
    Fitting,
    MeasureOptions,
)
from ..core.quantities import ALONG_A_DIRECTION
from ..core.tracks import Tracks
from ..core.units import GEOMETRIES, PLACES
from ..diagnostics.fitted_curves import fit_tables
from ..fitting.fit import fit_curves
from ..io.atomic_write import write_folder
from ..io.tracks.pooling import same_interval
from ..measures.per_cell import AT_THE_INTERVAL, AT_THE_SPAN, DIRECTED, FREE_SPREADING, along, cell_measures
from ..measures.pictures import drawn_tracks, measure_curves, psi_curve, tracks_in_the_field, turning_angles
from ..measures.pooled import measures_of
from ..measures.profiles import PROFILES, profiles
from ..measures.scales import Scales
from ..results.analysis import Results
from ..results.storage import FILE_NAMES, read_results, result_files
from ..studies.design.folder import FINISHED_JOBS, STAMP
from ..studies.design.movie import Movie, Reduced, corrected, corrected_tracks, folder_name, tracks_of
from ..studies.replicates.measures import (
    MeasureSettings,
    directions_of,
    profile_widths,
    settings_of,
    shortest_typical_duration,
    study_scales,
)
from .analyze import run_analysis
from .jobs import MOST_KEPT_SPOTS, Run, StudyJob, Task

Tables = dict[str, pd.DataFrame]
_KEPT_TABLES = ("msd", "psi", "speed", "cells")
_KEPT_IF_PRESENT = ("turned_msd", "turned_psi", *PROFILES)
_NO_POSITIONS = Notice(
    "no_positions",
    "These results were saved without their positions, so only the curve method can fit them again.",
)


# Each movie's own analysis


def analyzed(movies: Sequence[Movie], run: Run) -> list[Results | InputError]:
    """Each movie's results, small enough to keep, or the reason why it has none. The run keeps the tracks."""
    jobs = [_AnalysisJob((movie,), run.seed) for movie in movies]
    outcomes: list[Results | InputError] = []
    for outcome, movie in zip(run.results(jobs, "Movies", _finish_or_refuse), movies, strict=True):
        if isinstance(outcome, Results):
            run.keep(movie, outcome.data.spots, outcome.tracks)
            outcome = replace(outcome, tracks=None)
        outcomes.append(outcome)
    return outcomes


@dataclass(frozen=True)
class _AnalysisJob(StudyJob[Any]):
    movies: tuple[Movie]
    seed: int
    # It reads the movie itself, since saved results hold more than their tracks.
    needs_tracks = False

    @property
    def folder(self) -> str:
        return f"movies/{folder_name(self.movies[0])}"

    @property
    def settings(self) -> int:
        return self.seed

    def run(self, tracks: list[Tracks]) -> Results:
        (movie,) = self.movies
        fitting = Fitting.among(movie.options)
        axis = AxisOptions.among(movie.options)
        cue = CueOptions.among(movie.options)
        if movie.saved_results:
            saved = _whole(read_results(movie.saved_results), movie.saved_results)
            fitting = _known_of_the_microscope(saved) | fitting
            if saved.tracks is None:
                return _from_curves(saved, movie, FitOptions(seed=self.seed, **fitting))
            own_tracks = corrected(saved.tracks, movie)
            axis = AxisOptions.among(saved.provenance.options) | axis
            cue = {"direction": saved.measures and saved.measures.direction} | cue
        else:
            own_tracks = corrected_tracks(movie)
        options = AnalysisOptions(controls=0, seed=self.seed, **cue, **fitting, **axis)
        return run_analysis(own_tracks, options, refitting=False)

    def files(self, result: Results) -> dict[str, bytes]:
        return result_files(result)

    def read(self, folder: Path) -> Results:
        return _reduced(_whole(read_results(folder), folder))


def _finish_or_refuse(task: Task[Any]) -> Results | InputError:
    """A movie that cannot be analyzed fails alone."""
    try:
        return _reduced(task.finish())
    except InputError as error:
        return error
    except (OSError, MemoryError) as error:
        cause = str(error) or "the computer ran out of memory."
        return InputError(f"{task.job.movies[0].file}: {cause}", code="unreadable")


def _reduced(results: Results) -> Results:
    """With the tables that the study needs, and with the tracks if it could keep them."""
    kept = {
        name: table for name, table in results.tables.items() if name in (*_KEPT_TABLES, *_KEPT_IF_PRESENT)
    }
    tracks = results.tracks
    tracks = replace(tracks) if tracks is not None and tracks.spots <= MOST_KEPT_SPOTS else None
    return replace(results, tracks=tracks, tables=kept)


def _known_of_the_microscope(saved: Results) -> dict[str, Any]:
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
    corrections = [name for name, value in Corrections.among(movie.options).items() if value]
    wanted = CueOptions.pick(movie.options).heading
    had = saved.measures and saved.measures.direction
    if wanted is not None and wanted != had and {wanted, had} & set(GEOMETRIES):
        corrections.append("direction")
    if corrections := [*corrections, *(name for name in PLACES if name in movie.options)]:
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
        tables=tables | fit_tables(saved.as_fitted("msd"), fit, saved.three_parameter_fit),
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


# The measures at the study's scales


def measured(
    members: list[Reduced], options: MeasureOptions, run: Run
) -> tuple[list[Reduced], MeasureSettings]:
    """The movies with their measures at one interval and span, which are known only now that all have been read."""
    scales = study_scales(members, options)
    directions = directions_of(members)
    duration = shortest_typical_duration(members)
    with_tracks = [place for place, (_, results) in enumerate(members) if not results.warns("no_positions")]
    widths = profile_widths(members, scales)
    jobs = [
        _MeasuresJob((members[place][0],), scales, directions[place], duration, widths)
        for place in with_tracks
    ]
    tables = dict(zip(with_tracks, run.results(jobs, "Measures"), strict=True))
    at_these_scales = [
        (movie, _with_measures(results, tables.get(place), scales, directions[place]))
        for place, (movie, results) in enumerate(members)
    ]
    given = {direction for direction in directions if direction is not None}
    distinct = tuple(sorted(given, key=lambda direction: (isinstance(direction, str), direction)))
    return at_these_scales, settings_of(at_these_scales, scales, distinct)


@dataclass(frozen=True)
class _MeasuresJob(StudyJob[Tables]):
    movies: tuple[Movie]
    scales: Scales
    direction: float | str | None
    drawn_duration: float
    bin_widths: dict[str, float]

    @property
    def folder(self) -> str:
        return f"{FINISHED_JOBS}/{folder_name(self.movies[0])}"

    @property
    def settings(self) -> object:
        return self.scales, self.direction, self.drawn_duration, self.bin_widths

    def run(self, tracks: list[Tracks]) -> Tables:
        (cells,) = tracks
        table = cell_measures(cells, self.scales, self.direction)
        return {
            "cells": table,
            "mean_psi": psi_curve(cells, self.scales, self.direction, table["moves"].to_numpy() != 0),
            "mean_curves": measure_curves(cells, self.scales),
            "turning_angles": turning_angles(cells, self.scales),
            "drawn_tracks": drawn_tracks(cells, self.scales, self.drawn_duration),
            **profiles(cells, self.scales, self.bin_widths, by_field=True),
            **({"tracks_in_the_field": tracks_in_the_field(cells)} if cells.cues else {}),
        }

    def files(self, result: Tables) -> dict[str, bytes]:
        return {
            "measures.json": json.dumps(
                {name: table.to_dict("list") for name, table in result.items()}
            ).encode()
        }

    def read(self, folder: Path) -> Tables:
        tables = json.loads((folder / "measures.json").read_bytes())
        return {name: pd.DataFrame(columns) for name, columns in tables.items()}


def _with_measures(
    results: Results, tables: Tables | None, scales: Scales, direction: float | str | None
) -> Results:
    """The results with the study's measures in place of their own. Without ``tables``, those of their own that fit."""
    tables = tables or {"cells": _stored(results, scales, direction)}
    replaced = [
        *AT_THE_INTERVAL,
        FREE_SPREADING,
        *AT_THE_SPAN,
        *(() if direction is None else ALONG_A_DIRECTION),
    ]
    cells = results.tables["cells"].drop(columns=replaced, errors="ignore").join(tables["cells"])
    cells = along(cells, direction)
    drift_subtracted = bool(results.provenance.options.get("subtract_drift"))
    measures = measures_of(cells, scales, direction, results.units, drift_subtracted)
    return replace(results, measures=measures, tables=results.tables | tables | {"cells": cells})


def _stored(results: Results, scales: Scales, direction: float | str | None) -> pd.DataFrame:
    """Of a folder without positions. Every format holds each track's speed at the frame interval."""
    cells = results.tables["cells"]
    own = results.measures
    if own and same_interval(own.interval, scales.interval):
        names = [*AT_THE_INTERVAL, *(AT_THE_SPAN if same_interval(own.span, scales.span) else ())]
        names += (
            (*DIRECTED, FREE_SPREADING) if isinstance(direction, str) and direction == own.direction else ()
        )
        return cells[[name for name in names if name in cells]]
    if same_interval(results.frame_interval, scales.interval):
        return pd.DataFrame({"mean_speed": cells["speed"], "steps": results.curves.pairs[:, 0].astype(int)})
    return cells[[]]


# Each movie's report


def add_reports(members: Sequence[Reduced], run: Run) -> None:
    """Give each movie's folder its page and its figures, unless it has them."""
    assert run.out is not None
    folder = run.out / "movies"
    lacking = [member for member in members if not (folder / folder_name(member[0]) / "report.html").exists()]
    run.fetch([movie for movie, results in lacking if not results.warns("no_positions")])
    list(
        run.map(
            partial(_add_report, folder), [(movie, run.tracks_of(movie)) for movie, _ in lacking], "Reports"
        )
    )


def _add_report(movies: Path, movie_and_tracks: tuple[Movie, Tracks | None]) -> None:
    from ..report.analysis import report_files

    movie, tracks = movie_and_tracks
    folder = movies / folder_name(movie)
    with progress.listening():
        results = read_results(folder)
        if tracks is None and not results.warns("no_positions"):
            tracks = tracks_of(movie)
        pages = report_files(replace(results, tracks=tracks))
    kept = {name: (folder / name).read_bytes() for name in (*FILE_NAMES, STAMP) if (folder / name).exists()}
    write_folder(folder, kept | pages)
