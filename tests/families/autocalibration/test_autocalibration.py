import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import forecheck as fc
from forecheck.numerics.bootstrap.step_down import step_down_pvalues
from forecheck.studies.optimality.designs import LEVELS, ar_sample


def evaluated(seed, shift=0.0, scale=1.0, origin=0.0, counts=False, draws=99):
    observed, values, _ = ar_sample(np.random.default_rng(seed), 120)
    if counts:
        observed, values = np.round(2 * observed), np.round(2 * values)
    forecasts = fc.Forecasts.from_arrays(
        scale * observed + origin, scale * (values + shift) + origin, levels=LEVELS
    )
    return fc.autocalibration(forecasts, draws=draws, seed=seed)


def test_size_of_the_test_and_of_the_step_down():
    results = [evaluated(run) for run in range(300)]
    assert 0.01 <= np.mean([result.pvalue <= 0.05 for result in results]) <= 0.075
    assert np.mean([result.cells["adjusted_pvalue"].min() <= 0.05 for result in results]) <= 0.075


def test_power_against_a_shift_that_the_paper_s_statistic_misses():
    results = [evaluated(run, shift=0.4, draws=199) for run in range(150)]
    assert np.mean([result.pvalue <= 0.05 for result in results]) >= 0.65
    assert np.mean([result.paper.pvalue <= 0.05 for result in results]) < 0.2
    assert np.mean([result.cells["bias"].mean() for result in results]) == pytest.approx(
        0.4, abs=0.05
    )


@settings(max_examples=25)
@given(
    st.integers(0, 9999),
    st.sampled_from([1e-3, 1, 1e3]),
    st.sampled_from([0, -7, 1e3]),
    st.booleans(),
)
def test_units_and_origin_change_nothing(seed, scale, origin, counts):
    if (
        counts
    ):  # Ties leave several optima, so the shift must not round the data past the tie-break.
        origin *= scale
    plain, moved = evaluated(seed, counts=counts), evaluated(seed, 0, scale, origin, counts)
    assert moved.pvalue == plain.pvalue
    assert moved.cells["adjusted_pvalue"].equals(plain.cells["adjusted_pvalue"])


def test_the_step_down_finds_the_one_horizon_that_fails():
    observed, values, _ = ar_sample(np.random.default_rng(0), 500)
    values[:, 2] += 0.8
    cells = fc.autocalibration(fc.Forecasts.from_arrays(observed, values, levels=LEVELS)).cells
    assert ((cells["adjusted_pvalue"] <= 0.05) == (cells["horizon"] == 3)).all()
    assert (cells["adjusted_pvalue"] >= cells["pvalue"]).all()


def test_the_step_down_follows_its_definition():
    rng = np.random.default_rng(0)
    statistics, draws = rng.chisquare(3, 6), rng.chisquare(1, (99, 6))
    expected, left, last = np.empty(6), list(np.argsort(-statistics)), 0
    while left:
        last = max(last, (1 + (draws[:, left].max(axis=1) >= statistics[left[0]]).sum()) / 100)
        expected[left.pop(0)] = last
    assert step_down_pvalues(statistics, draws) == pytest.approx(expected)


def test_perfect_forecasts_give_p_one_and_ties_a_warning():
    observed = np.random.default_rng(0).poisson(3, 60) * 1.0
    result = fc.autocalibration(fc.Forecasts.from_arrays(observed, observed, levels=[0.5]))
    assert result.pvalue == result.paper.pvalue == 1
    assert "equal their forecast" in " ".join(result.notes)
