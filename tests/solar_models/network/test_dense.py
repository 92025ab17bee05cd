from dataclasses import replace

import numpy as np
import pytest

from solar_models.network.dense import Dense, Schedule, columns, train

SCHEDULE = Schedule(hidden=(16, 8), batch=64, rate=1e-2, decay=0.0, passes=8, rows=10**6)
X = np.random.default_rng(0).normal(size=(4000, 2)).astype(np.float32)
Y = np.abs(X[:, :1]) - X[:, 1:]


def fitted(seed, schedule=SCHEDULE):
    def batch(rows):
        return X[rows], lambda outputs: outputs - Y[rows]

    return train(batch, np.arange(3000), (2, 1), schedule, np.random.default_rng(seed))


def test_learns_a_bent_function_on_rows_it_never_saw():
    assert np.std(fitted(0)(X[3000:]) - Y[3000:]) < 0.05


def test_the_seed_decides_the_weights():
    short = replace(SCHEDULE, passes=1)
    assert np.array_equal(fitted(1, short)(X), fitted(1, short)(X))
    assert not np.array_equal(fitted(1, short)(X), fitted(2, short)(X))


def test_gradients_match_finite_differences():
    random = np.random.default_rng(0)
    network = Dense(
        [random.normal(size=s) for s in ((2, 5), (5, 1))], [random.normal(size=n) for n in (5, 1)]
    )
    x = X[:20].astype(float)
    gradients = network.gradients(network.layers(x), np.ones((20, 1)))
    for parameter, gradient in zip(network.weights + network.biases, gradients, strict=True):
        before = network(x).sum()
        parameter.flat[0] += 1e-6
        assert (network(x).sum() - before) / 1e-6 == pytest.approx(gradient.flat[0], abs=1e-3)


def test_gaps_and_outliers_are_tamed():
    assert columns(np.array([np.nan, np.inf]), np.array([[1.0], [-50.0]])).tolist() == [[0, 1], [6, -6]]
