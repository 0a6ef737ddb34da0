"""Point forecasts whose truth is known, for the tests of `directive` and `flexible_loss`."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import chdtrc

import forecheck as fc
from forecheck.families.directive.function import _Estimator
from forecheck.families.directive.level_models import ConstantLevel
from forecheck.families.flexible_loss.function import _test_cell
from forecheck.families.shared.instruments import InstrumentedErrors, usable_instruments


def ar_arrays(seed, *, dates=200, persistence=0.5, horizons=(1,), noise=0.0, shift=0.0):
    """An AR(1) with unit shocks and its optimal forecasts, plus `noise` and `shift`."""
    rng = np.random.default_rng(seed)
    path = lfilter([1], [1, -persistence], rng.standard_normal(dates + 100))
    values = np.column_stack([persistence**h * path[100 - h : -h] for h in horizons])
    return path[100:], values + shift + noise * rng.standard_normal(values.shape)


def ar_forecasts(seed, *, horizons=(1,), **design):
    return fc.Forecasts.from_arrays(
        *ar_arrays(seed, horizons=horizons, **design), horizons=horizons
    )


def signal_arrays(seed, *, dates=200, noise=0.0, shift=0.0):
    """Independent outcomes, of which the forecaster sees a part."""
    signal, shock, mistake = np.random.default_rng(seed).standard_normal((3, dates))
    return signal + shock, signal + shift + noise * mistake


def signal_forecasts(seed, **design):
    return fc.Forecasts.from_arrays(*signal_arrays(seed, **design))


def default_pvalues(observed, forecast, horizon=1):
    """The default tests on arrays: fifty times as fast as through a forecast table."""
    forecast, now, then = forecast.ravel(), slice(horizon, None), slice(None, -horizon)

    def sample(lagged):
        rows = np.array([np.ones(len(observed) - horizon), forecast[now], lagged[then]])
        rows, names, _ = usable_instruments(rows, ["constant", "forecast", "lagged"], True)
        return InstrumentedErrors(
            None, forecast[now], observed[now], rows, names, rows[:1], horizon, ()
        )

    level = _Estimator("quantile", ConstantLevel(), None, False, True).level(sample(observed))
    loss = _test_cell(sample(observed - forecast), power=2, bandwidth=None)
    return {
        "directive": chdtrc(level.df, level.statistic),
        "flexible_loss": chdtrc(loss.df, loss.statistic),
        "symmetry": loss.columns["symmetry_pvalue"],
        "symmetric_j": loss.columns["symmetric_j_pvalue"],
    }


def rejection_rates(runs, persistence=None, horizon=1, **changes):
    """At 5%, for an AR(1) or, without a persistence, for independent outcomes."""
    design = {"persistence": persistence, "horizons": (horizon,)}
    samples = (
        signal_arrays(seed, **changes)
        if persistence is None
        else ar_arrays(seed, **design, **changes)
        for seed in range(runs)
    )
    return (pd.DataFrame([default_pvalues(*arrays, horizon) for arrays in samples]) < 0.05).mean()
