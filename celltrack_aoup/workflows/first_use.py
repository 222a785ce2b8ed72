"""On first use, compile the fit's kernels on two cores. One process compiles one kernel at a time."""

import numpy as np

from ..core.options import FitOptions
from ..core.tracks import Tracks, Units
from ..curves.tables import velocity_autocorrelation
from ..fitting.likelihood.completion import compile_completion
from ..fitting.likelihood.shapes import Shapes
from ..fitting.likelihood.steps import Likelihood, trusted_spots
from ..fitting.model.terms import PERSISTENT, Part
from ..fitting.problem import Problem, curves_to_fit
from ..fitting.settings import settings_for
from .workers import helper

_SPOTS = 40


def compile_on_two_cores() -> None:
    """A helper compiles all but the likelihood, which is half of the work, and hands it over through numba's cache."""
    with helper("workflows.first_use") as other:
        if other.has_process:
            wait = other.start(_run_least_squares)
            _run_the_likelihood()
            wait()


def _run_the_likelihood() -> None:
    tracks = _one_track()
    likelihood = Likelihood(tracks, 1.0, Shapes(_SPOTS, 0.0), trusted_spots(tracks, None))
    likelihood.expand([Part(PERSISTENT, 1.0, 1.0)], likelihood.no_drift)
    compile_completion()


def _run_least_squares() -> None:
    tracks = _one_track()
    settings = settings_for(tracks, FitOptions())
    Problem.of(tracks, curves_to_fit(tracks, settings), settings)
    velocity_autocorrelation(tracks)


def _one_track() -> Tracks:
    """A kernel is compiled for the types of its arrays, so any positions will do."""
    return Tracks(
        offsets=np.array([0, _SPOTS], np.int64),
        frame=np.arange(_SPOTS, dtype=np.int64),
        position=np.random.default_rng(0).normal(size=(_SPOTS, 2)).cumsum(axis=0),
        names=np.array(["1"], object),
        movie=np.zeros(1, np.int64),
        lineage=np.zeros(1, np.int64),
        movies=("first use",),
        frame_interval=1.0,
        units=Units(),
    )
