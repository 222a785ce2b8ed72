"""Everything that a comparison found, as data. The report draws from this alone."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._version import __version__
from ..core.estimate import QUANTITIES
from ..core.messages import Notice
from ..core.plain import to_plain
from ..core.tracks import Units
from ..results.analysis import FORMAT_VERSION, Results
from .movie import PassedOver, Reduced, folder_name
from .statistics import EXTRAS, PARAMETERS, Contrast
from .verdicts import ConditionVerdict

Row = dict[str, Any]
"""Labels, counts, and an ``Estimate`` under the name of each parameter."""


@dataclass(frozen=True, eq=False)
class Stored:
    """What a saved comparison says of its movies, whose own folders may be absent."""

    movie_rows: list[Row]
    cells: pd.DataFrame
    version: str
    format_version: int


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The fields are the keys of results.json; docs/comparing.md describes them."""

    units: Units
    reference: str
    conditions: list[Row]
    replicates: list[Row]
    contrasts: list[Contrast]
    share_between_labs: dict[str, float | None]
    failed: list[dict[str, str]]
    warnings: list[Notice]
    movies: list[Reduced]
    seed: int
    method: str = "curve"
    terms: tuple[str, ...] = ()
    matched: tuple[Row, ...] = ()
    """Both conditions of each matched contrast, with their common design and their estimates on it."""
    passed_over: tuple[PassedOver, ...] = ()
    anisotropy: tuple[ConditionVerdict, ...] = ()
    """The pooled test of each condition that has an axis."""
    stored: Stored | None = field(default=None, kw_only=True)

    @property
    def parameters(self) -> list[str]:
        """The names of the estimates that the conditions have."""
        return [name for name in (*PARAMETERS, *EXTRAS) if name in self.conditions[0]]

    def unit(self, parameter: str) -> str:
        return self.units.label(*QUANTITIES[parameter][1:])

    def to_dict(self) -> dict[str, Any]:
        """All of results.json."""
        content = {key: each for key, each in vars(self).items() if key not in ("seed", "stored")}
        content["movies"] = self.movie_rows()
        content["provenance"] = {
            "version": self.stored.version if self.stored else __version__,
            "seed": self.seed,
        }
        return {
            "format_version": self.stored.format_version if self.stored else FORMAT_VERSION,
            **to_plain(content),
        }

    def movie_rows(self) -> list[Row]:
        """Each movie that was used, with the estimates of its own fit."""
        if self.stored:
            return [dict(each) for each in self.stored.movie_rows]
        return [
            {
                **movie.labels(),
                "folder": f"movies/{folder_name(movie)}",
                "sha256": " ".join(each.sha256 or "" for each in results.provenance.inputs),
                "tracks": results.data.tracks,
                "frame_interval": results.frame_interval,
                "speed_at_frame_interval": results.data.speed_at_frame_interval,
                "regimes": _regimes(results),
                "anisotropy": results.anisotropy.verdict if results.anisotropy else "",
                "warnings": " ".join(each.code for each in results.warnings),
                **{name: getattr(results.fit, name) for name in PARAMETERS},
            }
            for movie, results in self.movies
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables, with one row per parameter. The value of an unresolved one is left empty."""
        levels = {"conditions": self.conditions, "replicates": self.replicates, "movies": self.movie_rows()}
        levels |= {"matched": list(self.matched)} if self.matched else {}
        tables = {
            name: pd.DataFrame(
                [self._tidy(row, each) for row in rows for each in self.parameters if each in row]
            )
            for name, rows in levels.items()
        }
        tables["contrasts"] = pd.DataFrame(to_plain(self.contrasts), columns=list(Contrast.__annotations__))
        return {**tables, "cells": self._cells(), "files": self._files()}

    def _tidy(self, row: Row, name: str) -> Row:
        labels = {key: value for key, value in row.items() if key not in self.parameters}
        estimate = {**to_plain(row[name]), "value": row[name].value if row[name].resolved else None}
        return {**labels, "parameter": name, "unit": self.unit(name), **estimate}

    def _cells(self) -> pd.DataFrame:
        if self.stored:
            return self.stored.cells.copy()
        parts = [results.tables["cells"].assign(**movie.labels()) for movie, results in self.movies]
        return pd.concat(parts, ignore_index=True)

    def _files(self) -> pd.DataFrame:
        rows = [(each["file"], "used", "") for each in self.movie_rows()]
        rows += [(each["file"], "failed", each["message"]) for each in self.failed]
        rows += [(each.file, "passed over", each.reason) for each in self.passed_over]
        return pd.DataFrame(rows, columns=["file", "status", "reason"])

    def __repr__(self) -> str:
        counts = f"{len(self.movie_rows())} movies, {len(self.conditions)} conditions"
        return f"{type(self).__name__}({counts}, reference {self.reference!r})"

    def _repr_html_(self) -> str:
        return str(self.tables()["contrasts"].to_html(index=False))


def _regimes(results: Results) -> str:
    """Which of fast diffusion (below S·P), persistent motion and slow diffusion (above P) the lags reach."""
    P = results.fit.P
    S = results.fit.S
    if not P.resolved or P.value is None:
        return "unknown"
    first = results.frame_interval / P.value
    last = results.fit.lags[-1] * results.frame_interval / P.value
    covered = {"fast": S.resolved and first <= (S.value or 0), "persistent": first < 1, "slow": last > 1}
    return ", ".join(name for name, reached in covered.items() if reached)
