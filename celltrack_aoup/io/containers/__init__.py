"""Bytes -> rows: files, archives, text and workbooks."""
