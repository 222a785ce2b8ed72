"""Figures 2 to 8 of de Almeida et al., recomputed with this package's simulator and estimators."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import erf

from .. import theory
from ..core import progress
from ..core.seeds import seed_sequence
from ..core.tracks import Tracks
from ..curves import sums
from ..curves.tables import velocity_products
from ..results.paper import Recomputed
from ..simulation.experiment import simulate
from ..simulation.models import AOUP
from ..simulation.motion import Schedule, true_paths

MODELS = [AOUP(1, k, 10, 0.1) for k in (0.04405, 0.2625, 0.965, 1.7425)]
_STEP = 1e-4
_INITIAL_VELOCITY = 1000.0


def recompute(seed: int = 0, quick: bool = False) -> Recomputed:
    """The paper's 100 cells of 10^6 steps of 10^-4; ``quick`` takes 40 cells of 2·10^5 steps."""
    cells, steps = (40, 200_000) if quick else (100, 1_000_000)
    seeds = iter(seed_sequence(seed).generate_state(32).tolist())
    paths = {}
    rows = []
    for model in progress.steps(MODELS, "Simulating the paper's cells", len(MODELS)):
        label = f"S = {model.S:.3f}, k = {model.k:g}"
        long = _natural(model, simulate(model, cells, steps // 100, 100 * _STEP, 100, next(seeds)))
        fine = _natural(model, simulate(model, cells, steps // 100, _STEP, 1, next(seeds)))
        path = long.position.reshape(cells, -1, 2)[:10, ::5]
        paths[label] = path - path[:, :1]
        rows.append(_relaxation(model, cells, next(seeds)).assign(figure=3, series=label))
        for tracks, lags in ((fine, _log_lags(60, 7)), (long, _log_lags(steps // 1000, 11))):
            delta = lags * tracks.frame_interval
            msd = _points(tracks, sums.squared_displacements(tracks, lags))
            rows.append(msd.assign(figure=5, series=label, exact=theory.natural_msd(delta, model.S)))
            speed = _points(tracks, sums.distances(tracks, lags), delta)
            gaussian = theory.mean_speed(delta, (1 - model.S) / 2, 1, model.S, model.k * model.P)
            rows.append(speed.assign(figure=6, series=label, exact=gaussian))
    velocities, density = _velocity_density(MODELS[0], cells, steps, next(seeds))
    points = pd.concat([*rows, density, *_psi(MODELS[0], cells // 5, steps, next(seeds))]).sort_values(
        "figure", kind="stable"
    )
    return Recomputed(
        cells,
        steps,
        paths,
        velocities,
        points[["figure", "series", "x", "simulated", "sem", "exact", "eq33"]],
    )


def _log_lags(last: int, count: int) -> np.ndarray:
    return np.unique(np.geomspace(1, last, count).round().astype(np.int64))


def _natural(model: AOUP, tracks: Tracks) -> Tracks:
    length = theory.length_scale(model.D, model.P, model.S)
    return replace(tracks, position=tracks.position / length, frame_interval=tracks.frame_interval / model.P)


def _points(tracks: Tracks, pair_sums: sums.PairSums, unit: np.ndarray | float = 1.0) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "x": pair_sums.lags * tracks.frame_interval,
            "simulated": pair_sums.mean() / unit,
            "sem": pair_sums.sem(tracks.lineage) / unit,
        }
    )


def _over_cells(x: np.ndarray, values: np.ndarray, exact: np.ndarray) -> pd.DataFrame:
    sem = values.std(axis=0, ddof=1) / np.sqrt(len(values))
    return pd.DataFrame({"x": x, "simulated": values.mean(axis=0), "sem": sem, "exact": exact})


def _relaxation(model: AOUP, cells: int, seed: int) -> pd.DataFrame:
    """Eq. 18 less its stationary part, from single steps at a few times after a start at v = 1000."""
    starts = np.arange(0, 60_001, 2500)
    frame = np.column_stack([starts, starts + 1]).ravel()
    schedule = Schedule(np.arange(cells + 1) * len(frame), np.tile(frame, cells), _STEP)
    pairs = true_paths(model, schedule, seed_sequence(seed), 1, _INITIAL_VELOCITY).position.reshape(
        cells, -1, 2, 2
    )
    squared = ((pairs[:, :, 1] - pairs[:, :, 0]) ** 2).sum(axis=-1) / _STEP**2
    # The velocity is damped once before the cell moves, so each step shows it one step later.
    exact = theory.mean_squared_velocity(
        (starts + 1) * _STEP, model.gamma, model.k, model.g, _INITIAL_VELOCITY
    )
    stationary = model.D / model.P
    return _over_cells(
        starts * _STEP, squared - stationary, exact - stationary + 2 * model.k * model.q / _STEP
    )


def _velocity_density(model: AOUP, cells: int, steps: int, seed: int) -> tuple[np.ndarray, pd.DataFrame]:
    """The density in the plane, averaged over rings. A Gaussian spread over all directions goes as 1/|u|."""
    frames = steps // 500
    schedule = Schedule(np.arange(cells + 1) * frames, np.tile(np.arange(frames), cells), 500 * _STEP)
    paths = true_paths(model, schedule, seed_sequence(seed), 500)
    u = np.asarray(paths.velocity) * model.P / theory.length_scale(model.D, model.P, model.S)
    angle = np.asarray(paths.angle)
    edges = np.linspace(0, 1.8, 25)
    area = np.pi * np.diff(edges**2)
    density = (
        np.array([np.histogram(row, edges)[0] for row in np.abs(u).reshape(cells, frames)]) / frames / area
    )
    table = _over_cells(
        (edges[1:] + edges[:-1]) / 2, density, np.diff(erf(edges / np.sqrt(1 - model.S))) / area
    )
    return np.column_stack([u * np.cos(angle), u * np.sin(angle)]), table.assign(
        figure=4, series="velocity density"
    )


def _psi(model: AOUP, cells: int, steps: int, seed: int) -> list[pd.DataFrame]:
    delta = 0.001
    substeps = round(0.001 * model.P / _STEP)
    tracks = _natural(model, simulate(model, cells, steps // substeps, delta * model.P, substeps, seed))
    lags = _log_lags(2000, 22)
    rows = []
    step = sums.ahead(tracks, tracks.position, 1) - tracks.position
    rounded = tracks.position.round(3)
    precisions = {
        "full precision": step,
        "steps cut to 4 decimals": np.trunc(step * 1e4) / 1e4,
        "steps cut to 3 decimals": np.trunc(step * 1e3) / 1e3,
        "positions rounded to 3 decimals": sums.ahead(tracks, rounded, 1) - rounded,
    }
    for label, precision in precisions.items():
        exact = theory.natural_psi(delta, lags * delta, model.S) if precision is step else np.nan
        rows.append(
            _points(tracks, sums.products(tracks, precision / delta, lags)).assign(
                figure=7, series=label, exact=exact
            )
        )
    for frames in (10, 100, 1000):
        window = frames * delta
        tau = lags * delta
        curves = {
            "exact": theory.natural_psi(window, tau, model.S),
            "eq33": theory.paper_psi(window, tau, model.S, model.gamma * model.P),
        }
        rows.append(
            _points(tracks, velocity_products(tracks, frames, lags)).assign(
                figure=8, series=f"δ = {window:g}", **curves
            )
        )
    return rows
