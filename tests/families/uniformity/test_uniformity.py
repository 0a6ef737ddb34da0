"""Samples: reading them, their ranks, and the quantiles that are tested."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import forecheck as fc
from benchmarks.comparison_designs import samples
from forecheck.families.uniformity.function import cell_test
from forecheck.families.uniformity.ranks import lots
from tests.readers.following import follow
from tests.readers.test_hard_files import HARD


@pytest.mark.parametrize("case", ["calibrated", "narrow"])
def test_the_reference(reference, case):
    folder = reference / "shortfall"
    ranks = pd.read_csv(folder / "pit.csv")[case].to_numpy()
    ours = json.loads((folder / "expected_ours.json").read_text())[f"pit_{case}"]
    theirs = json.loads((folder / "expected_knueppel.json").read_text())[case]
    smooth, moments = (cell_test(ranks, 4, m, among_many=False) for m in ("smooth", "knueppel"))
    assert_allclose([*smooth.values()], [max(ours["smooth_statistics"]), ours["pvalue"]], atol=1e-8)
    assert_allclose([*moments.values()], [theirs["stat"], theirs["pval"]], atol=1e-8)


def test_long_wide_and_a_hub_give_one_table():
    long, wide = (fc.read_forecasts(HARD / f"samples_{shape}.csv") for shape in ("long", "wide"))
    assert long.to_frame().equals(wide.to_frame().assign(model="forecast"))
    rows = long.to_frame()
    hub = rows[["date", "horizon"]].assign(
        output_type="sample",
        output_type_id="s" + rows["sample"].astype(str),
        value=rows["forecast"],
    )
    from_hub = fc.read_forecasts(hub, rows.groupby("date")["observed"].first())
    assert fc.uniformity(from_hub).pvalue == fc.uniformity(long).pvalue > 0.05
    anonymous = pd.read_csv(HARD / "samples_wide.csv").rename(
        columns=lambda n: n.replace("sales_s", "V")
    )
    assert follow(anonymous)[0].to_frame()["forecast"].equals(rows["forecast"])


def test_darts(shared):
    folder = shared / "user_files/forecasts/library_outputs"
    read = fc.read_forecasts(folder / "darts_samples.csv", folder / "sales.csv")
    raw = pd.read_csv(folder / "darts_samples.csv", index_col=0)
    assert_allclose(read.to_frame()["forecast"], raw.to_numpy().ravel())


def test_lots_are_uniform_and_do_not_depend_on_other_rows():
    targets = pd.DataFrame(
        {"series": "a", "horizon": 1, "date": pd.date_range("2000", periods=5000)}
    )
    values = lots(targets, 0)
    assert stats.kstest(values, "uniform").pvalue > 0.01
    assert abs(np.corrcoef(values[1:], values[:-1])[0, 1]) < 0.04
    assert (
        lots(pd.concat([targets.assign(series="b"), targets[9:]]), 0)[5000:].tolist()
        == values[9:].tolist()
    )


def test_the_histogram_of_a_sure_zero_is_flat():
    rows = (
        samples(np.random.default_rng(0), horizons=1).to_frame().assign(forecast=0.0, observed=0.0)
    )
    assert_allclose(fc.uniformity(fc.Forecasts(rows)).curves["share"], 0.1)


def test_few_and_unequal_draws():
    rows = samples(np.random.default_rng(0), horizons=1, dates=300).to_frame()
    unequal = fc.Forecasts(rows[rows["sample"] < 6 + rows["date"] % 10])
    assert min(fc.uniformity(unequal).pvalue, fc.optimality(unequal).pvalue) > 0.05
    single = fc.Forecasts(rows[rows["sample"] == 0])
    assert fc.uniformity(single).pvalue > 0.05 and fc.check(single).pvalue > 0.05
    assert (
        fc.uniformity(fc.Forecasts(single.to_frame().eval("forecast = forecast + 1"))).pvalue
        < 0.001
    )
    with pytest.raises(fc.ForecheckError, match="need 4 draws"):
        fc.optimality(single)
    for test in (fc.quantile_mz, fc.squared_loss, fc.recalibrate, fc.backtest):
        with pytest.raises(fc.ForecheckError, match="needs"):
            test(unequal)


def test_the_noise_of_few_draws_is_not_taken_for_a_fault():
    """Plain quantiles of the same draws are rejected, also when the file holds them in order."""
    rows = samples(np.random.default_rng(0), horizons=1, dates=2000, phi=0).to_frame()
    rows["forecast"] = np.sort(rows["forecast"].to_numpy().reshape(-1, 20)).ravel()
    plain = rows[rows["sample"] == 9].drop(columns="sample").assign(level=10 / 21)
    assert fc.optimality(fc.Forecasts(plain)).pvalue < 0.001
    assert fc.optimality(fc.Forecasts(rows)).pvalue > 0.05
