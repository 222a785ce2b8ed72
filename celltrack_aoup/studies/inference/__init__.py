"""Statistical tests. They take arrays and return arrays, and know nothing of files, names or sentences."""
