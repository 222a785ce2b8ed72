"""Write tracks as a tracker would, so that they go through the same readers as real data."""

import numpy as np
import pandas as pd

from ..core.messages import InputError
from ..core.tracks import Tracks, require_tracks
from .atomic_write import Place, csv_bytes, write_file

# TrackMate's four header rows: key, name, short name and unit.
_HEADER = {
    "LABEL": ("Label", "Label", ""),
    "ID": ("Spot ID", "Spot ID", ""),
    "TRACK_ID": ("Track ID", "Track ID", ""),
    **{f"POSITION_{axis}": (axis, axis, "({length})") for axis in "XYZ"},
    "POSITION_T": ("T", "T", "({time})"),
    "FRAME": ("Frame", "Frame", ""),
    "ELLIPSE_THETA": ("Ellipse angle", "El. angle", "(radians)"),
    "ELLIPSE_ASPECTRATIO": ("Ellipse aspect ratio", "El. a.r.", ""),
    **{f"{axis}2": (f"Second point {axis}", f"{axis}2", "({length})") for axis in "XY"},
}


def write_tracks(
    tracks: Tracks,
    path: Place,
    format: str = "trackmate",
    *,
    pixel_size: float = 1.0,
    overwrite: bool = False,
) -> None:
    """Save tracks as CSV.

    Parameters
    ----------
    tracks : Tracks
        From ``read_tracks`` or ``simulate``.
    path : path
        The file to write.
    format : {'trackmate', 'trackpy'}, default 'trackmate'
        TrackMate's declares its units, and keeps the polarization as a headless ellipse of aspect ratio 2.
        trackpy's has no units, and keeps it as ``theta``. Both keep a second point as ``x2`` and ``y2``.
    pixel_size : float, default 1.0
        For trackpy's format: positions are divided by this length, in the tracks' units.
    overwrite : bool, default False
        Replace the file if it exists.

    Returns
    -------
    None
        The file is written whole, or not at all.

    Examples
    --------
    >>> ct.write_tracks(tracks, "spots.csv")
    >>> len(ct.read_tracks("spots.csv"))
    100
    """
    require_tracks(tracks)
    if format not in ("trackmate", "trackpy"):
        raise InputError(
            f"There is no format '{format}'. Use trackmate or trackpy.", code="bad_value", option="format"
        )
    if not pixel_size > 0 or (format == "trackmate" and pixel_size != 1):
        raise InputError(
            "A pixel size must be above 0, and applies only to the trackpy format. Add --format trackpy.",
            code="bad_value",
            option="pixel_size",
        )
    table = tracks.to_dataframe()
    if format == "trackpy":
        table[table.columns.intersection(["x", "y", "z", "x2", "y2"])] /= pixel_size
        data = csv_bytes(table.sort_values(["frame", "particle"]))
    else:
        data = _trackmate(table, tracks)
    write_file(path, data, overwrite)


def _trackmate(table: pd.DataFrame, tracks: Tracks) -> bytes:
    number = pd.Series(np.arange(len(table)))
    time = table["frame"] * tracks.frame_interval
    columns = [
        "ID" + number.astype(str),
        number,
        table["particle"],
        table["x"],
        table["y"],
        table.get("z", 0.0),
    ]
    columns += [time, table["frame"], *([table["theta"] % np.pi, 2.0] if "theta" in table else [])]
    columns += [table["x2"], table["y2"]] if "x2" in table else []
    spots = pd.DataFrame(dict(zip(_HEADER, columns, strict=False)))
    header = pd.DataFrame({key: _HEADER[key] for key in spots}).to_csv(index=False, lineterminator="\n")
    header = header.format(length=tracks.units.length.replace("um", "micron"), time=tracks.units.time)
    return (header + spots.to_csv(index=False, header=False, lineterminator="\n")).encode()
