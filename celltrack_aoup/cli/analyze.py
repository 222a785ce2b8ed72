"""``celltrack-aoup analyze``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from .reading_options import read_and_correct, reading_options
from .terminal import dropped_lines, paragraph, warning_lines

if TYPE_CHECKING:
    from ..results import Results

_ANALYSIS = (
    "method",
    "localization_error",
    "exposure",
    "min_lag",
    "max_lag",
    "controls",
    "deltas",
    "overlap",
    "per_track",
    "seed",
)


@click.command(short_help="From tracks to D, P and S, with a report.")
@click.argument("files", nargs=-1, required=True)
@click.option("--out", required=True, metavar="DIR", help="Folder for the results.")
@reading_options
@click.option("--method", type=click.Choice(["curve", "likelihood"]), default="curve", show_default=True)
@click.option(
    "--localization-error",
    default="fit",
    metavar="fit|VALUE",
    help="Position error, such as 0.3um. 0 is the paper's fit.",
)
@click.option("--exposure", default="0", metavar="TIME", help="Exposure time, to allow for motion blur.")
@click.option("--min-lag", type=int, default=1, help="First lag of the curve fit, in frames.")
@click.option("--max-lag", type=int, help="Last lag of the curve fit, in frames. Automatic by default.")
@click.option("--controls", type=int, metavar="N", help="Synthetic controls: 100 by default, 0 for none.")
@click.option(
    "--delta",
    "deltas",
    type=int,
    multiple=True,
    default=(1, 2, 4),
    help="A window of psi, in frames; repeatable.",
)
@click.option("--overlap", is_flag=True, help="Include the lags of psi whose windows overlap.")
@click.option("--per-track", is_flag=True, help="Also write each track's own curves.")
@click.option(
    "--seed", type=int, default=0, show_default=True, help="Seed of the resampling and the controls."
)
@click.option("--no-report", is_flag=True, help="Write only the JSON and CSV files.")
@click.option("--json", "as_json", is_flag=True, help="Print results.json in place of the summary.")
def analyze(files: tuple[str, ...], out: str, no_report: bool, as_json: bool, **options: Any) -> None:
    """Fit D, P and S to the tracks in FILES. Several files are pooled as movies of one condition."""
    from .. import api
    from ..files import check_folder
    from ..storage import json_text

    check_folder(out, files)
    chosen = {name: options.pop(name) for name in _ANALYSIS}
    results = api.analyze(read_and_correct(files, options), **chosen)
    results.save(out, report=not no_report)
    if as_json:
        click.echo(json_text(results.to_dict()), nl=False)
    else:
        click.echo(
            "\n".join(
                [*summary(results), "", f"Results are in {out}" + ("" if no_report else ": open report.html")]
            )
        )


def summary(results: Results) -> list[str]:
    from ..inference.estimates import MODEL_NAMES, QUANTITIES

    data, fit = results.data, results.fit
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
    lines += [
        f"  {QUANTITIES[name][0]:<18}{fit.describe(name)}"
        for name in ("D", "P", "S", "speed", "D_slow", "localization_error")
    ]
    reasons = dict.fromkeys(each.reason for each in (fit.D, fit.P, fit.S) if each.reason)
    lines += [line for reason in reasons for line in ("", paragraph(reason))]
    if fit.models:
        lines += [
            "",
            f"Preferred model: {MODEL_NAMES[fit.models.preferred]}",
        ]
    if not fit.localization_error_fixed and fit.P.resolved:
        lines += ["The paper's three-parameter fit, which takes position error as zero:"]
        lines += [f"  {name:<18}{results.three_parameter_fit.describe(name)}" for name in "DPS"]
    if results.anisotropy:
        lines += ["", f"Anisotropy: {results.anisotropy.verdict}", paragraph(results.anisotropy.reason)]
        if results.anisotropy.excess_perpendicular_diffusion.resolved:
            lines += [
                f"  D across minus D along the axis: {results.anisotropy.describe('excess_perpendicular_diffusion')}"
            ]
            lines += [paragraph(results.anisotropy.strong_form.message)]
            lines += [
                paragraph(check.message)
                for check in results.anisotropy.checks.values()
                if check.passed is False
            ]
    return lines + warning_lines(results.warnings)
