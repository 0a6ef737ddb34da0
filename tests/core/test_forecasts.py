import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import forecheck as fc
from forecheck.core.calendar import Calendar
from forecheck.core.forecasts import Kind
from forecheck.core.histories import at_origin
from forecheck.core.panel import balanced_panel

ROWS = {
    "date": ["2020-01-01", "2020-02-01"],
    "horizon": 1,
    "level": 0.5,
    "forecast": 1,
    "observed": 2,
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"date": "2020-01-01"},
            "Duplicate forecast in row 2: horizon 1, level 0.5, date 2020-01-01",
        ),
        ({"forecast": [1, np.inf]}, "'forecast', row 2: 'inf' is infinite"),
        ({"observed": [1, "x"]}, "'observed', row 2: 'x' is not a number"),
        ({"level": [0.5, 5]}, r"row 2: 5.0 is outside \(0, 1\)"),
        ({"horizon": [1, 1.5]}, "row 2: 1.5 is not a whole number"),
        ({"date": ["2020-01-01", "soon"]}, "'soon' in row 2 is not a date"),
        ({"date": "2020-01-01", "level": [0.1, 0.5], "observed": [1, 2]}, "Two outcomes, 1 and 2"),
    ],
)
def test_a_bad_table_names_the_cause_and_the_row(change, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.Forecasts(pd.DataFrame({**ROWS, **change}, index=[0, 1]))


@given(st.integers(1, 9), st.integers(1, 4), st.integers(1, 3))
def test_arrays_come_back_as_they_went_in(dates, horizons, levels):
    values = np.arange(dates * horizons * levels, dtype=float).reshape(dates, horizons, levels)
    forecasts = fc.Forecasts.from_arrays(np.arange(dates), values, levels=[0.1, 0.5, 0.9][:levels])
    panel = balanced_panel(forecasts, Kind.QUANTILE, min_dates=1)
    assert (panel.values.reshape(values.shape) == values).all()


def test_arrays_of_the_wrong_shape_are_refused():
    with pytest.raises(fc.ForecheckError, match="2 horizons and 1 levels"):
        fc.Forecasts.from_arrays(np.ones(5), np.ones((5, 3, 1)), horizons=[1, 2], levels=[0.5])


@pytest.mark.parametrize("frequency", ["MS", "ME", "QS", "QE", "YS", "W-SAT", "D"])
def test_origins_follow_the_calendar_over_gaps(frequency):
    every = pd.date_range("1990-01-01", periods=40, freq=frequency)
    dates = every[3:].delete([5, 6, 20])
    forecasts = fc.Forecasts.from_arrays(np.ones(34), np.ones(34), horizons=[3], dates=dates)
    panel = balanced_panel(forecasts, Kind.MEAN, min_dates=1)
    found = at_origin(forecasts, pd.DataFrame({"z": range(40)}, every), "outcome", 3, panel.dates)
    assert (found[:, 0] == every.get_indexer(dates) - 3).all()
    assert (Calendar(dates).shift(dates, -3) == every[every.get_indexer(dates) - 3]).all()


def test_trading_days_count_by_position_even_against_daily_regressors():
    days = pd.date_range("2024-01-01", periods=40)
    dates = pd.bdate_range("2024-01-08", periods=20).drop("2024-01-15")
    forecasts = fc.Forecasts.from_arrays(np.ones(19), np.ones(19), dates=dates)
    panel = balanced_panel(forecasts, Kind.MEAN, min_dates=1)
    found = at_origin(forecasts, pd.DataFrame({"z": days.day}, days), "outcome", 1, panel.dates)
    assert found[:6, 0].tolist() == [5, 8, 9, 10, 11, 12]


def test_every_public_name_loads():
    assert all(callable(getattr(fc, name)) for name in fc.__all__)
    assert issubclass(fc.ForecheckError, ValueError)
