"""``celltrack-aoup compare``."""

from typing import Any

import click

from .reading_options import reading_options
from .terminal import paragraph, warning_lines


@click.command(short_help="Compare conditions, replicates and labs.")
@click.argument("study", metavar="SHEET")
@click.option("--out", metavar="DIR", help="Folder for the results. A second run resumes.")
@click.option("--reference", metavar="CONDITION", help="By default the first condition.")
@click.option("--write-sheet", metavar="FILE", help="Only write a starter sheet for the folder SHEET.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="Movies to analyze at once.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the movies on this Dask cluster.")
@reading_options
@click.option("--localization-error", metavar="fit|VALUE", help="Position error. 0 is the paper's fit.")
@click.option("--exposure", metavar="TIME", help="Exposure time, to allow for motion blur.")
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--no-report", is_flag=True, help="Write only the JSON and CSV files.")
@click.option("--json", "as_json", is_flag=True, help="Print results.json in place of the summary.")
def compare(
    study: str, out: str | None, write_sheet: str | None, no_report: bool, as_json: bool, **options: Any
) -> None:
    """Compare the movies in SHEET: a table with the columns file and condition, or a folder of condition/replicate/files.

    Reading options apply to the rows that leave them empty. The exit status is 1 if some movies failed.
    """
    from .. import comparing
    from ..comparison.sheet import write_starter_sheet
    from ..inference.estimates import QUANTITIES, number
    from ..messages import InputError
    from ..storage import json_text

    if write_sheet:
        write_starter_sheet(study, write_sheet)
        click.echo(f"Wrote {write_sheet}. Fill in the calibration, then pass it to compare.")
        return
    if out is None:
        raise InputError("Name a folder for the results with --out.")
    if options.pop("sheet") is not None:
        raise InputError("Give each workbook's sheet in a column called sheet, not with --sheet.")
    result = comparing.compare(study, out=out, report=not no_report, **options)
    lines = []
    for row in result.conditions:
        lines += [f"{row['condition']}: {row['replicates']} replicates, {row['cells']:,} cells"]
        lines += [
            f"  {name}  {row[name].describe(result.units.label(*QUANTITIES[name][1:]))}" for name in "DPS"
        ]
    lines += ["", f"Against {result.reference} (ratios; for S, the difference)"] if result.contrasts else []
    for each in result.contrasts:
        found = f"{number(each.value)} ({number(each.low)} to {number(each.high)}), adjusted p {number(each.p_adjusted)}. "
        lines += [
            paragraph(f"{each.condition}, {each.parameter}: {found * (each.value is not None)}{each.note}")
        ]
    summary = "\n".join([*lines, *warning_lines(result.warnings), "", f"Results are in {out}"])
    click.echo(json_text(result.to_dict()) if as_json else summary)
    if result.failed:
        raise SystemExit(1)
