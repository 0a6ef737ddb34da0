import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from forecheck.families.coverage.neighbours import Neighbourhood, column_quantiles


def dense_weights(points, gap, periods):
    dates, variables = points.shape
    bandwidth = variables * points.std(axis=0, ddof=1) * dates ** (-1 / 3)
    z = (points[:, None] - points[None]) / bandwidth
    weights = np.maximum(0, 1 - z**2 / 5).prod(axis=2)
    weights[np.abs(periods[:, None] - periods) < gap] = 0
    totals = weights.sum(axis=1, keepdims=True)
    return weights / np.where(totals > 0, totals, 1)


@given(st.integers(0, 999), st.integers(10, 80), st.integers(0, 4), st.integers(0, 6))
def test_averages_equal_those_of_the_full_weight_matrix(seed, dates, variables, gap):
    rng = np.random.default_rng(seed)
    points = rng.standard_t(3, (dates, variables)).round(1)  # with ties and loners
    periods = np.cumsum(rng.integers(1, 4, dates))
    outcomes, thresholds = rng.integers(0, 5, (dates, 1)), rng.integers(0, 5, (dates, 3))
    weights, near = dense_weights(points, gap, periods), Neighbourhood(points, gap, periods)

    means, counts = near.means(thresholds)
    np.testing.assert_allclose(means, weights @ thresholds, atol=1e-12)
    np.testing.assert_array_equal(counts, (weights > 0).sum(axis=1))
    shares = np.einsum("ts,tsk->tk", weights, outcomes[None] <= thresholds[:, None])
    np.testing.assert_allclose(near.distribution(outcomes, thresholds), shares, atol=1e-12)


@given(st.integers(0, 999), st.integers(1, 120), st.floats(0, 1))
def test_column_quantiles_are_numpys(seed, dates, level):
    values = np.random.default_rng(seed).standard_normal((dates, 2, 3))
    np.testing.assert_allclose(
        column_quantiles(values, level)[0], np.quantile(values, level, axis=0), atol=1e-12
    )


def test_trimming_keeps_the_ends_of_a_dummy():
    points = np.column_stack([np.arange(101.0), np.arange(101) % 2])
    assert np.flatnonzero(~Neighbourhood(points).central()).tolist() == [0, 100]
