"""``celltrack-aoup compare``."""

from typing import Any

import click

from ..core.options import Corrections, Microscope, ReadOptions, StudyOptions
from .flags import as_json, flags, no_report
from .terminal import paragraph, warning_lines


@click.command(short_help="Compare conditions, replicates and labs.")
@click.argument("study", metavar="SHEET")
@click.option("--out", metavar="DIR", help="Folder for the results. A second run resumes.")
@click.option("--write-sheet", metavar="FILE", help="Only write a starter sheet for the folder SHEET.")
@flags(StudyOptions)
@flags(ReadOptions, Corrections, Microscope, unset=True)
@no_report
@as_json
def compare(
    study: str, out: str | None, write_sheet: str | None, no_report: bool, as_json: bool, **options: Any
) -> None:
    """Compare the movies in SHEET: a table with the columns file and condition, or a folder of condition/replicate/files.

    Reading options apply to the rows that leave them empty. The exit status is 1 if some movies failed.
    """
    from ..core.estimate import QUANTITIES, number
    from ..core.messages import InputError, require
    from ..results.storage import json_text
    from ..studies.sheet import write_starter_sheet
    from ..workflows.compare import compare

    if write_sheet:
        write_starter_sheet(study, write_sheet)
        click.echo(f"Wrote {write_sheet}. Fill in the calibration, then pass it to compare.")
        return
    if out is None:
        raise InputError("Name a folder for the results with --out.", code="missing_option", option="out")
    if options.pop("sheet") is not None:
        raise InputError(
            "Give each workbook's sheet in a column called sheet, not with --sheet.",
            code="conflicting_options",
            option="sheet",
        )
    require(options["jobs"] >= 1, "--jobs", options["jobs"], "1 or more")
    result = compare(study, out=out, report=not no_report, **options)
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
