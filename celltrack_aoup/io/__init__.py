"""File, stream or DataFrame -> Tracks, and back.

A table goes through ``containers`` (bytes to rows), ``table`` (rows to values), ``columns`` (values to roles) and
``tracks`` (roles to Tracks). ``images`` measures label movies, and ``formats`` knows each tracker's own ways.
"""

from .formats import known

__all__ = ["known"]
