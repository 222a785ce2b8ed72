"""The pipeline: Tracks -> Results."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from . import estimators, progress
from ._version import __version__
from .estimators.cell_curves import cell_curves
from .inference.anisotropy import anisotropy_with
from .inference.controls import run_controls
from .inference.fitted_curves import fit_tables
from .inference.fitting import curves_to_fit, fit_with
from .inference.per_cell import cell_table
from .inference.settings import settings_for
from .messages import Notice
from .plain import to_plain
from .quality import check_quality
from .results import Data, Provenance, Results
from .tracks import Tracks

_OVERLAP = Notice(
    "overlapping_windows",
    "ψ includes lags up to δ, flagged in its overlap column. Their windows overlap or share a position, so "
    "they do not measure the velocity's memory.",
)


def run_analysis(
    tracks: Tracks,
    *,
    controls: int | None = None,
    deltas: Sequence[int] = (1, 2, 4),
    overlap: bool = False,
    per_track: bool = False,
    **fit_options: Any,
) -> Results:
    """See ``celltrack_aoup.analyze`` for the options."""
    settings = settings_for(tracks, **fit_options)
    curves = curves_to_fit(tracks, settings)
    progress.status("Measuring and fitting the curves")
    tables = {
        "msd": estimators.msd(tracks),
        "psi": estimators.velocity_autocorrelation(tracks, deltas, overlap=overlap),
        "speed": estimators.mean_speed(tracks),
    }
    if tracks.polarization is not None:
        tables["polarized_msd"] = estimators.polarized_msd(tracks)
    if per_track:
        tables["msd_per_track"] = estimators.msd_per_track(tracks)
        tables["psi_per_track"] = estimators.velocity_autocorrelation_per_track(
            tracks, deltas, overlap=overlap
        )
        tables["speed_per_track"] = estimators.mean_speed_per_track(tracks)
        if tracks.polarization is not None:
            tables["polarized_msd_per_track"] = estimators.polarized_msd_per_track(tracks)

    fit = fit_with(tracks, settings, curves)
    papers = (
        fit
        if settings.localization_error == 0
        else fit_with(tracks, replace(settings, localization_error=0.0), curves)
    )
    anisotropy = anisotropy_with(tracks, settings) if tracks.polarization else None
    if anisotropy:
        tables["anisotropy"] = anisotropy.to_dataframe()
    summary, envelopes = run_controls(tracks, curves, fit, settings, controls, tables["psi"])
    tables |= (
        fit_tables(tables["msd"], fit, papers)
        | envelopes
        | {"cells": cell_table(tracks, curves, fit, settings)}
    )

    warnings = (
        *tracks.warnings,
        *check_quality(tracks),
        *fit.warnings,
        *(anisotropy.warnings if anisotropy else ()),
        *([_OVERLAP] if overlap else []),
    )
    options = {
        **tracks.source.options,
        **asdict(settings),
        "controls": controls,
        "deltas": deltas,
        "overlap": overlap,
    }
    if settings.localization_error is None:
        options["localization_error"] = "fit"
    one_frame = tables["speed"].query("delta == 1")["speed"]
    return Results(
        units=tracks.units,
        frame_interval=tracks.frame_interval,
        data=Data(
            len(tracks),
            tracks.spots,
            tracks.dimensions,
            dict(tracks.source.dropped),
            tracks.movies,
            int(tracks.spans.max()),
            float(one_frame.iloc[0]) if len(one_frame) else None,
        ),
        fit=fit,
        three_parameter_fit=papers,
        anisotropy=anisotropy,
        controls=summary,
        warnings=warnings,
        provenance=Provenance(__version__, to_plain(options), int(settings.seed), tracks.source.inputs),
        tables=tables,
        curves=cell_curves(tracks),
        tracks=tracks,
    )
