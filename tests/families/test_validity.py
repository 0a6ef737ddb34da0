"""A quick slice of benchmarks/validity.py, and the ranges of the papers' tests."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import forecheck as fc
from benchmarks import designs, further_designs
from benchmarks.validity import pvalues
from forecheck.families.ranges import OUT_OF_RANGE

HARD = [
    *(designs.var_ten_day, designs.year_ahead, designs.gdp_level, designs.epidemic_30),
    *(designs.epidemic_30_mean, designs.variance_mean, further_designs.short_walk),
]


def rejections(design, runs, fault=None):
    tables = (design(np.random.default_rng(run), fault) for run in range(runs))
    return sum(pvalues(table)["verdict"][0] <= 0.05 for table in tables)


@pytest.mark.parametrize("design", HARD)
def test_the_verdict_rarely_rejects_optimal_forecasts(design):
    assert rejections(design, 20) <= 3


@pytest.mark.parametrize("design", [designs.gdp_level, designs.price_level_mean])
def test_the_verdict_sees_a_bias_in_levels(design):
    assert rejections(design, 12, "bias") >= 6


def test_the_benchmark_s_verdict_is_the_check_s():
    table = further_designs.long_stationary(np.random.default_rng(0))
    checked, found = fc.check(fc.Forecasts(table)), pvalues(table)
    assert found.pop("verdict")[0] == checked.pvalue
    assert set(found) == set(checked.tests.query("counted")["test"]) > {"autocalibration"}


@pytest.mark.parametrize(
    ("test", "design", "reason"),
    [
        (fc.autocalibration, further_designs.long_stationary, None),
        (fc.autocalibration, designs.var_ten_day, "independent dates"),
        (fc.quantile_mz, designs.year_ahead, "overlap over 12"),
        (fc.quantile_mz, designs.intermittent, "equal their forecast"),
        (fc.loss_monotonicity, designs.stationary, None),
        (fc.loss_monotonicity, designs.macro_40, "it has 40 dates"),
        (fc.flexible_loss, designs.stationary_mean, None),
        (fc.flexible_loss, designs.variance_mean, "skewness"),
        (fc.directive, designs.variance_mean, "skewness"),
        (fc.squared_loss, designs.variance_mean, "skewness"),
        (fc.horizon_bounds, designs.macro_40_mean, "it has 40 dates"),
    ],
)
def test_a_paper_s_test_warns_outside_its_range_and_only_there(test, design, reason):
    notes = test(fc.Forecasts(design(np.random.default_rng(0)))).notes
    warned = [note for note in notes if note.code == OUT_OF_RANGE]
    assert [reason in note and note.severity for note in warned] == ["caveat"] * bool(reason)


def test_the_bounds_keep_their_size_on_counts():
    tables = (designs.epidemic_30_mean(np.random.default_rng(run)) for run in range(30))
    assert sum(fc.horizon_bounds(fc.Forecasts(t), draws=200).pvalue <= 0.05 for t in tables) <= 3


def test_exact_quantiles_of_sparse_demand_do_not_lose_the_comparison():
    exact = designs.intermittent(np.random.default_rng(0)).query("horizon == 1 and level <= 0.75")
    rival = exact.assign(model="lower", forecast=exact["forecast"] - 0.5)
    both = fc.Forecasts(pd.concat([exact.assign(model="exact"), rival]))
    with pytest.raises(fc.ForecheckError, match="of outcomes equal a forecast"):
        fc.compare_coverage(both)


def test_the_dynamic_quantile_test_can_reject_among_twelve_cells():
    """Noise that leaves every hit rate right, and the hits independent."""
    rng, levels = np.random.default_rng(0), np.linspace(0.2, 0.8, 12)
    values = np.sqrt(2) * ndtri(levels) + rng.normal(size=(200, 1, 1))
    forecasts = fc.Forecasts.from_arrays(rng.normal(size=200), values, levels=levels)
    assert fc.backtest(forecasts, draws=1000).pvalue == pytest.approx(36 / 1001)
    assert fc.backtest(forecasts).pvalue == pytest.approx(36 / 100_001)
