"""One table -> the Tracks of one movie."""


import numpy as np

from ..messages import InputError
from ..tracks import InputFile, Source, Tracks, Units
from ..units import length_factor, parse_length, time_factor
from .cells import combined, identities, numbers
from .grid import onto_grid
from .headings import MOVIE_HEADINGS, assign_roles, key, parse_columns
from .options import ReadOptions
from .polarization import angle_unit, angles, is_vector, polarization_columns, polarization_of, settle_angles
from .spots import Spots
from .table import Table


def read_movie(table: Table, options: ReadOptions) -> Tracks:
    given, keys = parse_columns(options.columns), [key(heading) for heading in table.headings]
    roles = assign_roles(table.name, table.headings, given)
    axes = [axis for axis in ("xy" if options.xy else "xyz") if axis in roles]
    polar = polarization_columns(table, options)
    numeric = {role: roles[role][0] for role in ("frame", "time", *axes) if role in roles} | polar
    numeric |= {name: keys.index(name) for name in ("visibility", "trackvisible", "dummy") if name in keys}
    movies = [keys.index(name) for name in MOVIE_HEADINGS if name in keys and "track" not in given]
    unit_column = [keys.index("unit")] if "unit" in keys else []
    loaded = table.load(sorted({*numeric.values(), *roles["track"], *movies, *unit_column}))
    values = {
        role: numbers(loaded[index], f"{table.name}: the column {table.headings[index]}", table.decimal_comma)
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
    names, lineage = _cut_at_repeats(spots, names, "positionx" in keys)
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
    style = "TrackMate spots" if "positiont" in keys else "trackpy" if "particle" in keys else "table"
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
    spots = Spots(name, codes, clock, values.get("time"), position, angle)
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


def _cut_at_repeats(spots: Spots, names: np.ndarray, may_branch: bool) -> tuple[np.ndarray, np.ndarray]:
    """Leave out frames in which a track has several spots, and cut it there. Returns names and lineages."""
    repeated = spots.repeated()
    if not repeated.any():
        return names, np.arange(len(names))
    first = np.argmax(repeated)
    example = f"track {names[spots.track[first]]} has several spots at frame or time {spots.clock[first]:g}"
    if repeated.all() or (not may_branch and repeated.mean() > 0.2):
        raise InputError(
            f"{spots.name}: {example}, and {repeated.mean():.0%} of the spots are in such frames. If the file "
            "holds several movies, add the column that separates them, as in --columns track=MOVIE+CELL."
        )
    starts = np.append(True, ~spots.continues() | repeated[:-1]) & ~repeated
    lineage, spots.track = spots.track[starts], np.cumsum(starts) - 1
    spots.drop(repeated, "same_track_and_frame")
    spots.say(
        "ambiguous_spots",
        f"{example}, as after a division or a merge. All {repeated.sum():,} such spots were left out, and their "
        "tracks were cut there. To keep them, track again without splitting and merging.",
    )
    part = np.arange(len(lineage)) - np.searchsorted(lineage, lineage)
    return np.array(
        [f"{names[each]}#{n + 1}" if n else names[each] for each, n in zip(lineage, part, strict=True)],
        object,
    ), lineage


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
