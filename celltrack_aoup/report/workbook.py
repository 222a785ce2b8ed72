"""A comparison as one Excel workbook, whose sheets can be pasted into Prism as they are."""

import io
import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import pandas as pd
import xlsxwriter

from ..core.estimate import duration
from ..core.prose import capitalized
from ..core.quantities import DRIFT, MEASURES, QUANTITIES, RATIOS, label_of
from ..measures.per_cell import column_of
from ..measures.profiles import PROFILES
from ..studies.contrasts.records import Contrast
from ..studies.findings import QUESTIONS
from ..studies.replicates.estimates import Row
from ..studies.result import Study
from .recipes import Columns, recipe
from .text.caveats import all_caveats, but_the_artefact
from .text.methods import methods_paragraph
from .text.phrases import kind_of_effect, name_of_test, sides_of
from .text.results import results_paragraph
from .text.statements import statement
from .text.table import results_table

Sheet = list[Sequence[Any]]
_CURVES = {"msd": "MSD curve", "direction_autocorrelation": "Autocorrelation curve", "psi": "Psi curve"}
_LAYOUT = (
    "The sheet Findings says what may be claimed, and Warnings what may affect it. "
    "Each quantity has a sheet with a column for each condition and a row for each replicate, which pastes into a "
    "Prism Column table. Replicates of one day share a row. An empty entry was not measured, or is too uncertain to quote; "
    "the sheet Replicates has those that still entered a test. "
    "The sheet Tests gives the means that were tested, which allow for days and labs, and says for each p how to repeat it."
)
# Excel's limit for one entry is 32,767 units of UTF-16, of which a character can take two.
_LONGEST_TEXT = 16_000
# More rows take minutes to write and to open. cells.csv has them all.
_MOST_CELLS = 50_000
_OF_A_CELL = ("condition", "replicate", "lab", "file", "movie", "track", "spots")


def workbook(study: Study, legend: str = "") -> bytes:
    """The same study always gives the same bytes. Text is never read as a formula or a link."""
    names = sorted(
        (name for name in study.parameters if name != DRIFT), key=lambda name: name not in MEASURES
    )
    sheets = {"About": _about(study, legend)}
    sheets |= {_sheet_name(name): rows for name in names if (rows := _by_replicate(study, name))}
    sheets |= {title: rows for curve, title in _CURVES.items() if (rows := _curve(study, curve))}
    sheets |= _profiles(study)
    sheets |= {
        "Conditions": _conditions(study),
        "Tests": _tests(study, [*study.contrasts, *study.lab_contrasts]),
    }
    sheets |= {
        title: _tests(study, rows)
        for title, rows in (
            ("Trends", study.trends),
            ("Interactions", study.interactions),
            ("Second factor", study.level_effects),
            ("Between labs", study.lab_differences),
        )
        if rows
    }
    if study.findings:
        sheets["Findings"] = _findings(study)
        table = results_table(study)
        sheets["Table to paste"] = [list(table), *table.to_numpy().tolist()]
    sheets |= {"Warnings": _warnings(study), "Replicates": _replicates(study, names), "Cells": _cells(study)}
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        prose = book.add_format({"text_wrap": True, "valign": "top"})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(0, 0, 30)
            sheet.set_column(1, max(map(len, rows), default=1), 120 if title == "About" else 16)
            for row, entries in enumerate(part for whole in rows for part in _continued(whole)):
                is_heading = [column == 0 if title == "About" else row == 0 for column in range(len(entries))]
                for column, entry in enumerate(entries):
                    if isinstance(entry, str) and entry:
                        sheet.write_string(
                            row,
                            column,
                            entry,
                            heading if is_heading[column] else prose if title == "About" else None,
                        )
                    elif isinstance(entry, int | float) and math.isfinite(entry):
                        sheet.write_number(row, column, entry)
    return stream.getvalue()


