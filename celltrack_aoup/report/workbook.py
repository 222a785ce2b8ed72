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
from ..measures.profiles import PROFILES
from ..studies.contrasts.records import Contrast
from ..studies.findings import QUESTIONS
from ..studies.replicates.estimates import Row
from ..studies.result import Study
from .text.caveats import all_caveats, but_the_artefact
from .text.methods import methods_paragraph
from .text.phrases import kind_of_effect, name_of_test
from .text.statements import results_paragraph, statement

Sheet = list[Sequence[Any]]
_CURVES = {"msd": "MSD curve", "direction_autocorrelation": "Autocorrelation curve", "psi": "Psi curve"}
_LAYOUT = (
    "The sheet Findings says what may be claimed. "
    "Each quantity has a sheet with a column for each condition and a row for each replicate, which pastes into a "
    "Prism Column table. Replicates of one day share a row, for a paired test. An empty entry was not measured. "
    "Where the Tests sheet gives a ratio, test the logarithms to repeat its p: Prism calls that a ratio paired t test. "
    "Our p differs from that where three or more conditions share their scatter, and a little for D, P, S and D_slow, "
    "where it also allows for what the replicates share in their fit."
)


def workbook(study: Study) -> bytes:
    """The same study always gives the same bytes. Text is never read as a formula or a link."""
    names = sorted(
        (name for name in study.parameters if name != DRIFT), key=lambda name: name not in MEASURES
    )
    sheets = {"About": _about(study)}
    sheets |= {
        QUANTITIES[name].sheet or capitalized(label_of(name)): rows
        for name in names
        if (rows := _by_replicate(study, name))
    }
    sheets |= {title: rows for curve, title in _CURVES.items() if (rows := _curve(study, curve))}
    sheets |= _profiles(study)
    sheets |= {
        "Conditions": _conditions(study),
        "Tests": _tests(study, [*study.contrasts, *study.lab_contrasts]),
    }
    sheets |= {
        title: _tests(study, rows)
        for title, rows in (("Trends", study.trends), ("Interactions", study.interactions))
        if rows
    }
    if study.findings:
        sheets["Findings"] = _findings(study)
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        prose = book.add_format({"text_wrap": True, "valign": "top"})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(0, 0, 30)
            sheet.set_column(1, max(map(len, rows), default=1), 120 if title == "About" else 16)
            for row, entries in enumerate(rows):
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


def _titled(study: Study, name: str) -> str:
    return f"{capitalized(label_of(name))} ({study.unit(name) or 'no unit'})"


def _about(study: Study) -> Sheet:
    rows: Sheet = [("Layout", _LAYOUT), ("Reference", study.reference)]
    if study.measures:
        rows.append(("Step of the measures", duration(study.measures.interval, study.units.time)))
        rows.append(("Span of MSD and straightness", duration(study.measures.span, study.units.time)))
    return [*rows, ("Results", results_paragraph(study)), ("Methods", methods_paragraph(study))]


def _by_replicate(study: Study, name: str) -> Sheet:
    """The values that were tested, as filmed; nothing if there are none. Fields take a row each."""
    table: dict[str, dict[str, float]] = {}
    for condition in study.conditions:
        for index, row in enumerate(study.repeats_of(condition["condition"]), 1):
            if (value := study.value_of(row, name)) is not None:
                table.setdefault(f"field {index}" if "field" in row else _day(row), {})[row["condition"]] = (
                    value
                )
    conditions = [row["condition"] for row in study.conditions]
    rows: Sheet = [[day, *map(values.get, conditions)] for day, values in table.items()]
    return [[_titled(study, name), *conditions], *rows] if rows else []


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


def _tests(study: Study, contrasts: Sequence[Contrast]) -> Sheet:
    return _headed(
        [
            {
                "Quantity": capitalized(label_of(row.parameter)),
                "Condition": row.condition,
                "Reference": row.reference,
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
