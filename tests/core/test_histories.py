import numpy as np
import pandas as pd

import forecheck as fc
from forecheck.core.histories import forecast_table, histories


def known(dates, horizons, delay=None, origins=None):
    """For each horizon, how many outcomes are known at each origin."""
    values = np.zeros((len(dates), len(horizons)))
    table = fc.Forecasts.from_arrays(
        values[:, 0], values, horizons=horizons, dates=dates
    ).to_frame()
    if origins:
        table["origin"] = origins(table)
    table = forecast_table(fc.Forecasts(table, delay=delay))
    return [history.known.tolist() for history in histories(table)]


def test_an_outcome_is_known_from_its_date_or_after_a_delay():
    assert known(range(4), [1, 3]) == [[0, 1, 2, 3], [0, 0, 0, 1]]
    assert known(range(4), [1], delay=1) == [[0, 0, 1, 2]]


def test_a_nowcast_shows_that_outcomes_come_late():
    assert known(range(4), [0, 1]) == [[0, 1, 2, 3], [0, 0, 1, 2]]
    assert known(range(4), [-1, 0]) == [[0, 1, 2, 3], [0, 0, 1, 2]]
    assert known(range(4), [0, 1], delay=0) == [[0, 1, 2, 3], [0, 1, 2, 3]]


def test_a_stated_origin_before_the_nowcast_is_not_counted_twice():
    found = known(range(4), [0, 1], origins=lambda table: table.date - table.horizon - 1)
    assert found == [[0, 1, 2, 3], [0, 0, 1, 2]]


def test_a_gap_in_the_calendar_ends_the_overlap():
    assert known(["2020-01-01", "2020-02-01", "2020-06-01"], [3]) == [[0, 0, 2]]


def test_trading_days_count_by_position():
    days = pd.bdate_range("2020-01-02", periods=5)
    assert known(days, [2]) == [[0, 0, 1, 2, 3]]
    week_before = known(days, [1], origins=lambda table: table.date - pd.Timedelta(days=5))
    assert week_before == [[0, 0, 0, 1, 2]]
