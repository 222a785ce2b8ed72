"""The flags that say how to read a file. Each is a keyword of ``read_tracks``."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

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
]


def reading_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
