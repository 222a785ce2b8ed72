"""One module for each tracker: how to recognize its files, and how they become the common table."""

from ..registry import register
from . import (
    btrack,
    cellprofiler,
    imaris,
    label_movie,
    manual_tracking,
    mtrackj,
    trackmate,
    trackmate_xml,
    trackpy,
    ultrack,
)

register(
    trackmate.FORMAT,
    trackmate_xml.FORMAT,
    trackpy.FORMAT,
    manual_tracking.FORMAT,
    mtrackj.FORMAT,
    imaris.FORMAT,
    cellprofiler.FORMAT,
    btrack.FORMAT,
    ultrack.FORMAT,
    label_movie.FORMAT,
)
