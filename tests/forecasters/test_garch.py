import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.data import sp500
from scipy.stats import t

import forecheck as fc
from forecheck.forecasters.garch import garch_forecasts_by_seed
from forecheck.forecasters.schemes import row_tails
from forecheck.numerics.garch import refit


@pytest.fixture(scope="module")
def returns():
    prices = sp500.load()
    return (100 * np.log(prices["Close"] / prices["Open"])).rename("sp500")


@pytest.mark.parametrize("asymmetric", [False, True])
@pytest.mark.parametrize("window", [None, 1500, 400])
def test_the_likelihood_is_at_least_arch_s(returns, asymmetric, window):
    values = returns.to_numpy().copy()
    stops = np.arange(2000, len(values), 1 if window is None else 7)
    starts = stops - (window or stops)
    _, likelihoods = refit(values, starts, stops, asymmetric)
    assert np.isfinite(likelihoods).all()
    for k in np.linspace(1, len(stops) - 1, 8).astype(int):
        theirs = arch_model(values[starts[k] : stops[k]], o=int(asymmetric), dist="t").fit(
            disp="off"
        )
        assert theirs.loglikelihood - 1e-4 <= likelihoods[k] < theirs.loglikelihood + 1


def test_a_known_process_is_recovered():
    rng = np.random.default_rng(0)
    shocks, variance = rng.standard_t(8, 12_000) * np.sqrt(6 / 8), np.ones(12_001)
    for day, shock in enumerate(shocks):
        variance[day + 1] = 0.05 + (0.1 * shock**2 + 0.85) * variance[day]
    series = 1e-3 * shocks * np.sqrt(variance[:-1])
    table = fc.garch_forecasts(series, window=11_900, horizons=[1], levels=[0.05], paths=20_000)
    truth = 1e-3 * np.sqrt(variance[11_900:-1] * 6 / 8) * t.ppf(0.05, 8)
    assert table.to_frame()["forecast"].to_numpy() == pytest.approx(truth, rel=0.1)


def test_paths_agree_with_arch_s_bootstrap(returns):
    sample = returns.iloc[:3005]
    fit = arch_model(sample.iloc[:3000], dist="t").fit(disp="off")
    paths = fit.forecast(
        horizon=5, method="bootstrap", simulations=40_000, random_state=np.random.RandomState(0)
    ).simulations.values[0]
    for target, theirs in (("daily", paths[:, -1]), ("cumulative", paths.sum(axis=1))):
        ours = fc.garch_forecasts(
            sample, window=3000, horizons=[5], levels=[0.05], paths=40_000, target=target
        ).to_frame()
        assert ours["forecast"].item() == pytest.approx(np.quantile(theirs, 0.05), rel=0.04)
        days = 1 if target == "daily" else 5
        assert ours["observed"].item() == pytest.approx(sample.iloc[-days:].sum())
        assert ours["origin"].item() == sample.index[2999]


@pytest.mark.parametrize("scheme", ["recursive", "rolling", "fixed"])
def test_later_data_never_changes_an_earlier_forecast(returns, scheme):
    options = {"window": 1000, "horizons": [1, 3], "scheme": scheme, "model": "gjr", "paths": 200}
    short = fc.garch_forecasts(returns.iloc[:1040], **options).to_frame()
    changed = pd.concat([returns.iloc[:1039], 5 * returns.iloc[1039:1100]])
    long = fc.garch_forecasts(changed, **options).to_frame()
    assert (
        long[long["date"] <= short["date"].max()]["forecast"].tolist() == short["forecast"].tolist()
    )
    reseeded = fc.garch_forecasts(returns.iloc[:1040], seed=1, **options).to_frame()
    assert not reseeded["forecast"].equals(short["forecast"])


def test_returns_without_clustering_are_fitted_too():
    series = np.random.default_rng(0).normal(size=700)
    table = fc.garch_forecasts(series, window=500, horizons=[1], levels=[0.05]).to_frame()
    assert table["forecast"].mean() == pytest.approx(-1.645, abs=0.2)


def test_historical_simulation_is_a_rolling_quantile(returns):
    table = fc.historical_forecasts(returns, horizons=[3], levels=[0.05], target="cumulative")
    expected = returns.rolling(3).sum().rolling(248).quantile(0.05).shift(3).dropna()
    assert table.to_frame()["forecast"].to_numpy() == pytest.approx(expected.to_numpy())


def test_quantiles_are_numpy_s():
    samples, levels = np.random.default_rng(0).normal(size=(4, 37)), np.array([0.01, 0.5, 0.999])
    assert row_tails(samples, levels)[:, 0] == pytest.approx(np.quantile(samples, levels, axis=1).T)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (np.arange(60.0), {"window": 100}, "Too few dates"),
        (np.zeros(200), {"window": 100}, "constant"),
        (np.array([1, np.nan, 2]), {}, "no value on 1"),
        (np.arange(200.0), {"window": 100, "levels": [5]}, "outside"),
        (np.arange(200.0), {"window": 100, "scheme": "expanding"}, "scheme must be one of"),
    ],
)
def test_bad_input_names_its_cause(values, options, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.garch_forecasts(values, **options)


@pytest.mark.parametrize("target", ["daily", "cumulative"])
def test_seeds_side_by_side_give_the_forecasts_of_each_alone(target):
    returns = np.random.default_rng(0).standard_t(6, 270) / 100
    settings = {"window": 260, "horizons": [1, 3], "levels": [0.01, 0.1], "paths": 200}
    settings |= {"model": "gjr", "scheme": "recursive", "target": target}
    together = garch_forecasts_by_seed(returns, seeds=[4, 7], **settings)
    for seed, forecasts in zip([4, 7], together, strict=True):
        alone = fc.garch_forecasts(returns, seed=seed, **settings)
        pd.testing.assert_frame_equal(forecasts.to_frame(), alone.to_frame(), rtol=1e-12)


def test_low_levels_alone_have_the_tails_that_they_have_among_others():
    samples, levels = np.random.default_rng(1).normal(size=(4, 101)), np.array([0.01, 0.25, 0.9])
    assert row_tails(samples, levels[:2]) == pytest.approx(row_tails(samples, levels)[:, :, :2])
