"""Synthetic controls: simulated cells with the experiment's own tracks, sent through the same analysis."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core import progress
from ..core.compiled import on_threads
from ..core.messages import require
from ..core.refilming import taken
from ..core.seeds import seed_sequence
from ..core.tracks import Tracks, followed_spans
from ..core.turning import turned
from ..curves.cell_curves import CellCurves, cell_curves
from ..curves.sums import PairSums, ratio, squared_displacements
from ..curves.tables import velocity_products
from ..fitting.fit import Fitted
from ..fitting.least_squares.weighted_msd import automatic_max_lag
from ..fitting.likelihood.fisher_scoring import maximize
from ..fitting.likelihood.steps import Likelihood, trusted_spots
from ..fitting.model.imitation import imitate, model_of, with_drift, within, without_border
from ..fitting.model.terms import FAST_DIFFUSION, POSITION_ERROR, SECOND_MOTION
from ..fitting.problem import Problem
from ..fitting.result import Controls, Curve
from ..fitting.uncertainty.bootstrap import canonical_order
from ..quality.field import Field, field_that_loses_cells
from ..quality.steps import Steps
from ..simulation.assays import following

_DEFAULT_RUNS = 100
# Fewer runs have no 95% range.
FEWEST_RUNS = 20
_MOST_RUNS = 100_000
# A control simulates a random sample of the tracks, of about this many frames in all.
_MOST_FRAMES = 20_000
_FEWEST_TRACKS = 20
_POINTS = (0.025, 0.5, 0.975)


def check_runs(runs: int | None) -> None:
    require(
        runs is None or runs == 0 or FEWEST_RUNS <= runs <= _MOST_RUNS,
        "--controls",
        runs,
        f"0, or at least {FEWEST_RUNS} and at most {_MOST_RUNS:,}",
    )


def run_controls(
    fitted: Fitted, runs: int | None, psi: pd.DataFrame
) -> tuple[Controls | None, dict[str, pd.DataFrame]]:
    """The summary, and the envelopes of the MSD and of ψ at the lags of ``psi``."""
    fit = fitted.fit
    problem = fitted.problem
    if runs == 0 or problem is None or fit.curve is None or fit.models is None:
        return None, {}
    tracks = problem.filmed
    # Cells that follow a cue start where the real ones did, and are lost when those were.
    field = None if tracks.cues else problem.field
    template = without_border(tracks, field) if field else tracks
    sample = _sample(template, cell_curves(template, problem.curves.lags), problem.settings.seed)
    lab = _Lab(fitted, problem, sample, field)
    if runs is None:
        runs = int(np.clip(_DEFAULT_RUNS * 3 * _MOST_FRAMES / sample.spans.sum(), FEWEST_RUNS, _DEFAULT_RUNS))
    longest = max(3 * automatic_max_lag(followed_spans(tracks), tracks.counts), problem.curves.lags[-1])
    lags = np.unique(np.geomspace(1, longest, 60).round().astype(np.int64))
    psi_lags = {int(delta): rows["lag"].to_numpy() for delta, rows in psi.groupby("delta")}

    def measure(cells: Tracks) -> list[PairSums]:
        return [
            squared_displacements(cells, lags),
            *(velocity_products(cells, *item) for item in psi_lags.items()),
        ]

    persistent = fit.models.preferred != "diffusion"
    curve = fit.curve if persistent else fit.models.curves["diffusion"]
    null = lab.without_fast_diffusion()

    def run(seed: np.random.SeedSequence) -> _Run:
        control = lab.film(curve, seed)
        curves = [(pair_sums.mean(), pair_sums.total(pair_sums.pairs)) for pair_sums in measure(control)]
        if not persistent:
            return _Run(curves, {}, {})
        return _Run(curves, lab.fit(control), lab.fit(lab.film(null, seed)))

    seeds = seed_sequence(problem.settings.seed, 2).spawn(runs)
    done = list(progress.steps(on_threads(run, seeds), "Synthetic controls", runs))

    by_curve = zip(
        measure(problem.tracks), zip(*(finished.curves for finished in done), strict=True), strict=True
    )
    envelopes = [_envelope(whole, controls, tracks.frame_interval) for whole, controls in by_curve]
    tables = {"controls_msd": envelopes[0]}
    if psi_lags:
        by_delta = pd.concat(envelopes[1:], keys=list(psi_lags), names=["delta"])
        tables["controls_psi"] = by_delta.reset_index(level="delta").reset_index(drop=True)
    model = type(model_of(curve, tracks.dimensions, tracks.frame_interval)).__name__
    summary = Controls(runs, model, len(sample), {}, null.localization_error, None, field is not None)
    if persistent:
        shrink = np.sqrt((sample.counts - 1).sum() / (template.counts - 1).sum())
        truth = {"D": curve.D, "P": curve.P, "S": curve.S}
        points = pd.DataFrame([finished.fit for finished in done]).quantile(_POINTS)
        recovered = {
            name: tuple(value + shrink * (points[name] - value))
            for name, value in truth.items()
            if getattr(fit, name).resolved
        }
        null_S = np.array([finished.null_fit["S"] for finished in done])
        null_S = np.median(null_S) + shrink * (null_S - np.median(null_S))
        chance = (1 + np.count_nonzero(null_S >= truth["S"])) / (1 + runs)
        summary = replace(summary, recovered=recovered, p_S_from_position_error=chance)
    return summary, tables


@dataclass(frozen=True, eq=False)
class _Run:
    curves: list[tuple[np.ndarray, np.ndarray]]
    """The means and the numbers of pairs, of the MSD and of each ψ."""
    fit: dict[str, float]
    null_fit: dict[str, float]
    """Of cells without fast diffusion."""


@dataclass(frozen=True, eq=False)
class _Lab:
    """Films simulated cells as the experiment's were filmed, and fits them with the terms of its fit."""

    fitted: Fitted
    problem: Problem
    template: Tracks
    field: Field | None

    def film(self, curve: Curve, seed: np.random.SeedSequence) -> Tracks:
        """One control, as its fit takes it."""
        if self.template.cues:
            return turned(self._following_the_cue(curve, seed))
        maximum = self.fitted.maximum
        heading = maximum.likelihood.axes[:, 0] if maximum else None
        cells = imitate(self.template, curve, self.problem.settings.exposure, seed, heading)
        if maximum and maximum.drifting:
            cells = with_drift(cells, maximum.velocity)
        return within(self.field, cells, np.random.default_rng(seed.spawn(1)[0])) if self.field else cells

    def _following_the_cue(self, curve: Curve, seed: np.random.SeedSequence) -> Tracks:
        template = self.template
        free = imitate(template, replace(curve, drift_spread=0.0), self.problem.settings.exposure, seed)
        velocity = np.zeros((len(template), template.dimensions))
        if maximum := self.fitted.maximum:
            own = np.random.default_rng(seed.spawn(1)[0]).normal(size=(len(template), 1))
            spread = curve.drift_spread * template.frame_interval * maximum.likelihood.axes[template.movie, 0]
            velocity = maximum.velocity[template.movie] + own * spread
        return following(free, template.position[template.offsets[:-1]], velocity)

    def fit(self, control: Tracks) -> dict[str, float]:
        """D, P and S, without the intervals."""
        if maximum := self.fitted.maximum:
            own = maximum.likelihood
            field = field_that_loses_cells(Steps(control)) if self.field else None
            trusted = trusted_spots(control, field)
            likelihood = Likelihood(control, own.squared_length, own.shapes, trusted, own.heading)
            start = likelihood.expand(maximum.expansion.parts, maximum.expansion.velocity)
            solution = maximize(likelihood, maximum.model, start, maximum.drifting, passes=1).solution
            quantities = self.problem.scale.quantities(solution)
        else:
            curves = cell_curves(control, self.problem.curves.lags)
            problem = Problem.of(control, curves.at(curves.pairs.sum(axis=0) > 0), self.problem.settings)
            quantities = problem.scale.quantities(problem.weights.scan(problem.msd, problem.model))
        return {name: quantities[name].item() for name in "DPS"}

    def without_fast_diffusion(self) -> Curve:
        """The plain Fürth curve, with the position error that best stands in for S."""
        problem = self.problem
        if maximum := self.fitted.maximum:
            model = replace(maximum.model, known_error=0.0) - FAST_DIFFUSION - SECOND_MOTION - POSITION_ERROR
            null = maximize(maximum.likelihood, model + POSITION_ERROR, maximum.expansion, maximum.drifting)
            return problem.scale.curve(null.solution)
        if problem.settings.localization_error is not None:
            problem = Problem.of(
                problem.tracks, problem.curves, replace(problem.settings, localization_error=None)
            )
        return problem.scale.curve(problem.weights.scan(problem.msd, problem.model - FAST_DIFFUSION))


