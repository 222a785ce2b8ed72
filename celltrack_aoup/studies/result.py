"""Everything that a comparison found, as data. The report draws from this alone."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from .._version import __version__
from ..core.cue import Cue
from ..core.estimate import Estimate
from ..core.messages import StudyNotice
from ..core.plain import to_plain
from ..core.quantities import COMPARED, OF_THE_CURVE, QUANTITIES
from ..core.tracks import Units
from ..core.units import parse_length
from ..results.analysis import FORMAT_VERSION, Results
from .beside.natural import NaturalUnits
from .contrasts.records import SCREEN_FROM, Combination, Contrast, LabDifference, LevelEffect
from .design.factors import Factors
from .design.movie import PassedOver, Reduced, folder_name
from .design.published import Published
from .findings import QUESTIONS, Finding, Grounds, deciders, findings_of
from .replicates.anisotropy import ConditionVerdict
from .replicates.estimates import Row, shared_notes
from .replicates.fits import StudyShape
from .replicates.measures import MeasureSettings

# Why a replicate of one movie has other values than that movie.
_BASIS = {
    "movies": "this movie alone, with the terms that it calls for by itself; replicates.csv has it with the study's",
    "replicates": "the study's common model, in which the condition's pooled cells decide what is resolved; movies.csv has each movie alone",
}


@dataclass(frozen=True, kw_only=True)
class MovieCue(Cue):
    """A field's cue, with the row of the sheet that it belongs to."""

    file: str
    condition: str


