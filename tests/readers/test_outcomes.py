"""Outcomes from a second file: matching, aggregation, vintages and transformations."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import forecheck as fc

QUARTERS = pd.date_range("2020-01-01", periods=4, freq="QS")


def observed(dates, outcomes, **options):
    forecasts = pd.DataFrame({"date": dates, "forecast": 5.0})
    return fc.read_forecasts(forecasts, outcomes, **options).to_frame()["observed"].to_numpy()


@pytest.mark.parametrize("form", ["long", "other name", "wide", "first of month"])
def test_matched_by_series(clean, write, form):
    long = clean[["date", "series", "observed"]].drop_duplicates()
    outcomes = {
        "long": long,
        "other name": long.set_axis(["Datum", "canton", "level"], axis=1),
        "wide": long.pivot(index="date", columns="series", values="observed").reset_index(),
        "first of month": long.assign(date=long["date"].dt.strftime("%YM%m")),
    }[form]
    read = fc.read_forecasts(clean.drop(columns="observed"), write(outcomes))
    assert_frame_equal(read.to_frame(), fc.Forecasts(clean).to_frame())


def test_what_cannot_be_matched(clean):
    long = clean[["date", "series", "observed"]].drop_duplicates()
    faults = {
        "does not say which": long.query("series == '06'").drop(columns="series"),
        "a second value for 2020-01-31, after that in row 1": long.drop(columns="series"),
        "it has 'x06', 'xZürich', and the forecasts": long.assign(series="x" + long["series"]),
        "no outcome for any target date": long.assign(date=long["date"] - pd.DateOffset(years=5)),
        "--outcome-columns observed=NAME": long.rename(columns={"observed": "a"}).assign(b=1.0),
    }
    for message, outcomes in faults.items():
        with pytest.raises(fc.ForecheckError, match=message):
            fc.read_forecasts(clean, outcomes)


@pytest.mark.parametrize(
    ("how", "expected"), [("mean", [2, 8]), ("sum", [6, 24]), ("last", [3, 9])]
)
def test_only_complete_periods_are_aggregated(how, expected):
    months = pd.Series(np.arange(1.0, 12), index=pd.date_range("2020", periods=11, freq="MS"))
    months.iloc[4] = np.nan
    with pytest.raises(fc.ForecheckError, match="--aggregate"):
        observed(QUARTERS, months)
    assert_allclose(
        observed(QUARTERS, months, aggregate=how), np.insert([*expected, np.nan], 1, np.nan)
    )


def test_days_make_the_week_that_ends_on_the_date():
    days = pd.Series(1.0, index=pd.date_range("2024-01-02", "2024-01-30")).drop("2024-01-17")
    weeks = pd.date_range("2024-01-06", periods=5, freq="7D")
    assert_allclose(observed(weeks, days, aggregate="sum"), [np.nan, 7, np.nan, 7, np.nan])
    assert_allclose(observed(weeks, days, frequency="day"), [1, 1, 1, 1, np.nan])


def test_other_weekdays_and_coarser_outcomes_are_refused():
    weeks = pd.date_range("2020-01-04", periods=30, freq="7D")
    with pytest.raises(fc.ForecheckError, match="on another weekday"):
        observed(weeks, pd.Series(5.0, index=weeks + pd.Timedelta(days=1)))
    with pytest.raises(fc.ForecheckError, match="comes in quarters and the forecasts in weeks"):
        observed(weeks, pd.Series(5.0, index=QUARTERS))


def test_years_meet_dates():
    dated = pd.Series([4.0, 5, 6], index=pd.date_range("2018", periods=3, freq="YE"))
    assert_allclose(observed([2019, 2020, 2021], dated), [5, 6, np.nan])
    assert_allclose(observed(dated.index, dated.set_axis([2019, 2020, 2021])), [np.nan, 4, 5])
    with pytest.raises(fc.ForecheckError, match="count periods"):
        observed([1, 2, 3], dated)


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("difference", 2),
        ("growth", 2),
        ("log_growth", 100 * np.log(1.02)),
        ("annualised_growth", 100 * (1.02**4 - 1)),
    ],
)
def test_lags_go_by_the_calendar(transform, expected):
    levels = pd.Series([100, 102, 110.0], index=QUARTERS.delete(2))
    assert_allclose(
        observed(QUARTERS, levels, outcome_transform=transform), [np.nan, expected, np.nan, np.nan]
    )


def test_returns_from_yahoo_prices(write):
    prices = write(
        "Price,Close,High,Low,Open\nTicker,^X,^X,^X,^X\nDate,,,,\n"
        "2024-01-11,100,1,1,1\n2024-01-12,105,1,1,1\n2024-01-16,84,1,1,1\n"
    )
    assert_allclose(
        observed(["2024-01-12", "2024-01-16"], prices, outcome_transform="growth"), [5, -20]
    )


# The third vintage is rebased by a factor of two, and revises the second quarter.
VINTAGES = pd.DataFrame(
    {
        "2020-07-30": [100, 104, np.nan, np.nan],
        "2020-10-30": [100, 105, 110.25, np.nan],
        "2021-01-30": [200, 212, 222.6, 244.86],
    },
    index=QUARTERS.rename("date"),
).rename_axis(columns="vintage_date")


@pytest.fixture(params=["alfred", "by date", "philadelphia", "long", "api"])
def vintages(request, write):
    long = VINTAGES.stack().dropna().rename("value").reset_index()
    if request.param == "api":
        changes = long.drop_duplicates(["date", "value"]).astype(str)
        records = changes.rename(columns={"vintage_date": "realtime_start"}).to_dict("records")
        return write(json.dumps({"observations": records}), "reply.json")
    names = {
        "alfred": ["GDP_20200730", "GDP_20201030", "GDP_20210130"],
        "philadelphia": ["ROUTPUT20Q3", "ROUTPUT20Q4", "ROUTPUT21Q1"],
    }.get(request.param, VINTAGES.columns)
    return write(
        long if request.param == "long" else VINTAGES.set_axis(names, axis=1).reset_index()
    )


def test_growth_is_taken_within_one_vintage(vintages):
    releases = {"first": [4, 5, 10], 2: [5, 5, np.nan], "latest": [6, 5, 10]}
    for release, expected in releases.items():
        growth = observed(QUARTERS, vintages, outcome_transform="growth", release=release)
        assert_allclose(growth, [np.nan, *expected])


def test_a_first_release_before_the_oldest_vintage_is_unknown(vintages):
    levels = observed(QUARTERS, vintages, release="first", outcome_transform="none")
    assert_allclose(levels, [np.nan, 104, 110.25, 244.86])


def test_a_release_needs_vintages():
    with pytest.raises(fc.ForecheckError, match="one vintage"):
        observed(QUARTERS, pd.Series(5.0, index=QUARTERS), release=1)


def test_a_path_of_levels_starts_from_its_own_vintage():
    ends = QUARTERS + pd.offsets.QuarterEnd()
    outturns = VINTAGES.set_axis(ends.rename("date")).stack().dropna().rename("value").reset_index()
    outturns = outturns.assign(variable="gdp", source="ons")
    bank = pd.DataFrame({"date": ends[2:], "vintage_date": ends[2], "value": [106.08, 109.2624]})
    bank = bank.assign(variable="gdp", source="mpr", forecast_horizon=[0, 1])
    table = fc.read_forecasts(bank, outturns, transform="growth", release="first").to_frame()
    assert_allclose(table[["forecast", "observed"]], [[2, 5], [3, 10]])
    assert any("rebased" in note for note in fc.read_forecasts(bank, outturns).notes)

    today = outturns.query("vintage_date == '2021-01-30'").drop(columns="vintage_date")
    assert fc.read_forecasts(bank, today, transform="growth").horizons == (1,)


def test_quantiles_grow_only_from_a_known_base():
    table = pd.DataFrame({"date": QUARTERS, "level": 0.9, "forecast": 110.0, "observed": 100.0})
    read = fc.read_forecasts(table, transform="growth").to_frame()
    assert_allclose(read[["forecast", "observed"]], [[10, 0]] * 3)
    with pytest.raises(fc.ForecheckError, match="needs a base that was known"):
        fc.read_forecasts(table, transform="growth", horizon=2)


def test_two_wide_files_with_the_same_columns_hold_series():
    forecasts = pd.DataFrame({"US": 1.0, "UK": 2.0}, index=QUARTERS)
    table = fc.read_forecasts(forecasts, forecasts[["UK", "US"]] + 0.5).to_frame()
    assert table["series"].unique().tolist() == ["UK", "US"]
    assert_allclose(table["observed"], table["forecast"] + 0.5)
