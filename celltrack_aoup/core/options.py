"""The one table of options. Flags, sheet columns and the docstrings' parameters are made from it.

It imports nothing heavy, so that ``--help`` answers at once.
"""

import csv
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from .declaring import Options, flag, option
from .messages import InputError, bad_value
from .quantities import MEASURES, OF_THE_MODEL, QUANTITIES
from .units import (
    GEOMETRIES,
    PLACES,
    coordinate,
    directions_with,
    in_units,
    parse_direction,
    parse_duration,
    parse_length,
    time_factor,
)

ROLES = ("track", "frame", "time", "x", "y", "z")
STUDY_ROLES = ("condition", "replicate", "lab", "well")
"""The further roles of columns in one table that holds a whole study."""
PATH_OPTIONS = ("edges", "nuclei")
"""The reading options that name a further file."""


def parse_columns(columns: str | Mapping[str, str] | None, roles: Sequence[str] = ROLES) -> dict[str, str]:
    """``track=position+cell,frame=t`` as a mapping from role to heading."""
    if isinstance(columns, str):
        parts = [part.partition("=") for part in columns.split(",") if part.strip()]
        columns = {role: heading for role, _, heading in parts}
    given = {role.strip().lower(): str(heading).strip() for role, heading in (columns or {}).items()}
    for role, heading in given.items():
        if role not in roles or not heading:
            raise bad_value(
                f"it cannot use '{role}'. Write ROLE=HEADING pairs with the roles {', '.join(roles)}, "
                "such as --columns track=cell,x=X,y=Y.",
                "columns",
            )
    return given


def parse_where(where: str | Sequence[str] | Mapping[str, Any] | None) -> dict[str, list[str]]:
    """``COLUMN=VALUE`` pairs as a mapping from each column to the values that it may have."""
    if isinstance(where, Mapping):
        lists = {
            name: values if isinstance(values, list | tuple | set) else [values]
            for name, values in where.items()
        }
        return {str(name): [str(value) for value in values] for name, values in lists.items()}
    wanted: dict[str, list[str]] = {}
    for pair in [where] if isinstance(where, str) else where or ():
        column, equals, value = (part.strip() for part in str(pair).partition("="))
        if not (column and equals) or column[-1] in "<>!" or value.startswith("="):
            raise bad_value(f"it cannot use '{pair}'. Write COLUMN=VALUE, such as --where well=B3.", "where")
        wanted.setdefault(column, []).append(value)
    return wanted


def parse_ids(ids: str | int | Iterable[str | int] | None) -> list[str]:
    """``5,12`` or a sequence as the distinct IDs. An ID that holds a comma stands in quotation marks."""
    if isinstance(ids, str):
        ids = [entry for row in csv.reader(ids.splitlines(), skipinitialspace=True) for entry in row]
    entries = ids if isinstance(ids, Iterable) else [] if ids is None else [ids]
    return list(dict.fromkeys(filter(None, (str(entry).strip() for entry in entries))))


def parse_region(region: str) -> list[list[str]]:
    """``x0:x1,y0:y1`` as the two ends in x and in y. An end that was left out is empty."""
    ranges = [[end.strip() for end in part.split(":")] for part in str(region).split(",")]
    if [len(ends) for ends in ranges] != [2, 2]:
        raise bad_value(
            f"it cannot use '{region}'. Write the range of x and that of y, such as 0:500,100:400.", "region"
        )
    return ranges


def parse_places(places: str | Sequence[float] | None) -> list[list[str]]:
    """``1,2;3,4``, or a sequence of numbers, as the coordinates of each movie. A movie may have none."""
    if isinstance(places, Iterable) and not isinstance(places, str):
        return [[str(value) for value in places]]
    entries = ("" if places is None else str(places)).split(";")
    return [[text.strip() for text in entry.split(",")] if entry.strip() else [] for entry in entries]


def _places_of(*counts: int, example: str) -> Callable[[str | Sequence[float]], None]:
    def check(places: str | Sequence[float]) -> None:
        for place in filter(None, parse_places(places)):
            if len(place) not in counts or not all(map(_is_a_coordinate, place)):
                numbers = " or ".join(map(str, counts))
                raise ValueError(
                    f"it cannot use '{','.join(place)}'. Write {numbers} numbers, such as {example}."
                )

    return check


