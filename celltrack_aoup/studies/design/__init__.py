"""Which movie is what: from a sheet, a folder, one table of spots or tables in memory to a ``Listing``."""
