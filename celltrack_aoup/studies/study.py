"""A whole study: its movies pooled into replicates, summarized by condition, and contrasted."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from .._version import __version__
from ..core import progress
from ..core.estimate import QUANTITIES, Estimate
from ..core.messages import InputError, Notice
from ..core.plain import to_plain
from ..core.tracks import Units
from ..curves.cell_curves import pool_curves
from ..fitting.fit import fit_curves
from ..fitting.result import Fit
from ..results.analysis import FORMAT_VERSION, Results
from . import statistics
from .sheet import Movie, folder_name
from .statistics import PARAMETERS, Contrast

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
Reduced = tuple[Movie, Results]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The fields up to ``warnings`` are those of results.json."""

    units: Units
    reference: str
    conditions: list[dict[str, Any]]
    replicates: list[dict[str, Any]]
    contrasts: list[Contrast]
    share_between_labs: dict[str, float | None]
    failed: list[dict[str, str]]
    warnings: list[Notice]
    movies: list[Reduced]
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """All of results.json."""
        content = {
            **vars(self),
            "movies": self.movie_rows(),
            "provenance": {"version": __version__, "seed": self.seed},
        }
        return {
            "format_version": FORMAT_VERSION,
            **to_plain({key: each for key, each in content.items() if key != "seed"}),
        }

    def movie_rows(self) -> list[dict[str, Any]]:
        return [
            {
                **_labels(movie),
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
        tables = {
            name: pd.DataFrame([self._tidy(row, each) for row in rows for each in PARAMETERS])
            for name, rows in levels.items()
        }
        cells = pd.concat(
            [results.tables["cells"].assign(**_labels(movie)) for movie, results in self.movies]
        )
        contrasts = pd.DataFrame(to_plain(self.contrasts), columns=list(Contrast.__annotations__))
        return {**tables, "contrasts": contrasts, "cells": cells.reset_index(drop=True)}

    def _tidy(self, row: dict[str, Any], name: str) -> dict[str, Any]:
        labels = {key: value for key, value in row.items() if key not in PARAMETERS}
        estimate = {**to_plain(row[name]), "value": row[name].value if row[name].resolved else None}
        return {**labels, "parameter": name, "unit": self.units.label(*QUANTITIES[name][1:]), **estimate}

    def __repr__(self) -> str:
        counts = f"{len(self.movies)} movies, {len(self.conditions)} conditions"
        return f"{type(self).__name__}({counts}, reference {self.reference!r})"

    def _repr_html_(self) -> str:
        return str(self.tables()["contrasts"].to_html(index=False))


def grouped(items: Iterable[T], by: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[by(item)].append(item)
    return dict(groups)


def summarize(movies: list[Movie], outcomes: list[Results | str], reference: str, seed: int) -> Study:
    done = [(movie, each) for movie, each in zip(movies, outcomes, strict=True) if not isinstance(each, str)]
    failed = [
        {**_labels(movie), "message": each}
        for movie, each in zip(movies, outcomes, strict=True)
        if isinstance(each, str)
    ]
    if not done:
        raise InputError(
            "\n".join(["No movie could be analyzed.", *(f"  {each['message']}" for each in failed)]),
            code="all_movies_failed",
        )
    if len(by_units := grouped(done, lambda each: each[1].units)) > 1:
        examples = "; ".join(
            f"{each[0][0].file} is in {units.length} and {units.time}" for units, each in by_units.items()
        )
        raise InputError(
            f"Movies in different units cannot be compared: {examples}. Fill in their pixel_size and frame_interval.",
            code="mixed_units",
            option="pixel_size",
        )

    groups = grouped(done, lambda each: (each[0].condition, each[0].lab, each[0].replicate or "1"))
    # A replicate's name pairs it across conditions. Where two labs use the same name, each keeps its own.
    clash = len({(condition, name) for condition, _, name in groups}) < len(groups)
    replicates = [
        {
            "condition": condition,
            "replicate": f"{lab}/{name}" if clash else name,
            "lab": lab,
            **_replicate(members, seed),
        }
        for (condition, lab, name), members in progress.steps(groups.items(), "Replicates", len(groups))
    ]
    by_condition = grouped(replicates, lambda row: row["condition"])

    def values(condition: str, name: str) -> dict[str, Estimate]:
        return {row["replicate"]: row[name] for row in by_condition[condition]}

    conditions = [
        {"condition": condition, "replicates": len(rows), "cells": sum(row["cells"] for row in rows)}
        | {name: statistics.over_replicates(name, values(condition, name)) for name in PARAMETERS}
        for condition, rows in by_condition.items()
    ]
    others = [each for each in by_condition if each != reference and reference in by_condition]
    contrasts, shares = [], {}
    for name in PARAMETERS:
        blanks = [Contrast(each, reference, name) for each in others]
        contrasts += statistics.holm(
            [
                statistics.contrast(each, values(each.condition, name), values(reference, name))
                for each in blanks
            ]
        )
        labs = [grouped(rows, lambda row: row["lab"]).values() for rows in by_condition.values()]
        shares[name] = statistics.share_between_labs(
            name, [[[row[name] for row in lab] for lab in each] for each in labs]
        )
    warnings = _warnings(done, conditions, replicates, failed, reference)
    return Study(
        done[0][1].units, reference, conditions, replicates, contrasts, shares, failed, warnings, done, seed
    )


def _labels(movie: Movie) -> dict[str, str]:
    return {"file": movie.file, "condition": movie.condition, "replicate": movie.replicate, "lab": movie.lab}


def _replicate(members: list[Reduced], seed: int) -> dict[str, Any]:
    """Movies that were filmed alike pool their cells; the rest are combined by precision."""

    def setting(each: Reduced) -> tuple[float, int, float | str, float]:
        fit = each[1].fit
        error = (fit.localization_error.value or 0.0) if fit.localization_error_fixed else "fit"
        return float(f"{each[1].frame_interval:.4g}"), fit.dimensions, error, fit.exposure

    fits: list[Fit] = []
    for (_, _, error, exposure), alike in grouped(members, setting).items():
        with progress.listening():
            fits.append(
                fit_curves(pool_curves([results.curves for _, results in alike]), error, exposure, seed)
            )
    estimates = {
        name: statistics.by_precision(name, [getattr(fit, name) for fit in fits]) for name in PARAMETERS
    }
    poor = any(fit.models and not fit.models.adequate for fit in fits)
    return {"movies": len(members), "cells": sum(fit.cells for fit in fits), "poor_fit": poor, **estimates}


def _regimes(results: Results) -> str:
    """Which of fast diffusion (below S·P), persistent motion and slow diffusion (above P) the lags reach."""
    P, S = results.fit.P, results.fit.S
    if not P.resolved or P.value is None:
        return "unknown"
    first, last = results.frame_interval / P.value, results.fit.lags[-1] * results.frame_interval / P.value
    covered = {"fast": S.resolved and first <= (S.value or 0), "persistent": first < 1, "slow": last > 1}
    return ", ".join(name for name, reached in covered.items() if reached)


def _warnings(
    done: list[Reduced],
    conditions: list[dict[str, Any]],
    replicates: list[dict[str, Any]],
    failed: list[dict[str, str]],
    reference: str,
) -> list[Notice]:
    single = [row["condition"] for row in conditions if row["replicates"] == 1]
    poor = [f"{row['condition']} {row['replicate']}" for row in replicates if row["poor_fit"]]
    partial = [
        f"{name} in {row['condition']} {row['replicate']}"
        for each in conditions
        for row in replicates
        for name in PARAMETERS
        if row["condition"] == each["condition"] and each[name].resolved and not row[name].resolved
    ]
    flagged = grouped(
        (notice for _, results in done for notice in results.warnings), lambda notice: notice.code
    )
    found = {
        "failed_movies": failed
        and f"{len(failed)} movies could not be analyzed and are left out: "
        + " ".join(each["message"] for each in failed),
        "no_reference": all(row["condition"] != reference for row in conditions)
        and f"No movie of the reference, {reference}, could be analyzed, so there are no contrasts.",
        "one_replicate": single
        and f"{', '.join(single)}: with one replicate, the intervals come from the cells and hold for these dishes only. Repeat the experiment on other days.",
        "mixed_dimensions": len({results.data.dimensions for _, results in done}) > 1
        and "2D and 3D movies are mixed, and D and speed sum over the dimensions. Set xy to yes for the 3D movies.",
        "replicates_left_out": partial
        and f"These are not resolved, and are left out of the means and contrasts: {', '.join(partial)}. Such replicates are often the extreme ones, so this can bias the result; see their limits in replicates.csv.",
        "poor_fit": poor
        and f"The model does not describe these replicates, so their estimates may be biased: {', '.join(poor)}.",
    }
    notices = [Notice(code, message) for code, message in found.items() if isinstance(message, str)]
    return notices + [
        Notice(code, f"In {len(each)} of {len(done)} movies, for example: {each[0].message}", each[0].option)
        for code, each in flagged.items()
        if code != "poor_fit"
    ]