def _is_a_coordinate(text: str) -> bool:
    for unit in ("um", "pixel"):
        with suppress(InputError):
            coordinate(text, unit, "")
            return True
    return False


def parse_colours(colours: str | Mapping[str, str] | None) -> dict[str, str]:
    """``a=grey,b=#0072b2`` as a mapping from each condition to its colour's name."""
    if isinstance(colours, Mapping):
        return {str(name): str(colour) for name, colour in colours.items()}
    pairs = [entry.rpartition("=") for entry in parse_ids(colours)]
    if bad := next((name + equals + colour for name, equals, colour in pairs if not (name and colour)), None):
        raise ValueError(f"it cannot use '{bad}'. Write CONDITION=COLOUR, such as control=grey,drug=#0072b2.")
    return {name.strip(): colour.strip() for name, _, colour in pairs}


def parse_frames(frames: str | int | Iterable[int] | None) -> list[int]:
    """``2,40`` or a sequence as the distinct numbers, in rising order."""
    texts = parse_ids(frames)
    if not all(re.fullmatch(r"-?\d{1,15}", text) for text in texts):
        raise ValueError(f"it cannot use '{','.join(texts)}'. Write the numbers of frames, such as 2,40.")
    return sorted(set(map(int, texts)))


def _above_zero(parse: Callable[[str], float]) -> Callable[[str], None]:
    def check(text: str) -> None:
        if parse(text) == 0:
            raise ValueError("it must be above 0.")

    return check


def _unit_of_time(text: str) -> None:
    if not time_factor(text):
        raise ValueError(f"'{text}' is not a unit of time. Use ms, s, min or h.")


def _a_time(time: float | str) -> None:
    """In frames, or in any unit of time."""
    with suppress(InputError):
        in_units(time, "frame", "time", "")
        return
    in_units(time, "min", "time", "")


def _two_columns(names: str) -> None:
    if names and len(names.split(",")) != 2:
        raise ValueError("it takes two columns, such as x2,y2.")


def _aspect_ratio(value: float) -> None:
    if not value >= 1:
        raise ValueError("it must be 1 or more. Give 1 to keep the axis of every cell.")


