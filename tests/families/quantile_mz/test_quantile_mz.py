import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import forecheck as fc
from forecheck.studies.optimality.designs import LEVELS, ar_sample, projection_coefficient


def simulated(seed, dates=120, **design):
    observed, values, _ = ar_sample(np.random.default_rng(seed), dates, **design)
    return fc.Forecasts.from_arrays(observed, values, levels=LEVELS)


def test_the_authors_package_is_reproduced(reference):
    folder = reference / "quantile_mz"
    forecasts = fc.read_forecasts(folder / "forecasts.csv")
    starts = np.loadtxt(folder / "block_starts.csv", delimiter=",", dtype=int)
    regressor = pd.read_csv(folder / "regressor.csv", index_col=0, parse_dates=True)
    for case in pd.read_csv(folder / "expected.csv").itertuples():
        result = fc.quantile_mz(
            forecasts if case.series == "joint" else forecasts.select(series=case.series),
            regressor if case.test == "augmented" else None,
            block_length=4,
            block_starts=starts,
        )
        expected = [case.statistic, case.critical_90, case.critical_95, case.critical_99]
        assert [result.statistic, *result.critical_values.values()] == pytest.approx(
            expected, abs=1e-8, rel=0
        )
        assert result.pvalue == pytest.approx((1 + case.pvalue * len(starts)) / (1 + len(starts)))
        assert result.series == case.series


@pytest.mark.parametrize(("believed", "low", "high"), [(0.6, 0.01, 0.09), (0.8, 0.65, 1)])
def test_size_and_power(believed, low, high):
    results = (
        fc.quantile_mz(simulated(run, believed=believed), draws=59, seed=run) for run in range(150)
    )
    assert low <= np.mean([result.pvalue <= 0.05 for result in results]) <= high


@pytest.mark.parametrize(("effect", "low", "high"), [(0.0, 0, 0.1), (0.5, 0.85, 1)])
def test_augmented_size_and_power_with_the_useful_regressor_last(effect, low, high):
    rejected = []
    for run in range(60):
        rng = np.random.default_rng(run)
        believed = projection_coefficient() if effect else 0.6
        observed, values, at_origin = ar_sample(rng, 245, believed=believed, effect=effect)
        regressors = pd.DataFrame({"noise": rng.normal(size=244), "z": at_origin[1:, 0]})
        forecasts = fc.Forecasts.from_arrays(
            observed[5:], values[5:], levels=LEVELS, dates=range(5, 245)
        )
        rejected.append(fc.quantile_mz(forecasts, regressors, draws=59, seed=run).pvalue <= 0.05)
    assert low <= np.mean(rejected) <= high


def test_cells_are_the_quantile_regressions_and_add_up():
    observed, values, _ = ar_sample(np.random.default_rng(0), 90)
    result = fc.quantile_mz(fc.Forecasts.from_arrays(observed, values, levels=LEVELS), draws=50)
    cell = result.cells.query("horizon == 2 and level == 0.75").iloc[0]
    line = fc.quantile_regression(observed, np.column_stack([np.ones(90), values[:, 1, 2]]), 0.75)
    assert [cell["intercept"], cell["slope"]] == pytest.approx(line)
    assert cell["contribution"] == pytest.approx(90 * (line[0] ** 2 + (line[1] - 1) ** 2))
    assert result.cells["contribution"].sum() == pytest.approx(result.statistic)
    assert all(word in result.summary() for word in ("Null:", "Statistic", "Verdict:"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0


@pytest.mark.parametrize("test", [fc.quantile_mz, fc.autocalibration, fc.loss_monotonicity])
def test_threads_change_nothing(test):
    forecasts = simulated(0, 600)
    one, two = (test(forecasts, threads=threads) for threads in (1, 2))
    assert (one.draws == two.draws).all()
    pd.testing.assert_frame_equal(one.cells, two.cells, check_exact=True)


@given(st.integers(0, 9999))
def test_the_order_of_rows_changes_nothing(seed):
    forecasts = simulated(seed, 30)
    shuffled = fc.Forecasts(forecasts.to_frame().sample(frac=1, random_state=seed))
    assert (
        fc.quantile_mz(forecasts, draws=9).draws == fc.quantile_mz(shuffled, draws=9).draws
    ).all()


def test_a_constant_forecast_tests_the_intercept_alone():
    observed = np.random.default_rng(0).normal(size=101)
    result = fc.quantile_mz(fc.Forecasts.from_arrays(observed, np.ones(101), levels=[0.5]))
    assert result.cells["slope"].item() == 1
    assert result.cells["intercept"].item() == pytest.approx(np.median(observed) - 1)
    assert result.pvalue < 0.01
    assert "constant in 1 cell" in result.summary()


def test_a_forecast_that_is_constant_in_some_draws_is_reported():
    values = np.where(np.arange(80) < 3, 1.0, 0.0)
    observed = values + np.random.default_rng(0).normal(size=80)
    result = fc.quantile_mz(fc.Forecasts.from_arrays(observed, values, levels=[0.5]), draws=200)
    assert np.isfinite(result.draws).all()
    assert "resampled fits" in " ".join(result.notes)


def test_missing_values_are_left_out_and_counted():
    table = simulated(0).to_frame()
    holed = table.assign(
        forecast=table["forecast"].mask((table["date"] == 7) & (table["horizon"] == 2))
    )
    result = fc.quantile_mz(fc.Forecasts(holed), draws=20)
    assert (result.nobs, result.dropped) == (119, 1)
    assert (
        result.statistic
        == fc.quantile_mz(fc.Forecasts(table.query("date != 7")), draws=20).statistic
    )
    assert "1 of 120 target dates were left out" in result.summary()


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (10, {}, "Too few dates: 10"),
        (40, {"block_length": 41}, "block_length 41 is too long for a sample of 40"),
        (40, {"draws": 0}, "draws must be a whole number"),
        (40, {"draws": 10**8}, "past the limits"),
        (40, {"seed": -1}, "seed must be"),
        (40, {"block_length": 20, "block_starts": [[0, 21]]}, "from 0 to 20"),
        (40, {"regressors": pd.DataFrame({"z": range(40)})}, "'z' misses 1 origins at horizon 1"),
        (40, {"regressors": pd.DataFrame({"z": [np.inf]})}, "'z', row 1: 'inf' is infinite"),
    ],
)
def test_bad_input_names_its_cause(dates, options, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.quantile_mz(simulated(0, dates), **options)