@dataclass(frozen=True, eq=False)
class Stored:
    """What a saved comparison says of its movies, whose own folders may be absent."""

    movie_rows: list[Row]
    cells: pd.DataFrame
    version: str
    format_version: int
    findings: tuple[Finding, ...] | None = None
    """None in a comparison that was saved without them."""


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
    warnings: list[StudyNotice]
    movies: list[Reduced]
    seed: int
    method: str = "curve"
    terms: tuple[str, ...] = ()
    matched: tuple[Row, ...] = ()
    """Both conditions of each matched contrast, with their common design and their estimates on it."""
    passed_over: tuple[PassedOver, ...] = ()
    anisotropy: tuple[ConditionVerdict, ...] = ()
    """The pooled test of each condition that has an axis."""
    measures: MeasureSettings | None = None
    """None in a comparison that was saved without the measures that need no model."""
    lab_contrasts: tuple[Contrast, ...] = ()
    """The effect within each lab, where several filmed both conditions."""
    fields: tuple[Row, ...] = ()
    """The fields of view of each replicate that has several, and is its condition's only one in its lab."""
    adjustment: str = "holm"
    """How ``p_adjusted`` allows for several contrasts: ``holm``, or ``fdr`` for Benjamini and Hochberg's method."""
    factors: Factors | None = None
    """What the conditions are made of, in a study with a second factor or with doses."""
    trends: tuple[Combination, ...] = ()
    interactions: tuple[Combination, ...] = ()
    natural_units: NaturalUnits | None = None
    """Set where only what has no unit was compared. ``units`` are then those of the reference."""
    published: tuple[Published, ...] = ()
    shapes: tuple[StudyShape, ...] = field(default=(), kw_only=True)
    """The transients that replicates share, where the study has that term."""
    level_effects: tuple[LevelEffect, ...] = field(default=(), kw_only=True)
    """The second factor's own effect."""
    lab_differences: tuple[LabDifference, ...] = field(default=(), kw_only=True)
    """Whether the ``lab_contrasts`` differ."""
    order: tuple[str, ...] = field(default=(), kw_only=True)
    """That of the conditions, where the user gave one."""
    colours: dict[str, str] = field(default_factory=dict, kw_only=True)
    """Those that the user gave, by condition."""
    geometry: tuple[MovieCue, ...] = field(default=(), kw_only=True)
    """The wound or centre of each field that has one."""
    pictures: dict[str, pd.DataFrame] = field(default_factory=dict, kw_only=True)
    """The tables behind the figures of curves, turning angles and tracks."""
    stored: Stored | None = field(default=None, kw_only=True)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The answer to each question, for each condition, trend and interaction."""
        if self.stored and self.stored.findings is not None:
            return self.stored.findings
        conditions = {row["condition"]: row for row in self.conditions}
        wobbling = {name for shape in self.shapes if shape.kind == "wobble" for name in shape.conditions}
        grounds = Grounds(self.tests, conditions, self.warnings, self.factors, self.method, self.adjustment)
        return findings_of(replace(grounds, persistence=self.persistence_measure, wobbling=wobbling))

    @property
    def tests(self) -> tuple[Contrast, ...]:
        """All that can decide a finding."""
        return (*self.contrasts, *self.trends, *self.interactions, *self.level_effects, *self.lab_differences)

    @property
    def is_in_3D(self) -> bool:
        """Whether some of its tracks are."""
        tables = (
            [self.stored.cells] if self.stored else [results.tables["cells"] for _, results in self.movies]
        )
        return any("velocity_z" in table for table in tables)

    @property
    def is_from_before_0_4(self) -> bool:
        """Such a comparison had no slope ratio, and other fits and tests."""
        return "slope_ratio" not in self.parameters and self.natural_units is None

    @property
    def persistence_measure(self) -> str:
        """The one that decides the persistence."""
        return self.measures.persistence if self.measures else "direction_autocorrelation"

    @cached_property
    def _tests(self) -> dict[tuple[str, str, str], Contrast]:
        return {(test.kind, test.condition, test.parameter): test for test in self.tests}

    @cached_property
    def _findings_by_test(self) -> dict[Contrast, Finding]:
        return {self.test_of(finding): finding for finding in self.findings}

    def test_of(self, finding: Finding) -> Contrast:
        """The contrast, trend or interaction that decides a finding, with its numbers."""
        return self._tests[finding.kind, finding.condition, finding.parameter]

    def finding_of(self, test: Contrast | None) -> Finding | None:
        """The finding that a contrast, trend or interaction decides. A second measure decides none."""
        return self._findings_by_test.get(test) if test else None

    @property
    def parameters(self) -> list[str]:
        """The names of the estimates that the conditions have."""
        return [name for name in COMPARED if name in self.conditions[0]]

    @property
    def is_screen(self) -> bool:
        """Whether it has so many contrasts that they are shown as a ranking."""
        return len({contrast.condition for contrast in self.contrasts}) >= SCREEN_FROM

    def reference_of(self, condition: str) -> str:
        """The condition that this one is contrasted with. With a second factor, each level has its own."""
        return self.factors.group(condition).reference if self.factors else self.reference

    def contrast_of(self, condition: str, parameter: str) -> Contrast | None:
        """That of a condition against the reference, if the study has one."""
        return self._tests.get(("contrast", condition, parameter))

    def within_labs(self, test: Contrast) -> list[Contrast]:
        """The same effect in each lab that could test it."""
        return [
            row
            for row in self.lab_contrasts
            if (row.condition, row.parameter) == (test.condition, test.parameter) and row.is_tested
        ]

    def repeats_of(self, condition: str) -> list[Row]:
        """The rows that a condition's tests rest on: its replicates, or the fields that stand in for its only one."""
        by_fields = any(
            contrast.unit_of_analysis == "fields" and condition in (contrast.condition, contrast.reference)
            for contrast in self.contrasts
        )
        replicates, fields = (
            [row for row in rows if row["condition"] == condition] for rows in (self.replicates, self.fields)
        )
        return fields if by_fields and fields and len(replicates) == 1 else replicates

    def value_of(self, repeat: Row, parameter: str) -> float | None:
        """What a replicate or field enters the tests with. It may be too vague to quote on its own."""
        if parameter not in repeat:
            return None
        estimate: Estimate = repeat[parameter]
        condition = next(row for row in self.conditions if row["condition"] == repeat["condition"])[parameter]
        is_compared = self.measures and (condition.resolved or _is_small(parameter, condition))
        return estimate.value if estimate.resolved or is_compared else None

    @staticmethod
    def day_of(repeat: Row) -> tuple[str, str]:
        """The lab and the replicate's own name, which its label may have the lab in front of."""
        return repeat["lab"], (repeat["replicate"] or "1").removeprefix(f"{repeat['lab']}/")

    def unit(self, parameter: str) -> str:
        return self.units.label(*QUANTITIES[parameter].powers)

    def to_dict(self) -> dict[str, Any]:
        """All of results.json."""
        content = {
            key: value
            for key, value in parts_of_study(self).items()
            if key not in ("seed", "stored", "pictures")
        }
        content["findings"] = self.findings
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
            return [dict(row) for row in self.stored.movie_rows]
        rows = [
            {
                **movie.labels(),
                **self._own_units(results),
                "folder": f"movies/{folder_name(movie)}",
                "sha256": " ".join(entry.sha256 or "" for entry in results.provenance.inputs),
                "tracks": results.data.tracks,
                "frame_interval": results.frame_interval,
                "speed_at_frame_interval": results.data.speed_at_frame_interval,
                "regimes": _regimes(results),
                "anisotropy": results.anisotropy.verdict if results.anisotropy else "",
                "warnings": " ".join(notice.code for notice in results.warnings),
                "direction": results.measures.direction if results.measures else None,
                "micrometres_per_pixel": parse_length(size)
                if (size := results.provenance.options.get("pixel_size"))
                else None,
                **{name: getattr(results.fit, name) for name in OF_THE_CURVE},
                **{
                    name: getattr(results.measures, name)
                    for name in (self.measures.names if self.measures else ())
                },
            }
            for movie, results in self.movies
        ]
        return [row | shared_notes([movie], row) for row, (movie, _) in zip(rows, self.movies, strict=True)]

    def _own_units(self, results: Results) -> dict[str, str]:
        units = results.units
        return {"length_unit": units.length, "time_unit": units.time} if self.natural_units else {}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables, with one row per parameter. The value of an unresolved one is left empty."""
        levels = {"conditions": self.conditions, "replicates": self.replicates, "movies": self.movie_rows()}
        levels |= {
            name: list(rows) for name, rows in (("matched", self.matched), ("fields", self.fields)) if rows
        }
        tables = {
            name: pd.DataFrame(
                [
                    self._tidy(row, parameter)
                    for row in rows
                    for parameter in self.parameters
                    if parameter in row
                ]
            )
            for name, rows in levels.items()
        }
        for name, basis in _BASIS.items():
            if len(tables[name]):
                tables[name]["fitted_on"] = tables[name]["parameter"].map(dict.fromkeys(OF_THE_CURVE, basis))
        tables["findings"] = _table_of_findings(self.findings)
        tables["contrasts"] = _table_of_tests(self.contrasts, Contrast)
        tables |= {
            name: _table_of_tests(rows, type(rows[0]))
            for name in ("lab_contrasts", "trends", "interactions", "level_effects", "lab_differences")
            if (rows := getattr(self, name))
        }
        if self.published:
            tables["published"] = pd.json_normalize(to_plain(self.published), sep="_")
        return {**tables, **self.pictures, "cells": self.cell_table(), "files": self._files()}

    def _tidy(self, row: Row, name: str) -> Row:
        labels = {key: value for key, value in row.items() if key not in COMPARED}
        estimate = {**to_plain(row[name]), "value": row[name].value if row[name].resolved else None}
        return {**labels, "parameter": name, "unit": self.unit(name), **estimate}

    def cell_table(self) -> pd.DataFrame:
        """cells.csv: a row for each track, with the labels of its movie."""
        if self.stored:
            return self.stored.cells.copy()
        parts = []
        for movie, results in self.movies:
            cells = results.tables["cells"].assign(**movie.labels(), **self._own_units(results))
            notes = pd.DataFrame(shared_notes([movie], cells.columns), cells.index)
            parts.append(cells.join(notes) if movie.notes else cells)
        return pd.concat(parts, ignore_index=True)

    def _files(self) -> pd.DataFrame:
        rows = [(row["file"], "used", "") for row in self.movie_rows()]
        rows += [(failure["file"], "failed", failure["message"]) for failure in self.failed]
        rows += [(skipped.file, "passed over", skipped.reason) for skipped in self.passed_over]
        return pd.DataFrame(rows, columns=["file", "status", "reason"])

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, to which another thread may be adding."""
        return parts_of_study(self)

    def __repr__(self) -> str:
        counts = f"{len(self.movie_rows())} movies, {len(self.conditions)} conditions"
        return f"{type(self).__name__}({counts}, reference {self.reference!r})"

    def _repr_html_(self) -> str:
        return str(self.tables()["contrasts"].to_html(index=False))