@dataclass(frozen=True)
class ReadOptions(Options):
    """How to read a file: the options of ``read_tracks``."""

    pixel_size: str | None = option(
        "The length of one unit of the coordinates, such as 0.65um.",
        metavar="LENGTH",
        check=_above_zero(parse_length),
    )
    frame_interval: str | None = option(
        "The time between frames, such as 30s. It overrides the file's.",
        metavar="TIME",
        check=_above_zero(parse_duration),
    )
    time_unit: str | None = option(
        "The unit of a time column that declares none, such as h.", metavar="UNIT", check=_unit_of_time
    )
    columns: str | Mapping[str, str] | None = option(
        "Headings by role, such as track=position+cell,frame=t. The roles are track, frame, time, x, y and z. "
        "A number counts the columns from 1, unless a heading has that name. For one table that holds a whole study, "
        "compare also takes condition, replicate, lab and well.",
        metavar="ROLE=HEADING,...",
        check=parse_columns,
    )
    polarization: str | None = option(
        "An angle column, the two columns of a vector (px,py), motion or none. TrackMate's ellipse is found by itself.",
        metavar="COLUMN",
    )
    polarization_kind: str | None = option(
        "An axis is headless, and is the default for an angle. A vector has a head.",
        choices=("axis", "vector"),
    )
    angle_unit: str | None = option("The unit of the angle column.", choices=("radians", "degrees"))
    override_units: bool = flag("Let the pixel size and the time unit replace units that the file declares.")
    xy: bool = flag("Project 3D tracks onto x and y.")
    resample: str | float | None = option("A new frame interval, such as 2min.", metavar="TIME")
    resample_method: str | None = option(
        "By default every nth frame is kept. Interpolation biases S.", choices=("nth", "interpolate")
    )
    angle_convention: str | None = option(
        "How the angle is measured; y-down by default.",
        choices=("y-down", "y-up", "scikit-image", "cellprofiler3", "cellprofiler4.0", "cellprofiler4.2"),
    )
    polarization_point: str | None = option(
        "The two columns of a second point, such as the nucleus, that the polarization points to.",
        metavar="X,Y",
    )
    min_aspect_ratio: float | None = option(
        "Rounder cells have no axis; 1.2 by default.", kind="number", check=_aspect_ratio
    )
    sheet: str | None = option(
        "The sheet of a workbook, or the variable of a MATLAB file. By default, all sheets of tracks are pooled as movies.",
        metavar="NAME",
    )
    edges: str | os.PathLike[str] | None = option(
        "The table of links, such as TrackMate's edges, or none. By default it is looked for beside the spots.",
        metavar="FILE",
    )

    polarization_axis: str | None = option(
        "Which axis of their ellipse the cells travel along; the long one by default.",
        choices=("long", "short"),
    )
    nuclei: str | os.PathLike[str] | None = option(
        "With a label movie: a second one, of the nuclei. The nucleus is then the position, and the cell's "
        "centroid is the second point of the anisotropy test.",
        metavar="MOVIE",
    )
    decimal_mark: str | None = option(
        "Needed only where a number such as 1,003 could be read in two ways.", choices=("point", "comma")
    )
    second_point: str | None = option(
        "The two columns of a second point that was tracked in the same cell, such as the nucleus beside the "
        "outline's centroid. The anisotropy test then uses the motion that both share. It needs a measured axis.",
        metavar="X,Y",
        check=_two_columns,
    )
    where: str | Sequence[str] | Mapping[str, Any] | None = option(
        "Use only the rows that have this value in this column, such as well=B3. Several values of one column are "
        "alternatives. On the page and in a sheet, put a semicolon between pairs.",
        kind="texts",
        metavar="COLUMN=VALUE",
        check=parse_where,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.second_point and self.polarization_point:
            raise InputError(
                "--second-point needs an axis that was measured apart from the two points, so it cannot go with "
                "--polarization-point. Name the outline's angle with --polarization, or leave out --second-point.",
                code="conflicting_options",
                option="second_point",
            )
        if self.polarization and self.polarization_point:
            raise InputError(
                "Give either --polarization or --polarization-point, not both.",
                code="conflicting_options",
                option="polarization_point",
            )
        if self.resample_method and self.resample is None:
            raise InputError(
                "--resample-method needs the new interval too. Add it, such as --resample 2min.",
                code="missing_option",
                option="resample",
            )

    def given(self) -> dict[str, Any]:
        """The options that were set, as results record them: without any folder's name."""
        given = {name: value for name, value in vars(self).items() if value}
        if self.where:
            pairs = parse_where(self.where).items()
            given["where"] = [f"{column}={value}" for column, values in pairs for value in values]
        return given | {name: Path(given[name]).name for name in PATH_OPTIONS if name in given}


@dataclass(frozen=True)
class Corrections(Options):
    """What to mend before the analysis: the options of ``correct``, in the order that they are applied."""

    exclude_tracks: str | int | Sequence[str | int] | None = option(
        "Leave out the tracks with these IDs, such as 5,12. Where several movies use an ID, put the movie in front, "
        "as in day1.csv/5.",
        metavar="ID,ID",
    )
    region: str | None = option(
        "Keep only the spots in this rectangle, such as 0:500,100:400. It is in µm, or in pixels for tracks without "
        "a calibration. Any end may be left out.",
        metavar="X0:X1,Y0:Y1",
        check=parse_region,
    )
    time_window: str | None = option(
        "Keep only this part of the movie, counted from frame 0, such as 1h:5h. Either end may be left out.",
        metavar="FROM:TO",
    )
    skip_frames: str | int | Sequence[int] | None = option(
        "Leave out these frames, such as 2,40, and cut the tracks there.",
        metavar="FRAME,FRAME",
        check=parse_frames,
    )
    split_jumps: bool = flag("Cut tracks at steps over seven times the usual length.")
    subtract_drift: bool = flag("Subtract each movie's mean motion, frame by frame.")
    remove_immobile: bool = flag("Leave out the objects that never leave their place.")
    min_track_length: int | None = option(
        "Leave out the tracks with fewer spots.", kind="integer", metavar="SPOTS"
    )


@dataclass(frozen=True)
class Seeded(Options):
    """Work that draws random numbers."""

    seed: int = option(
        "The same seed gives the same random numbers, on any number of threads.", 0, kind="integer"
    )


@dataclass(frozen=True)
class Microscope(Options):
    """What is known of the measurement."""

    localization_error: float | str = option(
        "Either fit, or the measured error of one coordinate, such as 0.3um. A bare number is in the tracks' "
        "unit, and 0 leaves the paper's three parameters.",
        "fit",
        metavar="fit|VALUE",
    )
    exposure: float | str = option(
        "How long the shutter was open, such as 200ms, to allow for motion blur.", 0.0, metavar="TIME"
    )


@dataclass(frozen=True)
class Fitting(Microscope):
    """How to fit. ``compare`` takes these too."""

    method: str | None = option(
        "The likelihood fits the steps themselves, and is the default. The curve method fits the MSD, and is "
        "used where a lag range is given without a method.",
        choices=("curve", "likelihood"),
    )
    terms: str | None = option(
        "What the likelihood fits beside the modified Fürth curve. The default is auto, which uses what the data "
        "call for; with a position error of 0 it is none. drift_spread, for cells that drift unequally, brings the "
        "drift with it.",
        choices=(
            *("auto", "none", "drift", "transient", "drift,transient", "drift_spread", "drift,drift_spread"),
            *("transient,drift_spread", "drift,transient,drift_spread", "drift,drift_spread,transient"),
        ),
    )
    min_lag: int = option("The first lag of the curve fit, in frames.", 1, kind="integer")
    max_lag: int | None = option(
        "The last lag of the curve fit, in frames. By default it is a third of a typical track.",
        kind="integer",
    )


@dataclass(frozen=True)
class FitOptions(Seeded, Fitting):
    """The options of ``fit``."""


def _memory(frames: float) -> None:
    if isinstance(frames, bool) or not isinstance(frames, Real) or not (frames == 0 or 0.1 <= frames <= 100):
        raise ValueError("it counts frames, and must be 0 or a number from 0.1 to 100.")


@dataclass(frozen=True)
class AxisOptions(Options):
    """The options of the anisotropy test."""

    wobble: float = option(
        "The longest memory of wobble, in frames, that the anisotropy test allows for in a single tracked point. "
        "Give 0 only for a rigid object, and not for a nucleus.",
        2.0,
        kind="number",
        metavar="FRAMES",
        check=_memory,
    )


@dataclass(frozen=True)
class CueOptions(Options):
    """Where the cells are drawn to."""

    direction: float | str | None = option(
        "Where the gradient or field points: left, right, up (towards smaller y) or down, or degrees from x towards y. "
        "Write wound for two sheets that close a gap, and outward or inward for cells that leave or seek a centre. "
        "Take it from the set-up, and never from the cells.",
        metavar="DIRECTION",
        check=parse_direction,
    )
    wound_line: str | Sequence[float] | None = option(
        "Two points on the middle of the wound, in the unit of --region. By default the line is found from where the "
        "cells start. For several movies, put a semicolon between their lines.",
        metavar="X1,Y1,X2,Y2",
        check=_places_of(4, example="0,400,900,420"),
    )
    centre: str | Sequence[float] | None = option(
        "The centre that the cells leave or seek, in the unit of --region. By default it is found from where the cells "
        "start. For several movies, put a semicolon between their centres.",
        metavar="X,Y[,Z]",
        check=_places_of(2, 3, example="450,400"),
    )

    @property
    def heading(self) -> float | str | None:
        """The direction as an angle in degrees, or as ``wound``, ``outward`` or ``inward``."""
        return None if self.direction is None else parse_direction(self.direction)

    def require_the_direction(self) -> None:
        """Refuse a line or centre that the direction would leave unused."""
        for name in PLACES:
            if getattr(self, name) is not None and not takes_geometry(self.direction, name):
                raise InputError(
                    f"--{name.replace('_', '-')} needs --direction {directions_with(name)}. Add that, or leave it out.",
                    code="missing_option",
                    option="direction",
                )


def takes_geometry(direction: float | str | None, option: str) -> bool:
    """Whether this direction is one that ``wound_line``, or ``centre``, says the place of."""
    geometry = GEOMETRIES.get(str(direction).strip().lower())
    return geometry is not None and geometry.option == option


@dataclass(frozen=True)
class MeasureOptions(CueOptions):
    """The options of the measures that need no model."""

    measure_interval: float | str | None = option(
        "The step over which mean speed and turning are measured, such as 5min. By default it is the frame "
        "interval, and in a study the slowest movie's.",
        metavar="TIME",
        check=_a_time,
    )
    measure_span: float | str | None = option(
        "The lag of the MSD and the window of straightness, such as 1h. By default it is ten steps, or a third of a "
        "typical track if that is shorter.",
        metavar="TIME",
        check=_a_time,
    )


@dataclass(frozen=True)
class AnalysisOptions(MeasureOptions, AxisOptions, FitOptions):
    """The options of ``analyze``."""

    controls: int | None = option(
        "How many synthetic controls to simulate; 0 for none. By default 100, or fewer for very long tracks.",
        kind="integer",
        metavar="N",
    )
    deltas: Sequence[int] = option(
        "The windows of the velocity autocorrelation, in frames.",
        (1, 2, 4),
        kind="integers",
        spellings=("--delta",),
    )
    overlap: bool = flag("Include the lags of the velocity autocorrelation at which its windows overlap.")
    per_track: bool = flag("Also give each track's own curves.")


@dataclass(frozen=True)
class StudyOptions(MeasureOptions, Seeded):
    """The options of ``compare`` that hold for the whole study."""

    reference: str | None = option(
        "The condition that the others are contrasted with; by default the first.", metavar="CONDITION"
    )
    match: str | None = option(
        "By default, conditions that were filmed differently are contrasted on a common design.",
        choices=("auto", "never"),
    )
    paired: str | None = option(
        "Whether replicates are paired by name. By default, those that share a name count as one day.",
        choices=("auto", "yes", "no"),
    )
    jobs: int = option(
        "How many movies to analyze at once. The command takes one for each core, up to four.",
        1,
        kind="integer",
    )
    scheduler: str | None = option("Run the movies on the Dask cluster at this address.", metavar="ADDRESS")
    within: str | None = option(
        "The column of a second factor, such as the genotype. The conditions are contrasted in each of its levels, "
        "and the effects are compared between the levels.",
        metavar="COLUMN",
    )
    dose: str | None = option("The column of doses. Tests a trend, and draws the response.", metavar="COLUMN")
    plate_map: str | os.PathLike[str] | None = option(
        "A table that gives each well's condition: laid out as the plate, or with the columns well and condition.",
        metavar="FILE",
    )
    natural_units: bool = flag(
        "Compare only what has no unit, so that a simulation can stand beside an experiment."
    )
    adjust: str | None = option(
        "How p-values allow for several conditions. Holm's method makes any false claim unlikely. fdr keeps their "
        "share low, and is the default for a screen of ten contrasts or more.",
        choices=("holm", "fdr"),
    )
    order: str | Sequence[str] | None = option(
        "The order of the conditions in all figures and tables, such as control,low,high. Any others follow.",
        metavar="A,B,C",
    )
    colours: str | Mapping[str, str] | None = option(
        "The conditions' colours in all figures, such as control=grey,drug=#0072b2.",
        metavar="A=COLOUR,...",
        spellings=("--colours", "--colors"),
        check=parse_colours,
    )


@dataclass(frozen=True)
class Experiment(Seeded):
    """What ``simulate`` and ``plan`` both know of a simulated experiment."""

    tracks: int = option("The number of cells.", 50, kind="integer", spellings=("--tracks", "--cells"))
    frame_interval: float | str | None = option(
        "The time between frames; a tenth of P by default.", kind="quantity", metavar="TIME"
    )
    localization_error: float | str = option(
        "The standard deviation of the error in each coordinate.", 0.0, kind="quantity", metavar="LENGTH"
    )
    angle_error: float = option(
        "The standard deviation of the error in the polarization, in radians.", 0.0, kind="number"
    )
    field_of_view: float | str | None = option(
        "The width of a square field. Cells that leave it are lost and as many enter, so the number of cells "
        "is that in view.",
        kind="quantity",
        metavar="LENGTH",
    )
    drift_speed: float = option(
        "A velocity that all cells share, in micrometres per minute.", 0.0, kind="number"
    )
    wobble_size: float | str = option(
        "The standard deviation, in each coordinate, of a centroid that wobbles about the cell's path.",
        0.0,
        kind="quantity",
        metavar="LENGTH",
    )
    wobble_time: float | str | None = option(
        "The memory of the wobble; two frames by default.", kind="quantity", metavar="TIME"
    )
    P_spread: float = option(
        "The standard deviation of log P between cells. The model's P is their median. Each cell keeps the "
        "model's speed and S.",
        0.0,
        kind="number",
    )
    second_point_distance: float | str | None = option(
        "The distance of a second point, such as the nucleus, behind the first one. Its position error and wobble "
        "are as large as the first one's, and independent of them.",
        kind="quantity",
        metavar="LENGTH",
    )


@dataclass(frozen=True)
class SimulationOptions(Experiment):
    """The options of ``simulate``."""

    frames: int | Sequence[int] = option("The frames per track.", 200, kind="integer")
    substeps: int | None = option(
        "Integration steps per frame. By default at least 20, and at least 100 per P.", kind="integer"
    )
    missing: float = option(
        "The chance that a spot is lost, such as 0.1. Each track keeps its first spot.", 0.0, kind="number"
    )
    jitter_parallel: float | str = option(
        "Further position error along the true axis.", 0.0, kind="quantity", metavar="LENGTH"
    )
    jitter_perpendicular: float | str = option(
        "Further position error across the true axis.", 0.0, kind="quantity", metavar="LENGTH"
    )
    wobble_parallel: float | str = option(
        "Further wobble along the true axis, with the same memory.", 0.0, kind="quantity", metavar="LENGTH"
    )
    wobble_perpendicular: float | str = option(
        "Further wobble across the true axis, with the same memory.", 0.0, kind="quantity", metavar="LENGTH"
    )
    exposure: float | str = option(
        "Positions are averaged over this time, which blurs the motion.", 0.0, kind="quantity", metavar="TIME"
    )
    drift_direction: float = option(
        "The direction of the drift, in degrees from x towards y.", 0.0, kind="number"
    )
    drift_spread: float = option(
        "The standard deviation between cells of the velocity in that direction, in micrometres per minute.",
        0.0,
        kind="number",
    )
    speed_spread: float = option(
        "Each cell's displacements are scaled by a log-normal factor with this standard deviation of the "
        "logarithm. The population keeps the model's D, P and S.",
        0.0,
        kind="number",
    )
    assay: str | None = option(
        "Two sheets that close a wound, cells that leave or seek a centre, or a monolayer. The drift then follows "
        "that cue, and its direction tilts the wound.",
        choices=(*GEOMETRIES, "monolayer"),
    )
    assay_size: float | str = option(
        "The cells start between this distance from the wound or centre and twice that. In a monolayer, they move "
        "together over this distance, and start a fifth of it apart.",
        250.0,
        kind="quantity",
        metavar="LENGTH",
    )
    shared_motion: float = option(
        "In a monolayer, the share of the squared displacement that neighbours have in common.",
        0.8,
        kind="number",
    )


@dataclass(frozen=True)
class PlanOptions(AxisOptions, Experiment):
    """The options of ``plan``."""

    k: float | None = option(
        "The rotational diffusion of the axis, per minute; 1/(3P) by default.", kind="number"
    )
    frames: int | None = option("The frames per track; 200 by default.", kind="integer")
    duration: float | str | None = option(
        "The length of a track, in place of the frames.", kind="quantity", metavar="TIME"
    )
    precision: float | None = option(
        "Find a design that reaches this precision, such as 0.2 for ±20%.", kind="number"
    )
    runs: int = option("Simulated experiments per design.", 40, kind="integer")


def _spread(value: float) -> None:
    if not 0 <= value <= 10:
        raise ValueError("it is a standard deviation from 0 to 10, such as 0.3 for 30%.")


@dataclass(frozen=True)
class StudyPlanOptions(Options):
    """The options of ``plan_study``."""

    measure: str = option(
        "What the effect is in.",
        "mean_speed",
        choices=tuple(name for name in (*MEASURES, *OF_THE_MODEL) if QUANTITIES[name].can_be_planned),
    )
    cell_spread: float | None = option(
        "The standard deviation between the cells of a dish. Where the effect is a ratio, 0.3 stands for 30%.",
        kind="number",
        check=_spread,
    )
    dish_spread: float | None = option(
        "That between the dishes of one day, beyond what their cells explain.", kind="number", check=_spread
    )
    day_spread: float | None = option(
        "That between days. It matters only if the conditions are filmed on different days.",
        kind="number",
        check=_spread,
    )
    cells: int | None = option("The cells per dish. By default, several numbers are shown.", kind="integer")
    comparisons: int = option("How many conditions are contrasted with the reference.", 1, kind="integer")
