"""The flags that say how to read a file. Each is a keyword of ``read_tracks`` or ``correct``."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from ..tracks import Tracks

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = [
    click.option(
        "--pixel-size", metavar="LENGTH", help="Length of one unit of the coordinates, such as 0.65um."
    ),
    click.option("--frame-interval", metavar="TIME", help="Time between frames, such as 30s."),
    click.option("--time-unit", metavar="UNIT", help="Unit of a time column that declares none, such as h."),
    click.option("--override-units", is_flag=True, help="Replace units that the file declares."),
    click.option("--columns", metavar="ROLE=HEADING,...", help="Roles: track, frame, time, x, y, z."),
    click.option(
        "--polarization", metavar="COLUMN", help="An angle column, two columns px,py, motion or none."
    ),
    click.option(
        "--polarization-kind", type=click.Choice(["axis", "vector"]), help="Headless, or with a head."
    ),
    click.option("--angle-unit", type=click.Choice(["radians", "degrees"]), help="Unit of the angle column."),
    click.option(
        "--angle-convention",
        metavar="NAME",
        help="y-down (default), y-up, scikit-image, cellprofiler3, cellprofiler4.0 or cellprofiler4.2.",
    ),
    click.option(
        "--polarization-point", metavar="X,Y", help="Columns of a second point, such as the nucleus."
    ),
    click.option("--min-aspect-ratio", type=float, help="Rounder cells have no axis; 1.2 by default."),
    click.option("--xy", is_flag=True, help="Project 3D tracks onto x and y."),
    click.option("--resample", metavar="TIME", help="A new frame interval, such as 2min."),
    click.option(
        "--resample-method", type=click.Choice(["nth", "interpolate"]), help="Interpolation biases S."
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of an xlsx workbook."),
    click.option("--edges", metavar="FILE", help="TrackMate's edges table, to follow divisions; or none."),
    click.option("--time-window", metavar="FROM:TO", help="Keep only this part of the movie, such as 1h:5h."),
    click.option("--split-jumps", is_flag=True, help="Cut tracks at linking jumps."),
    click.option("--subtract-drift", is_flag=True, help="Subtract each movie's mean motion."),
    click.option("--remove-immobile", is_flag=True, help="Leave out objects that never move."),
    click.option("--min-track-length", type=int, metavar="SPOTS", help="Leave out shorter tracks."),
]


def reading_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def read_and_correct(files: tuple[str, ...], options: dict[str, Any]) -> "Tracks":
    from ..corrections import CORRECTIONS, correct
    from ..readers import read_tracks

    corrections = {name: options.pop(name) for name in CORRECTIONS}
    return correct(read_tracks(files, **options), **corrections)
