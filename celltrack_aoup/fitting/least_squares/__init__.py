"""Least squares with sizes of at least 0. The curve method rests on it, and the likelihood starts from it."""
