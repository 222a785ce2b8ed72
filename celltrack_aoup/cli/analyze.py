"""``celltrack-aoup analyze``."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from ..core import progress
from ..core.messages import triage
from ..core.options import AnalysisOptions, Corrections, ReadOptions
from ..workflows.workers import helper, load
from .flags import as_json, flags, no_report
from .sizes import choose_page_size, is_large_table
from .terminal import TerminalProgress, dropped_lines, meaning, paragraph, warning_lines

if TYPE_CHECKING:
    from ..core.tracks import Tracks
    from ..results.analysis import Results


_SECOND_MEASURES = ("msd", "straightness", "direction_autocorrelation")
_HOLDS_THE_TRACKS = "The folder holds your tracks too, in positions.csv. To share it without them, run again with --no-positions."


@click.command(short_help="From tracks to D, P and S, with a report.")
@click.argument("files", nargs=-1, required=True)
@click.option("--out", required=True, metavar="DIR", help="Folder for the results.")
@flags(ReadOptions, Corrections, AnalysisOptions)
@click.option(
    "--details", is_flag=True, help="Print the further estimates, the published fits and all warnings too."
)
@no_report
@click.option(
    "--no-positions",
    is_flag=True,
    help="Leave the tracks themselves out of the folder, to share it without them.",
)
@as_json
def analyze(
    files: tuple[str, ...],
    out: str,
    details: bool,
    no_report: bool,
    no_positions: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit D, P and S to the tracks in FILES. Several files are pooled as movies of one condition."""
    choose_page_size(files)
    large = is_large_table(files)
    drawing = helper(None if no_report else "report.figures")
    with (
        ExitStack() as stack,
        progress.listening(TerminalProgress(None if as_json else partial(summary, in_full=details))),
    ):
        # Beside the helper that reads a large table, the one that draws would only add to the peak of memory.
        drawer = None if large else stack.enter_context(drawing)
        tracks = _read_while_loading(files, out, ReadOptions.among(options), large)
        drawer = drawer or stack.enter_context(drawing)

        from ..quality.corrections import correct
        from ..results.folders import json_text
        from ..workflows.analyze import analyze_into

        tracks = correct(tracks, **Corrections.among(options))
        chosen = AnalysisOptions.pick(options)
        results = analyze_into(out, tracks, chosen, drawer, report=not no_report, positions=not no_positions)
    if as_json:
        click.echo(json_text(results.to_dict()), nl=False)
    else:
        click.echo(f"Results are in {out}" + ("" if no_report else ": open report.html"))
    if not no_positions:
        click.echo(_HOLDS_THE_TRACKS, err=as_json)


def _read_while_loading(files: tuple[str, ...], out: str, options: dict[str, Any], large: bool) -> Tracks:
    """The tracks, with the libraries and kernels ready for them. A helper reads a ``large`` table meanwhile."""
    with helper("io.read" if large else None) as reader:
        from ..io.atomic_write import check_folder
        from ..io.read import read_tracks

        check_folder(out, files)
        reading = reader.start(partial(read_tracks, files, **options))

        from ..core.compiled import second_thread, start_numba
        from ..workflows.first_use import compile_on_two_cores

        has_cache = start_numba()
        load("workflows.analyze")
        with second_thread() as beside:
            if large:  # The analysis needs lmfit last, so loading it can fill the wait.
                beside.submit(import_module, "lmfit")
            tracks: Tracks = reading()
    if not has_cache:
        compile_on_two_cores()
    return tracks


