"""File or DataFrame -> Tracks."""

from .reading import read_tracks

__all__ = ["read_tracks"]
