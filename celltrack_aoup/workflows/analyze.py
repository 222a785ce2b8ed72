"""``analyze``: tracks -> curves -> fit -> what depends on the fit -> results."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import pandas as pd

from .. import curves
from .._version import __version__
from ..assays.geometry import with_cues
from ..assays.neighbours import in_patches
from ..core import progress
from ..core.compiled import second_thread, side_by_side
from ..core.declaring import explains
from ..core.messages import Notice, explained_by
from ..core.options import AnalysisOptions, FitOptions, MeasureOptions
from ..core.plain import to_plain
from ..core.tracks import Tracks
from ..core.turning import turned
from ..curves.cell_curves import CellCurves, cell_curves
from ..curves.tables import saved_msd
from ..diagnostics.controls import check_runs, run_controls
from ..diagnostics.fitted_curves import fit_tables, with_lost_cells
from ..diagnostics.per_cell import cell_table
from ..diagnostics.published_fits import published_fits
from ..diagnostics.refits import design_warnings, refit_table, refits, relevant_warnings
from ..fitting.fit import Fitted, fit_with
from ..fitting.problem import curves_to_fit
from ..fitting.settings import Settings, settings_for
from ..io.atomic_write import Place, write_folder
from ..measures.per_cell import along, cell_measures
from ..measures.pooled import measures_of
from ..measures.profiles import profiles
from ..measures.scales import Scales, scales_for, typical_duration
from ..polarity.anisotropy import anisotropy_with
from ..polarity.result import Anisotropy
from ..quality.checks import check_quality
from ..quality.search_radius import wall_of
from ..quality.steps import Steps
from ..results.analysis import Data, Provenance, Results
from ..results.positions import position_files
from ..results.storage import result_files
from .workers import ALONE, Helper

_OVERLAP = Notice(
    "overlapping_windows",
    "The first points of the velocity autocorrelation compare overlapping stretches of track, so they do not show how long the cells keep their course. Its column overlap marks them.",
    "overlap",
)


class Analysis(Results):
    """All that ``analyze`` found. ``to_dict()`` is results.json, and ``tables`` holds the CSV tables."""

    def save(self, folder: Place, report: bool = True, positions: bool = True) -> None:
        """Write the results folder.

        Without ``report``, it holds only the JSON and CSV files. It holds the tracks themselves, in
        positions.csv, so that ``compare`` can fit them again. To share results without the tracks, leave out
        the ``positions``.
        """
        spots = position_files(self.tracks) if positions and self.tracks else {}
        _save(self, folder, spots, report, ALONE)


def analyze_into(
    folder: Place, tracks: Tracks, options: AnalysisOptions, helper: Helper, *, report: bool, positions: bool
) -> Results:
    """``analyze`` and ``Analysis.save`` in one, so that the tracks are turned into text while they are fitted."""
    with second_thread() as beside:
        spots = beside.submit(position_files, tracks) if positions else None
        results = run_analysis(tracks, options)
        _save(results, folder, spots.result() if spots else {}, report, helper)
    return results


def _save(results: Results, folder: Place, spots: dict[str, bytes], report: bool, helper: Helper) -> None:
    """``spots`` are the files of the tracks. The ``helper`` draws about half of the figures."""
    files = result_files(results) | spots
    if report:
        from ..report.analysis import with_page
        from ..report.figures import NEED_THE_TRACKS, drawn, figure_names

        names = figure_names(results)
        given = [name for name in names if name not in NEED_THE_TRACKS][1:]
        others = helper.start(drawn, replace(results, tracks=None), given)
        figures = drawn(results, [name for name in names if name not in given])
        files |= with_page(results, figures | others())
    write_folder(folder, files, results.tracks.source.paths if results.tracks else ())


@explains(AnalysisOptions)
def analyze(
    tracks: Tracks,
    method: str | None = None,
    localization_error: float | str = AnalysisOptions.localization_error,
    *,
    exposure: float | str = AnalysisOptions.exposure,
    min_lag: int = AnalysisOptions.min_lag,
    max_lag: int | None = None,
    controls: int | None = None,
    deltas: Sequence[int] = AnalysisOptions.deltas,
    overlap: bool = False,
    per_track: bool = False,
    seed: int = AnalysisOptions.seed,
    terms: str | None = None,
    wobble: float = AnalysisOptions.wobble,
    measure_interval: float | str | None = None,
    measure_span: float | str | None = None,
    direction: float | str | None = None,
    wound_line: str | Sequence[float] | None = None,
    centre: str | Sequence[float] | None = None,
) -> Analysis:
    """Measure the curves, fit them, and run the checks and controls.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.

    Returns
    -------
    Analysis
        The ``fit``, the ``measures`` that need no model, the ``anisotropy`` test, the ``warnings`` and the
        ``tables``. ``save`` writes them.

    Examples
    --------
    >>> analysis = ct.analyze(tracks, controls=0)
    >>> analysis.fit.P.resolved, len(analysis.tables["cells"])
    (True, 100)
    """
    return Analysis(**vars(run_analysis(tracks, AnalysisOptions.pick(locals()))))


def run_analysis(tracks: Tracks, options: AnalysisOptions, refitting: bool = True) -> Results:
    """The whole analysis. Without ``refitting``, it tries no other design and no remedy."""
    settings = settings_for(tracks, options)
    check_runs(options.controls)
    tracks = in_patches(with_cues(tracks, options))
    with explained_by(tracks.warnings):
        to_fit = curves_to_fit(tracks, settings)
    duration = typical_duration(tracks.counts - 1) * tracks.frame_interval
    scales = scales_for(options, [tracks.frame_interval], duration, tracks.units.time)

    progress.status("Measuring and fitting the curves")
    modelled, observed, as_published = side_by_side(
        lambda: _by_the_model(tracks, settings, options, to_fit),
        lambda: _without_a_model(tracks, options, scales),
        lambda: published_fits(tracks, settings, to_fit),
    )
    fitted, anisotropy = modelled
    papers, plain_furth = as_published
    sensitivity = refits(fitted, observed.faults) if refitting else ()
    cells = along(cell_table(tracks, fitted).join(observed.cells), options.heading)
    drift_subtracted = bool(tracks.source.options.get("subtract_drift"))
    measures = measures_of(cells, scales, options.heading, tracks.units, drift_subtracted)

    tables = dict(observed.curves)
    if sensitivity:
        tables["sensitivity"] = refit_table(sensitivity, tracks.units)
    if anisotropy:
        tables["anisotropy"] = anisotropy.to_dataframe()
    msd, psi = (tables.get(f"turned_{name}", tables[name]) for name in ("msd", "psi"))
    tables |= fit_tables(msd, fitted.fit, papers, with_lost_cells(msd, fitted))
    tables |= {"cells": cells, "measures": measures.to_dataframe()}

    results = Results(
        units=tracks.units,
        frame_interval=tracks.frame_interval,
        data=_data(tracks, tables["speed"], observed.faults),
        fit=fitted.fit,
        three_parameter_fit=papers,
        plain_furth_fit=plain_furth,
        anisotropy=anisotropy,
        controls=None,
        warnings=(
            *design_warnings(fitted.fit, sensitivity),
            *tracks.warnings,
            *fitted.fit.warnings,
            *relevant_warnings(observed.faults, fitted.fit, sensitivity),
            *(anisotropy.warnings if anisotropy else ()),
            *([_OVERLAP] if options.overlap else []),
        ),
        provenance=_provenance(tracks, settings, options),
        tables=tables,
        curves=cell_curves(turned(tracks)),
        sensitivity=sensitivity,
        measures=measures,
        geometry=tracks.cues,
        collective_motion=tracks.patches.movies if tracks.patches else (),
        tracks=tracks,
    )
    progress.found(results)
    controls, envelopes = run_controls(fitted, options.controls, psi)
    return replace(results, controls=controls, tables=tables | envelopes)


def _by_the_model(
    tracks: Tracks, settings: Settings, options: AnalysisOptions, to_fit: CellCurves
) -> tuple[Fitted, Anisotropy | None]:
    """The fit, and the anisotropy test where the cells have an axis."""
    fitted = fit_with(tracks, settings, to_fit)
    return fitted, anisotropy_with(tracks, settings, options, fitted) if tracks.polarization else None


@dataclass(frozen=True, eq=False)
class _Observed:
    faults: tuple[Notice, ...]
    """Those of the tracking."""
    curves: dict[str, pd.DataFrame]
    cells: pd.DataFrame
    """Each track's measures."""


