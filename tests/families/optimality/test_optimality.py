import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binomtest

import forecheck as fc
from benchmarks import designs
from forecheck.core.forecasts import timed_table
from forecheck.families.optimality.samples import horizon_samples, running_ranks
from tests.families.known_forecasts import points, quantiles, rejection_rate

T = np.arange(40)
CENTRES = np.outer(np.cos(T), [0.3, 0.15])


@pytest.mark.parametrize(
    ("values", "levels", "expected", "at_horizon_2", "headline"),
    [
        (
            CENTRES[:, :, None] + [-0.8, 0, 0.8],
            [0.1, 0.5, 0.9],
            {"bias": 0.0019, "level": 0.048, "change": 0.5, "last": 0.4654, "spread": 0.0421},
            0.0126,
            5.4e-9,
        ),
        (
            CENTRES,
            None,
            {"bias": 0.013, "level": 0.1034, "change": 0.6986, "last": 0.5659},
            0.0627,
            1.9e-4,
        ),
    ],
)
def test_the_values_of_an_independent_program(values, levels, expected, at_horizon_2, headline):
    result = fc.optimality(fc.Forecasts.from_arrays(np.sin(1.7 * T) + 0.3, values, levels=levels))
    found = result.cells.set_index(["horizon", "part"])["pvalue"]
    assert found[1][list(expected)].to_dict() == pytest.approx(expected, abs=5e-5)
    assert found[2, "bias"] == pytest.approx(at_horizon_2, abs=5e-5)
    assert result.pvalue == pytest.approx(headline, rel=0.02)


@pytest.mark.parametrize("exceptions", [7, 10, 14])
def test_a_thin_tail_errs_a_little_on_the_safe_side_of_the_binomial(exceptions):
    observed = np.where(np.arange(250) < exceptions, -1.0, 1) - np.linspace(0, 0.1, 250)
    forecasts = fc.Forecasts.from_arrays(observed, np.zeros(250), levels=[0.01])
    exact = 2 * binomtest(exceptions, 250, 0.01, alternative="greater").pvalue
    assert exact <= fc.optimality(forecasts).cells["pvalue"][0] <= 1.5 * exact


@pytest.mark.parametrize("make", [quantiles, points])
def test_size_and_power(make):
    design = {"horizons": (1, 4), "dates": 60, "persistence": 0.95}
    assert rejection_rate(fc.optimality, make, 100, **design) <= 0.08
    assert rejection_rate(fc.optimality, make, 20, noise=1.0, **design) >= 0.8


def test_sparse_demand_keeps_its_size_and_shows_a_bias():
    def make(rng, fault=None):
        return fc.Forecasts(designs.intermittent(rng, fault))

    assert rejection_rate(fc.optimality, make, 30) <= 0.05
    assert rejection_rate(fc.optimality, make, 30, fault="bias") >= 0.3


@settings(max_examples=15)
@given(st.sampled_from([quantiles, points]), st.floats(1e-6, 1e6), st.floats(-50, 50))
def test_units_do_not_matter(make, scale, shift):
    forecasts = make(np.random.default_rng(0), horizons=(1, 3), dates=50)
    table = forecasts.to_frame()
    table[["forecast", "observed"]] = scale * (table[["forecast", "observed"]] + shift)
    expected = fc.optimality(forecasts).pvalue
    assert fc.optimality(fc.Forecasts(table)).pvalue == pytest.approx(expected, rel=1e-6)


@given(st.lists(st.floats(-3, 3) | st.just(np.nan), min_size=2, max_size=70))
def test_a_rank_knows_nothing_later(values):
    ranks = running_ranks(np.array(values))
    assert ranks[:-1].tolist() == running_ranks(np.array(values[:-1])).tolist()
    assert np.abs(ranks).max() < 1


