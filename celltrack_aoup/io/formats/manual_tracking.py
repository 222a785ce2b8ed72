"""Fiji's Manual Tracking plugin. Its X and Y are pixels, whatever calibration it was given."""

from .registry import Format

FORMAT = Format("Manual Tracking", signature="slicen")
