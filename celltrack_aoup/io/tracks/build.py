"""The common table -> Tracks."""

import numpy as np
import pandas as pd

from ...core.messages import InputError, explained_by
from ...core.options import ReadOptions
from ...core.tracks import InputFile, Source, Tracks, Units
from ...core.units import LARGEST, length_factor
from ..columns.roles import typable
from ..columns.values import Columns
from ..table.table import Table
from .calibration import calibrate, in_units_of_the_positions, scale_of, time_unit
from .false_links import warn_of_unrelated_spots
from .frame_grid import onto_grid
from .identity import Identified, identify, into_segments
from .plausibility import warn_of_absurd_scale
from .polarization import doubt_convention, is_vector, polarization_of, settle_angles
from .repeated_ids import better_track_column
from .second_point import calibrate_second_point, with_second_point
from .spots import Spots

# A z whose steps are below this share of those in x and y is rounding.
_FLATTEST = 0.005
_INTERVAL_TOLERANCE = 0.02


def read_movie(table: Table, options: ReadOptions) -> Tracks:
    """The tracks in one table, calibrated and on a uniform frame grid."""
    with explained_by(table.notices):
        columns = Columns(table, options)
    with explained_by([*table.notices, *columns.notices]):
        identified = identify(columns)
    spots = identified.spots
    spots.notices += [*table.notices, *columns.notices]
    with explained_by(spots.notices):
        names, lineage = into_segments(identified, columns, options)
        round_spots = settle_angles(spots, columns.angle_unit)
        doubt_convention(spots, table, columns.polar, options)
        length = _in_space(spots, columns, options)
        _require_one_interval(spots, columns, *_movies(table, identified, names))
        interval, time = _in_time(spots, columns, options)
    warn_of_unrelated_spots(
        spots, table.title(identified.columns[-1]), lambda: _better_column(columns, identified)
    )
    warn_of_absurd_scale(spots, Units(length, time), interval)

    offsets = spots.offsets()
    present = spots.track[offsets[:-1]]
    movie, titles = _movies(table, identified, names[present])
    polarization = polarization_of(spots, table, columns.polar, round_spots, options)
    polarization = with_second_point(polarization, spots, table, options)
    return Tracks(
        offsets=offsets,
        frame=spots.clock,
        position=np.ascontiguousarray(spots.position),
        names=names[present],
        movie=movie,
        lineage=lineage[present],
        movies=titles,
        frame_interval=interval,
        units=Units(length, time),
        polarization=polarization,
        source=_source(columns, identified),
        starts=(spots.start,) * len(titles) if spots.start else (),
    )


def _better_column(columns: Columns, identified: Identified) -> str | None:
    advice = better_track_column(columns, identified.columns, identified.spots)
    return advice.text if advice else None


def _in_space(spots: Spots, columns: Columns, options: ReadOptions) -> str:
    """Drop a z that does not move, calibrate the positions, and return their unit."""
    if spots.position.shape[1] == 3 and _is_flat(spots, columns.length_units(3)):
        if np.ptp(spots.position[:, 2]):
            spots.say(
                "flat_z",
                "z does not change within tracks, or only by rounding, so the tracks are taken as 2D.",
            )
        spots.position = spots.position[:, :2]
    declared = columns.length_units(spots.position.shape[1])
    unit = calibrate(spots, declared, options)
    if np.abs(spots.position).max() > LARGEST:
        raise InputError(
            f"{spots.name}: a position is {np.abs(spots.position).max():.3g}, which no microscope gives. If that "
            "marks a missing spot, empty those cells.",
            code="not_a_number",
        )
    if spots.lengths is not None:
        own = columns.table.units[columns.polar["major"]]
        spots.lengths = in_units_of_the_positions(spots.lengths, own, declared[0], options)
    if columns.second:
        calibrate_second_point(spots, columns.table.units[columns.second["x2"]], declared[0], options)
    return unit


