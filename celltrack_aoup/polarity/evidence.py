"""What the anisotropy test measures. Each part is worked out when a condition first asks for it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.messages import Notice
from ..core.seeds import seed_sequence
from ..core.tracks import Polarization, Tracks
from ..fitting.curve.surface import LOG_P
from ..fitting.fit import Fitted
from ..fitting.problem import Problem
from ..fitting.resampling import resample
from . import axis
from .axis_difference import Difference, fit_difference
from .self_checks import Checker


@dataclass(frozen=True, eq=False)
class Evidence:
    """Tracks in the plane, with their axis and their curve fit."""

    tracks: Tracks
    polarization: Polarization
    fitted: Fitted

    @property
    def problem(self) -> Problem:
        assert self.fitted.problem is not None
        return self.fitted.problem

    @cached_property
    def cells_with_axis(self) -> int:
        known = np.add.reduceat(1.0 * np.isfinite(self.polarization.angle), self.tracks.offsets[:-1])
        return len(np.unique(self.tracks.lineage[known > 1]))

    @cached_property
    def checker(self) -> Checker:
        rng = np.random.default_rng(seed_sequence(self.problem.settings.seed, 0))
        resampling = resample(self.problem.curves, rng)
        return Checker(self.tracks, self.polarization.angle, self.polarization.kind, resampling)

    @cached_property
    def mirror(self) -> Notice | None:
        return axis.mirror_notice(self.tracks, self.polarization.angle, self.checker.resampling)

    @cached_property
    def turning(self) -> axis.Turning | None:
        lags = self.problem.curves.lags
        return axis.turning(self.tracks, self.polarization.angle, lags, self.checker.resampling)

    @cached_property
    def solutions(self) -> list[np.ndarray]:
        """The MSD's fit to the data and to each resample; also without position error where that may be 0."""
        problem = self.problem
        msd = axis.with_repeats(self.checker.resampling, problem.curves.sums, problem.curves.pairs)
        grid = problem.weights.grid(problem.weights.scan(problem.msd, problem.terms)[0])
        surface = problem.weights.surface(msd / problem.scale.squared_length, grid)
        variants = [problem.terms]
        if not self.fitted.fit.localization_error.resolved:
            variants.append(replace(problem.terms, offset=0.0))
        return [surface.minimum(terms) for terms in variants]

    @cached_property
    def difference(self) -> Difference | None:
        if self.turning is None:
            return None
        return fit_difference(self.problem, self.checker, self.turning, np.exp(self.solutions[0][:, LOG_P]))
