"""One table -> the Tracks of one movie."""

import numpy as np

from ..messages import InputError
from ..tracks import InputFile, Source, Tracks, Units
from ..units import length_factor, parse_length, time_factor
from .cells import combined, identities, numbers
from .grid import onto_grid
from .headings import MOVIE_HEADINGS, assign_roles, key, parse_columns
from .lineages import cut_at_branches, cut_at_repeats, join_families
from .options import ReadOptions
from .polarization import angle_unit, angles, is_vector, polarization_columns, polarization_of, settle_angles
from .spots import Spots
from .table import Table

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

    for extra in ([], *([index] for index in movies), movies):
        codes, names = combined([identities(loaded[index]) for index in extra + roles["track"]])
        spots = _usable_spots(table.name, codes, values, axes, angle)
        if not spots.repeated().any():
            if extra:
                used = " and ".join(table.headings[index] for index in extra)
                spots.say(
                    "ids_repeat", f"track IDs repeat, so the column {used} was used to tell them apart."
                )
                roles["track"] = extra + roles["track"]
            break
    else:
        codes, names = combined([identities(loaded[index]) for index in roles["track"]])
        spots = _usable_spots(table.name, codes, values, axes, angle)
    spots.notices += table.notices
    names, lineage = _segments(spots, names, table, values, codes, options)
    round_spots = settle_angles(spots, unit)

    if len(axes) == 3 and np.ptp(spots.position[:, 2]) == 0:
        spots.position, axes = spots.position[:, :2], axes[:2]
    in_rows = [str(name) for index in unit_column for name in identities(loaded[index])[1]]
    declared = [table.units[roles[axis][0]] or (in_rows[0] if len(in_rows) == 1 else "") for axis in axes]
    length = _calibrate(spots, declared, options)
    minutes = _time_unit(spots, table.units[roles["time"][0]] if "time" in roles else None, options)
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
    return Tracks(
        offsets=offsets,
        frame=spots.clock,
        position=np.ascontiguousarray(spots.position),
        names=names[present],
        movie=np.zeros(len(present), np.int64),
        lineage=lineage[present],
        movies=(table.name,),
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


def _calibrate(spots: Spots, declared: list[str], options: ReadOptions) -> str:
    """Scale the positions to µm if their unit is known, and return the unit."""
    factors = [length_factor(unit) for unit in declared]
    if options.pixel_size:
        if any(factors) and not options.override_units:
            raise InputError(
                f"{spots.name}: the positions are already in {declared[0] or declared[-1]}, so --pixel-size would "
                "scale them twice. Leave it out or, if the file's unit is wrong, add --override-units."
            )
        if any(factors):
            spots.say(
                "units_overridden", f"the file's unit was ignored; one unit is taken as {options.pixel_size}."
            )
        if len(declared) == 3:
            spots.say("z_scaled_like_xy", "--pixel-size scaled z too. If the z step differs, use --xy.")
        spots.position = spots.position * parse_length(options.pixel_size)
    elif all(factors):
        spots.position = spots.position * np.array(factors)
    elif any(factors):
        raise InputError(
            f"{spots.name}: only some of the position columns declare a unit. Give --pixel-size with "
            "--override-units, or use --xy if z has none."
        )
    else:
        spots.say(
            "uncalibrated_length",
            "no length unit is declared, so lengths are in pixels and cannot be compared with other labs'. Give "
            "--pixel-size (such as 0.65um, or 1um if the positions are already in µm).",
        )
        return "pixel"
    return "um"


def _time_unit(spots: Spots, declared: str | None, options: ReadOptions) -> float | None:
    """Minutes in one unit of the time column. ``declared`` is None without such a column."""
    own, given = time_factor(declared or ""), time_factor(options.time_unit or "")
    if given and declared is None:
        raise InputError(
            f"{spots.name}: --time-unit needs a time column. Name it with --columns time=HEADING, or give "
            "--frame-interval instead."
        )
    if own and given and own != given:
        if not options.override_units:
            raise InputError(
                f"{spots.name}: times are declared in {declared}. Leave out --time-unit, or add --override-units."
            )
        spots.say(
            "units_overridden", f"the file's time unit, {declared}, was replaced by {options.time_unit}."
        )
    return given or own
