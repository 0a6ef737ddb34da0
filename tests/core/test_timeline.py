"""Every family asks one timeline what was known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import forecheck as fc
from forecheck.core.forecasts import timed_table
from forecheck.exhibits.exports import write_forecasts
from tests.families.known_forecasts import quantile_arrays, rejection_rate


def nowcasts(rng, levels=(0.5,), **process):
    """Optimal at the horizons 0 and 1, which are one and two steps ahead."""
    observed, values = quantile_arrays(rng, (1, 2), levels, **process)
    return fc.Forecasts.from_arrays(observed, values, horizons=(0, 1), levels=levels)


def two_models(forecasts):
    table = forecasts.to_frame()
    rival = table.assign(model="rival", forecast=table["forecast"] + 0.1)
    return fc.Forecasts(pd.concat([table, rival]))


def test_a_selected_horizon_keeps_the_inferred_delay_and_the_backtest_its_size():
    def backtest(forecasts):
        return fc.backtest(forecasts.select(horizon=1), draws=99)

    assert backtest(nowcasts(np.random.default_rng(0))).cells["subsamples"].tolist() == [2]
    assert rejection_rate(backtest, nowcasts, 60, persistence=0.9) <= 0.1


def test_the_timeline_survives_a_frame_and_parquet(tmp_path):
    whole = nowcasts(np.random.default_rng(0))
    late = fc.Forecasts(whole.to_frame(), delay=3)
    for forecasts, steps in ((whole.select(horizon=1), {2}), (late, {3, 4})):
        write_forecasts(tmp_path / "kept.parquet", forecasts.to_frame())
        copies = fc.Forecasts(forecasts.to_frame()), fc.read_forecasts(tmp_path / "kept.parquet")
        assert [set(copy.timeline.steps) for copy in copies] == [steps, steps]


@pytest.mark.parametrize("test", [fc.quantile_mz, fc.autocalibration, fc.loss_monotonicity])
def test_blocks_follow_the_origin_and_the_delay(test):
    observed, values = quantile_arrays(np.random.default_rng(0), (1, 2), (0.5,))
    plain = fc.Forecasts.from_arrays(observed, values, levels=(0.5,))
    early = fc.Forecasts(plain.to_frame().eval("origin = date - horizon - 6"))
    results = test(plain, draws=19), test(early, draws=19), test(plain, draws=19, delay=6)
    assert [result.settings["block_length"] for result in results] == [6, 16, 16]


def test_coverage_follows_the_origin_and_the_delay():
    observed, values = quantile_arrays(np.random.default_rng(0), (1,), (0.5,))
    plain = fc.Forecasts.from_arrays(observed, values, levels=(0.5,))
    early = two_models(fc.Forecasts(plain.to_frame().eval("origin = date - 5")))
    delayed = fc.compare_coverage(two_models(plain), delay=4)
    assert delayed.settings["block_length"] == 10
    assert delayed.pvalue == fc.compare_coverage(early).pvalue
    assert (
        delayed.pvalue
        == fc.check(two_models(plain), delay=4, tests="compare_coverage").tests["pvalue"].item()
    )
    assert delayed.pvalue != fc.compare_coverage(two_models(plain)).pvalue


@pytest.mark.parametrize(
    "name",
    [
        *("autocalibration", "backtest", "compare_coverage", "directive", "flexible_loss"),
        *("horizon_bounds", "loss_monotonicity", "quantile_mz", "recalibrate", "squared_loss"),
        "optimality",
    ],
)
def test_every_family_takes_no_delay_at_horizon_0_with_the_same_caveat(name):
    forecasts = nowcasts(np.random.default_rng(0))
    forecasts = two_models(forecasts) if name == "compare_coverage" else forecasts
    notes = getattr(fc, name)(forecasts, delay=0).notes
    assert [note.severity for note in notes if note.code == "delay_too_short"] == ["caveat"]


@pytest.mark.parametrize("timing", ["date", "origin"])
def test_a_ten_day_var_issued_monthly_does_not_overlap(timing):
    rng, dates = np.random.default_rng(0), pd.date_range("2000", periods=120, freq="BME")
    table = pd.DataFrame({timing: dates, "forecast": -1.28, "observed": rng.normal(size=120)})
    forecasts = fc.read_forecasts(table, horizon=10, level=0.1, frequency="trading_day")
    assert forecasts.timeline.frequency == "trading_day"
    assert fc.backtest(forecasts, draws=19).cells["subsamples"].tolist() == [1]
    assert fc.quantile_mz(forecasts, draws=19).settings["block_length"] == 5


def test_recalibration_does_not_use_the_quarter_that_an_origin_lies_in():
    rng, dates = np.random.default_rng(0), pd.date_range("2000", periods=60, freq="QS")
    origins = dates - pd.Timedelta(days=45)
    table = pd.DataFrame({"date": dates, "origin": origins, "horizon": 1})
    table[["forecast", "observed"]] = rng.normal(size=(60, 2))

    def last_mended(changed):
        observed = table["observed"] + 100 * (table.index == changed)
        mended = fc.recalibrate(fc.Forecasts(table.assign(observed=observed)))
        return mended.forecasts.to_frame()["forecast"].iloc[-1]

    assert last_mended(57) != last_mended(58) == last_mended(None)


def test_two_weekend_dates_leave_trading_days_as_they_are():
    dates = pd.bdate_range("2020", periods=200).union(pd.to_datetime(["2020-02-01", "2020-03-01"]))
    timeline = fc.Forecasts.from_arrays(np.ones(202), np.ones(202), dates=dates).timeline
    assert timeline.frequency == "trading_day"
    assert set(np.diff(timeline.period)) == {1}


def test_squared_loss_takes_the_means_where_there_are_medians_too():
    signal, noise = np.random.default_rng(0).standard_normal((2, 200))
    means = fc.Forecasts.from_arrays(signal + noise, signal)
    medians = fc.Forecasts.from_arrays(signal + noise, signal + 2, levels=[0.5])
    both = fc.Forecasts(pd.concat([means.to_frame(), medians.to_frame()]))
    assert both.kinds == ("mean", "quantile")
    assert fc.squared_loss(both).pvalue == fc.squared_loss(means).pvalue > 0.05
    assert fc.squared_loss(both.select(kind="quantile")).pvalue < 0.001


@given(
    st.sampled_from(["MS", "QE", "W", "B", "D", "YS"]),
    st.sets(st.integers(-1, 5), min_size=1, max_size=3),
    st.none() | st.integers(0, 3),
    st.data(),
)
def test_no_selection_changes_what_was_known(spacing, horizons, delay, data):
    values, horizons = np.ones((30, len(horizons))), sorted(horizons)
    dates = pd.date_range("1990", periods=30, freq=spacing)
    whole = fc.Forecasts.from_arrays(
        np.arange(30) + 2, values, horizons=horizons, dates=dates, delay=delay
    )
    chosen = data.draw(st.sampled_from(horizons))
    expected = timed_table(whole).query("horizon == @chosen")["steps"].tolist()
    part = whole.select(horizon=chosen)
    assert part.timeline.steps.tolist() == expected
    assert fc.Forecasts(part.to_frame()).timeline.steps.tolist() == expected