def _continued(entries: Sequence[Any]) -> Sheet:
    """One row, or several where a text is too long for an entry. It then goes on below."""
    longest = max((len(entry) for entry in entries if isinstance(entry, str)), default=0)
    return [
        [
            entry[start : start + _LONGEST_TEXT] if isinstance(entry, str) else None if start else entry
            for entry in entries
        ]
        for start in range(0, longest or 1, _LONGEST_TEXT)
    ]


def _sheet_name(name: str) -> str:
    return QUANTITIES[name].sheet or capitalized(label_of(name))


def _titled(study: Study, name: str) -> str:
    return f"{capitalized(label_of(name))} ({study.unit(name) or 'no unit'})"


def _about(study: Study, legend: str) -> Sheet:
    rows: Sheet = [("Layout", _LAYOUT), ("Reference", study.reference)]
    if study.measures:
        rows.append(("Step of the measures", duration(study.measures.interval, study.units.time)))
        rows.append(("Span of MSD and straightness", duration(study.measures.span, study.units.time)))
    rows += [("Results", results_paragraph(study)), ("Methods", methods_paragraph(study))]
    return rows + [("Legend of the summary figure", legend)] * bool(legend)


def _columns(study: Study, name: str) -> Columns:
    """The values that may be quoted, as filmed. Fields take a row each."""
    return {
        condition["condition"]: {
            f"field {index}" if "field" in row else _day(row): row[name].value
            for index, row in enumerate(study.repeats_of(condition["condition"]), 1)
            if name in row and row[name].resolved
        }
        for condition in study.conditions
    }


def _by_replicate(study: Study, name: str) -> Sheet:
    """Nothing if no value was tested."""
    columns = _columns(study, name)
    days = dict.fromkeys(day for values in columns.values() for day in values)
    rows: Sheet = [[day, *(values.get(day) for values in columns.values())] for day in days]
    is_used = rows or any(study.value_of(row, name) is not None for row in study.replicates)
    return [[_titled(study, name), *columns], *rows] if is_used else []


def _replicates(study: Study, names: Sequence[str]) -> Sheet:
    return _headed(
        [
            {
                "Quantity": _titled(study, name),
                "Condition": row["condition"],
                "Replicate": _day(row),
                "Cells": row["cells"],
                "Value in the tests": study.value_of(row, name),
                "95% interval from": row[name].low,
                "95% interval to": row[name].high,
                "May be quoted": "yes" if row[name].resolved else "no",
                "Note": row[name].reason,
            }
            for name in names
            for row in study.replicates
            if name in row
        ]
    )


def _warnings(study: Study) -> Sheet:
    rows = [(notice.code, ", ".join(notice.conditions), notice.message) for notice in study.warnings]
    return [("Code", "Conditions", "Warning"), *rows]


def _cells(study: Study) -> Sheet:
    cells = study.cell_table()
    if len(cells) > _MOST_CELLS:
        return [
            ("Cells",),
            (f"The {len(cells):,} tracks are too many for this sheet. cells.csv has them all.",),
        ]
    quantities = [name for name in study.parameters if column_of(name) in cells]
    labels = [name for name in _OF_A_CELL if name in cells]
    headings = [*map(capitalized, labels), *(_titled(study, name) for name in quantities)]
    return [headings, *cells[[*labels, *map(column_of, quantities)]].to_numpy(object).tolist()]


def _day(row: Row) -> str:
    return "/".join(filter(None, Study.day_of(row)))


def _curve(study: Study, curve: str) -> Sheet:
    table = study.pictures.get("mean_psi" if curve == "psi" else "mean_curves")
    if table is None or not (table["curve"] == curve).any():
        return []
    unit = study.unit(curve) if curve == "msd" else "no unit"
    return _xy_table(table[table["curve"] == curve], "time", f"Time lag ({study.units.time})", unit)


