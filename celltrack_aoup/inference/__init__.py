"""Curves -> fits, intervals and tests."""
