"""File, stream or DataFrame -> Tracks, and back."""

from . import formats

__all__ = ["formats"]
