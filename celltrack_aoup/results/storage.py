"""The results folder: results.json, one CSV file per table, and each cell's MSD for other labs to pool."""

import io
import json
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
import pandas as pd
from pyarrow import csv

from ..core.messages import InputError
from ..core.plain import from_plain
from ..curves.cell_curves import CellCurves
from ..io.files import Place, csv_bytes
from .analysis import FORMAT_VERSION, JSON_KEYS, Results

_TABLES = (
    *(
        f"{name}{ending}"
        for name in ("msd", "psi", "speed", "polarized_msd")
        for ending in ("", "_per_track")
    ),
    *(
        "fit",
        "fitted_msd",
        "natural_units",
        "anisotropy",
        "cells",
        "controls_msd",
        "controls_psi",
        "sensitivity",
    ),
)
_TEXT_COLUMNS = ("movie", "track", "unit", "reason", "fit_note", "change")


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def result_files(results: Results) -> dict[str, bytes]:
    curves = results.curves
    columns = {"lineage": curves.lineage, "span": curves.spans, "spots": curves.counts}
    for index, lag in enumerate(curves.lags):
        columns |= {
            f"pairs_{lag}": curves.pairs[:, index].astype(np.int64),
            f"sum_{lag}": curves.sums[:, index],
        }
    tables = {**results.tables, "cell_curves": pd.DataFrame(columns)}
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    return {**files, "results.json": json_text(results.to_dict()).encode()}


def read_results(folder: Place) -> Results:
    folder = Path(folder)
    folder = folder.parent if folder.name == "results.json" else folder
    try:
        content = json.loads((folder / "results.json").read_bytes())
        if content["format_version"] != FORMAT_VERSION:
            raise InputError(
                f"{folder}: these results have format version {content['format_version']}, and this release reads "
                f"version {FORMAT_VERSION}. Install the newest celltrack-aoup.",
                code="newer_format",
            )
        hints = get_type_hints(Results)
        parts = {key: from_plain(hints[key], content[key]) for key in JSON_KEYS if key in content}
        tables = {
            name: _table(folder / f"{name}.csv") for name in _TABLES if (folder / f"{name}.csv").exists()
        }
        return Results(**parts, tables=tables, curves=_curves(_table(folder / "cell_curves.csv"), parts))
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        cause = (
            f"{Path(error.filename).name} cannot be read"
            if isinstance(error, OSError)
            else f"it is damaged: {error}"
        )
        raise InputError(
            f"{folder}: this is not a whole results folder of analyze ({cause}). Copy the folder again with all "
            "its files, or run analyze again.",
            code="damaged_results",
        ) from None


def _table(path: Path) -> pd.DataFrame:
    """Through pyarrow, which reads every float back exactly."""
    text = dict.fromkeys(_TEXT_COLUMNS, "string")
    read = csv.read_csv(
        io.BytesIO(path.read_bytes()),
        parse_options=csv.ParseOptions(newlines_in_values=True),
        convert_options=csv.ConvertOptions(column_types=text),
    )
    table = read.to_pandas().astype({field.name: float for field in read.schema if str(field.type) == "null"})
    return table.assign(**{name: table[name].str.removeprefix("'") for name in text if name in table})


def _curves(table: pd.DataFrame, parts: dict[str, Any]) -> CellCurves:
    if (
        len(table) != parts["data"].tracks
        or table.isna().any(axis=None)
        or table["spots"].sum() != parts["data"].spots
    ):
        raise ValueError("cell_curves.csv does not match results.json")
    lags = np.array([int(name.removeprefix("sum_")) for name in table.filter(regex="^sum_")])
    pairs, sums = (
        np.array(table[[f"{kind}_{lag}" for lag in lags]], float, order="C") for kind in ("pairs", "sum")
    )
    spans, counts, lineage = (np.array(table[name], np.int64) for name in ("span", "spots", "lineage"))
    return CellCurves(
        lags,
        pairs,
        sums,
        spans,
        counts,
        lineage,
        parts["frame_interval"],
        parts["data"].dimensions,
        parts["units"],
    )
