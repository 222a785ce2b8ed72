"""Comparisons that are put together by hand, for tests of findings, sentences and figures. Nothing is fitted."""

from dataclasses import replace

import pandas as pd

import celltrack_aoup as ct
from celltrack_aoup.core.messages import StudyNotice
from celltrack_aoup.core.quantities import COMPARED, QUANTITIES, RATIOS
from celltrack_aoup.core.tracks import Units
from celltrack_aoup.studies.contrasts.records import Combination, Contrast
from celltrack_aoup.studies.design.factors import with_factors
from celltrack_aoup.studies.design.rows import SheetRow
from celltrack_aoup.studies.replicates.measures import MeasureSettings
from celltrack_aoup.studies.result import Stored

DAYS = ("mon", "tue", "wed")


def tested(parameter, low, high, p, condition="drug", reference="control", kind=Contrast, **more):
    """A paired contrast of three days with this interval, whose adjusted p is its p."""
    value = (low * high) ** 0.5 if parameter in RATIOS else (low + high) / 2
    usual = {"p": p, "p_adjusted": p, "method": "paired", "test": "paired", "unit_of_analysis": "replicates"}
    usual |= {"n": 3, "n_reference": 3, "mean": value, "mean_reference": float(parameter in RATIOS)}
    usual |= {"method": "blocked", "test": "mixed_model"} if kind is Combination else {}
    return kind(condition, reference, parameter, value, low, high, **usual | more)


tested.__test__ = False


def undecided(parameter, condition="drug", reference="control", **more):
    """A contrast whose interval allows both no change and a large one."""
    return tested(
        parameter, *((0.4, 2.5) if parameter in RATIOS else (-0.5, 0.5)), 0.9, condition, reference, **more
    )


def warning(code, *conditions):
    return StudyNotice(code, f"The message of {code}.", conditions=conditions)


def factors_of(conditions, within=False, dose=False):
    """Each condition is its treatment and its level."""
    rows = [SheetRow(1, {"condition": treatment}, {"line": level}) for treatment, level in conditions]
    return with_factors(rows, "line" if within else None, "condition" if dose else None, None)[1]


def comparison(*tests, warnings=(), findings=None, estimates=None, direction=False, **more):
    """Each condition of these tests gets three days. The questions that have no contrast here are left open.

    ``estimates`` holds those of the conditions that are not about 1, by condition and parameter.
    """
    measures = MeasureSettings(5.0, 50.0, (0.0,) if direction else ())
    names = ["D", "P", "S", "speed", "D_slow", *measures.names]
    names += [test.parameter for test in tests if test.parameter not in names]
    factors = more.get("factors")
    if factors:
        references = {group.condition: group.reference for group in factors.groups}
    else:
        references = {"control": "control"} | {test.condition: "control" for test in tests}
    contrasts = {
        (name, condition): undecided(name, condition, reference)
        for name in dict.fromkeys(names)
        for condition, reference in references.items()
        if condition != reference and QUANTITIES[name].is_tested
    }
    contrasts |= {
        (test.parameter, test.condition): test for test in tests if not isinstance(test, Combination)
    }

    def row(condition, **labels):
        usual = {
            name: ct.Estimate(0.0, -0.1, 0.1, True)
            if QUANTITIES[name].direction
            else ct.Estimate(1.0, 0.8, 1.25, True)
            for name in COMPARED
            if name in names
        }
        return {"condition": condition, **labels, **usual, **(estimates or {}).get(condition, {})}

    replicates = [
        row(condition, replicate=day, lab="", movies=1, cells=20, poor_fit=False, misfit=None)
        for condition in references
        for day in DAYS
    ]
    movies = [
        replicate
        | {
            "file": "a.csv",
            "folder": "movies/a",
            "tracks": 20,
            "frame_interval": 5.0,
            "regimes": "",
            "anisotropy": "",
        }
        | {
            "warnings": " ".join(
                notice.code for notice in warnings if replicate["condition"] in notice.conditions
            )
        }
        for replicate in replicates
    ]
    cells = pd.DataFrame(replicates)[["condition", "replicate", "lab"]].assign(D=1.0, P=1.0)
    study = ct.Comparison(
        units=Units(),
        reference=next(iter(references.values())),
        conditions=[row(condition, replicates=3, cells=60) for condition in references],
        replicates=replicates,
        contrasts=list(contrasts.values()),
        share_between_labs={},
        failed=[],
        warnings=list(warnings),
        movies=[],
        seed=0,
        method="likelihood",
        measures=measures,
        trends=tuple(test for test in tests if test.kind == "trend"),
        interactions=tuple(test for test in tests if test.kind == "interaction"),
        stored=Stored(movies, cells, ct.__version__, 2, findings),
    )
    return replace(study, **more)


def finding(study, question, condition=None):
    (only,) = (
        row for row in study.findings if row.question == question and condition in (None, row.condition)
    )
    return only
