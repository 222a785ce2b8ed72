"""One module for each tracker: how to recognize its files, and how they become the common table."""

from ..registry import register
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
