"""MTrackJ's table of points and its .mdf file. Track IDs restart in each cluster."""

import io
from dataclasses import replace

import pandas as pd

from ...core.messages import InputError
from ...core.options import ReadOptions
from ..containers.sources import File
from ..table.table import Table, from_dataframe
from .registry import Format


def opens(file: File, options: ReadOptions) -> Table | None:
    """A point's line has its ID, x, y, z, frame and channel, in pixels."""
    if not file.magic.removeprefix(b"\xef\xbb\xbf").startswith(b"MTrac"):
        return None
    cluster = track = ""
    ended = False
    rows = []
    with io.TextIOWrapper(file.open(), "latin-1") as lines:
        for kind, *fields in filter(None, map(str.split, lines)):
            ended |= kind == "End"
            cluster = fields[0] if kind == "Cluster" else cluster
            track = fields[0] if kind == "Track" else track
            if kind == "Point":
                rows.append([cluster, track, *fields[1:5]])
    if not rows:
        return None
    if not ended:
        raise InputError(
            f"{file.name}: the file is cut off before its last line. Save it again from MTrackJ.",
            code="damaged_file",
        )
    spots = pd.DataFrame(rows, columns=["cluster", "track", "x", "y", "z", "frame"])
    if spots["cluster"].nunique() > 1:
        spots["track"] = spots["cluster"] + ":" + spots["track"]
    return replace(from_dataframe(spots.drop(columns="cluster"), file.name), format="MTrackJ data file")


def adapt(table: Table, options: ReadOptions) -> Table:
    return replace(table, movie_columns=(*table.movie_columns, "cid"))


FORMAT = Format("MTrackJ", signature="tid", opens=opens, adapt=adapt)
