"""Tracks -> warnings about the tracking, and the corrections that mend it."""
