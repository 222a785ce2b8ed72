"""The formats that are read, in the order in which they are tried."""

from . import (
    biotracks,
    btrack,
    cellprofiler,
    geff,
    icy,
    imaris,
    label_movie,
    manual_tracking,
    mtrackj,
    numeric_arrays,
    trackmate,
    trackmate_xml,
    trackpy,
    ultrack,
)
from .registry import register

register(
    biotracks.FORMAT,
    trackmate.FORMAT,
    trackmate_xml.FORMAT,
    btrack.FORMAT,
    trackpy.FORMAT,
    manual_tracking.FORMAT,
    mtrackj.FORMAT,
    imaris.FORMAT,
    cellprofiler.FORMAT,
    ultrack.FORMAT,
    icy.FORMAT,
    geff.FORMAT,
    label_movie.FORMAT,
    numeric_arrays.NUMPY,
    numeric_arrays.MATLAB,
)
