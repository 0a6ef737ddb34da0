import numpy as np
import pandas as pd
import pytest
from scipy import stats

import forecheck as fc
from tests.families.known_forecasts import (
    counts,
    points,
    quantile_arrays,
    quantiles,
    rejection_rate,
    value_at_risk,
)


def with_exceptions(count, dates=250, level=0.01):
    observed = np.ones(dates)
    observed[np.linspace(0, dates - 1, count).round().astype(int)] = -1
    return fc.backtest(fc.Forecasts.from_arrays(observed, np.zeros(dates), levels=[level]))


def cells_of_many(make, runs, **design):
    """Each run is a series of one table, which is much quicker than a call for each."""
    rng = np.random.default_rng(0)
    tables = [make(rng, **design).to_frame().assign(series=str(run)) for run in range(runs)]
    return fc.backtest(fc.Forecasts(pd.concat(tables))).cells


@pytest.mark.parametrize(
    ("count", "zone"), [(4, "green"), (5, "yellow"), (9, "yellow"), (10, "red")]
)
def test_the_zones_are_basels(count, zone):
    cell = with_exceptions(count).cells.iloc[0]
    assert (cell.traffic_light, cell.traffic_light_valid) == (zone, True)
    assert (cell.hits, cell.hit_rate) == (count, count / 250)


def test_no_hits_and_all_hits_give_an_answer():
    none, every = with_exceptions(0), with_exceptions(250)
    cell = none.cells.iloc[0]
    assert cell.kupiec_statistic == pytest.approx(-500 * np.log(0.99))
    assert cell.kupiec_pvalue == pytest.approx(0.99**250 + stats.binom.sf(6, 250, 0.01))
    assert none.pvalue > 0.1
    assert every.pvalue < 1e-100
    for result in (none, every):
        assert result.cells.filter(like="pvalue").notna().all(axis=None)
    assert "hit rate is 100.0%" in every.summary()


def test_the_upper_tail_mirrors_the_lower():
    observed, values = quantile_arrays(np.random.default_rng(0), [1, 3], [0.05])
    lower, upper = (
        fc.backtest(fc.Forecasts.from_arrays(sign * observed, sign * values, levels=[level])).cells
        for sign, level in ((1, 0.05), (-1, 0.95))
    )
    np.testing.assert_allclose(upper.hit_rate, 1 - lower.hit_rate)
    differ = ["level", "hits", "hit_rate"]
    pd.testing.assert_frame_equal(upper.drop(columns=differ), lower.drop(columns=differ))


def test_overlapping_forecasts_are_tested_in_subsamples():
    observed, values = quantile_arrays(np.random.default_rng(1), [3], [0.25])
    result = fc.backtest(fc.Forecasts.from_arrays(observed, values, horizons=[3], levels=[0.25]))
    parts = [
        fc.backtest(fc.Forecasts.from_arrays(observed[k::3], values[k::3], levels=[0.25])).cells
        for k in range(3)
    ]
    least = pd.concat(parts).filter(like="_pvalue").min().drop("adjusted_pvalue")
    np.testing.assert_allclose(result.cells[least.index].iloc[0], np.minimum(3 * least, 1))
    assert not result.cells.traffic_light_valid[0]
    assert "traffic light is not valid" in result.notes[0]


def test_the_headline_allows_for_the_number_of_tests():
    from statsmodels.stats.multitest import multipletests

    result = fc.backtest(quantiles(np.random.default_rng(0), horizons=(1, 2), shift=0.3))
    cells = result.cells
    least = cells[["kupiec_pvalue", "christoffersen_pvalue", "dynamic_quantile_pvalue"]].min(axis=1)
    np.testing.assert_allclose(cells.pvalue, np.minimum(3 * least, 1))
    np.testing.assert_allclose(cells.adjusted_pvalue, multipletests(cells.pvalue, method="holm")[1])
    assert result.pvalue == cells.adjusted_pvalue.min()


@pytest.mark.parametrize(
    ("make", "design"),
    [
        (value_at_risk, {"dates": 50}),
        (quantiles, {"horizons": [6], "levels": [0.1, 0.5], "persistence": 0.9}),
        (counts, {}),
    ],
)
def test_size_in_thin_tails_at_overlap_and_on_counts(make, design):
    assert (cells_of_many(make, 80, **design).pvalue <= 0.05).mean() <= 0.07


def test_power_against_a_shift_noise_and_clustering():
    assert rejection_rate(fc.backtest, quantiles, 10, shift=0.5) == 1
    noisy = cells_of_many(quantiles, 20, levels=[0.5], noise=0.75)
    assert (noisy.dynamic_quantile_pvalue <= 0.05).mean() > 0.9
    clustered = cells_of_many(value_at_risk, 20, level=0.05, dates=3000, constant=True)
    assert (clustered.christoffersen_pvalue <= 0.05).mean() > 0.5


def test_ties_leave_only_kupiecs_test():
    result = fc.backtest(counts(np.random.default_rng(0)))
    assert result.cells.hit_rate.tolist() == [0.1, 0.5, 0.9]
    assert result.cells.christoffersen_pvalue.isna().all()
    assert result.cells.note.str.contains("often equal the forecast").all()
    assert fc.backtest(counts(np.random.default_rng(0), factor=3)).pvalue < 0.001


def test_each_cell_has_its_own_dates():
    table = quantiles(np.random.default_rng(0), horizons=(1, 2), levels=[0.5]).to_frame()
    table.loc[table.date >= 190, "observed"] = np.nan
    result = fc.backtest(fc.Forecasts(table[(table.horizon == 1) | (table.date >= 189)]))
    assert result.cells.nobs.tolist() == [190, 1]
    assert (result.nobs, result.dropped) == (190, 10)
    assert "fewer than 12 dates" in result.cells.note[1]
    assert result.notes[0].startswith("20 of 211 quantile forecasts have no outcome")


def test_bad_input():
    rng = np.random.default_rng(0)
    table = quantiles(rng).to_frame()
    for forecasts, options, message in [
        (table, {}, "Pass fc.Forecasts"),
        (points(rng), {}, "no `level`"),
        (fc.Forecasts(table.drop(columns="observed")), {}, "needs outcomes"),
        (fc.Forecasts(pd.concat([table, table.assign(model="b")])), {}, "one model"),
        (fc.Forecasts(table), {"draws": 0}, "draws"),
        (fc.Forecasts(table), {"delay": -1}, "delay"),
    ]:
        with pytest.raises(fc.ForecheckError, match=message):
            fc.backtest(forecasts, **options)
