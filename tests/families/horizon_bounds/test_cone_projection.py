import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

from forecheck.families.horizon_bounds.cone_projection import project_rows


def project(point, correlation):
    return [found[0] for found in project_rows(point[None], correlation)]


@given(st.integers(0, 10**6), st.integers(1, 25), st.sampled_from([0.0, 1.0, 30.0]))
def test_agrees_with_scipy(seed, size, common):
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(size + 3, size))
    data += common * np.outer(rng.normal(size=size + 3), rng.choice([-1, 1], size))
    correlation, point = np.atleast_2d(np.corrcoef(data.T)), rng.normal(size=size)
    whiten = np.linalg.inv(np.linalg.cholesky(correlation))
    nearest, norm = nnls(whiten, whiten @ point)
    distance, zeros = project(point, np.ascontiguousarray(correlation))
    assert distance == pytest.approx(norm**2, rel=1e-7, abs=1e-12)
    assert zeros == (nearest == 0).sum()


def test_a_constraint_that_all_but_repeats_another_adds_nothing():
    correlation = np.full((3, 3), 1 - 1e-15)
    np.fill_diagonal(correlation, 1)
    distance, _ = project(np.array([-2, -2 - 1e-8, -2 + 1e-8]), correlation)
    assert distance == pytest.approx(4, rel=1e-2)
