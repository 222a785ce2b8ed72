"""One module for each tracker: how to recognize its files, and how they become the common table."""
