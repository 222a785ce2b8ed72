"""One movie's measures at the study's interval and span. Finished ones are stored, so a run can resume."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ..core import progress
from ..io.atomic_write import write_file
from ..io.tracks.pooling import same_interval
from ..measures.per_cell import ALONG_A_DIRECTION, AT_THE_INTERVAL, AT_THE_SPAN, along, cell_measures
from ..measures.pictures import drawn_tracks, measure_curves, turning_angles
from ..measures.pooled import measures_of
from ..measures.scales import Scales
from ..results.analysis import Results
from ..studies.design.movie import Movie, tracks_of
from .movies import digest, fingerprint

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Measurer:
    """A picklable job. It reads the movie's tracks again, since the study's scales were not known the first time."""

    scales: Scales
    drawn_duration: float
    store: Path | None

    def __call__(self, movie: Movie) -> Tables:
        if self.store is None:
            return self._measure(movie)
        path = self.store / f"{digest(fingerprint(movie), self.scales, self.drawn_duration)[:32]}.json"
        with suppress(OSError, ValueError, TypeError, AttributeError):
            return {name: pd.DataFrame(columns) for name, columns in json.loads(path.read_bytes()).items()}
        tables = self._measure(movie)
        write_file(
            path, json.dumps({name: table.to_dict("list") for name, table in tables.items()}).encode(), True
        )
        return tables

    def _measure(self, movie: Movie) -> Tables:
        with progress.listening():
            tracks = tracks_of(movie)
            return {
                "cells": cell_measures(tracks, self.scales),
                "mean_curves": measure_curves(tracks, self.scales),
                "turning_angles": turning_angles(tracks, self.scales),
                "drawn_tracks": drawn_tracks(tracks, self.scales, self.drawn_duration),
            }


def with_measures(
    results: Results, measured: Tables | None, scales: Scales, direction: float | None
) -> Results:
    """The results with the study's measures in place of their own. Without ``measured``, those of their own that fit."""
    measured = measured or {"cells": _stored(results, scales)}
    replaced = [*AT_THE_INTERVAL, *AT_THE_SPAN, *(() if direction is None else ALONG_A_DIRECTION)]
    cells = results.tables["cells"].drop(columns=replaced, errors="ignore").join(measured["cells"])
    cells = along(cells, direction if "velocity_x" in cells else None)
    drift_subtracted = bool(results.provenance.options.get("subtract_drift"))
    measures = measures_of(cells, scales, direction, results.units, drift_subtracted)
    return replace(results, measures=measures, tables=results.tables | measured | {"cells": cells})


def _stored(results: Results, scales: Scales) -> pd.DataFrame:
    """Of a folder without positions. Every format holds each track's speed at the frame interval."""
    cells = results.tables["cells"]
    own = results.measures
    if own and same_interval(own.interval, scales.interval):
        names = [*AT_THE_INTERVAL, *(AT_THE_SPAN if same_interval(own.span, scales.span) else ())]
        return cells[[name for name in names if name in cells]]
    if same_interval(results.frame_interval, scales.interval):
        return pd.DataFrame({"mean_speed": cells["speed"], "steps": results.curves.pairs[:, 0].astype(int)})
    return cells[[]]
