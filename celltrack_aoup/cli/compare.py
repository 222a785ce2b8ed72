"""``celltrack-aoup compare``."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..core import progress
from ..core.messages import InputError, require
from ..core.options import AxisOptions, Corrections, Fitting, ReadOptions, StudyOptions
from ..core.quantities import QUANTITIES
from ..workflows.workers import early_workers, usual_jobs
from .flags import as_json, flags, no_report
from .sizes import choose_page_size
from .terminal import TerminalProgress, paragraph, warning_lines

if TYPE_CHECKING:
    from ..studies.result import Study

_MOST_LISTED = 8


@click.command(
    short_help="Compare conditions, replicates and labs.",
    context_settings={"default_map": {"jobs": usual_jobs()}},
)
@click.argument("study", metavar="SHEET")
@click.option("--out", metavar="DIR", help="Folder for the results. A second run resumes.")
@click.option("--write-sheet", metavar="FILE", help="Only write a starter sheet for the folder SHEET.")
@flags(StudyOptions)
@flags(ReadOptions, Corrections, Fitting, AxisOptions, unset=True)
@click.option(
    "--details",
    is_flag=True,
    help="Print the numbers and all warnings too. That is the default without a report.",
)
@no_report
@as_json
def compare(
    study: str,
    out: str | None,
    write_sheet: str | None,
    details: bool,
    no_report: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Compare the movies in SHEET: a table with the columns file and condition, or a folder of condition/replicate/files.

    SHEET can also be one table of all spots, with --columns condition=HEADING,replicate=HEADING.

    Reading and fitting options apply to the rows that leave them empty. The exit status is 1 if some movies failed.
    """
    if write_sheet:
        from ..studies.design.listing import write_starter_sheet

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
    choose_page_size([study])
    terminal = TerminalProgress(None if as_json else partial(summary, in_full=details or no_report))
    jobs = 1 if options["scheduler"] else options["jobs"]
    with progress.listening(terminal), early_workers(jobs, "workflows.study") as executor:
        from ..results.folders import json_text
        from ..workflows.compare import compare

        result = compare(study, out=out, report=not no_report, executor=executor, **options)
    click.echo(
        json_text(result.to_dict())
        if as_json
        else f"Results are in {out}" + ("" if no_report else ": open report.html")
    )
    if result.failed:
        raise SystemExit(1)


def summary(study: Study, in_full: bool) -> list[str]:
    """The answer and its main warnings; in full, the numbers and all warnings too."""
    from ..report.text.caveats import in_short, main_warnings, other_warnings
    from ..report.text.headline import headline
    from ..report.text.methods import curation

    main = main_warnings(study)
    lines = [line for part in headline(study) for line in (paragraph(str(part), ""), "")]
    lines += [*warning_lines(main)[1:], ""] if main else []
    lines += [paragraph(text, "") for text in [curation(study)] if text]
    files = f"{len(study.movie_rows())} files were used, and {len(study.passed_over)} passed over"
    if not in_full:
        return [*lines, f"{files}. The report has the numbers and all warnings; --details prints them."]
    lines += ["The numbers", "-----------"]
    lines += (
        _natural_scales(study)
        if study.natural_units
        else [*_estimates(study), *_anisotropy(study), *_published(study)]
    )
    lines += [
        "",
        f"{files}; files.csv lists them.",
    ]
    lines += [paragraph(f"{skipped.file}: {skipped.reason}") for skipped in study.passed_over[:_MOST_LISTED]]
    others = [in_short(notice, study) for notice in other_warnings(study)]
    return lines + warning_lines(others if others != main else [], "All warnings")


def _natural_scales(study: Study) -> list[str]:
    return [
        line
        for scale in (study.natural_units.scales if study.natural_units else ())
        for line in (
            f"{scale.condition}, in its own units:",
            f"  {'P':<16}{scale.P.describe(scale.units.label(0, 1))}",
            f"  {'natural length':<16}{scale.length.describe(scale.units.label(1))}",
        )
    ]


def _published(study: Study) -> list[str]:
    from ..report.text.phrases import with_unit
    from ..studies.design.published import by_number

    lines = ["", "Beside published numbers, which are not tested"] if study.published else []
    for rows in by_number(study.published):
        number = rows[0]
        lines.append(f"{number.source}: {number.parameter} = {with_unit(number.value, number.unit)}")
        lines += [f"  in {row.condition}: {row.ours.describe(row.unit)}" for row in rows]
        lines += map(paragraph, dict.fromkeys(row.note for row in rows))
    return lines


def _estimates(study: Study) -> list[str]:
    """Those of the conditions, and the contrasts."""
    from ..core.estimate import duration
    from ..core.prose import listed
    from ..core.quantities import OF_THE_CURVE, label_of
    from ..fitting.wording import TERM_NAMES
    from ..report.text.phrases import effect, name_of_test
    from ..studies.result import main_measures

    lines = []
    if measures := study.measures:
        time = study.units.time
        lines.append(
            f"Measured over steps of {duration(measures.interval, time)}, and a span of {duration(measures.span, time)}."
        )
    terms = listed([f"the {TERM_NAMES[term]}" for term in study.terms]) if study.terms else "no extra terms"
    names = main_measures(study)
    names += [name for name in OF_THE_CURVE if name != "speed"]
    names += ["drift_spread"] if "drift_spread" in study.terms else []
    lines += [f"  {label_of(name):<27}{QUANTITIES[name].meaning}" for name in names]
    lines.append(f"Fitted by the {study.method} method, with {terms}. As filmed:")
    for row in study.conditions:
        lines.append(
            f"{row['condition']}: {row['replicates']} replicate{'s' * (row['replicates'] > 1)}, {row['cells']:,} cells"
        )
        lines += [f"  {label_of(name):<27}{row[name].describe(study.unit(name))}" for name in names]
    for condition in dict.fromkeys(contrast.condition for contrast in study.contrasts):
        own = [contrast for contrast in study.contrasts if contrast.condition == condition]
        tests = dict.fromkeys(name_of_test(contrast) for contrast in own if contrast.is_tested)
        lines += ["", f"{condition} against {own[0].reference}" + f" ({'; '.join(tests)})" * bool(tests)]
        lines += [
            f"  {label_of(contrast.parameter)}: {'not compared' if not contrast.is_tested else effect(contrast, study)}"
            for contrast in own
        ]
        lines += [paragraph(note) for note in dict.fromkeys(contrast.note for contrast in own) if note]
    return lines


def _anisotropy(study: Study) -> list[str]:
    from ..polarity.wording import what_is_seen

    lines = ["", "Anisotropy, pooled over each condition"] if study.anisotropy else []
    for test in study.anisotropy:
        if test.short_time and test.short_time.reading:
            seen = what_is_seen(test.short_time, study.units)
            lines.append(
                paragraph(f"{test.condition}, short-time motion: {test.short_time.direction}. {seen}")
            )
        lines.append(paragraph(f"{test.condition}: {test.verdict}. {test.reason}"))
    return lines
