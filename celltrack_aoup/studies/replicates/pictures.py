"""The tables behind a study's figures: each condition's curves, turning angles and drawn tracks."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...core.prose import grouped
from ...measures.pictures import MOST_DRAWN_TRACKS
from ...measures.profiles import PROFILES
from ..design.movie import Reduced
from .grouping import replicate_name

PICTURES = ("mean_curves", "turning_angles", "drawn_tracks", "mean_psi", *PROFILES, "tracks_in_the_field")
_PLACES = {"mean_curves": ["curve", "time"], "mean_psi": ["curve", "time"], "turning_angles": ["angle"]}
_PLACES |= {name: [place] for name, place in PROFILES.items()}


def picture_tables(done: Sequence[Reduced], turned: bool) -> dict[str, pd.DataFrame]:
    """Those that the movies allow. With ``turned``, each movie's tracks are turned so that its direction points right."""
    with_positions = [member for member in done if "drawn_tracks" in member[1].tables]
    makers: dict[str, Callable[[Sequence[Reduced]], pd.DataFrame]] = {
        "drawn_tracks": partial(_some_tracks, turned=turned),
        "tracks_in_the_field": _fields,
    }
    tables = {}
    for name in PICTURES:
        having = (member for member in with_positions if name in member[1].tables)
        make = makers.get(name, partial(_means, name=name))
        parts = {
            condition: make(members)
            for condition, members in grouped(having, lambda member: member[0].condition).items()
        }
        if parts := {condition: part for condition, part in parts.items() if len(part)}:
            tables[name] = (
                pd.concat(parts, names=["condition"]).reset_index("condition").reset_index(drop=True)
            )
    return tables


def _means(members: Sequence[Reduced], name: str) -> pd.DataFrame:
    """The mean and its standard error between replicates; failing those, between fields, or else between cells."""
    parts = [
        results.tables[name].assign(replicates=f"{movie.lab}/{replicate_name(movie)}", file=index)
        for index, (movie, results) in enumerate(members)
        if len(results.tables[name])
    ]
    if not parts:
        return pd.DataFrame()
    table = pd.concat(parts, ignore_index=True)
    table["fields"] = table.groupby(["file", "field"]).ngroup()
    places = _PLACES[name]
    unit = next((unit for unit in ("replicates", "fields") if table[unit].nunique() > 1), None)
    if unit is None:
        return table[[*places, "value", "sem"]].assign(n=1, sem_between="cells")
    sums = (
        table.assign(total=table["value"] * table["count"]).groupby([*places, unit])[["total", "count"]].sum()
    )
    means = (sums["total"] / sums["count"]).groupby(places).agg(value="mean", sem="sem", n="size")
    return means.reset_index().assign(sem_between=unit)


def _fields(members: Sequence[Reduced]) -> pd.DataFrame:
    """With the ``file`` and the ``field`` by name, as in the study's ``geometry``."""
    parts = [
        (table := results.tables["tracks_in_the_field"]).assign(
            field=np.array(results.data.movies, object)[table["field"]], file=movie.file
        )
        for movie, results in members
    ]
    return pd.concat(parts, ignore_index=True)[["file", "field", "particle", "x", "y"]]


def _some_tracks(members: Sequence[Reduced], turned: bool) -> pd.DataFrame:
    tracks = []
    for _, results in members:
        direction = results.measures.direction if turned and results.measures else 0.0
        turn = np.exp(-1j * np.radians(direction)) if isinstance(direction, int | float) else 1.0
        table = results.tables["drawn_tracks"]
        points = (table["x"] + 1j * table["y"]).to_numpy() * turn
        tracks += np.split(points, np.flatnonzero(np.diff(table["particle"])) + 1)
    picked = np.unique(np.linspace(0, len(tracks) - 1, MOST_DRAWN_TRACKS).round().astype(int))
    points = np.concatenate([tracks[index] for index in picked])
    particle = np.repeat(np.arange(len(picked)), [len(tracks[index]) for index in picked])
    return pd.DataFrame({"particle": particle, "x": points.real, "y": points.imag})