def _is_flat(spots: Spots, declared: list[str]) -> bool:
    factors = [length_factor(unit) or 1.0 for unit in declared]
    inside = spots.continues()
    x, y, z = (
        np.sum(np.diff(coordinate)[inside] ** 2) * factor**2
        for coordinate, factor in zip(spots.position.T, factors, strict=True)
    )
    return bool(z <= _FLATTEST**2 * (x + y)) if inside.any() else not np.ptp(spots.position[:, 2])


def _require_one_interval(spots: Spots, columns: Columns, movie: np.ndarray, titles: tuple[str, ...]) -> None:
    """Refuse movies in one table whose frames are not equally far apart, unless one grid holds them all."""
    options = columns.options
    if len(titles) < 2 or spots.time is None or options.resample_method == "interpolate":
        return
    has_frames = "frame" in columns.roles
    inside = spots.continues()
    per_frame = np.diff(spots.time)[inside] / (np.diff(spots.clock)[inside] if has_frames else 1)
    intervals = pd.Series(per_frame).groupby(movie[spots.track[1:][inside]]).median()
    intervals = intervals[intervals > 0]
    multiples = intervals / intervals.min()
    if not ((multiples - (1 if has_frames else multiples.round())).abs() > _INTERVAL_TOLERANCE).any():
        return
    examples = " against ".join(
        f"{intervals[movie]:.4g} in {titles[movie]}" for movie in (intervals.idxmin(), intervals.idxmax())
    )
    problem = f"its movies have different frame intervals: {examples}."
    if has_frames and options.frame_interval:
        spots.say(
            "unlike_intervals",
            f"{problem} --frame-interval was used for all, which is right only if those times are wrong.",
            "frame_interval",
        )
        return
    raise InputError(
        f"{spots.name}: {problem} Save each movie in a file of its own, and use compare, which allows for that.",
        code="unlike_movies",
    )


def _in_time(spots: Spots, columns: Columns, options: ReadOptions) -> tuple[float, str]:
    """Put the spots on the frame grid, and return the frame interval and its unit."""
    if "frame" in columns.roles:
        _require_whole_frames(spots, columns)
    minutes = time_unit(spots, columns.time_unit, options)
    period = np.pi * (2 if is_vector(columns.polar, options) else 1)
    timing = onto_grid(spots, "frame" in columns.roles, minutes, options, period)
    if not len(spots.track) or spots.repeated().any():
        raise InputError(
            f"{spots.name}: the spots do not fit on this frame grid. Check the times and --resample.",
            code="off_grid",
            option="resample",
        )
    return timing


def _require_whole_frames(spots: Spots, columns: Columns) -> None:
    if len(odd := spots.clock[spots.clock != np.rint(spots.clock)]):
        index = columns.roles["frame"][0]
        line = f"time={typable(columns.table, index)}"
        raise InputError(
            f"{spots.name}: the column {columns.table.title(index)} holds {odd[0]:g}, so it cannot count frames. If it "
            f"is a time, say so with --columns {line}, and give its unit with --time-unit, such as h.",
            code="fractional_frames",
            option="columns",
            choices=(line,),
        )


def _movies(table: Table, identified: Identified, names: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each track's movie, and the movies' titles. All but the last column of an identity name the movie."""
    if len(identified.columns) == 1:
        return np.zeros(len(names), np.int64), (table.name,)
    movie, fields = pd.factorize(np.array([name.rpartition("/")[0] for name in names], object))
    return movie, tuple(f"{table.name} [{field}]" for field in fields)


def _source(columns: Columns, identified: Identified) -> Source:
    table = columns.table
    roles = {**columns.roles, "track": identified.columns}
    headings = {role: "+".join(table.title(index) for index in indices) for role, indices in roles.items()}
    headings |= {role: path.name for role, path in table.companions.items()}
    radius = table.search_radius
    if radius:
        radius *= scale_of(columns.length_units(2)[0], columns.options)
    return Source(
        inputs=(
            InputFile(
                table.name,
                None,
                table.format,
                len(identified.codes) + table.rows_not_selected,
                headings,
                radius,
            ),
        ),
        paths=tuple(str(path.resolve()) for path in table.companions.values()),
        dropped=({"not_selected": table.rows_not_selected} if table.rows_not_selected else {})
        | identified.spots.dropped,
        notices=tuple(identified.spots.notices),
    )
