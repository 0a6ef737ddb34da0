"""More designs with optimal forecasts: inside the papers' tests' ranges, and of many series."""

import numpy as np
import pandas as pd
from scipy import special, stats

from benchmarks import designs


def long_stationary(rng, fault=None):
    """AR(1) at 0.5; 700 months, horizons 1 and 4."""
    return designs._linear(rng, fault, 700, "MS", [1, 4], designs.THREE, [0.5], strength=0.4)


def just_long_enough(rng, fault=None):
    """AR(1) at 0.2; 170 months, horizons 1, 2 and 6, quartiles."""
    return designs._linear(rng, fault, 170, "MS", [1, 2, 6], (0.25, 0.5, 0.75), [0.2], strength=0.8)


def var_2500(rng, fault=None):
    """GARCH-t Value-at-Risk at 1%, 2.5% and 5%; 2,500 days."""
    return designs._value_at_risk(rng, fault, 2500, (0.01, 0.025, 0.05), 1, 0.6)


def short_walk(rng, fault=None):
    """A random walk; 24 months, horizon 12 alone."""
    return designs._linear(rng, fault, 24, "MS", [12], designs.THREE, [1.0], strength=4)


def ragged_nowcasts(rng, fault=None):
    """AR(1) at 0.9; 100 months, horizons 0-3, and a quarter of the forecasts missing."""
    table = designs._linear(rng, fault, 100, "MS", range(1, 5), designs.THREE, [0.9])
    return table.assign(horizon=table["horizon"] - 1)[np.repeat(rng.random(400) > 0.25, 3)]


def lognormal_mean(rng, fault=None):
    """Independent outcomes whose logarithm has a deviation of 2; 100 months."""
    return designs._linear(rng, fault, 100, "MS", [1], None, [0.0], link=lambda x: np.exp(2 * x))


def stationary_no_outcomes(rng, fault=None):
    return designs.stationary_mean(rng, fault).drop(columns="observed")


def epidemic_no_outcomes(rng, fault=None):
    return designs.epidemic_100_mean(rng, fault).drop(columns="observed")


def many_walks(rng, fault=None, *, series, origins, correlation, horizons=4, levels=designs.THREE):
    """Cross-validation of random walks whose shocks correlate. The windows do not overlap."""
    shape = (series, origins, horizons)
    shocks = np.sqrt(correlation) * rng.normal(size=shape[1:])
    shocks = shocks + np.sqrt(1 - correlation) * rng.normal(size=shape)
    observed = shocks.reshape(series, -1).cumsum(axis=1).reshape(shape)
    deviation = np.sqrt(np.arange(horizons) + 1.0)
    shift, factor = designs._faults(rng, fault, 1.0, shape)
    centre = observed - shocks.cumsum(axis=2) + shift * deviation
    spread = factor * special.ndtri(levels or [0.5])
    name, origin, horizon, level = np.indices((*shape, len(spread))).reshape(4, -1)
    table = {
        "series": name.astype(str),
        "date": origin * horizons + horizon,
        "horizon": horizon + 1,
        "level": np.array(levels or [np.nan])[level],
        "forecast": centre[name, origin, horizon] + deviation[horizon] * spread[level],
        "observed": observed[name, origin, horizon],
    }
    return pd.DataFrame(table)


def many_counts(rng, fault=None, *, series, origins, levels=designs.THREE):
    """Poisson demand with means from 0.1 to 10, one step ahead."""
    means = np.geomspace(0.1, 10, series)[:, None] * (1 + 0.3 * np.sin(np.arange(origins)))
    told = means + 0.3 * np.sqrt(means) * (fault == "bias")
    values = stats.poisson.ppf(levels, told[..., None]) if levels else told[..., None]
    name, origin, level = np.indices(values.shape).reshape(3, -1)
    table = {"series": name.astype(str), "date": origin, "horizon": 1, "forecast": values.ravel()}
    table |= {"level": np.array(levels or [np.nan])[level]}
    return pd.DataFrame(table | {"observed": rng.poisson(means)[name, origin]})


FURTHER = (
    *(long_stationary, just_long_enough, var_2500, short_walk, ragged_nowcasts),
    *(lognormal_mean, stationary_no_outcomes, epidemic_no_outcomes),
)
