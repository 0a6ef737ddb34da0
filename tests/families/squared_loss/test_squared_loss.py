import numpy as np
import pytest
import statsmodels.api as sm

import forecheck as fc
from forecheck.families.squared_loss.function import squared_loss


def sample(seed, slope=1.0):
    signal, noise = np.random.default_rng(seed).normal(size=(2, 100))
    return signal + noise, slope * signal


def pvalue(seed, slope):
    return squared_loss(fc.Forecasts.from_arrays(*sample(seed, slope))).pvalue


def test_the_statistic_is_that_of_the_robust_score_regression():
    observed, forecast = sample(0, 1.3)
    error = observed - forecast
    moments = np.column_stack([np.ones(99), forecast[1:], error[:-1]]) * error[1:, None]
    result = squared_loss(fc.Forecasts.from_arrays(observed, forecast))
    assert result.statistic == pytest.approx(99 - sm.OLS(np.ones(99), moments).fit().ssr)
    assert result.cells.loc[0, "bias"] == pytest.approx(-error[1:].mean())


def test_size_and_power():
    assert sum(pvalue(seed, 1) <= 0.05 for seed in range(40)) <= 5
    assert sum(pvalue(seed, 1.7) <= 0.05 for seed in range(8)) >= 7