@given(st.integers(0, 999), st.integers(2, 8))
def test_no_moving_average_inflates_the_variance_more(seed, steps):
    rng = np.random.default_rng(seed)
    dates = np.sort(rng.choice(40, 30, replace=False))
    forecasts = fc.Forecasts.from_arrays(dates, dates, horizons=[steps], dates=dates)
    (sample,) = horizon_samples(timed_table(forecasts), forecasts.kinds[0])
    weights, grid, shape = rng.normal(size=30), np.zeros(40), rng.normal(size=steps)
    grid[dates] = weights
    variance = np.square(np.convolve(grid, shape)).sum() / (shape @ shape) / (weights @ weights)
    assert variance <= sample.inflation(weights) + 1e-9 <= steps + 1e-6


@pytest.mark.parametrize(
    ("values", "levels", "truth", "words"),
    [
        ([0.4], None, 0.4, "too high"),
        ([0.5], [0.5], 0.691, "fell below the 50% quantile"),
        ([-1.058, 1.058], [0.05, 0.95], 0.71, "the 90% interval covers"),
    ],
)
def test_a_fault_s_interval_covers_its_true_size(values, levels, truth, words):
    rng, covered = np.random.default_rng(0), 0
    for _ in range(40):
        cube = np.tile(values, (200, 1, 1))
        result = fc.optimality(fc.Forecasts.from_arrays(rng.normal(size=200), cube, levels=levels))
        fault = result.faults["calibration"]
        covered += fault.low <= truth <= fault.high
        assert words in fault.sentence and not fault.small
    assert covered >= 35


def test_the_two_questions_are_answered_apart():
    """The unconditional quantiles of an autoregression are calibrated, and ignore its past."""
    table = quantiles(np.random.default_rng(1), dates=400, persistence=0.7).to_frame()
    flat = table.groupby("level")["observed"].transform(lambda y: y.quantile(y.name))
    result = fc.optimality(fc.Forecasts(table.assign(forecast=flat)))
    assert result.answer("efficiency").pvalue < 0.001 < 0.5 < result.answer("calibration").pvalue


def test_a_regressor_that_would_have_helped_is_named():
    known, noise = np.random.default_rng(0).normal(size=(2, 200))
    forecasts = fc.Forecasts.from_arrays(np.roll(known, 1) + noise, np.zeros(200))
    assert fc.optimality(forecasts).pvalue > 0.05
    result = fc.optimality(forecasts, pd.DataFrame({"vix": known}))
    assert result.pvalue < 0.001 and result.faults["efficiency"].mend == "Add vix to the model."


def test_a_level_that_few_dates_have_costs_no_dates():
    table = quantiles(np.random.default_rng(0)).to_frame().query("level != 0.9 or date < 5")
    result = fc.optimality(fc.Forecasts(table))
    assert (result.nobs, [note.code for note in result.notes]) == (200, ["incomplete_dates"])


@pytest.mark.parametrize("make", [quantiles, points])
@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.assign(forecast=1.0),
        lambda table: table.assign(forecast=table["observed"]),
        lambda table: table.assign(date=table["date"] + 10**6 * (table["date"] > 30)),
        lambda table: table.assign(observed=table["observed"].where(table["date"] < 50)),
        lambda table: table.assign(observed=table["forecast"].round(1) * 0 + (table["date"] == 9)),
    ],
    ids=["constant forecasts", "all ties", "a long gap", "outcomes to come", "one event"],
)
def test_odd_samples_get_an_answer(make, change):
    table = change(make(np.random.default_rng(0), horizons=(1, 2), dates=60).to_frame())
    checked = fc.check(fc.Forecasts(table), draws=99)
    result = fc.optimality(checked.forecasts)
    assert 0 <= checked.pvalue <= 1 and result.cells["pvalue"].between(0, 1).all()
    assert "nan" not in (checked.summary() + result.summary()).lower().split()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: table.assign(observed=0.0), "All outcomes are equal"),
        (lambda table: table.assign(observed=np.nan), "needs outcomes"),
        (lambda table: table.query("date < 19"), "Too few dates: at most 19"),
    ],
)
def test_what_cannot_be_tested_says_why(change, words):
    with pytest.raises(fc.ForecheckError, match=words):
        fc.optimality(fc.Forecasts(change(points(np.random.default_rng(0)).to_frame())))