def _without_a_model(tracks: Tracks, options: AnalysisOptions, scales: Scales) -> _Observed:
    return _Observed(
        check_quality(tracks),
        _curve_tables(tracks, options) | profiles(tracks, scales),
        cell_measures(tracks, scales, options.heading),
    )


def _curve_tables(tracks: Tracks, options: AnalysisOptions) -> dict[str, pd.DataFrame]:
    polarized = tracks.polarization is not None
    tables = {
        "msd": saved_msd(tracks),
        "psi": curves.velocity_autocorrelation(tracks, options.deltas, overlap=options.overlap),
        "speed": curves.mean_speed(tracks),
    }
    if tracks.cues:
        along_the_cue = turned(tracks)
        tables["turned_msd"] = saved_msd(along_the_cue)
        tables["turned_psi"] = curves.velocity_autocorrelation(
            along_the_cue, options.deltas, overlap=options.overlap
        )
    if polarized:
        tables["polarized_msd"] = curves.polarized_msd(tracks)
    if options.per_track:
        tables["msd_per_track"] = curves.msd_per_track(tracks)
        tables["psi_per_track"] = curves.velocity_autocorrelation_per_track(
            tracks, options.deltas, overlap=options.overlap
        )
        tables["speed_per_track"] = curves.mean_speed_per_track(tracks)
    if options.per_track and polarized:
        tables["polarized_msd_per_track"] = curves.polarized_msd_per_track(tracks)
    return tables


def _data(tracks: Tracks, speed: pd.DataFrame, quality: Sequence[Notice]) -> Data:
    is_cut = any(notice.code == "search_radius" for notice in quality)
    one_frame = speed.query("delta == 1")["speed"]
    return Data(
        tracks=len(tracks),
        spots=tracks.spots,
        dimensions=tracks.dimensions,
        dropped=dict(tracks.source.dropped),
        movies=tracks.movies,
        longest_track=int(tracks.spans.max()),
        speed_at_frame_interval=float(one_frame.iloc[0]) if len(one_frame) else None,
        search_radius=wall_of(Steps(tracks)) if is_cut else None,
    )


def _provenance(tracks: Tracks, settings: Settings, options: AnalysisOptions) -> Provenance:
    recorded = {
        **tracks.source.options,
        **FitOptions.among(asdict(settings)),
        "controls": options.controls,
        "deltas": options.deltas,
        "overlap": options.overlap,
        **{name: value for name, value in MeasureOptions.among(vars(options)).items() if value is not None},
        **({"wobble": options.wobble} if tracks.polarization else {}),
    }
    if settings.localization_error is None:
        recorded["localization_error"] = "fit"
    return Provenance(__version__, to_plain(recorded), int(settings.seed), tracks.source.inputs)
