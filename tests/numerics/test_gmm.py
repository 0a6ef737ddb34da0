import numpy as np
import pytest
from arch.covariance.kernel import Bartlett
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, ndtr
from statsmodels.stats.sandwich_covariance import S_hac_simple

from forecheck.core.errors import ForecheckError
from forecheck.numerics.gmm.identification import PROBIT, SPLINE, level_data, spline_data
from forecheck.numerics.gmm.small_matrices import factorise, solve
from forecheck.numerics.gmm.two_step import (
    AUTOMATIC,
    BuiltIn,
    Supplied,
    derivatives,
    statistics_by_bandwidth,
    two_step,
)
from forecheck.numerics.long_run_variance import (
    automatic_bandwidth,
    long_run_covariance,
    overlap_share,
)

seeds = st.integers(0, 10_000)


def test_the_normal_distribution_agrees_with_scipy():
    index = np.linspace(-12, 12, 4001)
    values = BuiltIn(PROBIT, level_data(0 * index, 1 + 0 * index, index[None])).values(np.ones(1))
    np.testing.assert_allclose(-values[0], ndtr(index), rtol=0, atol=1e-14)
    density = np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)
    np.testing.assert_allclose(-values[1], density * index, rtol=0, atol=1e-14)


@given(seeds)
def test_the_spline_follows_its_formula(seed):
    rng = np.random.default_rng(seed)
    (errors, state), theta = rng.standard_normal((2, 40)), rng.standard_normal(6)
    low, high = np.median(errors[errors < 0]), np.median(errors[errors > 0])

    def formula(t):
        k1 = expit(t[0] + t[1] * state - np.log(3))
        k2 = (1 - k1) * expit(t[2] + t[3] * state - np.log(2))
        k3 = (1 - k1 - k2) * expit(t[4] + t[5] * state)
        tails = k1 * np.minimum(errors - low, 0) + (1 - k1 - k2 - k3) * np.maximum(errors - high, 0)
        return 2 * (tails + k2 * errors.clip(low, 0) + k3 * errors.clip(0, high))

    values = BuiltIn(SPLINE, spline_data(errors, state)).values(theta)
    np.testing.assert_allclose(values, [formula(theta), *derivatives(formula, theta)], atol=1e-7)


@given(seeds)
def test_the_compiled_search_agrees_with_minpack(seed):
    state, other, shock = np.random.default_rng(seed).standard_normal((3, 300))
    below, ones = shock < 0.2 + 0.4 * state, np.ones(300)
    instruments = np.array([ones, state, other])
    ours, theirs = (
        two_step(model, instruments, np.zeros(2), 3.0, True)
        for model in (
            BuiltIn(PROBIT, level_data(below, ones, instruments[:2])),
            Supplied(lambda theta: below - ndtr(theta[0] + theta[1] * state)),
        )
    )
    np.testing.assert_allclose(ours.theta, theirs.theta, atol=1e-6)
    assert ours.statistic == pytest.approx(theirs.statistic, abs=1e-6)


def test_a_search_that_does_not_converge_raises():
    class Stuck(Supplied):
        def minimise(self, instruments, factor, start):
            return start, np.nan

    with pytest.raises(ForecheckError, match="did not converge"):
        two_step(Stuck(np.exp), np.ones((1, 5)), np.zeros(1), 1.0, False)


@given(seeds)
def test_cholesky_agrees_with_numpy(seed):
    rows = np.random.default_rng(seed).standard_normal((4, 9))
    matrix, vector = rows @ rows.T, rows[:, 0].copy()
    expected = np.linalg.solve(matrix, vector)
    assert factorise(matrix)
    solve(matrix, vector)
    np.testing.assert_allclose(vector, expected, atol=1e-9)
    rows[3] = rows[0]
    assert not factorise(rows @ rows.T)


def test_the_long_run_covariance_agrees_with_statsmodels():
    moments = np.random.default_rng(0).standard_normal((150, 3)) + 0.3
    expected = S_hac_simple(moments, nlags=4) / 150
    np.testing.assert_allclose(long_run_covariance(moments, 5.0, False), expected)


def test_the_automatic_bandwidth_agrees_with_arch():
    # At 100 dates the two roundings of the pilot's length agree.
    moments = np.random.default_rng(0).standard_normal((100, 3)).cumsum(axis=0)
    assert automatic_bandwidth(moments, True) == pytest.approx(
        Bartlett(moments).opt_bandwidth, rel=1e-3
    )


@pytest.mark.parametrize("steps", [1, 2, 6])
def test_overlap_share(steps):
    sums = np.convolve(np.random.default_rng(0).standard_normal(200_000), np.ones(steps))
    seen = long_run_covariance(sums[:, None].copy(), float(steps), False)[0, 0]
    assert seen / steps**2 == pytest.approx(overlap_share(steps), rel=0.02)


def test_statistics_that_share_a_first_step_are_those_of_separate_fits():
    state, other, noise = np.random.default_rng(5).standard_normal((3, 200))
    instruments = np.array([np.ones(200), state, other])
    data = level_data(noise < state / 2, np.ones(200), instruments[:2])
    bandwidths, model = np.array([3.0, AUTOMATIC]), BuiltIn(PROBIT, data, 1e-8)
    alone = [two_step(model, instruments, np.zeros(2), b, True).statistic for b in bandwidths]
    shared = statistics_by_bandwidth(PROBIT, data, instruments, bandwidths, 1e-8)
    assert shared == pytest.approx(alone, rel=1e-9)
    instruments[2] = state
    assert np.isnan(statistics_by_bandwidth(PROBIT, data, instruments, bandwidths, 1e-8)).all()
