"""Synthetic controls: simulated cells with the experiment's own tracks, sent through the same analysis."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core import progress
from ..core.messages import require
from ..core.seeds import seed_sequence
from ..core.tracks import Tracks
from ..curves.cell_curves import CellCurves, cell_curves
from ..curves.sums import PairSums, squared_displacements
from ..curves.tables import velocity_products
from ..simulation.experiment import simulate_like
from .curve_fit import automatic_max_lag
from .fit import Fitted
from .problem import Problem
from .resampling import canonical_order
from .result import Controls, Curve
from .settings import Settings
from .spread import model_of

_DEFAULT_RUNS, _FEWEST_RUNS = 100, 20
# A control simulates a random sample of the tracks, of about this many frames in all.
_MOST_FRAMES, _FEWEST_TRACKS = 20_000, 20
_POINTS = (0.025, 0.5, 0.975)


def run_controls(
    fitted: Fitted, runs: int | None, psi: pd.DataFrame
) -> tuple[Controls | None, dict[str, pd.DataFrame]]:
    """The summary, and the envelopes of the MSD and of ψ at the lags of ``psi``."""
    require(
        runs is None or runs == 0 or runs >= _FEWEST_RUNS,
        "--controls",
        runs,
        f"0, or at least {_FEWEST_RUNS}",
    )
    fit = fitted.fit
    problem = fitted.problem
    if runs == 0 or problem is None or fit.curve is None or fit.models is None:
        return None, {}
    tracks = problem.tracks
    curves = problem.curves
    settings = problem.settings
    sample = _sample(tracks, curves, settings.seed)
    if runs is None:
        runs = int(
            np.clip(_DEFAULT_RUNS * 3 * _MOST_FRAMES / sample.spans.sum(), _FEWEST_RUNS, _DEFAULT_RUNS)
        )
    shrink = np.sqrt((sample.counts - 1).sum() / (tracks.counts - 1).sum())
    longest = max(3 * automatic_max_lag(tracks.spans, tracks.counts), curves.lags[-1])
    lags = np.unique(np.geomspace(1, longest, 60).round().astype(np.int64))
    psi_lags = {int(delta): rows["lag"].to_numpy() for delta, rows in psi.groupby("delta")}

    def measure(each: Tracks) -> list[PairSums]:
        return [
            squared_displacements(each, lags),
            *(velocity_products(each, *item) for item in psi_lags.items()),
        ]

    persistent = fit.models.preferred != "diffusion"
    alike = _Run(sample, fit.curve if persistent else fit.models.curves["diffusion"], settings, curves.lags)
    null = _Run(sample, _without_fast_diffusion(problem), settings, curves.lags)
    means, fits, null_S = [], [], []
    for seed in progress.steps(seed_sequence(settings.seed, 2).spawn(runs), "Synthetic controls", runs):
        control = alike.simulate(seed)
        means.append([each.mean() for each in measure(control)])
        if persistent:
            fits.append(alike.fit(control))
            null_S.append(null.fit(null.simulate(seed))[2] * shrink)

    pairs = zip(measure(sample), measure(tracks), zip(*means, strict=True), strict=True)
    envelopes = [_envelope(*each, tracks.frame_interval) for each in pairs]
    tables = {"controls_msd": envelopes[0]}
    if psi_lags:
        by_delta = pd.concat(envelopes[1:], keys=list(psi_lags), names=["delta"])
        tables["controls_psi"] = by_delta.reset_index(level="delta").reset_index(drop=True)
    recovered, chance = {}, None
    if persistent:
        truth = np.array([fit.curve.D, fit.curve.P, fit.curve.D_fast / (fit.curve.D + fit.curve.D_fast)])
        points = truth + shrink * (np.quantile(fits, _POINTS, axis=0) - truth)
        recovered = {
            name: tuple(points[:, n].tolist()) for n, name in enumerate("DPS") if getattr(fit, name).resolved
        }
        chance = (1 + np.count_nonzero(null_S >= truth[2])) / (1 + runs)
    model = type(model_of(alike.curve, tracks.dimensions, tracks.frame_interval)).__name__
    return Controls(runs, model, len(sample), recovered, null.curve.localization_error, chance), tables


@dataclass(frozen=True, eq=False)
class _Run:
    template: Tracks
    curve: Curve
    settings: Settings
    lags: np.ndarray

    def simulate(self, seed: np.random.SeedSequence) -> Tracks:
        model = model_of(self.curve, self.template.dimensions, self.template.frame_interval)
        return simulate_like(
            model, self.template, seed, self.curve.localization_error, self.settings.exposure
        )

    def fit(self, control: Tracks) -> list[float]:
        curves = cell_curves(control, self.lags)
        problem = Problem.of(control, curves.at(curves.pairs.sum(axis=0) > 0), self.settings)
        found = problem.scale.quantities(problem.rough())
        return [float(found[name]) for name in "DPS"]


def _without_fast_diffusion(problem: Problem) -> Curve:
    """The plain Fürth curve, with the position error that best stands in for S."""
    if problem.settings.localization_error is not None:
        problem = Problem.of(
            problem.tracks, problem.curves, replace(problem.settings, localization_error=None)
        )
    return problem.scale.curve(problem.weights.scan(problem.msd, replace(problem.terms, fast=False))[0])


def _sample(tracks: Tracks, curves: CellCurves, seed: int) -> Tracks:
    order = canonical_order(curves)
    order = np.random.default_rng(seed_sequence(seed, 3)).permutation(order[tracks.counts[order] > 1])
    order = order[
        : max(_FEWEST_TRACKS, int(np.searchsorted(np.cumsum(tracks.spans[order]), _MOST_FRAMES)) + 1)
    ]
    rows = np.concatenate([np.arange(tracks.offsets[each], tracks.offsets[each + 1]) for each in order])
    per_track = {name: getattr(tracks, name)[order] for name in ("names", "movie", "lineage")}
    offsets = np.append(0, np.cumsum(tracks.counts[order]))
    return replace(
        tracks,
        offsets=offsets,
        frame=tracks.frame[rows],
        position=tracks.position[rows],
        polarization=None,
        **per_track,
    )


def _envelope(
    sample: PairSums, whole: PairSums, means: tuple[np.ndarray, ...], frame_interval: float
) -> pd.DataFrame:
    """The central 95% of the controls, narrowed from the sample's number of pairs to the experiment's."""
    pairs = sample.total(sample.pairs)
    values, lags = np.array(means)[:, pairs > 0], sample.lags[pairs > 0]
    shrink, centre = np.sqrt(pairs[pairs > 0] / whole.total(whole.pairs)[pairs > 0]), values.mean(axis=0)
    low, median, high = centre + shrink * (np.quantile(values, _POINTS, axis=0) - centre)
    return pd.DataFrame(
        {"lag": lags, "time": lags * frame_interval, "low": low, "median": median, "high": high}
    )
