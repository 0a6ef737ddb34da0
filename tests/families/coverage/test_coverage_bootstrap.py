import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from forecheck.families.coverage.bootstrap import (
    LossDifferences,
    default_block_length,
    reality_draws,
    two_sided_pvalues,
)


def test_draws_follow_the_wild_bootstrap_written_out():
    rng, length = np.random.default_rng(0), 4
    mixing = np.array([[1, 1, 0.5], [0, 0, -1]])  # two comparisons are the same
    samples = [rng.standard_normal((dates, 2)) @ mixing for dates in (60, 90)]
    literal = 0
    for terms in samples:
        blocks = np.array([terms[t : t + length].sum(0) for t in range(len(terms) - length + 1)])
        multipliers = rng.normal(0, length**-0.5, (5000, len(blocks)))
        literal = literal + np.sqrt(60) * multipliers @ blocks / len(blocks)
    ours = reality_draws(LossDifferences(np.zeros(3), *samples).loadings(length), 5000, rng)
    assert stats.ks_2samp(ours, (np.maximum(literal, 0) ** 2).sum(axis=1)).pvalue > 0.05


@pytest.mark.parametrize("blocks", [400, 600])
def test_draws_have_the_right_mean_with_more_comparisons_than_blocks_or_fewer(blocks):
    rng = np.random.default_rng(1)
    loadings = rng.standard_normal((blocks, 500))
    draws = reality_draws(loadings, 2500, rng)
    assert len(draws) == 2500
    assert draws.mean() == pytest.approx((loadings**2).sum() / 2, rel=0.01)


def test_a_benchmark_far_ahead_is_left_out_of_the_draws():
    terms = np.random.default_rng(2).standard_normal((400, 3))
    relevant = LossDifferences(np.array([-9.0, -4.0, 2.0]), terms).relevant()
    assert relevant.tolist() == [False, True, True]
    assert not reality_draws(np.empty((400, 0)), 9, np.random.default_rng(0)).any()


@given(st.integers(1, 10**6) | st.integers(1, 100).map(lambda n: n**3))
def test_the_default_block_is_the_cube_root_rounded_up(dates):
    length = default_block_length(dates, 0)
    assert (length - 1) ** 3 < dates <= length**3
    assert default_block_length(dates, 60) == 120


def test_without_variance_only_a_zero_statistic_is_compatible_with_the_null():
    pvalues = two_sided_pvalues(np.array([0, 0.5, -1.959964]), np.array([0, 0, 1.0]))
    assert pvalues == pytest.approx([1, 0, 0.05], abs=1e-6)
