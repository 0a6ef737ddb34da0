import holidays
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecheck.sources.packaged import packaged_path, read_packaged
from forecheck.sources.trading_days import missing_days

SP500 = read_packaged("sp500", packaged_path("sp500"))["date"]


def test_real_prices_have_no_gap_on_holidays_or_closures(shared):
    dates = pd.to_datetime(pd.read_csv(shared / "data/yahoo/GSPC.csv")["Date"])
    assert missing_days(dates).empty


@settings(max_examples=10)
@given(st.sets(st.integers(1, len(SP500) - 2), max_size=6))
def test_exactly_the_dropped_days_are_found(rows):
    assert missing_days(SP500.drop(list(rows))).tolist() == SP500[sorted(rows)].tolist()


@pytest.mark.parametrize("market", ["B", "D", "XLON", "XJPX"])
def test_the_exchange_is_told_from_the_dates(market):
    days = pd.date_range("2015", "2021", freq=market if len(market) == 1 else "B")
    if len(market) > 1:
        closed = holidays.financial_holidays(market, years=range(2015, 2022))
        days = days.difference(pd.DatetimeIndex(list(closed)))
    assert missing_days(pd.Series(days.drop("2019-06-12"))).tolist() == [pd.Timestamp("2019-06-12")]


def test_on_an_unknown_exchange_only_a_long_hole_counts():
    days = pd.bdate_range("2015", "2021")
    days, hole = days[days.day != 13], pd.bdate_range("2018-03-01", "2018-03-30")
    assert missing_days(pd.Series(days.difference(hole))).tolist() == hole.tolist()
