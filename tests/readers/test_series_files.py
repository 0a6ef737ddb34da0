"""Series by date, and regressors that never look ahead."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import forecheck as fc
from forecheck.core.forecasts import Kind
from forecheck.core.histories import at_origin
from forecheck.core.panel import balanced_panel
from forecheck.readers.series_files import read_regressors, read_series


def forecasts_at(dates, horizon=1):
    return fc.Forecasts(
        pd.DataFrame({"date": dates, "horizon": horizon, "forecast": 1.0, "observed": 1.0})
    )


def at_origins(source, forecasts, **options):
    frame, _ = read_regressors(source, forecasts, **options)
    panel = balanced_panel(forecasts, Kind.MEAN, min_dates=1)
    return at_origin(forecasts, frame, "outcome", forecasts.horizons[0], panel.dates)[:, 0]


@pytest.mark.parametrize(
    "text",
    [
        "DATE,A\n2020-01-01,1.5\n2020-02-01,.\n2020-03-01,3\n",
        "observation_date,A\n2020-03-01,3\n2020-02-01,\n2020-01-01,1.5\n",
        "sasdate,A\nTransform:,5\n1/1/2020,1.5\n2/1/2020,\n3/1/2020,3\n,\n",
        "Stichtag;A\n01.01.2020;1,5\n01.02.2020;-\n01.03.2020;3\n",
        "year,month,A\n2020,1,1.5\n2020,2,NA\n2020,3,3\n",
        "date,name,value\n2020M1,A,1.5\n2020M2,B,7\n2020M3,A,3\n2020M3,B,8\n",
    ],
)
def test_forms(write, text):
    frame = read_series(write(text), columns="A")
    assert frame.index.tolist() == list(pd.date_range("2020-01-01", periods=3, freq="MS"))
    assert_allclose(frame["A"], [1.5, np.nan, 3])


def test_finer_regressors_are_averaged():
    days = pd.bdate_range("2019-11-15", "2020-03-10")
    forecasts = forecasts_at(pd.date_range("2019-12-31", periods=5, freq="ME"))
    series = pd.Series(days.month, index=days, name="month")
    assert_allclose(at_origins(series, forecasts), [np.nan, 12, 1, 2, np.nan])
    assert "averaged over complete months" in read_regressors(series, forecasts)[1][1]


def test_coarser_regressors_wait_for_their_period_to_end():
    months = pd.Series([1.0, 2, 3], index=pd.date_range("2020-01-01", periods=3, freq="MS"))
    forecasts = forecasts_at(pd.bdate_range("2020-02-27", "2020-03-04"))
    assert_allclose(at_origins(months, forecasts), [1, 1, 1, 2, 2])


def test_a_holiday_of_the_regressor_takes_the_day_before():
    days = pd.bdate_range("2020-03-02", periods=12)
    series = pd.Series(np.arange(12.0), index=days).drop(days[6])
    assert_allclose(at_origins(series, forecasts_at(days[5:], horizon=3)), [2, 3, 4, 5, 5, 7, 8])


def test_regressors_are_transformed_after_averaging():
    months = pd.Series(
        np.repeat([100.0, 110, 99], 3), index=pd.date_range("2020", periods=9, freq="MS")
    )
    forecasts = forecasts_at(pd.date_range("2020-07-01", periods=2, freq="QS"))
    assert_allclose(at_origins(months, forecasts, regressor_transform="growth"), [10, -10])


@pytest.mark.parametrize("dated", [True, False])
def test_regressors_for_whole_years(dated):
    index = pd.date_range("2018", periods=3, freq="YS") if dated else [2018, 2019, 2020]
    assert_allclose(
        at_origins(pd.Series([1.0, 2, 3], index=index), forecasts_at([2019, 2020])), [1, 2]
    )


def test_regressors_from_other_years():
    series = pd.Series(1.0, index=pd.date_range("1990", periods=9, freq="MS"), name="old")
    with pytest.raises(fc.ForecheckError, match="no value of 'old'"):
        read_regressors(series, forecasts_at(pd.date_range("2020", periods=4, freq="MS")))
