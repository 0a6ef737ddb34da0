import numpy as np
import pytest
from scipy import stats

from forecheck.core.errors import ForecheckError
from forecheck.families.horizon_bounds.wolak import Inequalities, inequalities

NORMALS = np.random.default_rng(0).normal(size=(40_000, 4))


def test_one_inequality_is_the_one_sided_test():
    terms = np.random.default_rng(1).normal(-0.2, 1, (100, 1))
    expected = stats.norm.cdf(terms.mean() / terms.std() * 10)
    assert inequalities(terms, 0).pvalue(NORMALS) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("rho", [-0.8, 0.0, 0.8])
def test_two_inequalities_have_the_known_weights(rho):
    both_bind = np.arccos(rho) / (2 * np.pi)
    expected = 0.5 * stats.chi2.sf(3, 1) + both_bind * stats.chi2.sf(3, 2)
    found = Inequalities(3.0, np.array([[1, rho], [rho, 1]]))
    assert found.pvalue(NORMALS) == pytest.approx(expected, rel=0.02)


def test_size_where_all_bind_and_power_where_one_fails():
    rng = np.random.default_rng(2)
    mixing = np.triu(np.ones((4, 4)))
    samples = rng.normal(size=(1000, 200, 4)) @ mixing
    size, power = (
        np.mean([inequalities(x + shift, 0).pvalue(NORMALS[:200]) <= 0.1 for x in samples])
        for shift in (0, np.array([-0.3, 0, 0, 0]))
    )
    assert 0.07 < size < 0.13
    assert power > 0.9


def test_the_short_cut_gives_the_decisions_of_the_full_p_value():
    correlation, sizes = 0.5 * np.eye(4) + 0.5, (0.1, 0.025)
    for statistic in np.linspace(0, 12, 49):
        found = Inequalities(statistic, correlation)
        quick, full = (
            found.pvalue_for_decisions(NORMALS[:2000], sizes),
            found.pvalue(NORMALS[:2000]),
        )
        assert [quick <= size for size in sizes] == [full <= size for size in sizes]


def test_refuses_singular_terms():
    terms = np.random.default_rng(3).normal(size=(50, 2))
    with pytest.raises(ForecheckError, match="repeats the others"):
        inequalities(np.column_stack([terms, 2 * terms[:, 0] - terms[:, 1]]), 2)
    with pytest.raises(ForecheckError, match="the same on all dates"):
        inequalities(np.column_stack([terms, np.full(50, -0.1)]), 2)