def _sample(tracks: Tracks, curves: CellCurves, seed: int) -> Tracks:
    order = canonical_order(curves)
    order = np.random.default_rng(seed_sequence(seed, 3)).permutation(order[tracks.counts[order] > 1])
    order = order[
        : max(_FEWEST_TRACKS, int(np.searchsorted(np.cumsum(tracks.spans[order]), _MOST_FRAMES)) + 1)
    ]
    return taken(tracks, order[np.argsort(tracks.movie[order], kind="stable")])


def _envelope(
    whole: PairSums, controls: tuple[tuple[np.ndarray, np.ndarray], ...], frame_interval: float
) -> pd.DataFrame:
    """The central 95% of the controls, narrowed from their number of pairs to the experiment's.

    ``controls`` holds each one's means and numbers of pairs.
    """
    means, pairs = np.array(controls).transpose(1, 0, 2)
    shrink = np.sqrt(np.minimum(ratio(pairs.mean(axis=0), whole.total(whole.pairs)), 1))
    used = (pairs > 0).all(axis=0) & np.isfinite(shrink)
    centre = means[:, used].mean(axis=0)
    low, median, high = centre + shrink[used] * (np.quantile(means[:, used], _POINTS, axis=0) - centre)
    lags = whole.lags[used]
    return pd.DataFrame(
        {"lag": lags, "time": lags * frame_interval, "low": low, "median": median, "high": high}
    )
