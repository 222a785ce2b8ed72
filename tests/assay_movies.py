"""Simulated assays, and what pandas alone makes of them."""

import numpy as np

import celltrack_aoup as ct

D, P = 10, 40
CELLS = ct.IsotropicOU(D, P, 0.1)
CALIBRATION = {"pixel_size": "1um", "frame_interval": "10min"}


def assay(kind, velocity=0.2, tracks=60, frames=60, model=CELLS, **options):
    return ct.simulate(model, tracks, frames, 10, assay=kind, drift_speed=velocity, **options)


def monolayer(tracks=400, frames=50, **options):
    return ct.simulate(CELLS, tracks, frames, 10, assay="monolayer", assay_size=150, **options)


def truth(tracks):
    """The options that give its true geometry."""
    made = tracks.source.options["simulation"]
    return {
        "direction": made["assay"],
        **{name: made[name] for name in ("wound_line", "centre") if made[name]},
    }


def read(table):
    return ct.read_tracks(table, **CALIBRATION)


def codes(results):
    return [notice.code for notice in results.warnings]


def steps_along(table, towards):
    """Each step as a complex number, turned so that the real axis points from its start to ``towards(start)``."""
    place = table["x"] + 1j * table["y"]
    heading = towards(place) - place
    return (place.groupby(table["particle"]).shift(-1) - place) * np.conj(heading) / np.abs(heading)


def foot_on(line):
    start, along = complex(*line[:2]), complex(*line[2:]) - complex(*line[:2])
    return lambda place: start + along * ((place - start) / along).to_numpy().real