def parts_of_study(study: Study) -> dict[str, Any]:
    """Its fields by name, from which it can be made again."""
    return {part.name: getattr(study, part.name) for part in dataclasses.fields(study)}


def main_measures(study: Study) -> list[str]:
    """The measures that decide speed, movement, persistence and direction; none in a study that lacks them."""
    topics = (topic for topic, question in QUESTIONS.items() if not question.needs_the_model)
    names = (name for topic in topics for name in deciders(topic, study.persistence_measure))
    return [name for name in names if name in study.parameters]


def _table_of_tests(tests: Sequence[Contrast], kind: type[Contrast]) -> pd.DataFrame:
    """Some fields stand last, so that the other columns keep their places. Several names share an entry."""
    last = ["left_out", "standard_error", "degrees_of_freedom"]
    columns = [part.name for part in dataclasses.fields(kind) if part.name not in ("means", *last)]
    table = pd.DataFrame(to_plain(tests), columns=[*columns, *last])
    return table.assign(
        **{name: table[name].map("; ".join) for name in ("treatments", "labs") if name in table}
    )


def _table_of_findings(findings: Sequence[Finding]) -> pd.DataFrame:
    """Several codes share an entry, with spaces between them."""
    rows = [
        to_plain(finding)
        | {
            "caveats": " ".join(finding.caveats),
            "hints": " ".join(f"{name}={way}" for name, way in finding.hints.items()),
            "remarks": " ".join(finding.remarks),
        }
        for finding in findings
    ]
    return pd.DataFrame(rows, columns=[part.name for part in dataclasses.fields(Finding)])


def _is_small(parameter: str, estimate: Estimate) -> bool:
    """Whether it cannot be told from zero, which is a finding and lets it be compared."""
    return QUANTITIES[parameter].may_vanish and estimate.value is not None and estimate.high is not None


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
