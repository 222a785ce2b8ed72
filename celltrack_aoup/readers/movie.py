"""One table -> the Tracks of one movie."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from ..messages import InputError
from ..tracks import InputFile, Source, Tracks, Units
from .calibration import calibrate, time_unit
from .cells import combined, identities, numbers
from .grid import onto_grid
from .headings import MOVIE_HEADINGS, assign_roles, key, parse_columns
from .lineages import cut_at_branches, cut_at_repeats, join_families
from .options import ReadOptions
from .polarization import angle_unit, angles, is_vector, polarization_columns, polarization_of, settle_angles
from .spots import Spots
from .table import Table

Arranged = tuple[np.ndarray, np.ndarray, Spots]
_PARENT_TRACK = ("parent", "parenttrackid")
_CELLPROFILER = ("objectnumber", "trackobjectsparentimagenumber", "trackobjectsparentobjectnumber")
_OBJECTS_PER_IMAGE = 2.0**24
# A heading that gives each tracker away.
_FORMATS = {
    "positiont": "TrackMate spots",
    "particle": "trackpy",
    "slicen": "Manual Tracking",
    "tid": "MTrackJ",
    "collection": "Imaris",
    "trackobjectslabel": "CellProfiler",
    "generation": "btrack",
    "parenttrackid": "ultrack",
}


def read_movie(table: Table, options: ReadOptions) -> Tracks:
    given, keys = parse_columns(options.columns), [key(heading) for heading in table.headings]
    roles = assign_roles(table.name, table.headings, given)
    axes = [axis for axis in ("xy" if options.xy else "xyz") if axis in roles]
    polar = polarization_columns(table, options)
    numeric = {role: roles[role][0] for role in ("frame", "time", *axes) if role in roles} | polar
    extras = [
        "visibility",
        "trackvisible",
        "dummy",
        *_CELLPROFILER,
        *(["id"] if table.links is not None else []),
    ]
    extras += [] if "positionx" in keys else _PARENT_TRACK
    numeric |= {name: keys.index(name) for name in extras if name in keys}
    movies = [keys.index(name) for name in MOVIE_HEADINGS if name in keys and "track" not in given]
    unit_column = [keys.index("unit")] if "unit" in keys else []
    loaded = table.load(sorted({*numeric.values(), *roles["track"], *movies, *unit_column}))
    values = {
        role: numbers(
            loaded[index],
            f"{table.name}: the column {table.headings[index]}",
            table.decimal_comma,
            role in extras,
        )
        for role, index in numeric.items()
    }
    angle = angles(values, unit := angle_unit(table, polar, options), options)

    def arranged(extra: list[int]) -> tuple[np.ndarray, np.ndarray, Spots]:
        loaded.update(
            table.load(absent) if (absent := [each for each in extra if each not in loaded]) else {}
        )
        codes, names = combined([identities(loaded[index]) for index in extra + roles["track"]])
        return codes, names, _usable_spots(table.name, codes, values, axes, angle)

    others = [
        index
        for index in range(len(keys))
        if keys[index] and index not in (*numeric.values(), *roles["track"])
    ]
    extra, (codes, names, spots) = _separated(
        table, arranged, movies, others if "positionx" not in keys else []
    )
    roles["track"] = extra + roles["track"]
    spots.notices += table.notices
    names, lineage = _segments(spots, names, table, values, codes, options)
    round_spots = settle_angles(spots, unit)

    if len(axes) == 3 and np.ptp(spots.position[:, 2]) == 0:
        spots.position, axes = spots.position[:, :2], axes[:2]
    in_rows = [str(name) for index in unit_column for name in identities(loaded[index])[1]]
    declared = [table.units[roles[axis][0]] or (in_rows[0] if len(in_rows) == 1 else "") for axis in axes]
    length = calibrate(spots, declared, options)
    minutes = time_unit(spots, table.units[roles["time"][0]] if "time" in roles else None, options)
    interval, time = onto_grid(
        spots, "frame" in roles, minutes, options, np.pi * (2 if is_vector(polar, options) else 1)
    )
    if not len(spots.track) or spots.repeated().any():
        raise InputError(
            f"{table.name}: the spots do not fit on this frame grid. Check the times and --resample."
        )

    offsets = spots.offsets()
    present = spots.track[offsets[:-1]]
    headings = {role: "+".join(table.headings[index] for index in indices) for role, indices in roles.items()}
    style = table.format or next((name for heading, name in _FORMATS.items() if heading in keys), "table")
    movie, titles = np.zeros(len(present), np.int64), [table.name]
    if len(roles["track"]) > 1:
        movie, fields = pd.factorize(np.array([name.rpartition("/")[0] for name in names[present]], object))
        titles = [f"{table.name} [{field}]" for field in fields]
    return Tracks(
        offsets=offsets,
        frame=spots.clock,
        position=np.ascontiguousarray(spots.position),
        names=names[present],
        movie=movie,
        lineage=lineage[present],
        movies=tuple(titles),
        frame_interval=interval,
        units=Units(length, time),
        polarization=polarization_of(spots, table, polar, round_spots, options),
        source=Source(
            (InputFile(table.name, None, style, len(codes), headings),),
            (),
            {},
            spots.dropped,
            tuple(spots.notices),
        ),
    )


def _separated(
    table: Table, arranged: Callable[[list[int]], Arranged], movies: list[int], others: list[int]
) -> tuple[list[int], Arranged]:
    """Where track IDs repeat across movies, find the columns that tell the movies apart."""
    plain = arranged([])

    def separated_by(extra: list[int]) -> Arranged | None:
        """A column that changes from spot to spot, such as an image's name, separates too much."""
        with suppress(InputError):
            codes, names, spots = arranged(extra)
            if len(plain[1]) < len(names) <= len(spots.track) / 2 and not spots.repeated().any():
                return codes, names, spots
        return None

    for extra in (*([index] for index in movies), *([movies] if len(movies) > 1 else [])):
        if found := separated_by(extra):
            used = " and ".join(table.headings[index] for index in extra)
            found[2].say("ids_repeat", f"track IDs repeat, so the column {used} was used to tell them apart.")
            return extra, found
    if plain[2].repeated().mean() > 0.2:
        for index in others[:30]:
            if separated_by([index]):
                candidate = table.headings[index]
                raise InputError(
                    f"{table.name}: tracks have several spots in one frame, and the column {candidate} tells them apart. If it "
                    f"names the movie, add --columns track={candidate}+HEADING, with the heading of the track IDs."
                )
    return [], plain


