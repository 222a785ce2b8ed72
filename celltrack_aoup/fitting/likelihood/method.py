"""The likelihood fit from start to end: the terms, the resamples, and the choice of model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.estimate import Estimate
from ...curves.cell_curves import cell_curves
from ..model.terms import (
    FAST_DIFFUSION,
    PERSISTENT,
    POSITION_ERROR,
    SECOND_MOTION,
    SHORTEST_P,
    Model,
    Solutions,
)
from ..problem import Problem
from ..result import Curve, Fit
from ..thresholds import FAST_DIFFUSION_LEVEL, PERSISTENCE_LEVEL, RULED_OUT, SEPARATION, UNDECIDED_BELOW
from ..uncertainty.intervals import (
    Estimates,
    Outcome,
    across_the_bound,
    estimate,
    estimates,
    with_persistent_cells,
    with_union_of_intervals,
)
from ..uncertainty.resolvability import ON_A_BOUND, preferred_model, resolved_by_width
from ..uncertainty.sources import Bootstrap, CellBootstrap, bootstraps, cell_bootstrap
from .completion import Completed, completed_curves
from .drift import drifts
from .fisher_scoring import Maximum, maximize
from .goodness_of_fit import Goodness, confinement, goodness_of_fit
from .score_tests import FIXED_SEED, Resamples, p_against, resamples_of
from .shapes import Shapes
from .spread_of_p import spread_of_P
from .steps import Likelihood, trusted_spots
from .term_selection import choose_terms

# A time within this factor of a bound is on it, but for rounding.
_INSIDE = 1 + 1e-6


@dataclass(frozen=True, eq=False)
class _Simpler:
    maximum: Maximum
    p: float
    """How often chance alone would let the chosen model gain as much over it."""


@dataclass(frozen=True, eq=False)
class _Resampled:
    """What intervals and the goodness of fit need of one model. The lists have an entry per source of resamples."""

    completed: Completed
    resamples: list[Resamples]
    refits: list[Solutions]


def likelihood_of(problem: Problem) -> Likelihood:
    shapes = Shapes(problem.curves.lags[-1], problem.exposure)
    trusted = trusted_spots(problem.tracks, problem.field)
    return Likelihood(problem.tracks, problem.scale.squared_length, shapes, trusted)


class LikelihoodFit:
    """The chosen model with its rivals. Each model's resamples are fitted once, when they are first needed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        scale = problem.scale
        rough = scale.curve(problem.weights.scan(problem.msd, problem.model))
        self.sources = bootstraps(
            problem.tracks, problem.curves, rough, problem.settings.exposure, FIXED_SEED
        )
        self.choice = choose_terms(problem, likelihood_of(problem), self.sources[0])
        self._known: dict[Maximum, _Resampled] = {}

    def _resampled(self, maximum: Maximum) -> _Resampled:
        if maximum not in self._known:
            completed = completed_curves(maximum, self.problem.curves.lags)
            whole = maximum.likelihood.tracks is self.problem.tracks
            sources = self.sources if whole else [self._sample_source]
            resamples = [resamples_of(self.problem, source, maximum, completed.curves) for source in sources]
            refits = [maximum.refit_resamples(resample.scores, maximum.model) for resample in resamples]
            self._known[maximum] = _Resampled(completed, resamples, refits)
        return self._known[maximum]

    def outcome(self) -> Outcome:
        chosen = self.choice.chosen
        quantities = with_union_of_intervals(*map(self._estimates, (chosen, *self.choice.rivals.values())))

        diffusion = self._simpler(
            chosen.model - PERSISTENT - SECOND_MOTION, PERSISTENCE_LEVEL, UNDECIDED_BELOW
        )
        furth = self._simpler(chosen.model - FAST_DIFFUSION - SECOND_MOTION, FAST_DIFFUSION_LEVEL)
        maxima = {"diffusion": diffusion.maximum, "furth": furth.maximum, "modified_furth": chosen}
        goodness = {name: self._goodness(maximum) for name, maximum in maxima.items()}
        curves = {name: self._curve(maximum) for name, maximum in maxima.items()}
        models = preferred_model(
            diffusion.p,
            furth.p,
            {name: of_model.p for name, of_model in goodness.items()},
            {name: of_model.deviation for name, of_model in goodness.items()},
            curves,
        )
        without_persistence = None
        if models.preferred == "diffusion":
            doubted = models.p_persistence < UNDECIDED_BELOW or "transient" in self.choice.rivals
            others = [quantities] if doubted else []
            if "drift" in self.choice.rivals:
                drifting = maximize(
                    chosen.likelihood, diffusion.maximum.model, diffusion.maximum.expansion, True
                )
                others.append(self._estimates(drifting))
            without_persistence = with_union_of_intervals(self._estimates(diffusion.maximum), *others)
        elif self._spread_of_P and self._spread_of_P.low and "transient" not in self.choice.terms:
            quantities = with_persistent_cells(quantities, self._spread_of_P.value or 0.0)
        ratio = goodness["modified_furth"].measured_over_fitted
        return Outcome(curves["modified_furth"], models, self.sources, quantities, without_persistence, ratio)

    def with_terms(self, fit: Fit) -> Fit:
        """The fit with what its extra terms show, and with the spread of P between cells."""
        fit = replace(
            fit,
            terms=self.choice.terms,
            undecided_terms=tuple(self.choice.rivals),
            p_terms=self.choice.p_values,
            confinement=confinement(self.choice.chosen),
        )
        if "drift" in fit.terms:
            each_movie, speed = drifts(self.choice.chosen, self.problem.scale)
            fit = replace(fit, drifts=each_movie, drift_speed=speed)
        if "drift_spread" in fit.terms and fit.curve:
            draws = list(map(self.problem.scale.drift_spread, self._resampled(self.choice.chosen).refits))
            spread = estimate(fit.curve.drift_spread, draws, self.sources, False)
            fit = replace(fit, drift_spread=resolved_by_width("drift_spread", spread))
        if "transient" in fit.terms and fit.curve:
            fit = self._with_transient(fit, fit.curve)
        if fit.models and fit.models.preferred != "diffusion":
            fit = replace(fit, P_spread=self._spread_of_P)
        return fit

    @cached_property
    def _spread_of_P(self) -> Estimate | None:
        return spread_of_P(self.choice.plain, self.choice.rivals.get("transient", self.choice.chosen))

    def _with_transient(self, fit: Fit, curve: Curve) -> Fit:
        scale = self.problem.scale
        resamples = self._resampled(self.choice.chosen).refits
        times = [resample.times["transient"] * scale.frame_interval for resample in resamples]
        time = resolved_by_width("transient_time", estimate(curve.transient_time, times, self.sources, True))
        if (
            not SHORTEST_P * scale.frame_interval * _INSIDE
            < curve.transient_time
            < curve.P / SEPARATION / _INSIDE
        ):
            time = replace(time, resolved=False, reason=ON_A_BOUND)
        size = estimate(
            curve.transient_size,
            [scale.transient_size(resample) for resample in resamples],
            self.sources,
            False,
        )
        kind = "wobble" if (size.low or 0) > 0 else "second_time_scale" if (size.high or 0) < 0 else "unclear"
        return replace(fit, transient_time=time, transient_kind=kind)

    def _simpler(self, model: Model, *levels: float) -> _Simpler:
        """Fit and test a model that lacks some of the chosen terms. ``levels`` are the p-values that matter.

        Most of a large experiment's time would go into models that a sample of its cells already rules out.
        """
        chosen = self.choice.chosen
        start = chosen.expansion
        sample = chosen.likelihood.sample
        if sample and self._sample_source.resampling.has_enough_cells:
            on_sample = sample.expand(start.parts, start.velocity)
            rough = maximize(sample, model, on_sample, chosen.drifting, ceiling=on_sample.value)
            p = p_against(self.problem, self._sample_source, rough, chosen.model, ())
            if max(p, self._goodness(rough).p) < RULED_OUT:
                return _Simpler(rough, p)
        maximum = maximize(chosen.likelihood, model, start, chosen.drifting, ceiling=start.value)
        return _Simpler(maximum, p_against(self.problem, self._over_cells, maximum, chosen.model, levels))

    @cached_property
    def _over_cells(self) -> Bootstrap:
        """The signs of a few patches could never show that the cells are persistent, however clearly they are."""
        tracks = self.problem.tracks
        if tracks.patches is None:
            return self.sources[0]
        return cell_bootstrap(replace(self.problem.curves, lineage=tracks.lineage), FIXED_SEED)

    @cached_property
    def _sample_source(self) -> CellBootstrap:
        sample = self.choice.chosen.likelihood.sample
        assert sample is not None
        return cell_bootstrap(cell_curves(sample.tracks, self.problem.curves.lags), FIXED_SEED)

    def _estimates(self, maximum: Maximum) -> Estimates:
        resampled = self._resampled(maximum)

        def from_refits(refits: list[Solutions]) -> Estimates:
            return estimates(self.problem.scale, maximum.solution, refits, self.sources)

        def without_error() -> Estimates:
            model = maximum.model - POSITION_ERROR
            return from_refits(
                [maximum.refit_resamples(resample.scores, model) for resample in resampled.resamples]
            )

        return across_the_bound(from_refits(resampled.refits), without_error)

    def _goodness(self, maximum: Maximum) -> Goodness:
        resampled = self._resampled(maximum)
        share = len(maximum.likelihood.step) / len(self.choice.chosen.likelihood.step)
        errors = self.problem.model_errors / np.sqrt(share)
        return goodness_of_fit(
            maximum, resampled.completed, resampled.resamples[0].msd, resampled.refits[0], errors
        )

    def _curve(self, maximum: Maximum) -> Curve:
        scale = self.problem.scale
        likelihood = maximum.likelihood
        squares = np.sum(maximum.velocity**2, axis=1)[likelihood.tracks.movie]
        mean_square = np.average(squares, weights=likelihood.steps_per_track)
        return scale.curve(maximum.solution, float(np.sqrt(mean_square)) / scale.frame_interval)
