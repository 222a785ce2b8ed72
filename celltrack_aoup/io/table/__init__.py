"""Rows -> values: the common table, its headings, and its numbers and times."""
