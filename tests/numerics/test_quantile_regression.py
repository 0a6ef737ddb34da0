import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import forecheck as fc
from forecheck.numerics.bootstrap.resampling import block_counts, block_starts
from forecheck.numerics.quantile.bootstrap import resampled_regressions
from forecheck.numerics.quantile.regression import window_regressions

KINDS = ["smooth", "heavy", "counts", "zeros", "repeated", "flat", "collinear", "exact", "rare"]
LEVELS = st.sampled_from([0.01, 0.1, 0.25, 0.5, 0.9])


def case(kind, rows, size, seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, size))
    y = X.sum(axis=1) + rng.normal(size=rows)
    if kind == "heavy":
        X = rng.standard_t(1.5, size=(rows, size))
        y = X[:, -1] * rng.standard_t(1.5, size=rows)
    elif kind in ("counts", "zeros"):
        mean = 2 if kind == "counts" else 0.2
        X, y = rng.poisson(mean, (rows, size)) * 1.0, rng.poisson(mean, rows) * 1.0
    elif kind == "repeated":
        pick = rng.integers(max(rows // 8, 1), size=rows)
        X, y = X[pick], y[pick]
    elif kind == "flat":
        X[:, -1] = 0.3
    elif kind == "collinear":
        X[:, -1] = 2 * X[:, size // 2] - 1
    elif kind == "exact":
        y = X[:, 1:].sum(axis=1) + 0.1
    elif kind == "rare":
        X[:, -1] = np.arange(rows) == rows // 2
    X[:, 0] = 1
    return y, X


def loss(y, X, level, coefficients, weights):
    error = y - X @ coefficients
    return weights @ (error * (level - (error < 0)))


def least_loss(y, X, level, weights):
    """By the dual linear programme."""
    bounds = np.column_stack([(level - 1) * weights, level * weights])
    return -linprog(-y, A_eq=X.T, b_eq=np.zeros(X.shape[1]), bounds=bounds).fun


@settings(max_examples=300)
@given(st.sampled_from(KINDS), st.integers(1, 300), st.integers(1, 6), LEVELS, st.integers(0, 9999))
def test_the_objective_is_that_of_linear_programming(kind, rows, size, level, seed):
    y, X = case(kind, rows, size, seed)
    weights = np.random.default_rng(seed).poisson(1, rows) * 1.0 if seed % 2 else np.ones(rows)
    weights[0] += 1
    found = fc.quantile_regression(y, X, level, weights)
    best = least_loss(y, X, level, weights)
    assert loss(y, X, level, found, weights) == pytest.approx(best, rel=1e-9, abs=1e-9)


@given(st.sampled_from(KINDS), st.integers(-150, 150), st.integers(-150, 150), st.integers(0, 9999))
def test_the_scale_of_the_data_does_not_matter(kind, y_power, x_power, seed):
    y, X = case(kind, 80, 3, seed)
    units, ones = np.array([1, 10.0**x_power, 1]), np.ones(80)
    found = fc.quantile_regression(y * 10.0**y_power, X * units, 0.25) * units / 10.0**y_power
    best = least_loss(y, X, 0.25, ones)
    assert loss(y, X, 0.25, found, ones) == pytest.approx(best, rel=1e-9, abs=1e-9)


def test_a_wild_outlier_or_offset_costs_no_precision():
    y, X = case("smooth", 200, 2, 0)
    y[0] = 100
    usual = fc.quantile_regression(y, X, 0.3)
    assert fc.quantile_regression(y + 1e9, X, 0.3)[1] == pytest.approx(usual[1], abs=1e-5)
    assert fc.quantile_regression(y, X + np.array([0, 1e8]), 0.3)[1] == pytest.approx(usual[1])
    y[0] = 1e30
    assert fc.quantile_regression(y, X, 0.3) == pytest.approx(usual, abs=1e-12)


@settings(max_examples=120)
@given(
    st.sampled_from(KINDS), st.integers(12, 700), st.integers(2, 5), LEVELS, st.integers(0, 9999)
)
def test_every_resample_is_optimal(kind, rows, size, level, seed):
    y, X = case(kind, rows, size, seed)
    counts = block_counts(block_starts(np.random.default_rng(seed), rows, 4, 25), rows, 4)
    found = resampled_regressions(X.T[None], y[None], np.array([level]), counts)
    for draw, weights in enumerate(counts.T * 1.0):
        best = (
            least_loss(y, X, level, weights)
            if draw < 2
            else loss(y, X, level, fc.quantile_regression(y, X, level, weights), weights)
        )
        coefficients = found.coefficients[0] + found.deviations[0, :, draw]
        assert loss(y, X, level, coefficients, weights) == pytest.approx(best, rel=1e-9, abs=1e-9)


def test_block_counts_count_the_rows_of_the_blocks():
    starts = block_starts(np.random.default_rng(0), 23, 5, 200)
    rows = (starts[:, :, None] + np.arange(5)).reshape(200, 20)
    assert ([np.bincount(r, minlength=23) for r in rows] == block_counts(starts, 23, 5).T).all()
    assert (starts.min(), starts.max()) == (0, 18)


def test_warm_windows_equal_cold_fits():
    y, X = case("smooth", 120, 3, 1)
    stops = np.arange(40, 121)
    cold = [fc.quantile_regression(y[s - 40 : s], X[s - 40 : s], 0.1) for s in stops]
    assert window_regressions(y, X, 0.1, stops - 40, stops) == pytest.approx(np.array(cold))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, np.inf], [[1], [1]], 0.5), "y is missing or infinite in row 2"),
        (([1, 2], [[1], [1]], 1.0), r"outside \(0, 1\)"),
        (([1, 2], [[1]], 0.5), "y must be"),
        (([1, 2], [[1], [1]], 0.5, [0, 0]), "nor all zero"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.quantile_regression(*arguments)