def _usable_spots(
    name: str, codes: np.ndarray, values: dict[str, np.ndarray], axes: list[str], angle: np.ndarray | None
) -> Spots:
    """The sorted spots. Each row that is left out is counted under the first reason that applies."""
    flat = "z" in axes and np.isnan(values["z"]).all()
    position = np.column_stack(
        [np.zeros(len(codes)) if flat and axis == "z" else values[axis] for axis in axes]
    )
    clock = values["frame"] if "frame" in values else values["time"]
    spots = Spots(name, codes, clock, values.get("time"), position, angle, _identity(values))
    hidden = [
        values[flag] == bad
        for flag, bad in (("visibility", 0), ("trackvisible", 0), ("dummy", 1))
        if flag in values
    ]
    reasons = {
        "untracked": codes < 0,
        "hidden_by_tracker": np.any(hidden, axis=0),
        "missing_position": np.isnan(sum(position.T)),
        "missing_time": np.isnan(clock),
    }
    left = np.ones(len(codes), bool)
    for reason, rows in reasons.items():
        if count := np.count_nonzero(left & rows):
            spots.dropped[reason] = int(count)
            left &= ~rows
    if not left.any():
        raise InputError(
            f"{name}: no row has a track ID, a time and a position. Link the spots and export them again."
        )
    if not left.all():
        spots.take(np.flatnonzero(left))
    spots.sort()
    return spots


def _segments(
    spots: Spots,
    names: np.ndarray,
    table: Table,
    values: dict[str, np.ndarray],
    codes: np.ndarray,
    options: ReadOptions,
) -> tuple[np.ndarray, np.ndarray]:
    """One segment per cell, by whatever links or parents the table has. Returns their names and lineages."""
    lineage, links = np.arange(len(names)), table.links
    if all(name in values for name in (*_CELLPROFILER, "frame")):
        parents = values[_CELLPROFILER[1]] * _OBJECTS_PER_IMAGE + values[_CELLPROFILER[2]]
        links = np.column_stack([parents, np.asarray(_identity(values))])
    for name in _PARENT_TRACK:
        if name in values:
            lineage = join_families(codes, names, values[name])
    if links is not None:
        if spots.identity is not None and (
            found := cut_at_branches(spots, names, links, "objectnumber" not in values)
        ):
            names, lineage = found
        elif options.edges:
            raise InputError(
                f"{table.name}: the links in {options.edges} are not of these spots. Export both tables together."
            )
        else:
            spots.say(
                "edges_unused", "the links that came with it are not of these spots, and were not used."
            )
    return cut_at_repeats(spots, names, lineage, "positionx" in map(key, table.headings))


def _identity(values: dict[str, np.ndarray]) -> np.ndarray | None:
    if "objectnumber" in values and "frame" in values:
        return values["frame"] * _OBJECTS_PER_IMAGE + values["objectnumber"]
    return values.get("id")
