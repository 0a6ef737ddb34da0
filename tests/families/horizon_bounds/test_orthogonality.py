import numpy as np
import pytest

from forecheck.families.horizon_bounds.orthogonality import basis_with_constant

X, Y, Z = np.random.default_rng(0).standard_normal((3, 60))


@pytest.mark.parametrize(
    ("columns", "rank"),
    [
        ([X, 1e9 * Y, 1e-9 * Z], 4),
        ([X + 1e6, np.full(60, 0.1), np.zeros(60)], 2),
        ([X, Y, 2 * X - Y + 3], 3),
        ([X, X + 1e-8 * Z], 3),
        ([X, X + 1e-8 * Z, Z], 3),  # taken in order, rounding would pass for a fourth
    ],
)
def test_the_basis_is_orthonormal_and_spans_the_columns(columns, rank):
    given = np.column_stack([np.ones(60), *columns])
    basis = basis_with_constant(given[:, 1:])
    np.testing.assert_allclose(basis.T @ basis, np.eye(rank), atol=1e-12)
    left = given - basis @ (basis.T @ given)
    assert (np.linalg.norm(left, axis=0) <= 1e-12 * np.linalg.norm(given, axis=0)).all()
