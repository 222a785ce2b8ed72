"""The folder of a comparison."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.estimate import Estimate
from ..core.messages import InputError, Notice
from ..core.plain import from_plain
from ..core.tracks import Units
from ..io.atomic_write import csv_bytes
from ..results.folders import json_text, opened, read_table
from ..results.storage import read_results
from .combinations import Combination
from .design.factors import Factors
from .design.movie import Movie, PassedOver, Reduced
from .design.published import Published
from .measured import MeasureSettings
from .natural import NATURAL_CURVES, NaturalUnits
from .pictures import PICTURES
from .statistics import NAMES, Contrast
from .study import Row, Stored, Study
from .verdicts import ConditionVerdict


def study_files(study: Study) -> dict[str, bytes]:
    files = {f"{name}.csv": csv_bytes(table) for name, table in study.tables().items()}
    return {**files, "results.json": json_text(study.to_dict()).encode()}


def read_study_results(folder: Path) -> Study:
    with opened(folder) as content:
        movie_rows = _rows(content["movies"])
        provenance = content["provenance"]
        return Study(
            units=from_plain(Units, content["units"]),
            reference=content["reference"],
            conditions=_rows(content["conditions"]),
            replicates=_rows(content["replicates"]),
            contrasts=[from_plain(Contrast, stored) for stored in content["contrasts"]],
            share_between_labs=content["share_between_labs"],
            failed=content["failed"],
            warnings=[from_plain(Notice, stored) for stored in content["warnings"]],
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
            lab_contrasts=tuple(from_plain(Contrast, stored) for stored in content.get("lab_contrasts", ())),
            fields=tuple(_rows(content.get("fields", []))),
            adjustment=content.get("adjustment", "holm"),
            factors=from_plain(Factors | None, content.get("factors")),
            trends=from_plain(tuple[Combination, ...], content.get("trends", ())),
            interactions=from_plain(tuple[Combination, ...], content.get("interactions", ())),
            natural_units=from_plain(NaturalUnits | None, content.get("natural_units")),
            published=from_plain(tuple[Published, ...], content.get("published", ())),
            pictures={
                name: read_table(folder / f"{name}.csv")
                for name in (*PICTURES, NATURAL_CURVES)
                if (folder / f"{name}.csv").exists()
            },
            stored=Stored(
                movie_rows, read_table(folder / "cells.csv"), provenance["version"], content["format_version"]
            ),
        )


def _rows(plain: list[dict[str, Any]]) -> list[Row]:
    return [
        {key: from_plain(Estimate, entry) if key in NAMES else entry for key, entry in row.items()}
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
