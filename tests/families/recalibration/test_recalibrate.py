import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import forecheck as fc
from tests.families.known_forecasts import autoregression, points, quantile_arrays, quantiles

LEVELS = [0.4, 0.5, 0.6]


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([(1, 3), (0, 2)]), st.integers(30, 55), st.booleans())
def test_later_data_never_changes_an_earlier_forecast(seed, horizons, today, ties):
    rng = np.random.default_rng(seed)
    table = quantiles(rng, horizons, LEVELS, noise=0.5, dates=60).to_frame().round(0 if ties else 9)
    table["level"] = np.tile(np.repeat(LEVELS, 60), 2)
    made = table.date - table.horizon <= today
    # With a nowcast, today's own outcome is still to come.
    unknown = table.date > today - (horizons[0] == 0)
    then = table.assign(observed=table.observed.mask(unknown))[made]
    otherwise = table.assign(
        observed=table.observed.mask(unknown, 1e6), forecast=table.forecast.where(made, -1e6)
    )
    first, *others = (
        fc.recalibrate(fc.Forecasts(data), min_history=10).forecasts.to_frame()
        for data in (then, table, otherwise)
    )
    assert (first.forecast.to_numpy() != then.forecast.to_numpy()).any()
    for other in others:
        np.testing.assert_array_equal(other.forecast[made], first.forecast)


@pytest.mark.parametrize(("window", "start"), [(None, 0), (41, 156)])
def test_a_forecast_is_mended_by_the_line_known_at_its_origin(window, start):
    observed, values = quantile_arrays(np.random.default_rng(0), [3], [0.3])
    forecasts = fc.Forecasts.from_arrays(observed, values, horizons=[3], levels=[0.3])
    result = fc.recalibrate(forecasts, window=window)
    design = np.column_stack([np.ones(200), values[:, 0]])
    line = fc.quantile_regression(observed[start:197], design[start:197], 0.3)
    mended = result.forecasts.to_frame().forecast.to_numpy()
    assert mended[-1] == pytest.approx(design[-1] @ line)
    np.testing.assert_allclose(result.cells[["intercept", "slope"]].iloc[0], line)
    np.testing.assert_array_equal(mended[:32], values[:32].ravel())
    assert result.cells[["mended", "kept"]].iloc[0].tolist() == [168, 32]
    assert "32 early forecasts were kept" in result.summary()


def test_point_forecasts_are_mended_by_least_squares():
    observed, values = autoregression(np.random.default_rng(0), [1], mean=1e6)
    result = fc.recalibrate(fc.Forecasts.from_arrays(observed, values))
    line = np.polynomial.Polynomial.fit(values[:-1, 0], observed[:-1], 1)
    mended = result.forecasts.to_frame().forecast.to_numpy()
    assert mended[-1] == pytest.approx(line(values[-1, 0]), abs=1e-6)
    assert result.cells.loss_after[0] == pytest.approx(np.mean((observed - mended)[30:] ** 2))


def test_reports_the_change_in_loss_good_or_bad():
    good, biased = (
        quantiles(np.random.default_rng(0), dates=500, shift=shift).to_frame() for shift in (0, 1)
    )
    result = fc.recalibrate(
        fc.Forecasts(pd.concat([good.assign(model="good"), biased.assign(model="biased")]))
    )
    change = result.cells.groupby("model").change.mean()
    assert change["biased"] < -0.2 < 0 < change["good"]
    assert "good: out of sample, the loss rose" in result.summary()
    assert "biased: out of sample, the loss fell" in result.summary()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.cells = None


def test_no_quantiles_cross():
    forecasts = quantiles(np.random.default_rng(0), (1, 2), [0.01, 0.45, 0.5, 0.55], shift=3)
    result = fc.recalibrate(forecasts)
    wide = result.forecasts.to_frame().pivot(
        index=["horizon", "date"], columns="level", values="forecast"
    )
    assert (np.diff(wide) >= 0).all()
    assert "put in order" in result.notes[-1]


def test_mends_forecasts_without_an_outcome_and_keeps_missing_ones():
    table = quantiles(np.random.default_rng(0), levels=[0.5], shift=5).to_frame()
    table.loc[195:, "observed"] = np.nan
    table.loc[100, "forecast"] = np.nan
    mended = fc.recalibrate(fc.Forecasts(table)).forecasts.to_frame()
    assert ((table.forecast - mended.forecast)[195:] > 4).all()
    assert mended.forecast.isna().tolist() == table.forecast.isna().tolist()


def test_flat_forecasts_are_only_shifted():
    observed = np.random.default_rng(0).normal(size=102)
    values = np.r_[np.full(101, 3.0), 4.0]
    result = fc.recalibrate(fc.Forecasts.from_arrays(observed, values, levels=[0.5]))
    last = result.forecasts.to_frame().forecast.iloc[-1]
    assert last == pytest.approx(np.median(observed[:-1]) + 1)


def test_bad_input():
    rng = np.random.default_rng(0)
    with pytest.raises(fc.ForecheckError, match=r"needs 500 outcomes .* at most 199"):
        fc.recalibrate(quantiles(rng, levels=[0.01]))
    with pytest.raises(fc.ForecheckError, match="window of 100 is too short"):
        fc.recalibrate(quantiles(rng, levels=[0.01, 0.5], dates=600), window=100)
    with pytest.raises(fc.ForecheckError, match="min_history"):
        fc.recalibrate(points(rng), min_history=1)
    with pytest.raises(fc.ForecheckError, match="needs outcomes"):
        fc.recalibrate(fc.Forecasts.from_arrays(None, np.ones((50, 2)), dates=range(50)))
