"""Forecasts from a known process, so optimal unless they are spoilt on purpose."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri
from scipy.stats import poisson

import forecheck as fc


def autoregression(rng, horizons, dates=200, persistence=0.5, mean=1.0, garch=False):
    """An AR(1) outcome with shocks of variance 1, and its conditional means [date, horizon]."""
    lead_in = 200 + max(horizons)
    shocks = garch_returns(rng, lead_in + dates)[0] if garch else rng.normal(size=lead_in + dates)
    path = lfilter([1], [1, -persistence], shocks)
    means = [persistence**h * path[lead_in - h : lead_in + dates - h] for h in horizons]
    return mean + path[lead_in:], mean + np.column_stack(means)


def garch_returns(rng, dates):
    """Returns of variance 1, and their conditional standard deviations."""
    returns, deviations, variance = rng.normal(size=dates), np.empty(dates), 1.0
    for date in range(dates):
        deviations[date] = variance**0.5
        returns[date] *= deviations[date]
        variance = 0.05 + 0.15 * returns[date] ** 2 + 0.8 * variance
    return returns, deviations


def points(rng, horizons=(1, 2, 3, 4), noise=0.0, **process):
    observed, values = autoregression(rng, horizons, **process)
    values = values + noise * rng.normal(size=values.shape)
    return fc.Forecasts.from_arrays(observed, values, horizons=horizons)


def quantile_arrays(rng, horizons, levels, dates=200, persistence=0.5):
    observed, means = autoregression(rng, horizons, dates, persistence)
    deviations = np.sqrt((1 - persistence ** (2 * np.array(horizons))) / (1 - persistence**2))
    return observed, means[:, :, None] + np.outer(deviations, ndtri(levels))


def quantiles(rng, horizons=(1,), levels=(0.1, 0.5, 0.9), shift=0.0, noise=0.0, **process):
    observed, values = quantile_arrays(rng, horizons, levels, **process)
    values = values + shift + noise * rng.normal(size=(*values.shape[:2], 1))
    return fc.Forecasts.from_arrays(observed, values, horizons=horizons, levels=levels)


def value_at_risk(rng, level=0.01, dates=250, constant=False):
    """One step ahead. The constant forecast has the right hit rate, but its hits cluster."""
    returns, deviations = garch_returns(rng, dates)
    values = np.full(dates, np.quantile(returns, level)) if constant else deviations * ndtri(level)
    return fc.Forecasts.from_arrays(returns, values, levels=[level])


def counts(rng, levels=(0.1, 0.5, 0.9), dates=200, factor=1.0):
    """Poisson counts with a seasonal mean, which the forecaster takes to be `factor` times it."""
    means = 2 + 1.8 * np.sin(np.arange(dates) / 8)
    values = poisson.ppf(levels, factor * means[:, None, None])
    return fc.Forecasts.from_arrays(rng.poisson(means), values, levels=levels)


def rejection_rate(test, make, runs, seed=0, **design):
    rng = np.random.default_rng(seed)
    return np.mean([test(make(rng, **design)).pvalue <= 0.05 for _ in range(runs)])
