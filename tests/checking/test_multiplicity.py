import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr
from scipy.stats import false_discovery_control
from statsmodels.stats.multitest import multipletests

from forecheck.checking.multiplicity import draws_needed, rejecting, verdicts
from forecheck.numerics.multiplicity import simes

PVALUES = st.lists(st.integers(1, 997).map(lambda n: (n / 997) ** 3), min_size=1, max_size=20)


@given(PVALUES)
def test_simes_is_the_least_of_benjamini_and_hochbergs_pvalues(pvalues):
    adjusted = false_discovery_control(pvalues)
    assert simes(pvalues) == pytest.approx(adjusted.min())
    found = rejecting(pd.DataFrame({"pvalue": pvalues, "weight": 1}), 0.05)
    assert found.index.tolist() == np.flatnonzero(adjusted <= 0.05).tolist()


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(1, 4)), min_size=1, max_size=6))
def test_a_weight_counts_as_so_many_copies(tests):
    pvalues, weights = zip(*tests, strict=True)
    assert simes(pvalues, weights) == pytest.approx(simes(np.repeat(pvalues, weights)))


def test_groups_are_adjusted_as_by_holm():
    pvalues = [0.04, 0.001, 0.5, 0.011, 0.01, 0.9]
    tests = pd.DataFrame({"model": range(len(pvalues)), "pvalue": pvalues, "weight": 1})
    found = verdicts(tests, ["model"]).sort_values("model")["adjusted_pvalue"]
    assert found.tolist() == pytest.approx(multipletests(pvalues, method="holm")[1])


@pytest.mark.parametrize("correlation", [0, 0.5, 0.95])
def test_the_size_holds_for_correlated_two_sided_tests(correlation):
    rng = np.random.default_rng(0)
    common, own = rng.normal(size=(4000, 1)), rng.normal(size=(4000, 40))
    pvalues = 2 * ndtr(-np.abs(correlation**0.5 * common + (1 - correlation) ** 0.5 * own))
    assert np.mean([simes(row) <= 0.05 for row in pvalues]) <= 0.058


@given(st.integers(1, 5000))
def test_the_draws_needed_let_one_test_reject(tests):
    assert 3 / (draws_needed(1 / tests, 0.05) + 1) * tests <= 0.05
