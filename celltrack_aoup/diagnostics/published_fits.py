"""The fits that published work makes of the measured MSD, for comparing with its numbers."""

from dataclasses import replace

import numpy as np

from ..core.estimate import Estimate
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves
from ..fitting.curve.method import best_fit
from ..fitting.fit import fit_with
from ..fitting.least_squares.weighted_msd import weighted_fit
from ..fitting.model.terms import PERSISTENT, Model
from ..fitting.problem import Problem
from ..fitting.result import Fit, PlainFurth
from ..fitting.settings import Settings
from ..fitting.uncertainty import resolvability
from ..fitting.uncertainty.intervals import estimates
from ..fitting.uncertainty.sources import bootstraps

_PLAIN = Model() + PERSISTENT
_NAMES = ("D_conventional", "P", "speed")


def published_fits(tracks: Tracks, settings: Settings, curves: CellCurves) -> tuple[Fit, PlainFurth | None]:
    """The paper's three-parameter fit, and the plain Fürth fit unless nothing can be fitted. Neither has position error."""
    papers = fit_with(tracks, replace(settings.by_curve(), localization_error=0.0), curves)
    return papers.fit, _plain_furth(papers.problem, papers.fit) if papers.problem else None


def _plain_furth(problem: Problem, papers: Fit) -> PlainFurth:
    scale = problem.scale
    settings = problem.settings
    weights = weighted_fit(problem.curves, problem.msd, problem.exposure, _PLAIN)
    best = best_fit(weights, problem.msd, _PLAIN)
    curve = scale.curve(best)
    sources = bootstraps(problem.tracks, problem.curves, curve, settings.exposure, settings.seed)
    refits = [
        weights.objective(source.msd() / scale.squared_length, weights.grid(best)).minimum(_PLAIN)
        for source in sources
    ]
    marked = resolvability.mark_resolved(
        estimates(scale, best, refits, sources), curve, problem.tracks, False
    )
    if papers.models and papers.models.preferred == "diffusion":
        marked |= dict.fromkeys(("P", "speed"), Estimate(reason=papers.P.reason))
    if papers.intervals == "none":
        marked = {name: Estimate(marked[name].value, reason=papers.P.reason) for name in _NAMES}
    moving = problem.msd > 0
    miss = float(np.abs(weights.curve(best)[moving] / problem.msd[moving] - 1).max())
    D, P, speed = (marked[name] for name in _NAMES)
    return PlainFurth(units=papers.units, D_conventional=D, P=P, speed=speed, largest_deviation=miss)
