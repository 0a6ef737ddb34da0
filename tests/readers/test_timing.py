"""Any two of origin, target date and horizon; and what was known at the origin."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import forecheck as fc
from forecheck.core.forecasts import Kind
from forecheck.core.histories import at_origin
from forecheck.core.panel import balanced_panel

HOURS = pd.date_range("2021-03-01", periods=400, freq="h")
CALENDARS = {
    "counts": pd.RangeIndex(30),
    "years": pd.RangeIndex(1990, 2020),
    "year ends": pd.date_range("1990", periods=30, freq="YE"),
    "quarters": pd.date_range("2010", periods=30, freq="QS"),
    "month ends": pd.date_range("2020", periods=30, freq="ME"),
    "mid-months": pd.date_range("2020", periods=30, freq="MS") + pd.Timedelta(days=14),
    "weeks": pd.date_range("2020", periods=30, freq="W-SAT"),
    "days": pd.date_range("2020", periods=30),
    "trading days": pd.bdate_range("2021-03-01", periods=32).delete([9, 20]),
    "Sunday to Thursday": pd.bdate_range("2021-03-01", periods=30) - pd.Timedelta(days=1),
    "hours": HOURS[:30],
    "office hours": HOURS[(HOURS.hour > 8) & (HOURS.hour < 17) & (HOURS.day_of_week < 5)][:60],
}


def paths(dates, horizons=(1, 2, 4), every=1):
    rows = [
        (dates[origin], dates[origin + h], h, origin + h + (-0.5) ** origin, float(origin + h))
        for origin in range(0, len(dates) - max(horizons), every)
        for h in horizons
    ]
    return pd.DataFrame(rows, columns=["origin", "date", "horizon", "forecast", "observed"])


@pytest.mark.parametrize("absent", ["date", "horizon"])
@pytest.mark.parametrize("calendar", CALENDARS)
def test_any_two_suffice(write, calendar, absent):
    table = paths(CALENDARS[calendar])
    read = fc.read_forecasts(write(table.drop(columns=absent)))
    assert_frame_equal(read.to_frame(), fc.Forecasts(table).to_frame())
    assert not any(note.startswith("Warning") for note in read.notes)


def test_origins_sparser_than_the_periods():
    table = paths(CALENDARS["days"], every=7)
    expected = fc.Forecasts(table).to_frame()
    assert_frame_equal(fc.read_forecasts(table.drop(columns="horizon")).to_frame(), expected)
    undated = table.drop(columns="date")
    assert_frame_equal(fc.read_forecasts(undated, frequency="day").to_frame(), expected)
    assert any("in weeks; if not" in note for note in fc.read_forecasts(undated).notes)
    assert any(note.startswith("Warning") for note in fc.read_forecasts(undated).notes)


def test_weekly_origins_of_trading_days():
    table = paths(pd.bdate_range("2021-03-05", periods=60), horizons=(1, 5, 10), every=5)
    assert fc.read_forecasts(table.drop(columns="horizon")).horizons == (1, 5, 10)


def test_holidays_come_from_the_outcomes():
    dates = CALENDARS["trading days"]
    table = paths(dates, horizons=(1, 6), every=5)
    outcomes = pd.Series(np.arange(30.0), index=dates)
    read = fc.read_forecasts(
        table[["origin", "horizon", "forecast"]], outcomes, frequency="trading_day"
    )
    assert_frame_equal(read.to_frame(), fc.Forecasts(table).to_frame())


def test_a_single_origin():
    table = paths(CALENDARS["quarters"])[:3]
    assert fc.read_forecasts(table.drop(columns="horizon")).horizons == (1, 2, 4)
    with pytest.raises(fc.ForecheckError, match="--frequency"):
        fc.read_forecasts(table.drop(columns="date"))
    read = fc.read_forecasts(table.drop(columns="date"), frequency="quarter")
    assert read.to_frame()["date"].tolist() == table["date"].tolist()


def test_the_hour_that_comes_twice(write):
    table = paths(pd.date_range("2021-10-30 20:00", periods=12, freq="h", tz="Europe/Berlin"))
    for source in (table.drop(columns="horizon"), write(table.drop(columns="horizon"))):
        read = fc.read_forecasts(source).to_frame()
        assert read["horizon"].tolist() == sorted(table["horizon"])
        assert read["date"][0] == pd.Timestamp("2021-10-30 19:00")


def test_year_and_month_columns():
    table = pd.DataFrame({"Year": [2019, 2020], "Month": [12, 1], "forecast": 1.0})
    dates = fc.read_forecasts(table).to_frame()["date"]
    assert dates.astype(str).tolist() == ["2019-12-01", "2020-01-01"]


@pytest.mark.parametrize(
    ("calendar", "horizons", "days_late", "first_unknown"),
    [
        ("weeks", (1, 2), 0, 1),
        ("weeks", (0, 1), 0, 0),
        ("trading days", (0, 1), 0, 0),
        ("weeks", (1, 2), 2, 1),
        ("quarters", (1, 2), 45, 0),
    ],
)
def test_regressors_are_taken_where_the_outcome_was_known(
    calendar, horizons, days_late, first_unknown
):
    dates = CALENDARS[calendar]
    table = paths(dates, horizons)
    forecasts = fc.read_forecasts(
        table.assign(origin=table["origin"] + pd.Timedelta(days=days_late))
    )
    assert forecasts.horizons == horizons
    panel = balanced_panel(forecasts, Kind.MEAN, min_dates=1)
    period = pd.DataFrame({"period": np.arange(30.0)}, index=dates)
    seen = at_origin(forecasts, period, "outcome", 1, panel.dates)[1:, 0]
    np.testing.assert_array_equal(panel.observed[1:, 0] - seen, 2 - first_unknown)
    assert_frame_equal(fc.read_forecasts(forecasts.to_frame()).to_frame(), forecasts.to_frame())


def test_swapped_dates():
    table = paths(CALENDARS["weeks"]).rename(columns={"date": "origin", "origin": "date"})
    with pytest.raises(fc.ForecheckError, match=r"row 1: the target date .* is before the origin"):
        fc.read_forecasts(table)


def test_an_unnamed_second_date_is_asked_about():
    table = paths(CALENDARS["weeks"]).drop(columns="horizon").rename(columns={"origin": "run"})
    with pytest.raises(fc.ForecheckError, match=r"'run' could be the origin"):
        fc.read_forecasts(table)
    assert fc.read_forecasts(table, columns="origin=run").horizons == (1, 2, 4)


def test_last_trading_days_make_one_date_a_month():
    table = paths(pd.date_range("2020", periods=30, freq="BME"))
    read = fc.read_forecasts(table.drop(columns="date")).to_frame()
    assert read["date"].nunique() == table["date"].nunique()
    assert read.groupby("date")["observed"].nunique().max() == 1


def test_first_and_last_days_of_a_quarter_are_one_date():
    starts = CALENDARS["quarters"]
    dates = [*starts, *(starts + pd.offsets.QuarterEnd())]
    table = pd.DataFrame({"date": dates, "model": np.repeat(["a", "b"], 30), "forecast": 1.0})
    assert fc.read_forecasts(table).to_frame()["date"].tolist() == [*starts] * 2


def test_models_that_run_at_their_own_time_of_day():
    table = paths(CALENDARS["days"]).drop(columns="date")
    runs = [
        table.assign(model=str(m), origin=table["origin"] + pd.Timedelta(minutes=m)) for m in (3, 9)
    ]
    read = fc.read_forecasts(pd.concat(runs)).select(model="9").to_frame()
    assert read["date"].equals(fc.read_forecasts(table).to_frame()["date"])


def test_series_of_two_frequencies():
    both = [paths(CALENDARS[name]).assign(series=name) for name in ("quarters", "month ends")]
    with pytest.raises(fc.ForecheckError, match="some series come in months"):
        fc.read_forecasts(pd.concat(both).drop(columns="date"))


def test_a_row_that_holds_a_path():
    table = pd.DataFrame(
        {"date": CALENDARS["quarters"][:3], "actual": [0.0, 1, 2], "h1": 5.0, "h2": 6.0}
    )
    by_target = fc.read_forecasts(table)
    assert by_target.to_frame()["observed"].tolist() == [0, 1, 2] * 2
    assert any("--columns origin=date" in note for note in by_target.notes)
    by_origin = fc.read_forecasts(table, columns="origin=date").to_frame()
    np.testing.assert_array_equal(by_origin["observed"], [1, 2, np.nan, 2, np.nan, np.nan])


@pytest.mark.parametrize("order", [["time", "level"], ["level", "time"]])
def test_local_times_through_both_changes_of_the_clock(order):
    hours = pd.date_range("2021-03-13", "2021-11-09", freq="h", tz="America/New_York")
    table = pd.DataFrame({"time": hours, "forecast": np.arange(len(hours), dtype=float)})
    table = pd.concat([table.assign(level=level) for level in (0.1, 0.9)]).sort_values(order)
    naive = table.assign(time=table["time"].dt.tz_localize(None))
    with pytest.raises(fc.ForecheckError, match="--timezone America/New_York"):
        fc.read_forecasts(naive)
    read = fc.read_forecasts(naive, timezone="America/New_York", issued_every="day")
    assert_frame_equal(read.to_frame(), fc.read_forecasts(table, issued_every="day").to_frame())
    assert read.horizons == tuple(range(1, 26))


def test_blocks_that_start_late_or_go_by_their_ends():
    table = pd.DataFrame({"time": HOURS, "forecast": 1.0})
    late = fc.read_forecasts(table[5:80], issued_every="day", horizon=13).to_frame()
    assert (late["horizon"] == late["date"].dt.hour + 13).all()
    ends = fc.read_forecasts(table[1:73], issued_every="day").to_frame()
    assert (ends["horizon"] % 24 == ends["date"].dt.hour).all()
    sixes = fc.read_forecasts(table, issued_every=6).to_frame()
    assert (sixes["horizon"] == sixes["date"].dt.hour % 6 + 1).all()


@pytest.mark.parametrize(
    ("written", "months"),
    [
        ([2007.917, 2008, 2008.083], ["2007-12", "2008-01", "2008-02"]),
        ([2007.4, 2008.1, 2008.2], ["2007-10", "2008-01", "2008-04"]),
        ([2007.11, 2007.12, 2008.01], ["2007-11", "2007-12", "2008-01"]),
    ],
)
def test_decimal_years(written, months):
    read = fc.read_forecasts(pd.DataFrame({"time": written, "forecast": 1.0})).to_frame()
    assert read["date"].dt.strftime("%Y-%m").tolist() == months


def test_horizons_in_a_unit_of_their_own():
    table = paths(CALENDARS["quarters"])
    for absent in ("origin", "date"):
        months = table.assign(horizon=(3 * table["horizon"]).astype(str) + "M").drop(columns=absent)
        assert set(fc.read_forecasts(months).to_frame()["date"]) == set(table["date"])
    assert fc.read_forecasts(table.assign(horizon=months["horizon"])).horizons == (1, 2, 4)


def test_monthly_forecasts_of_a_quarter():
    months = pd.date_range("2010", periods=24, freq="MS") + pd.Timedelta(days=14)
    table = pd.DataFrame(
        {"origin": months, "date": months.to_period("Q"), "forecast": months.month % 3}
    )
    read = fc.read_forecasts(table).to_frame()
    assert read.groupby("horizon")["forecast"].agg(set).to_dict() == {1: {0}, 2: {2}, 3: {1}}


@pytest.mark.parametrize("turned", [False, True])
def test_a_matrix_of_fiscal_years(write, turned):
    vintages = ["March 2011", "November 2011", "March 2012", "November 2012", "Outturn*"]
    cells = [[1, 4, None], [None, 3, 6], [None, 2, 5], [None, 99, 4], [10, 11, 12]]
    matrix = pd.DataFrame(cells, vintages, ["2010-11", "2011-12", "2012-13"])
    read = fc.read_forecasts(write((matrix.T if turned else matrix).to_csv()))
    table = read.to_frame().query("date == 2011")
    assert table[["horizon", "forecast", "observed"]].to_numpy().tolist() == [
        [1, 2, 11],
        [2, 3, 11],
        [3, 4, 11],
    ]
    assert "Left out 1 figure for periods that were already over." in read.notes
