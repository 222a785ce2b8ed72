"""The results folder: results.json, one CSV file per table, each cell's MSD, and the tracks for a refit."""

from dataclasses import replace
from typing import Any, get_type_hints

import numpy as np
import pandas as pd

from ..core.messages import InputError
from ..core.plain import from_plain
from ..curves.cell_curves import CellCurves
from ..io.atomic_write import Place, csv_bytes
from .analysis import JSON_KEYS, Results
from .folders import folder_of, json_text, numbers_as_csv, opened, read_table
from .positions import read_positions

_TABLES = (
    *(
        f"{name}{ending}"
        for name in ("msd", "psi", "speed", "polarized_msd")
        for ending in ("", "_per_track")
    ),
    *(
        "fit",
        "measures",
        "fitted_msd",
        "natural_units",
        "anisotropy",
        "cells",
        "controls_msd",
        "controls_psi",
        "sensitivity",
        "turned_msd",
        "turned_psi",
        "speed_over_time",
        "velocity_by_distance",
    ),
)


FILE_NAMES = {
    "results.json",
    "positions.json",
    *(f"{name}.csv" for name in (*_TABLES, "cell_curves", "positions")),
}
_NUMBERS = {
    "msd": ("lag", "time", "msd", "sem", "pairs"),
    "psi": ("delta", "lag", "time", "psi"),
    "cells": ("D", "P", "S"),
}


def result_files(results: Results) -> dict[str, bytes]:
    """The JSON and CSV files by name, without those of the tracks."""
    curves = results.curves
    columns = {"lineage": curves.lineage, "span": curves.spans, "spots": curves.counts}
    for index, lag in enumerate(curves.lags):
        columns |= {
            f"pairs_{lag}": curves.pairs[:, index].astype(np.int64),
            f"sum_{lag}": curves.sums[:, index],
        }
    return {
        **{f"{name}.csv": csv_bytes(table) for name, table in results.tables.items()},
        "cell_curves.csv": numbers_as_csv(pd.DataFrame(columns), ",".join(columns)),
        "results.json": json_text(results.to_dict()).encode(),
    }


def read_results(place: Place) -> Results:
    folder = folder_of(place)
    with opened(folder) as content:
        if "contrasts" in content:
            raise InputError(
                f"{folder}: these are the results of a comparison, and not of one movie. Give the movies themselves, "
                "or the folders under movies in it.",
                code="not_an_analysis",
            )
        hints = get_type_hints(Results)
        parts = {key: from_plain(hints[key], content[key]) for key in JSON_KEYS if key in content}
        tables = {
            name: read_table(folder / f"{name}.csv") for name in _TABLES if (folder / f"{name}.csv").exists()
        }
        curves = _curves(read_table(folder / "cell_curves.csv"), parts)
        results = Results(**parts, tables=tables, curves=curves, format_version=content["format_version"])
        _check(results)
        return replace(results, tracks=read_positions(folder, results))


def _check(results: Results) -> None:
    """Find now what would otherwise fail in the middle of a comparison or a figure."""
    if (
        not 0 < results.frame_interval < np.inf
        or (results.curves.sums < 0).any()
        or results.curves.spans.min() < 0
    ):
        raise ValueError("it holds impossible numbers")
    for name, columns in _NUMBERS.items():
        table = results.tables.get(name)
        if table is not None and not all(
            column in table and table[column].dtype.kind in "if" for column in columns
        ):
            raise ValueError(f"{name}.csv lacks some of its numbers")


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
