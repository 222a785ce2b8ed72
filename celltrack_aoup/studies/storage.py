"""The folder of a comparison."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ..core.estimate import Estimate
from ..core.messages import InputError, Notice, StudyNotice
from ..core.plain import from_plain
from ..core.quantities import COMPARED
from ..core.tracks import Units
from ..io.atomic_write import csv_bytes
from ..results.folders import json_text, opened, read_table
from ..results.storage import read_results
from .beside.natural import NATURAL_CURVES, NaturalUnits
from .contrasts.records import Combination, Contrast, LabDifference, LevelEffect
from .design.factors import Factors
from .design.movie import Movie, PassedOver, Reduced
from .design.published import Published
from .findings import QUESTIONS, Answer, Finding
from .notices import placed
from .replicates.anisotropy import ConditionVerdict
from .replicates.estimates import Row
from .replicates.fits import StudyShape
from .replicates.measures import MeasureSettings
from .replicates.pictures import PICTURES
from .result import MovieCue, Stored, Study

_LEFT_OUT = r"Left out, for lack of a value: (.*?)\.(?: |$)"


def study_files(study: Study) -> dict[str, bytes]:
    files = {f"{name}.csv": csv_bytes(table) for name, table in study.tables().items()}
    return {**files, "results.json": json_text(study.to_dict()).encode()}


def read_study_results(folder: Path) -> Study:
    with opened(folder) as content:
        movie_rows = _rows(content["movies"])
        provenance = content["provenance"]
        study = Study(
            units=from_plain(Units, content["units"]),
            reference=content["reference"],
            conditions=_rows(content["conditions"]),
            replicates=_rows(content["replicates"]),
            contrasts=list(map(_contrast, content["contrasts"])),
            share_between_labs=content["share_between_labs"],
            failed=content["failed"],
            warnings=[],
            movies=_movies(folder, movie_rows),
            seed=provenance["seed"],
            method=content.get("method", "curve"),
            terms=tuple(content.get("terms", ())),
            matched=tuple(_rows(content.get("matched", []))),
            passed_over=tuple(from_plain(PassedOver, stored) for stored in content.get("passed_over", ())),
            anisotropy=tuple(
                from_plain(ConditionVerdict, stored) for stored in content.get("anisotropy", ())
            ),
            measures=from_plain(MeasureSettings | None, content.get("measures")),
            lab_contrasts=tuple(map(_contrast, content.get("lab_contrasts", ()))),
            fields=tuple(_rows(content.get("fields", []))),
            adjustment=content.get("adjustment", "holm"),
            factors=from_plain(Factors | None, content.get("factors")),
            trends=from_plain(tuple[Combination, ...], content.get("trends", ())),
            interactions=from_plain(tuple[Combination, ...], content.get("interactions", ())),
            natural_units=from_plain(NaturalUnits | None, content.get("natural_units")),
            published=from_plain(tuple[Published, ...], content.get("published", ())),
            shapes=from_plain(tuple[StudyShape, ...], content.get("shapes", ())),
            level_effects=from_plain(tuple[LevelEffect, ...], content.get("level_effects", ())),
            lab_differences=from_plain(tuple[LabDifference, ...], content.get("lab_differences", ())),
            order=from_plain(tuple[str, ...], content.get("order", ())),
            colours=from_plain(dict[str, str], content.get("colours", {})),
            geometry=from_plain(tuple[MovieCue, ...], content.get("geometry", ())),
            pictures={
                name: read_table(folder / f"{name}.csv")
                for name in (*PICTURES, NATURAL_CURVES)
                if (folder / f"{name}.csv").exists()
            },
            stored=Stored(
                movie_rows,
                read_table(folder / "cells.csv"),
                provenance["version"],
                content["format_version"],
                from_plain(tuple[Finding, ...] | None, content.get("findings")),
            ),
        )
        notices = (
            from_plain(StudyNotice if "conditions" in stored else Notice, stored)
            for stored in content["warnings"]
        )
        study = replace(study, warnings=[placed(notice, study) for notice in notices])
        _check(study)
        return study


def _contrast(stored: dict[str, Any]) -> Contrast:
    """Before version 0.4, only the note said which replicates gave no value."""
    contrast: Contrast = from_plain(Contrast, stored)
    if "left_out" not in stored and (named := re.search(_LEFT_OUT, contrast.note)):
        return replace(contrast, left_out=named[1].count(", ") + 1)
    return contrast


def _check(study: Study) -> None:
    """Find now what would otherwise fail in the middle of a report."""
    for finding in study.findings:
        study.test_of(finding)
        if finding.topic not in QUESTIONS or finding.answer not in get_args(Answer):
            raise ValueError(f"it holds the unknown finding {finding.question} {finding.answer}")


def _rows(plain: list[dict[str, Any]]) -> list[Row]:
    return [
        {key: from_plain(Estimate, entry) if key in COMPARED else entry for key, entry in row.items()}
        for row in plain
    ]


def _movies(folder: Path, rows: list[Row]) -> list[Reduced]:
    """The movies whose own folders are there. Only figures need them."""
    movies = []
    for row in rows:
        path = folder / "movies" / Path(row["folder"]).name
        with suppress(InputError):
            movies.append(
                (
                    Movie(row["file"], path, row["condition"], row["replicate"], row["lab"], {}),
                    read_results(path),
                )
            )
    return movies
