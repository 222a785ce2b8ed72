"""Wounds, spheroids and monolayers: assays in which a cell's motion depends on its place or on its neighbours."""
