"""The monitor's reference values, its fairness, and its alarms."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import forecheck as fc
from benchmarks import monitor_validity as designs
from forecheck.families.monitor.bets import on_quantiles


@pytest.fixture(scope="module")
def files(reference):
    folder = reference / "monitoring"
    tables = (pd.read_csv(folder / f"{name}.csv") for name in ("forecasts", "expected_wealth"))
    return *tables, json.loads((folder / "expected.json").read_text())


def test_quantiles_and_means(files):
    table, wealth, expected = files
    result = fc.monitor(fc.read_forecasts(table))
    assert_allclose(result.curves["wealth"], wealth.iloc[:, :4].T.to_numpy().ravel(), rtol=1e-9)
    assert_allclose(result.cells["pvalue"], list(expected["cell_pvalues"].values()), rtol=1e-9)
    assert_allclose(result.cells["adjusted_pvalue"], list(expected["holm"].values()), rtol=1e-9)
    assert result.alarm + 1 == expected["first_alarm_row"]
    means = fc.Forecasts.from_arrays(table["observed"], table["h1_q50"])
    assert_allclose(fc.monitor(means, bound={1: 1}).curves["wealth"], wealth.iloc[:, 4], rtol=1e-9)
    assert "exceed the bound of 1" in fc.monitor(means, bound=1).summary()
    with pytest.raises(fc.ForecheckError, match="Means need `bound`"):
        fc.monitor(means)


def test_shortfall(files, reference):
    table, expected = pd.read_csv(reference / "shortfall/forecasts.csv"), files[2]

    def wealth(q, e):
        rows = pd.DataFrame({"observed": table["observed"], "VaR": q, "ES": e})
        return (
            fc.monitor(fc.read_forecasts(rows, level=0.025))
            .curves.query("cell == 1")["wealth"]
            .to_numpy()
        )

    normal = wealth(table["var_normal"], table["es_normal"])
    assert_allclose([normal[-1], normal.max()], list(expected["shortfall_normal"].values())[:2])
    small = wealth(0.6 * table["var"], 0.6 * table["es"])
    assert_allclose(
        [small[-1], np.argmax(small >= 20) + 1], list(expected["shortfall_true_times_0.6"].values())
    )


@pytest.mark.parametrize("level", [0.1, 0.5, 0.95])
def test_the_mean_wealth_is_exactly_one(level):
    hits = np.array(list(product([0, 1], repeat=10))).T
    forecast = np.sin(np.arange(10))[:, None] + 0 * hits
    wealth = designs.evidence(on_quantiles(forecast, forecast + 0.5 - hits, level, 1))
    assert_allclose(wealth @ np.where(hits, level, 1 - level).prod(axis=0), 1, rtol=1e-12)


def test_a_missing_outcome_changes_nothing_and_the_pvalue_never_rises(files):
    table = files[0]
    holed = fc.read_forecasts(table.assign(observed=table["observed"].mask(table.index == 30)))
    assert fc.monitor(holed).cells["nobs"].unique().tolist() == [len(table) - 1]
    pvalues = [fc.monitor(fc.read_forecasts(table[:rows])).pvalue for rows in range(90, 140, 10)]
    assert pvalues == sorted(pvalues, reverse=True) and pvalues[0] > 0.05 > pvalues[-1]


@pytest.mark.parametrize("row", [designs.ROWS[n] for n in (0, 1, 4, 6, 7)], ids=lambda row: row[0])
def test_few_false_alarms_and_a_true_one(row):
    _, design, settings, faults = row
    assert np.isfinite(designs.alarms(design, settings, 600, 0, 200)).mean() <= 0.06
    fault = next(iter(faults.values()))
    assert np.median(designs.alarms(design, settings | fault, 600, 0, 40)) < 300