def summary(results: Results, in_full: bool = True) -> list[str]:
    """The answer, the warnings that change it, and all that was done to the tracks; in full, the rest too."""
    from ..core.quantities import QUANTITIES
    from ..fitting.result import MODEL_NAMES
    from ..fitting.wording import plain_furth_equation, terms_explained
    from ..polarity.wording import findings, what_is_seen

    data = results.data
    fit = results.fit
    lines = [
        f"{data.tracks:,} tracks, {data.spots:,} spots, {data.dimensions}D, frame interval {results.frame_interval:.4g} {results.units.time}",
        *dropped_lines(data.dropped),
        "",
    ]
    if fit.models and not fit.models.adequate:
        lines += [
            "Caution: the model does not describe these data. Read the warnings before quoting a number.",
            "",
        ]
    for notice in results.warnings:
        if notice.is_caution:
            lines += [paragraph(notice.message, "Caution: "), ""]
    further = (
        ("speed", "D_slow", "localization_error") if in_full else ("speed" if fit.D.resolved else "D_slow",)
    )
    for name in ("D", "P", "S", *further):
        lines += [f"  {QUANTITIES[name].label:<18}{fit.describe(name)}", meaning(name)]
    reasons = dict.fromkeys(estimate.reason for estimate in (fit.D, fit.P, fit.S) if estimate.reason)
    lines += [line for reason in reasons for line in ("", paragraph(reason))]
    main_warnings, other_warnings = triage(results.warnings)
    lines += warning_lines(main_warnings)
    lines += _measures(results, in_full)
    if not in_full:
        if test := results.anisotropy:
            lines += ["", paragraph(f"{test.verdict}. {test.reason}", "Anisotropy: ")]
        of_the_reading = results.tracks.warnings if results.tracks else ()
        lines += warning_lines(
            [notice for notice in other_warnings if notice in of_the_reading], "Also noticed"
        )
        return [*lines, "", "The report has the other estimates and warnings; --details prints them."]
    lines += [line for text in terms_explained(fit, bool(results.geometry)) for line in ("", paragraph(text))]
    if fit.models and fit.models.adequate:
        lines += [
            "",
            f"Preferred model: {MODEL_NAMES[fit.models.preferred]}, by the {fit.method} method",
        ]
    if fit.P.resolved and (plain := results.plain_furth_fit):
        lines += [
            "",
            "For comparing with published numbers (fits of the MSD that take position error as zero)",
        ]
        lines += ["The paper's three-parameter fit:"]
        lines += [f"  {name:<18}{results.three_parameter_fit.describe(name)}" for name in "DPS"]
        lines += [f"The plain Fürth fit, {plain_furth_equation(data.dimensions)}:"]
        lines += [f"  {name[0]:<18}{plain.describe(name)}" for name in ("D_conventional", "P")]
    if results.anisotropy:
        seen = results.anisotropy.short_time
        if seen and seen.reading:
            lines += [
                "",
                f"Short-time motion: {seen.direction}",
                paragraph(what_is_seen(seen, results.units)),
            ]
        lines += ["", f"Anisotropy: {results.anisotropy.verdict}", paragraph(results.anisotropy.reason)]
        lines += map(paragraph, findings(results.anisotropy))
    return lines + warning_lines(other_warnings, "Also noticed")


def _measures(results: Results, in_full: bool) -> list[str]:
    from ..assays.wording import geometry_sentences
    from ..core.estimate import duration
    from ..core.quantities import QUANTITIES
    from ..measures.wording import direction_sentence, scales_sentence, shown

    if not (measures := results.measures):
        return []
    names = [name for name in shown(measures) if in_full or name not in _SECOND_MEASURES]
    labels = {name: QUANTITIES[name].label for name in names}
    width = max(map(len, labels.values())) + 2
    step = duration(measures.interval, results.units.time)
    lines = ["", "Measured without a model" + f", over steps of {step}" * (not in_full)]
    for name, label in labels.items():
        lines += [f"  {label:<{width}}{measures.describe(name)}", *[meaning(name)] * in_full]
    sentences = (
        *dict.fromkeys(getattr(measures, name).reason for name in labels),
        scales_sentence(measures.interval, measures.span, results.units.time) * in_full,
        direction_sentence(measures),
        " ".join(geometry_sentences(results.geometry, results.units)),
    )
    return lines + [line for text in sentences if text for line in (*[""] * in_full, paragraph(text))]
