"""The common table -> Tracks."""

import numpy as np
import pandas as pd

from ..core.messages import InputError
from ..core.options import ReadOptions
from ..core.tracks import InputFile, Source, Tracks, Units
from .calibration import calibrate, in_units_of_the_positions, time_unit
from .columns import Columns
from .grid import onto_grid
from .identity import Identified, identify, into_segments
from .polarization import doubt_convention, is_vector, polarization_of, settle_angles
from .spots import Spots
from .table import Table


def read_movie(table: Table, options: ReadOptions) -> Tracks:
    """The tracks in one table, calibrated and on a uniform frame grid."""
    columns = Columns(table, options)
    found = identify(columns)
    spots = found.spots
    spots.notices += table.notices
    names, lineage = into_segments(found, columns, options)
    round_spots = settle_angles(spots, columns.angle_unit)
    doubt_convention(spots, table, columns.polar, options)
    length = _in_space(spots, columns, options)
    interval, time = _in_time(spots, columns, options)

    offsets = spots.offsets()
    present = spots.track[offsets[:-1]]
    movie, titles = _movies(table, found, names[present])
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
        polarization=polarization_of(spots, table, columns.polar, round_spots, options),
        source=_source(columns, found),
    )


def _in_space(spots: Spots, columns: Columns, options: ReadOptions) -> str:
    """Drop a z that never changes, calibrate the positions, and return their unit."""
    if spots.position.shape[1] == 3 and np.ptp(spots.position[:, 2]) == 0:
        spots.position = spots.position[:, :2]
    declared = columns.length_units(spots.position.shape[1])
    unit = calibrate(spots, declared, options)
    if spots.lengths is not None:
        own = columns.table.units[columns.polar["major"]]
        spots.lengths = in_units_of_the_positions(spots.lengths, own, declared[0], options)
    return unit


def _in_time(spots: Spots, columns: Columns, options: ReadOptions) -> tuple[float, str]:
    """Put the spots on the frame grid, and return the frame interval and its unit."""
    minutes = time_unit(spots, columns.time_unit(), options)
    period = np.pi * (2 if is_vector(columns.polar, options) else 1)
    timing = onto_grid(spots, "frame" in columns.roles, minutes, options, period)
    if not len(spots.track) or spots.repeated().any():
        raise InputError(
            f"{spots.name}: the spots do not fit on this frame grid. Check the times and --resample.",
            code="off_grid",
            option="resample",
        )
    return timing


def _movies(table: Table, found: Identified, names: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each track's movie, and the movies' titles. All but the last column of an identity name the movie."""
    if len(found.columns) == 1:
        return np.zeros(len(names), np.int64), (table.name,)
    movie, fields = pd.factorize(np.array([name.rpartition("/")[0] for name in names], object))
    return movie, tuple(f"{table.name} [{field}]" for field in fields)


def _source(columns: Columns, found: Identified) -> Source:
    table = columns.table
    roles = {**columns.roles, "track": found.columns}
    headings = {role: "+".join(table.headings[index] for index in indices) for role, indices in roles.items()}
    headings |= {role: path.name for role, path in table.companions.items()}
    return Source(
        inputs=(InputFile(table.name, None, table.format, len(found.codes), headings),),
        paths=tuple(str(path.resolve()) for path in table.companions.values()),
        dropped=found.spots.dropped,
        notices=tuple(found.spots.notices),
    )
