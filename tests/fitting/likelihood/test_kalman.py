"""The filter and the solver against dense linear algebra and general optimizers."""

import numba
import numpy as np
import pytest
from designs import from_arrays, reference
from scipy.optimize import minimize, nnls

import celltrack_aoup as ct
from celltrack_aoup.fitting.least_squares.grid_scan import scan
from celltrack_aoup.fitting.likelihood.shapes import Shapes
from celltrack_aoup.fitting.likelihood.steps import Likelihood
from celltrack_aoup.fitting.model.terms import (
    FAST_DIFFUSION,
    PERSISTENT,
    POSITION_ERROR,
    SECOND_MOTION,
    WOBBLE,
    Part,
)

FRAMES = np.array([3, 4, 5, 9, 10, 30, 31, 33, *range(34, 90)])
POSITION = np.random.default_rng(0).normal(size=(len(FRAMES), 2)).cumsum(axis=0)


def dense(msd, frames, steps):
    """-2 log L of steps in two dimensions, with a column for each coordinate of each track."""
    covariance = -np.diff(np.diff(msd(np.abs(frames[:, None] - frames)), axis=0), axis=1) / 4
    return steps.shape[1] * np.linalg.slogdet(covariance)[1] + np.sum(
        steps * np.linalg.solve(covariance, steps)
    )


@pytest.mark.parametrize("exposure", [0.0, 0.6, 1.0])
@pytest.mark.parametrize("P", [0.3, 6.0])
def test_the_filter_equals_the_dense_gaussian_likelihood(exposure, P):
    velocity = np.array([[0.3, -0.1]])
    steps = np.diff(POSITION - FRAMES[:, None] * velocity, axis=0)

    def value(error=0.3, second=0.0):
        def msd(t):
            furth = ct.theory.msd(t, 1, P, 0.2, localization_error=np.sqrt(error / 4), exposure=exposure)
            return furth + ct.theory.msd(t, second / 2, 2.3, exposure=exposure)

        return dense(msd, FRAMES, steps)

    shapes = Shapes(20, exposure)
    likelihood = Likelihood(from_arrays([FRAMES], [POSITION]), 1.0, shapes, np.ones(len(FRAMES), bool))
    parts = [Part(PERSISTENT, 2, P), Part(FAST_DIFFUSION, 0.5, 1), Part(POSITION_ERROR, 0.3, 1)]
    expansion = likelihood.expand(parts, velocity)
    assert expansion.value == pytest.approx(value(), rel=1e-8)
    scores = [
        expansion.score[0] @ shapes.of_curve([Part(term, 1, 2.3)]) for term in (POSITION_ERROR, SECOND_MOTION)
    ]
    expected = [(value(error=0.3 + 1e-6) - value()) / 1e-6, (value(second=1e-6) - value()) / 1e-6]
    assert scores == pytest.approx(expected, rel=1e-3)


def test_the_fit_with_every_term_is_the_maximum_that_a_general_optimizer_finds():
    tracks = ct.simulate(
        ct.AOUP.from_furth(2, 12, 0.2), 300, 60, wobble_size=0.6, drift_speed=0.2, localization_error=0.2
    )
    steps = np.diff(tracks.position.reshape(300, 60, 2), axis=1)

    def value(x):
        D, P, S, error, size, time = np.exp(x[:6])

        def msd(t):
            return ct.theory.msd(t, D, P, S, localization_error=error) - size * np.expm1(-t / time)

        return dense(msd, np.arange(60), (steps - x[6:]).transpose(1, 0, 2).reshape(59, -1))

    fit = ct.fit(tracks, terms="drift,transient")
    curve = fit.curve
    ours = [
        curve.D,
        curve.P,
        fit.S.value,
        curve.localization_error,
        curve.transient_size,
        curve.transient_time,
    ]
    ours = [*np.log(ours), *fit.drifts[0].velocity]
    truth = [*np.log([2, 12, 0.2, 0.2, 4 * 0.6**2, 2]), 0.2, 0]
    bounds = [
        (None, None),
        (1, None),
        (None, -0.1),
        (None, None),
        (None, None),
        (None, 1.1),
        (None, None),
        (None, None),
    ]
    assert value(np.array(ours)) < minimize(value, truth, bounds=bounds).fun + 0.1


def test_the_information_is_the_variance_of_the_score_for_gaussian_cells():
    tracks = ct.simulate(ct.IsotropicOU(1, 4, 0.2), 8000, 25, missing=0.1)
    shapes = Shapes(8, 0.0)
    likelihood = Likelihood(tracks, 1.0, shapes, np.ones(tracks.spots, bool))
    expansion = likelihood.expand([Part(PERSISTENT, 2, 4), Part(FAST_DIFFUSION, 0.5, 1)], likelihood.no_drift)
    along = np.array([shapes.of_curve([Part(term, 1, 3)]) for term in (PERSISTENT, WOBBLE, POSITION_ERROR)])
    variance = np.sum((expansion.scores @ along.T) ** 2, axis=0)
    assert variance == pytest.approx(4 * np.diag(along @ expansion.information @ along.T), rel=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_sizes_equal_those_of_scipys_non_negative_least_squares(seed):
    rng = np.random.default_rng(seed)
    design = rng.normal(size=(8, 5)) + 2 * rng.normal(size=(8, 1))
    design[:, 1] = design[:, 3] + design[:, 4]  # As fast diffusion is the sum of the transient's two terms.
    data = rng.normal(size=(30, 8)) + design @ rng.random(5)
    minimum = scan(np.zeros(1), np.sum(data**2, axis=1), (data @ design)[None], (design.T @ design)[None])
    expected = [nnls(design, row)[1] ** 2 for row in data]
    assert minimum[:, -1] == pytest.approx(expected)
    assert np.sum((minimum[:, :5] @ design.T - data) ** 2, axis=1) == pytest.approx(expected)


def test_threads_change_nothing(monkeypatch):
    tracks = reference(tracks=200, missing=0.05)
    values = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        values.append(ct.fit(tracks).to_dataframe()[["value", "low", "high"]])
    np.testing.assert_allclose(*values, rtol=1e-6)