def _profiles(study: Study) -> dict[str, Sheet]:
    """Those of a study with a wound or centre."""
    places = {
        "time": f"Time in the movie ({study.units.time})",
        "distance": f"Distance ({study.units.label(1)})",
    }
    return {
        capitalized(name.replace("_", " ")): _xy_table(
            study.pictures[name], place, places[place], study.units.label(1, -1)
        )
        for name, place in PROFILES.items()
        if study.geometry and name in study.pictures
    }


def _xy_table(table: pd.DataFrame, along: str, heading: str, unit: str) -> Sheet:
    """Mean, SEM and N of each condition, as a Prism XY table takes them."""
    conditions = list(dict.fromkeys(table["condition"]))
    wide = table.pivot(index=along, columns="condition", values=["value", "sem", "n"]).astype(float)
    parts = {"value": f"mean ({unit})", "sem": "SEM", "n": "N"}
    columns = [(part, condition) for condition in conditions for part in parts]
    headings = [heading, *(f"{condition} {parts[part]}" for part, condition in columns)]
    return [headings, *wide[columns].reset_index().to_numpy().tolist()]


def _headed(rows: list[dict[str, Any]]) -> Sheet:
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []


def _conditions(study: Study) -> Sheet:
    return _headed(
        [
            {
                "Quantity": _titled(study, name),
                "Condition": row["condition"],
                "Replicates": row["replicates"],
                "Cells": row["cells"],
                "Mean": row[name].value if row[name].resolved else None,
                "95% interval from": row[name].low,
                "95% interval to": row[name].high,
                "Note": row[name].reason,
            }
            for name in study.parameters
            for row in study.conditions
        ]
    )


def _sides(test: Contrast) -> tuple[str, str]:
    return sides_of(test) if test.kind in ("interaction", "labs") else (test.condition, test.reference)


def _tests(study: Study, contrasts: Sequence[Contrast]) -> Sheet:
    columns = {name: _columns(study, name) for name in dict.fromkeys(row.parameter for row in contrasts)}
    return _headed(
        [
            {
                "Quantity": capitalized(label_of(row.parameter)),
                **dict(zip(("Condition", "Reference"), _sides(row), strict=True)),
                "Lab": row.lab,
                "Kind of effect": kind_of_effect(row),
                "Unit": "" if row.parameter in RATIOS else study.unit(row.parameter),
                "Effect": None if row.from_limits else row.value,
                "95% interval from": row.low,
                "95% interval to": row.high,
                "p": row.p,
                "Adjusted p": row.p_adjusted,
                "n": row.n,
                "n of the reference": row.n_reference,
                "Test": name_of_test(row) if row.is_tested else "",
                "Note": _note(row, study),
                "Mean, as tested": row.mean,
                "Mean of the reference, as tested": row.mean_reference,
                "Standard error": row.standard_error,
                "Degrees of freedom": row.degrees_of_freedom,
                "To repeat p": recipe(row, _sheet_name(row.parameter), columns[row.parameter]),
            }
            for row in contrasts
        ]
    )


def _note(test: Contrast, study: Study) -> str:
    finding = study.finding_of(test)
    if not (finding and finding.artefact):
        return test.note
    return f"{test.note} It differs{but_the_artefact(finding)}.".lstrip()


def _findings(study: Study) -> Sheet:
    return _headed(
        [
            {
                "Question": QUESTIONS[finding.topic].title
                + f", {finding.kind}" * (finding.kind != "contrast"),
                "Condition": finding.condition,
                "Reference": finding.reference,
                "Answer": finding.answer,
                "Decided by": capitalized(label_of(finding.parameter)),
                "n": finding.n,
                "n of the reference": finding.n_reference,
                "Unit of analysis": finding.unit_of_analysis,
                "Caveats": "; ".join(all_caveats(finding)),
                "In words": " ".join(filter(None, [statement(finding, study), finding.reason])),
            }
            for finding in study.findings
        ]
    )
