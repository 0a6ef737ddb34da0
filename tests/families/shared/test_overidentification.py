"""What `directive` and `flexible_loss` share: size and power, cells, and bad input."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

import forecheck as fc
from tests.families.gmm_designs import (
    ar_arrays,
    ar_forecasts,
    default_pvalues,
    rejection_rates,
    signal_arrays,
    signal_forecasts,
)


@pytest.fixture(params=["directive", "flexible_loss"])
def test(request):
    return getattr(fc, request.param)


@pytest.mark.parametrize(
    ("persistence", "horizon"), [(None, 1), (0.5, 1), (0.5, 4), (0.9, 8), (1.0, 1)]
)
def test_size_and_power_with_default_arguments(persistence, horizon):
    assert rejection_rates(600, persistence, horizon).max() <= 0.09
    assert rejection_rates(50, persistence, horizon, noise=1.0).iloc[:2].min() >= 0.6
    assert rejection_rates(50, persistence, horizon, shift=1.0 + (horizon > 4))["symmetry"] >= 0.6


@pytest.mark.parametrize("horizon", [1, 4])
def test_those_rates_are_the_public_functions(test, horizon):
    expected = default_pvalues(*ar_arrays(0, horizons=(horizon,)), horizon)[test.__name__]
    assert test(ar_forecasts(0, horizons=(horizon,))).pvalue == pytest.approx(expected)


def test_a_redundant_instrument_costs_a_degree_of_freedom(test):
    result = test(ar_forecasts(0), instruments=["forecast", "outcome", "error"])
    without = test(ar_forecasts(0), instruments=["forecast", "error"])
    assert result.cells["df"][0] == 2
    assert result.statistic == pytest.approx(without.statistic)
    assert result.settings["instruments"] == ("constant", "forecast", "error")
    assert "redundant" in result.summary()


def test_a_constant_forecast_can_be_tested(test):
    observed, _ = signal_arrays(0)
    result = test(fc.Forecasts.from_arrays(observed, np.full(200, 0.1)))
    assert result.cells["df"][0] == 1
    assert result.pvalue == pytest.approx(chi2.sf(result.statistic, 1))


def test_cells_keep_their_own_dates_and_the_headline_allows_for_their_number(test):
    observed, values = ar_arrays(1, horizons=(1, 2, 3), noise=0.3)
    values[:60, 2] = np.nan
    forecasts = fc.Forecasts.from_arrays(observed, values)
    result, alone = test(forecasts), [test(forecasts.select(horizon=h)) for h in (1, 2, 3)]
    assert result.cells["nobs"].tolist() == [one.nobs for one in alone]
    assert result.cells["nobs"][0] == result.nobs == 199
    np.testing.assert_allclose(result.cells["pvalue"], [one.pvalue for one in alone])
    assert result.pvalue == pytest.approx(3 * result.cells["pvalue"].min())
    assert (result.statistic > result.critical_values[0.95]) == (result.pvalue < 0.05)


def test_a_cell_that_fails_is_shown_and_the_others_go_on(test):
    good = signal_forecasts(0).to_frame().assign(series="good")
    bad = good.assign(series="bad", forecast=good["observed"] - 1)
    result = test(fc.Forecasts(pd.concat([good, bad])))
    assert result.series == "joint"
    assert result.cells["pvalue"].isna().tolist() == [True, False]
    assert result.pvalue == test(fc.Forecasts(good)).pvalue
    assert any("series bad" in note and "one sign" in note for note in result.notes)


def test_the_constant_alone_gives_an_estimate_but_no_verdict(test):
    result = test(signal_forecasts(0), instruments=[])
    assert np.isnan(result.pvalue)
    assert "no J test" in " ".join(result.notes)


@settings(max_examples=10)
@given(st.floats(-8, 8), st.floats(-1e4, 1e4))
def test_units_do_not_matter(exponent, offset):
    observed, forecast = signal_arrays(3, noise=0.4)
    moved = fc.Forecasts.from_arrays(*(10**exponent * (v + offset) for v in (observed, forecast)))
    for test in (fc.directive, fc.flexible_loss):
        plain = test(fc.Forecasts.from_arrays(observed, forecast))
        assert test(moved).statistic == pytest.approx(plain.statistic, rel=1e-6)


def test_only_default_instruments_are_differenced(test):
    walk = ar_forecasts(0, persistence=1.0)
    assert "forecast (differenced)" in test(walk).settings["instruments"]
    assert "Differences are used" in " ".join(test(walk).notes)
    chosen = test(walk, instruments="forecast")
    assert chosen.settings["instruments"] == ("constant", "forecast")
    assert "random walk" in " ".join(chosen.notes)


def test_ties_carry_a_warning():
    rounded = fc.Forecasts.from_arrays(*np.round(signal_arrays(0)))
    assert "equal their forecast" in " ".join(fc.directive(rounded).notes)
    assert not any("walk" in n or "equal" in n for n in fc.directive(ar_forecasts(0)).notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y, x: (y, y), "equals its outcome"),
        (lambda y, x: (y, y + np.abs(x)), "all of one sign"),
        (lambda y, x: (y[:15], x[:15]), "Too few dates: 14 of 15"),
        (lambda y, x: (None, x), "needs outcomes"),
    ],
)
def test_bad_data_names_its_cause(test, change, message):
    with pytest.raises(fc.ForecheckError, match=message):
        test(fc.Forecasts.from_arrays(*change(*signal_arrays(0))))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instruments": "weather"}, "instruments must be among"),
        ({"instruments": np.ones(200)}, "not a ndarray"),
        ({"instruments": pd.Series([1.0], name="rate")}, "199 lack 'rate'"),
        ({"delay": -1}, "delay must be"),
        ({"bandwidth": 0}, "bandwidth must be"),
        ({"bandwidth": np.nan}, "bandwidth must be"),
    ],
)
def test_bad_options_name_their_cause(test, options, message):
    with pytest.raises(fc.ForecheckError, match=message):
        test(signal_forecasts(0), **options)


def test_a_singular_covariance_is_named():
    observed, forecast = signal_arrays(0)
    forecast[50] = observed[50]
    forecasts = fc.Forecasts.from_arrays(observed, forecast)
    on_the_date_without_error = pd.Series(np.arange(200) == 49, dtype=float)
    for test in (fc.flexible_loss, partial(fc.directive, functional="expectile")):
        with pytest.raises(fc.ForecheckError, match="singular"):
            test(forecasts, instruments=on_the_date_without_error)
